//! Which registers each function saves, by its compiler's word in the unwind tables.
//!
//! The tables are optional, and can only take trust away: they show that a store which looks like a save is not one.

use std::collections::BTreeMap;

use addr2line::gimli::{
    BaseAddresses, CallFrameInstruction, CieOrFde, DebugFrame, EhFrame, EndianSlice, LittleEndian, UnwindSection,
};
use object::{Object, ObjectSection};

type Bytes<'a> = EndianSlice<'a, LittleEndian>;

const ADDRESS_BYTES: u8 = 4;

#[derive(Default)]
pub struct UnwindTables {
    /// The end of each function and a bit for each register that it saves, by its start.
    functions: BTreeMap<u64, (u64, u32)>,
}

impl UnwindTables {
    /// Reads as much of the tables as is there and undamaged.
    pub fn read(file: &object::File) -> UnwindTables {
        let mut tables = UnwindTables::default();
        let section = |name| {
            let section = file.section_by_name(name)?;
            Some((section.address(), section.data().ok()?))
        };
        if let Some((_, data)) = section(".debug_frame") {
            let mut frames = DebugFrame::new(data, LittleEndian);
            frames.set_address_size(ADDRESS_BYTES);
            tables.add(&frames, &BaseAddresses::default());
        }
        if let Some((address, data)) = section(".eh_frame") {
            let mut frames = EhFrame::new(data, LittleEndian);
            frames.set_address_size(ADDRESS_BYTES);
            tables.add(&frames, &BaseAddresses::default().set_eh_frame(address));
        }
        tables
    }

    fn add<'a, Section: UnwindSection<Bytes<'a>>>(&mut self, section: &Section, bases: &BaseAddresses) {
        let mut entries = section.entries(bases);
        while let Ok(Some(entry)) = entries.next() {
            let CieOrFde::Fde(partial) = entry else { continue };
            let Ok(function) = partial.parse(Section::cie_from_offset) else { continue };
            let mut instructions = function.instructions(section, bases);
            let mut saved = 0;
            while let Ok(Some(instruction)) = instructions.next() {
                if let CallFrameInstruction::Offset { register, .. }
                | CallFrameInstruction::OffsetExtendedSf { register, .. }
                | CallFrameInstruction::Expression { register, .. } = instruction
                {
                    saved |= 1u32.checked_shl(register.0.into()).unwrap_or(0);
                }
            }
            self.functions.insert(function.initial_address(), (function.end_address(), saved));
        }
    }

    /// A bit for each register that the function around `address` saves, if the tables cover it.
    pub fn saved_at(&self, address: u32) -> Option<u32> {
        let (_, &(end, saved)) = self.functions.range(..=u64::from(address)).next_back()?;
        (u64::from(address) < end).then_some(saved)
    }
}

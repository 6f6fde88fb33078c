//! A build with one word of a final ELF changed.

use object::{Object, ObjectSection};
use sdf_soc::bench::Setup;
use sdf_soc::image::Image;
use sdf_soc::isa::Instruction;
use sdf_soc::map::CODE_BASE;

use super::Built;
use crate::emit::Names;
use crate::verify::{Violation, facts, verify};

pub struct Mutant<'a> {
    built: &'a Built,
    core: usize,
    elf: Vec<u8>,
}

impl<'a> Mutant<'a> {
    pub fn new(built: &'a Built, core: usize, address: u32, change: impl FnOnce(u32) -> u32) -> Mutant<'a> {
        let mut elf = built.1.cores[core].elf.clone();
        let file = object::File::parse(&elf[..]).unwrap();
        let place = |section: object::Section| {
            let (start, size) = section.file_range()?;
            let offset = u64::from(address).checked_sub(section.address()).filter(|&offset| offset < size)?;
            (section.address() != 0).then_some((start + offset) as usize)
        };
        let at = file.sections().find_map(place).unwrap();
        let word = change(u32::from_le_bytes(elf[at..at + 4].try_into().unwrap()));
        elf[at..at + 4].copy_from_slice(&word.to_le_bytes());
        Mutant { built, core, elf }
    }

    /// Why it is rejected, if it is.
    pub fn verdict(&self) -> Option<String> {
        let (expanded, build) = self.built;
        let names = Names::new(&expanded.network);
        let mut all: Vec<_> = build.cores.iter().map(|core| core.facts.clone()).collect();
        all[self.core] = match facts(&self.elf, &build.plan.cores[self.core], &names) {
            Ok(facts) => facts,
            Err((_, error)) => return Some(error.to_string()),
        };
        let found: Vec<Violation> = verify(&expanded.network, &build.plan, &names, &all);
        found.first().map(|violation| violation.describe(&expanded.network))
    }

    /// A board that runs it for so many frames.
    pub fn setup(&self, frames: u64) -> Setup {
        let build = &self.built.1;
        let mut images = build.images().unwrap();
        images[self.core] = Some(Image::from_elf(&self.elf).unwrap());
        Setup::new(build.plan.grid, build.plan.clock, images, frames)
    }
}

/// The instructions of one of a core's functions, each with its address.
pub fn instructions((_, build): &Built, core: usize, function: &str) -> Vec<(u32, Instruction)> {
    let symbol = &build.cores[core].facts.symbols[function];
    let code = Image::from_elf(&build.cores[core].elf).unwrap().code;
    let decode = |address| Some((address, Instruction::decode(code[(address - CODE_BASE) as usize / 4])?));
    (symbol.start as u32..symbol.end as u32).step_by(4).filter_map(decode).collect()
}

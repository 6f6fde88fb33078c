//! Which bytes of one object a path may not have written yet. No bound depends on this.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use sdf_soc::isa::Instruction;

use super::State;
use crate::domain::{Range, Symbols};

#[derive(Clone)]
pub struct Unwritten {
    start: u32,
    /// Shared, since most paths that fork write nothing before they merge.
    bytes: Rc<FixedBitSet>,
    /// Whether a load may have read one of them.
    was_read: bool,
}

impl Unwritten {
    pub fn new(object: std::ops::Range<u32>) -> Unwritten {
        let mut bytes = FixedBitSet::with_capacity(object.len());
        bytes.insert_range(..);
        Unwritten { start: object.start, bytes: Rc::new(bytes), was_read: false }
    }

    /// Whether nothing is left of what the object held at first, in it or anywhere else.
    pub fn is_replaced(&self) -> bool {
        self.bytes.is_clear() && !self.was_read
    }

    pub fn merge(&mut self, other: &Unwritten) {
        self.was_read |= other.was_read;
        if !Rc::ptr_eq(&self.bytes, &other.bytes) {
            Rc::make_mut(&mut self.bytes).union_with(&other.bytes);
        }
    }

    /// The bytes of the object that an access of `width` bytes at one of `addresses` may touch.
    fn touched(&self, addresses: Range, width: u8) -> std::ops::Range<usize> {
        let wraps = addresses.last() < addresses.first();
        let (first, last) = if wraps { (0, u32::MAX) } else { (addresses.first(), addresses.last()) };
        let offset = |address: u32| (address.saturating_sub(self.start) as usize).min(self.bytes.len());
        offset(first)..offset(last.saturating_add(width.into()))
    }
}

impl State {
    /// Notes an instruction that is about to run. A store counts only if its address is certain.
    #[inline]
    pub fn watch(&mut self, instruction: Instruction, symbols: &Symbols) {
        let Some(unwritten) = &mut self.unwritten else { return };
        let (Instruction::Load { bytes, rs1, offset, .. } | Instruction::Store { bytes, rs1, offset, .. }) =
            instruction
        else {
            return;
        };
        let address = self.registers[usize::from(rs1 & 31)].offset_by(offset as u32);
        if address.stack_offset().is_some() {
            return;
        }
        let addresses = self.facts.range(&address, symbols);
        let touched = unwritten.touched(addresses, bytes);
        if !unwritten.bytes.contains_any_in_range(touched.clone()) {
            return;
        }
        if matches!(instruction, Instruction::Load { .. }) {
            unwritten.was_read = true;
        } else if addresses.constant().is_some() {
            Rc::make_mut(&mut unwritten.bytes).remove_range(touched);
        }
    }
}

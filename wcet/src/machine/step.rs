//! What each instruction does to registers and memory. Control flow and time are the explorer's business.

use std::collections::HashMap;

use sdf_soc::isa::{Instruction, Op, Reg};

use super::stack::Cell;
use super::{SP, State};
use crate::Cause;
use crate::domain::{Alu, Definition, Range, Symbols, Value};
use crate::image::Image;

/// Far more than a scratchpad, and small enough to model.
const MAX_STACK_BYTES: u32 = 1 << 20;
/// The most entries that are read to find the range of a lookup.
const MAX_TABLE: u64 = 1 << 16;

/// What all paths of an analysis share.
pub struct Machine<'a> {
    pub image: &'a Image,
    pub symbols: Symbols,
    /// The range of each lookup in a constant table, by its addresses, width and signedness.
    lookups: HashMap<(Range, u8, bool), Option<Range>>,
}

/// Where an access can fall.
enum Place {
    /// At this offset in the stack.
    Slot(i32),
    /// In the stack between these offsets, or outside it.
    Among(i32, i32),
    /// Outside the stack, at one of these addresses.
    Elsewhere(Range),
}

impl<'a> Machine<'a> {
    pub fn new(image: &'a Image) -> Self {
        Machine { image, symbols: Symbols::new(), lookups: HashMap::new() }
    }

    /// Executes an instruction that is at `address`. If it is a store to the stack, gives how deep it may reach.
    #[inline]
    pub fn step(&mut self, state: &mut State, instruction: Instruction, address: u32) -> Result<u32, Cause> {
        use Instruction as I;
        let mut apply = |op, a: Reg, b: Option<Reg>, imm: i32| {
            let b = b.map_or(Value::from(imm as u32), |b| *state.get(b));
            let a = &state.registers[usize::from(a & 31)];
            Alu { facts: &mut state.facts, symbols: &mut self.symbols }.apply(op, a, &b)
        };
        let result = match instruction {
            I::Lui { value, .. } => value.into(),
            I::Auipc { offset, .. } => address.wrapping_add(offset).into(),
            I::Op { op, rs1, rs2, .. } => apply(op, rs1, Some(rs2), 0),
            I::OpImm { op, rs1, imm, .. } => apply(op, rs1, None, imm),
            I::Load { bytes, signed, rs1, offset, .. } => {
                self.load(state, &state.get(rs1).offset_by(offset as u32), bytes, signed)?
            }
            I::Store { bytes, rs1, rs2, offset } => return self.store(state, rs1, offset, rs2, bytes),
            I::SramLoad { .. } | I::IoRead { .. } => self.symbols.fresh(Range::ANY, state.escaped),
            I::SramStore { rs2, .. } => {
                state.escaped |= state.get(rs2).is_from_stack();
                return Ok(0);
            }
            I::Jal { .. } | I::Jalr { .. } => address.wrapping_add(4).into(),
            I::Branch { .. } | I::IoWrite { .. } | I::Send { .. } => return Ok(0),
            I::Fence | I::Wait { .. } | I::Mark { .. } | I::Halt => return Ok(0),
        };
        state.set(instruction.destination(), result);
        Ok(0)
    }

    /// How far `sp` can be below its value at entry.
    pub fn stack_depth(&self, state: &State) -> Result<u32, Cause> {
        let offset = state.get(SP).stack_offset().ok_or(Cause::UnboundedStack)?;
        depth(state.facts.range(&offset, &self.symbols).signed().0)
    }

    /// Every address that a jump to `target` can reach, if that is a known few.
    pub fn targets(&self, state: &State, target: &Value) -> Option<Vec<u32>> {
        let range = state.facts.range(target, &self.symbols);
        let mut targets: Vec<u32> = match self.symbols.definition(target) {
            _ if range.count() <= 2 => range.words().collect(),
            Some(Definition::Table(addresses)) => {
                let entries = addresses.words().map(|address| self.image.constant(address, 4));
                let factor = target.terms()[0].factor;
                entries
                    .map(|entry| Some(entry?.wrapping_mul(factor).wrapping_add(target.offset)))
                    .collect::<Option<_>>()?
            }
            _ => return None,
        };
        targets.retain(|&target| range.contains(target));
        targets.iter_mut().for_each(|target| *target &= !1);
        targets.sort_unstable();
        targets.dedup();
        Some(targets)
    }

    fn locate(&self, state: &mut State, address: &Value, bytes: u8) -> Result<Place, Cause> {
        let aligned = |at: u32| if at & u32::from(bytes - 1) == 0 { Ok(at) } else { Err(Cause::Trap) };
        if let Some(offset) = address.stack_offset() {
            let (first, last) = state.facts.range(&offset, &self.symbols).signed();
            return Ok(match first {
                0.. => Place::Elsewhere(Range::ANY),
                _ if first == last => Place::Slot(aligned(first as u32)? as i32),
                _ => Place::Among(first, last.saturating_add(i32::from(bytes) - 1).min(-1)),
            });
        }
        if let Some(address) = address.constant() {
            return Ok(Place::Elsewhere(Range::exactly(aligned(address)?)));
        }
        let range = state.facts.range(address, &self.symbols);
        if range.span() > i32::MAX as u32 && address.terms().len() == 1 {
            // The access does not trap, which shows that a walk from this pointer will not wrap.
            state.facts.restrict(address, Symbols::addresses(bytes.into()), &self.symbols);
        }
        Ok(if self.symbols.may_point_to_stack(address) { Place::Among(i32::MIN, -1) } else { Place::Elsewhere(range) })
    }

    fn load(&mut self, state: &mut State, address: &Value, bytes: u8, signed: bool) -> Result<Value, Cause> {
        let from_stack = match self.locate(state, address, bytes)? {
            Place::Slot(offset) => match state.stack.load(offset, bytes) {
                Some(value) if bytes == 4 => return Ok(value),
                Some(value) => {
                    let (op, mask) = extension(bytes, signed);
                    return Ok(Alu { facts: &mut state.facts, symbols: &mut self.symbols }.apply(
                        op,
                        &value,
                        &mask.into(),
                    ));
                }
                None => state.stack.may_hold_address(offset, offset),
            },
            Place::Among(first, last) => state.stack.may_hold_address(first, last),
            Place::Elsewhere(addresses) => match self.look_up(addresses, bytes, signed) {
                Some(range) => {
                    let value = self.symbols.fresh(range, false);
                    if bytes == 4 {
                        self.symbols.define(&value, Definition::Table(addresses));
                    }
                    return Ok(value);
                }
                None => false,
            },
        };
        let count = 1i64 << (8 * bytes);
        let min = if signed && bytes < 4 { -count / 2 } else { 0 };
        Ok(self.symbols.fresh(Range::between(min, min + count - 1), from_stack || state.escaped))
    }

    /// The range of a load, if all of its addresses are read-only.
    fn look_up(&mut self, addresses: Range, bytes: u8, signed: bool) -> Option<Range> {
        let (op, mask) = extension(bytes, signed);
        let read = |address| Some(Range::exactly(op.apply(self.image.constant(address, bytes)?, mask)));
        let first = read(addresses.first())?;
        match addresses.count() {
            1 => Some(first),
            ..=MAX_TABLE => *self.lookups.entry((addresses, bytes, signed)).or_insert_with(|| {
                addresses.words().try_fold(first, |range, address| Some(range.hull(read(address)?)))
            }),
            _ => None,
        }
    }

    fn store(&mut self, state: &mut State, base: Reg, offset: i32, source: Reg, bytes: u8) -> Result<u32, Cause> {
        let value = *state.get(source);
        match self.locate(state, &state.get(base).offset_by(offset as u32), bytes)? {
            Place::Slot(offset) => {
                let depth = depth(offset)?;
                let saved = base == SP && bytes == 4 && state.unsaved & 1 << source != 0;
                state.unsaved &= !(1 << source);
                state.stack.store(Cell { offset, bytes, saved, value });
                return Ok(depth);
            }
            Place::Among(first, last) => state.stack.blur(first, last),
            Place::Elsewhere(_) => {}
        }
        state.escaped |= value.is_from_stack();
        Ok(0)
    }
}

fn depth(offset: i32) -> Result<u32, Cause> {
    Some(offset.min(0).unsigned_abs()).filter(|&bytes| bytes <= MAX_STACK_BYTES).ok_or(Cause::UnboundedStack)
}

/// The operation, and its second operand, that widens what a load reads.
fn extension(bytes: u8, signed: bool) -> (Op, u32) {
    match (bytes, signed) {
        (1, true) => (Op::SextB, 0),
        (2, true) => (Op::SextH, 0),
        _ => (Op::And, u32::MAX >> (32 - 8 * bytes)),
    }
}

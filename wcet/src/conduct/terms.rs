//! Words as formulas over what a job finds when it starts. Equal formulas are stored once, so they compare by number.

use std::collections::{BTreeMap, HashMap};

use sdf_soc::isa::{Op, Reg};

/// A term's number. Its operands have lower ones.
pub type Id = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Constant(u32),
    /// A register at entry.
    Register(Reg),
    /// The word at this address at entry.
    Word(u32),
    Op(Op, Id, Id),
}

#[derive(Clone, Debug, Default)]
pub struct Terms {
    all: Vec<Term>,
    numbers: HashMap<Term, Id>,
}

impl Terms {
    pub fn get(&self, id: Id) -> Term {
        self.all[id]
    }

    pub fn add(&mut self, term: Term) -> Id {
        *self.numbers.entry(term).or_insert_with(|| {
            self.all.push(term);
            self.all.len() - 1
        })
    }

    pub fn constant(&mut self, value: u32) -> Id {
        self.add(Term::Constant(value))
    }

    pub fn as_constant(&self, id: Id) -> Option<u32> {
        if let Term::Constant(value) = self.get(id) { Some(value) } else { None }
    }

    /// A term as a base, unless it is a constant, plus a constant.
    pub fn split(&self, id: Id) -> (Option<Id>, u32) {
        match self.get(id) {
            Term::Constant(value) => (None, value),
            Term::Op(Op::Add, base, offset) => self.as_constant(offset).map_or((Some(id), 0), |by| (Some(base), by)),
            _ => (Some(id), 0),
        }
    }

    /// The result of an instruction. The constants of a sum are gathered, so that one address has one form.
    pub fn apply(&mut self, op: Op, a: Id, b: Id) -> Id {
        match (op, self.as_constant(a), self.as_constant(b)) {
            (_, Some(a), Some(b)) => self.constant(op.apply(a, b)),
            (Op::Add, _, Some(by)) => self.offset(a, by),
            (Op::Add, Some(by), _) => self.offset(b, by),
            (Op::Sub, _, Some(by)) => self.offset(a, by.wrapping_neg()),
            (Op::Add, ..) => self.add(Term::Op(op, a.min(b), a.max(b))),
            _ => self.add(Term::Op(op, a, b)),
        }
    }

    pub fn offset(&mut self, id: Id, by: u32) -> Id {
        let (base, offset) = self.split(id);
        let offset = offset.wrapping_add(by);
        match base {
            Some(base) if offset == 0 => base,
            Some(base) => {
                let offset = self.constant(offset);
                self.add(Term::Op(Op::Add, base, offset))
            }
            None => self.constant(offset),
        }
    }

    /// Every term that the whole of `root` depends on, with how many of its low bits matter. A word in memory also
    /// depends on `next_value`, which is what the job leaves there.
    pub fn needs(&self, root: Id, next_value: impl Fn(u32) -> Option<Id>) -> Option<BTreeMap<Id, u32>> {
        let mut needs = BTreeMap::new();
        let mut to_visit = vec![(root, 32)];
        while let Some((id, bits)) = to_visit.pop() {
            if needs.get(&id).is_some_and(|&known| known >= bits) {
                continue;
            }
            needs.insert(id, bits);
            match self.get(id) {
                Term::Constant(_) => {}
                Term::Register(_) => return None,
                Term::Word(address) => to_visit.push((next_value(address)?, bits)),
                Term::Op(op, a, b) => {
                    let (of_a, of_b) = operand_bits(op, bits, self.as_constant(a), self.as_constant(b));
                    to_visit.extend([(a, of_a), (b, of_b)]);
                }
            }
        }
        Some(needs)
    }
}

/// How many low bits of each operand decide the low `bits` of the result. The operands are given if they are constants.
fn operand_bits(op: Op, bits: u32, a: Option<u32>, b: Option<u32>) -> (u32, u32) {
    let under = |mask: Option<u32>| mask.map_or(bits, |mask| bits.min(32 - mask.leading_zeros()));
    let shift = b.map(|b| b & 31);
    match (op, shift) {
        (Op::Add | Op::Sub | Op::Mul | Op::Or | Op::Xor | Op::Orn | Op::Xnor, _) => (bits, bits),
        (Op::And, _) => (under(b), under(a)),
        (Op::Andn, _) => (under(b.map(|b| !b)), under(a)),
        (Op::ZextH, _) => (bits.min(16), 0),
        (Op::Sh1add, _) => (bits.saturating_sub(1), bits),
        (Op::Sh2add, _) => (bits.saturating_sub(2), bits),
        (Op::Sh3add, _) => (bits.saturating_sub(3), bits),
        (Op::Sll, Some(shift)) => (bits.saturating_sub(shift), 32),
        (Op::Srl | Op::Sra, Some(shift)) => ((bits + shift).min(32), 32),
        _ => (32, 32),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bits_that_do_not_matter_change_no_bit_that_does() {
        use Op::*;
        let ops = [Add, Sub, Mul, Or, Xor, Orn, Xnor, And, Andn, ZextH, Sh1add, Sh2add, Sh3add, Sll, Srl, Sra, Minu];
        let low = |bits: u32| ((1u64 << bits) - 1) as u32;
        let mut random = fastrand::Rng::with_seed(1);
        for op in ops.into_iter().cycle().take(50_000) {
            let bits = random.u32(0..=32);
            let [a, b] = [(); 2].map(|()| random.u32(..) >> random.u32(0..32));
            let [known_a, known_b] = [a, b].map(|value| random.bool().then_some(value));
            let (of_a, of_b) = operand_bits(op, bits, known_a, known_b);
            let other_a = known_a.unwrap_or(a ^ random.u32(..) & !low(of_a));
            let other_b = known_b.unwrap_or(b ^ random.u32(..) & !low(of_b));
            assert_eq!(op.apply(a, b) & low(bits), op.apply(other_a, other_b) & low(bits), "{op:?} {bits} {a} {b}");
        }
    }
}

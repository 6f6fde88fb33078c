//! An executor's words: sums of a constant, the time of reset and the number of the lap, modulo 2^32.

use sdf_soc::isa::{Condition, Op};

/// `constant + resets * (the cycle counter at reset) + laps * (the number of the lap)`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Affine {
    pub constant: u32,
    pub resets: u32,
    pub laps: u32,
}

impl From<u32> for Affine {
    fn from(constant: u32) -> Affine {
        Affine { constant, ..Affine::default() }
    }
}

impl Affine {
    pub const RESET: Affine = Affine { constant: 0, resets: 1, laps: 0 };

    pub fn as_constant(self) -> Option<u32> {
        (self.resets == 0 && self.laps == 0).then_some(self.constant)
    }

    /// The result of an instruction, if it is such a sum too.
    pub fn apply(op: Op, a: Affine, b: Affine) -> Option<Affine> {
        if let (Some(a), Some(b)) = (a.as_constant(), b.as_constant()) {
            return Some(op.apply(a, b).into());
        }
        match op {
            Op::Add => Some(a.plus(b)),
            Op::Sub => Some(a.minus(b)),
            Op::Sh1add => Some(a.times(2).plus(b)),
            Op::Sh2add => Some(a.times(4).plus(b)),
            Op::Sh3add => Some(a.times(8).plus(b)),
            Op::Sll => Some(a.times(1u32.wrapping_shl(b.as_constant()?))),
            Op::Mul => b.as_constant().map(|b| a.times(b)).or_else(|| Some(b.times(a.as_constant()?))),
            _ => None,
        }
    }

    /// Whether a branch is taken, if that is so in every lap and after any reset.
    pub fn decide(condition: Condition, a: Affine, b: Affine) -> Option<bool> {
        match condition {
            Condition::Eq | Condition::Ne => Some(condition.holds(a.minus(b).as_constant()?, 0)),
            _ => Some(condition.holds(a.as_constant()?, b.as_constant()?)),
        }
    }

    /// The sum that is `first` in lap 0 and `second` in lap 1.
    pub fn through(first: Affine, second: Affine) -> Option<Affine> {
        let step = second.minus(first).as_constant()?;
        Some(Affine { laps: step, ..first })
    }

    /// Its value one lap on.
    pub fn next_lap(self) -> Affine {
        self.plus(self.laps.into())
    }

    fn plus(self, other: Affine) -> Affine {
        Affine {
            constant: self.constant.wrapping_add(other.constant),
            resets: self.resets.wrapping_add(other.resets),
            laps: self.laps.wrapping_add(other.laps),
        }
    }

    fn minus(self, other: Affine) -> Affine {
        self.plus(other.times(u32::MAX))
    }

    fn times(self, factor: u32) -> Affine {
        Affine {
            constant: self.constant.wrapping_mul(factor),
            resets: self.resets.wrapping_mul(factor),
            laps: self.laps.wrapping_mul(factor),
        }
    }
}

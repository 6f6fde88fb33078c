//! What each operation makes of two ranges.

use sdf_soc::isa::Op;

use super::Range;

/// A range that holds `op.apply(x, y)` for every `x` in `a` and `y` in `b`.
pub fn transfer(op: Op, a: Range, b: Range) -> Range {
    if let (Some(x), Some(y)) = (a.constant(), b.constant()) {
        return Range::exactly(op.apply(x, y));
    }
    let not = |range: Range| range.times(u32::MAX).offset(u32::MAX);
    match op {
        Op::Add => a.plus(b),
        Op::Sub => a.plus(b.times(u32::MAX)),
        Op::Sh1add => a.times(2).plus(b),
        Op::Sh2add => a.times(4).plus(b),
        Op::Sh3add => a.times(8).plus(b),
        Op::Slt | Op::Sltu => Range::between(0, 1),
        Op::And | Op::Or | Op::Xor => bitwise(op, a, b),
        Op::Andn => bitwise(Op::And, a, not(b)),
        Op::Orn => bitwise(Op::Or, a, not(b)),
        Op::Xnor => not(bitwise(Op::Xor, a, b)),
        Op::Sll | Op::Srl | Op::Sra => shift(op, a, b),
        Op::Mul => product(signed(a), signed(b), 0),
        Op::Mulh => product(signed(a), signed(b), 32),
        Op::Mulhsu => product(signed(a), unsigned(b), 32),
        Op::Mulhu => product(unsigned(a), unsigned(b), 32),
        Op::Div | Op::Rem => divide(op == Op::Rem, signed(a), signed(b)),
        Op::Divu | Op::Remu => divide(op == Op::Remu, unsigned(a), unsigned(b)),
        Op::Min => pairwise(signed(a), signed(b), i64::min),
        Op::Max => pairwise(signed(a), signed(b), i64::max),
        Op::Minu => pairwise(unsigned(a), unsigned(b), i64::min),
        Op::Maxu => pairwise(unsigned(a), unsigned(b), i64::max),
        Op::Clz => Range::between(a.unsigned().1.leading_zeros(), a.unsigned().0.leading_zeros()),
        Op::Ctz => Range::between(0, if a.contains(0) { 32 } else { a.unsigned().1.ilog2() }),
        Op::Cpop => Range::between(a.bits().0.count_ones(), a.bits().1.count_ones()),
        Op::SextB => Range::between(i8::MIN, i8::MAX),
        Op::SextH => Range::between(i16::MIN, i16::MAX),
        Op::ZextH => bitwise(Op::And, a, Range::exactly(0xffff)),
        Op::CzeroEqz | Op::CzeroNez => a.hull(Range::exactly(0)),
        Op::Rol | Op::Ror | Op::OrcB | Op::Rev8 => Range::ANY,
    }
}

/// The range of `word * factor >> shift`, unsigned, for a `shift` from 32 to 63.
pub fn scaled(words: Range, factor: u32, shift: u32) -> Range {
    product(unsigned(words), (factor.into(), factor.into()), shift)
}

/// The least and the greatest integer that a word can stand for.
type Limits = (i64, i64);

fn signed(range: Range) -> Limits {
    let (min, max) = range.signed();
    (min.into(), max.into())
}

fn unsigned(range: Range) -> Limits {
    let (min, max) = range.unsigned();
    (min.into(), max.into())
}

fn pairwise(a: Limits, b: Limits, pick: fn(i64, i64) -> i64) -> Range {
    Range::between(pick(a.0, b.0), pick(a.1, b.1))
}

/// The range of a function that is monotonic in each argument, and so has its extremes at the corners.
fn corners(a: Limits, b: Limits, f: impl Fn(i64, i64) -> i64) -> Range {
    let [w, x, y, z] = [f(a.0, b.0), f(a.0, b.1), f(a.1, b.0), f(a.1, b.1)];
    Range::between(w.min(x).min(y).min(z), w.max(x).max(y).max(z))
}

fn product(a: Limits, b: Limits, shift: u32) -> Range {
    corners(a, b, |x, y| ((i128::from(x) * i128::from(y)) >> shift) as i64)
}

fn divide(remainder: bool, a: Limits, b: Limits) -> Range {
    let by_zero = b.0 <= 0 && 0 <= b.1;
    if remainder {
        // A remainder has the sign of the dividend and is no larger. By zero, it is the dividend.
        let most = if by_zero { i64::MAX } else { b.0.abs().max(b.1.abs()) - 1 };
        Range::between(a.0.clamp(-most, 0), a.1.clamp(0, most))
    } else if by_zero {
        Range::ANY
    } else {
        corners(a, b, |x, y| x / y)
    }
}

fn bitwise(op: Op, a: Range, b: Range) -> Range {
    let ((a_must, a_may), (b_must, b_may)) = (a.bits(), b.bits());
    let (a, b) = (a.unsigned(), b.unsigned());
    let (must, may, limits) = match op {
        Op::And => (a_must & b_must, a_may & b_may, Range::between(0, a.1.min(b.1))),
        Op::Or => (a_must | b_must, a_may | b_may, Range::between(a.0.max(b.0), u32::MAX)),
        _ => (a_must & !b_may | b_must & !a_may, (a_may | b_may) & !(a_must & b_must), Range::ANY),
    };
    Range::from_bits(must, may).meet(limits).unwrap_or(limits)
}

fn shift(op: Op, a: Range, by: Range) -> Range {
    let by = unsigned(if by.unsigned().1 < 32 { by } else { bitwise(Op::And, by, Range::exactly(31)) });
    if op == Op::Sll {
        return if by.0 == by.1 { a.times(1 << by.0) } else { corners(signed(a), by, |x, y| x << y) };
    }
    let limits = if op == Op::Srl { unsigned(a) } else { signed(a) };
    let range = corners(limits, by, |x, y| x >> y);
    let unwrapped = limits.0 as u32 == a.first() && limits.1 as u32 == a.last();
    if by.0 == by.1 && unwrapped && i64::from(a.stride().trailing_zeros()) >= by.0 {
        Range::new(range.first(), range.span().into(), (a.stride() >> by.0).into())
    } else {
        range
    }
}

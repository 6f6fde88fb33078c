//! The core's operations on values: as an exact sum where one exists, and otherwise as a new symbol with a range.

use sdf_soc::isa::{Condition, Op};

use super::transfer::{scaled, transfer};
use super::{Definition, Facts, Merger, Range, Symbols, Test, Value};

/// Arithmetic on one path.
pub struct Alu<'a> {
    pub facts: &'a mut Facts,
    pub symbols: &'a mut Symbols,
}

impl Alu<'_> {
    #[inline]
    pub fn apply(&mut self, op: Op, a: &Value, b: &Value) -> Value {
        match (a.constant(), b.constant()) {
            (Some(a), Some(b)) => op.apply(a, b).into(),
            (_, Some(b)) if op == Op::Add => a.offset_by(b),
            _ => self.apply_unknown(op, a, b),
        }
    }

    fn apply_unknown(&mut self, op: Op, a: &Value, b: &Value) -> Value {
        let not = |value: &Value| value.times(u32::MAX).offset_by(u32::MAX);
        let test = |condition| Test { condition, a: *a, b: *b };
        let b_is_set = || Test { condition: Condition::Ne, a: *b, b: 0.into() };
        let exact = match (op, a.constant(), b.constant()) {
            (Op::Add, ..) => Some(self.add(a, b)),
            (Op::Sub, ..) => Some(self.add(a, &b.times(u32::MAX))),
            (Op::Sh1add, ..) => Some(self.add(&a.times(2), b)),
            (Op::Sh2add, ..) => Some(self.add(&a.times(4), b)),
            (Op::Sh3add, ..) => Some(self.add(&a.times(8), b)),
            (Op::Sll, _, Some(by)) => Some(a.times(1 << (by & 31))),
            (Op::Mul, _, Some(by)) => Some(a.times(by)),
            (Op::Mul, Some(by), _) => Some(b.times(by)),
            (Op::Mulhu, _, Some(factor)) => Some(self.scale(a, factor, 32)),
            (Op::Mulhu, Some(factor), _) => Some(self.scale(b, factor, 32)),
            (Op::Srl | Op::Sra, _, Some(by)) => self.shift_right(op == Op::Sra, a, by & 31),
            (Op::And | Op::Or | Op::Xor, ..) => self.bitwise(op, a, b),
            (Op::Andn, ..) => Some(self.apply(Op::And, a, &not(b))),
            (Op::Orn, ..) => Some(self.apply(Op::Or, a, &not(b))),
            (Op::ZextH, ..) => Some(self.apply(Op::And, a, &0xffff.into())),
            (Op::SextB, ..) => self.fits(a, i8::MIN.into(), i8::MAX.into()).then_some(*a),
            (Op::SextH, ..) => self.fits(a, i16::MIN.into(), i16::MAX.into()).then_some(*a),
            (Op::Slt, ..) => Some(self.choose(test(Condition::Lt), 1.into(), 0.into())),
            (Op::Sltu, ..) => Some(self.choose(test(Condition::Ltu), 1.into(), 0.into())),
            (Op::CzeroEqz, ..) => Some(self.choose(b_is_set(), *a, 0.into())),
            (Op::CzeroNez, ..) => Some(self.choose(b_is_set(), 0.into(), *a)),
            (Op::Min | Op::Max, ..) => Some(self.extreme(op, test(Condition::Lt))),
            (Op::Minu | Op::Maxu, ..) => Some(self.extreme(op, test(Condition::Ltu))),
            _ => None,
        };
        exact.unwrap_or_else(|| self.approximate(op, a, b))
    }

    fn range(&self, value: &Value) -> Range {
        self.facts.range(value, self.symbols)
    }

    /// Records a consequence of what is already known. A contradiction would only show that the path cannot happen.
    fn note(&mut self, value: Option<Value>, limits: Range) {
        value.and_then(|value| self.facts.restrict(&value, limits, self.symbols));
    }

    fn fits(&self, value: &Value, min: i64, max: i64) -> bool {
        let range = self.range(value);
        i64::from(range.first().wrapping_sub(min as u32)) + i64::from(range.span()) <= max - min
    }

    fn approximate(&mut self, op: Op, a: &Value, b: &Value) -> Value {
        let range = transfer(op, self.range(a), self.range(b));
        let result = self.symbols.fresh(range, a.is_from_stack() || b.is_from_stack());
        if range.is_narrow() {
            self.symbols.define(&result, Definition::Result { op, a: *a, b: *b });
        }
        result
    }

    fn add(&mut self, a: &Value, b: &Value) -> Value {
        let Some(sum) = a.plus(b) else {
            // Too many terms. The oldest is the likeliest to be the base of an array, so it stays.
            let oldest = a.terms()[0].symbol.min(b.terms()[0].symbol);
            let rest = |value: &Value| {
                Value::from_terms(value.offset, value.terms().iter().copied().filter(|term| term.symbol != oldest))
            };
            let part =
                |value: &Value| Value::from_terms(0, value.terms().first().copied().filter(|t| t.symbol == oldest));
            let whole = self.range(a).plus(self.range(b));
            let rest = self.approximate(Op::Add, &rest(a), &rest(b));
            let sum = part(a).plus(&part(b)).and_then(|base| base.plus(&rest)).expect("two terms fit");
            self.note(whole.is_narrow().then_some(sum), whole);
            return sum;
        };
        // `x + (x < n ? 0 : -n)` has a tighter range than its two parts show.
        for (choice, other) in [(a, b), (b, a)] {
            if let Some((test, arms)) = self.arms(choice)
                && other.constant().is_none()
                && self.range(other).is_narrow()
                && let [Some(yes), Some(no)] = self.cases(&test)
            {
                let range = |facts: &Facts, arm| facts.range(other, self.symbols).plus(facts.range(arm, self.symbols));
                self.note(Some(sum), range(&yes, &arms[0]).hull(range(&no, &arms[1])));
            }
        }
        sum
    }

    fn shift_right(&mut self, signed: bool, a: &Value, by: u32) -> Option<Value> {
        if let (false, Some(&Definition::Scaled { dividend, factor, shift })) = (signed, self.symbols.definition(a))
            && *a == a.terms()[0].symbol.into()
            && shift + by < 64
        {
            return Some(self.scale(&dividend, factor, shift + by));
        }
        if a.terms().iter().any(|term| term.factor.trailing_zeros() < by) {
            return None;
        }
        // This sum has the right low bits, so it is the answer if its high bits are right too.
        let shifted = a.terms_over(1 << by).offset_by((a.offset as i32 >> by) as u32);
        let min = if signed { -(1 << (31 - by)) } else { 0 };
        self.fits(&shifted, min, min + (1 << (32 - by)) - 1).then_some(shifted)
    }

    /// `dividend * factor >> shift`. If that is a division, notes the range of its remainder.
    fn scale(&mut self, dividend: &Value, factor: u32, shift: u32) -> Value {
        let (range, max) = (self.range(dividend), self.range(dividend).unsigned().1);
        let quotient = self.symbols.fresh(scaled(range, factor, shift), dividend.is_from_stack());
        self.symbols.define(&quotient, Definition::Scaled { dividend: *dividend, factor, shift });
        // With `factor * divisor = 2^shift + excess`, the product overshoots `dividend / divisor` by
        // `dividend * excess / (divisor * 2^shift)`, which leaves the floor alone if it is below `1 / divisor`.
        let divisor = (1u64 << shift).div_ceil(factor.max(1).into());
        let excess = (u128::from(factor) * u128::from(divisor)).checked_sub(1 << shift);
        if divisor <= 1 << 22 && excess.is_some_and(|excess| excess * u128::from(max) < 1 << shift) {
            self.note(dividend.minus(&quotient.times(divisor as u32)), Range::between(0, divisor as u32 - 1));
        }
        quotient
    }

    fn bitwise(&mut self, op: Op, a: &Value, b: &Value) -> Option<Value> {
        let (a, b) = if a.constant().is_some() { (b, a) } else { (a, b) };
        if let Some(result) = trivial(op, a, b).or_else(|| self.bitwise_by_cases(op, a, b)) {
            return Some(result);
        }
        let (a_range, b_range) = (self.range(a), self.range(b));
        match (op, b_range.constant()) {
            (Op::And, Some(mask)) => self.mask(a, a_range, mask),
            (Op::And, _) if *b == a.offset_by(u32::MAX) => Some(self.clear_lowest_bit(a, a_range)),
            (Op::And, _) if *a == b.offset_by(u32::MAX) => Some(self.clear_lowest_bit(b, b_range)),
            (Op::Or | Op::Xor, _) if a_range.bits().1 & b_range.bits().1 == 0 => a.plus(b),
            _ => None,
        }
    }

    /// `a & (a - 1)`, by which a loop visits each bit that is set.
    fn clear_lowest_bit(&mut self, a: &Value, range: Range) -> Value {
        let may = range.bits().1;
        self.symbols.fresh(Range::from_bits(0, may & may.wrapping_sub(1)), a.is_from_stack())
    }

    /// Sees through selects that are made of masks, or of two `czero` and an `or`.
    fn bitwise_by_cases(&mut self, op: Op, a: &Value, b: &Value) -> Option<Value> {
        [(a, b), (b, a)].into_iter().find_map(|(choice, other)| {
            let (test, arms) = self.arms(choice)?;
            let others = self.arms(other).filter(|other| other.0 == test).map_or([*other; 2], |other| other.1);
            let [yes, no] = [0, 1].map(|i| trivial(op, &arms[i], &others[i]).or(trivial(op, &others[i], &arms[i])));
            Some(self.choose(test, yes?, no?))
        })
    }

    fn mask(&mut self, a: &Value, range: Range, mask: u32) -> Option<Value> {
        let (must, may) = range.bits();
        let masked = transfer(Op::And, range, Range::exactly(mask));
        if masked.span() == 0 {
            return Some(masked.first().into());
        }
        if may & !must & !mask == 0 {
            return Some(a.offset_by((must & !mask).wrapping_neg()));
        }
        // `memcpy` or an unrolled loop splits its count into `n & 3` and `n & !3`, which must still add up to `n`.
        let low = (1 << mask.trailing_zeros()) - 1;
        let result = if mask.wrapping_add(1).is_power_of_two() {
            self.symbols.remainder(a, mask)
        } else if may & !(mask | low) == 0 && (low < 64 || range.is_narrow()) {
            let remainder = self.symbols.remainder(a, low);
            self.note(Some(remainder), transfer(Op::And, range, Range::exactly(low)));
            a.minus(&remainder)?
        } else {
            return None;
        };
        self.note(Some(result), masked);
        Some(result)
    }

    /// The smaller or the larger of the operands of `below`.
    fn extreme(&mut self, op: Op, below: Test) -> Value {
        let (a, b, is_min) = (below.a, below.b, matches!(op, Op::Min | Op::Minu));
        if a.terms() == b.terms() || below.decide(self.facts, self.symbols).is_some() {
            return if is_min { self.choose(below, a, b) } else { self.choose(below, b, a) };
        }
        let result = self.approximate(op, &a, &b);
        // A narrow operand keeps its order with the result, so that `n - min(n, k)` is not negative.
        for operand in [a, b].iter().filter(|operand| operand.constant().is_none()) {
            let (high, low) = if is_min { (operand, &result) } else { (&result, operand) };
            let ranges = (self.range(high), self.range(low));
            let gap = match below.condition {
                Condition::Lt => i64::from(ranges.0.signed().1) - i64::from(ranges.1.signed().0),
                _ => i64::from(ranges.0.unsigned().1) - i64::from(ranges.1.unsigned().0),
            };
            if ranges.0.is_narrow() && ranges.1.is_narrow() {
                self.note(high.minus(low), Range::between(0, gap));
            }
        }
        result
    }

    /// If `value` depends only on a choice: its test, and what `value` is when that holds and when it fails.
    fn arms(&self, value: &Value) -> Option<(Test, [Value; 2])> {
        let Definition::Choice { test, yes, no } = self.symbols.definition(value)? else { return None };
        Some((*test, [yes, no].map(|arm| arm.times(value.terms()[0].factor).offset_by(value.offset))))
    }

    /// The facts when `test` holds and when it fails.
    fn cases(&self, test: &Test) -> [Option<Facts>; 2] {
        [true, false].map(|outcome| {
            let mut facts = self.facts.clone();
            test.assume(outcome, &mut facts, self.symbols).map(|()| facts)
        })
    }

    fn choose(&mut self, test: Test, yes: Value, no: Value) -> Value {
        if let Some(outcome) = test.decide(self.facts, self.symbols) {
            return if outcome { yes } else { no };
        }
        if !self.bears_on(&test, &yes) && !self.bears_on(&test, &no) {
            let either = self.range(&yes).hull(self.range(&no));
            if !yes.terms().iter().any(|term| no.terms().contains(term)) {
                let chosen = self.symbols.fresh(either, yes.is_from_stack() || no.is_from_stack());
                self.symbols.define(&chosen, Definition::Choice { test, yes, no });
                return chosen;
            }
        }
        match self.cases(&test) {
            [Some(one), Some(two)] => Merger::new([&one, &two], self.facts, self.symbols, Some(test)).merge(&yes, &no),
            [Some(_), None] => yes,
            [None, _] => no,
        }
    }

    /// Whether the outcome of `test` is likely to say something about `value`.
    fn bears_on(&self, test: &Test, value: &Value) -> bool {
        [&test.a, &test.b].into_iter().any(|operand| {
            let inner = match self.symbols.definition(operand) {
                Some(Definition::Choice { test, .. }) => [&test.a, &test.b],
                _ => [operand; 2],
            };
            [operand, inner[0], inner[1]].iter().any(|tested| tested.shares_symbol(value))
        })
    }
}

/// `a op b`, where `b` is a constant that makes it plain.
fn trivial(op: Op, a: &Value, b: &Value) -> Option<Value> {
    match (op, a.constant(), b.constant()?) {
        (_, Some(a), b) => Some(op.apply(a, b).into()),
        (Op::And, _, u32::MAX) | (Op::Or | Op::Xor, _, 0) => Some(*a),
        (Op::And, _, 0) | (Op::Or, _, u32::MAX) => Some(*b),
        (Op::Xor, _, u32::MAX) => Some(a.times(u32::MAX).offset_by(u32::MAX)),
        _ => None,
    }
}

//! Comparisons: deciding them where possible, and learning from each outcome where not.

use sdf_soc::isa::{Condition, Op};

use super::range::SIGN;
use super::transfer::{scaled, transfer};
use super::{Definition, Facts, Range, Symbols, Value};

/// A comparison of two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Test {
    pub condition: Condition,
    pub a: Value,
    pub b: Value,
}

/// How many definitions deep an outcome is traced back.
const MAX_DEPTH: u32 = 3;

impl Test {
    /// The outcome, if this path allows only one.
    #[inline]
    pub fn decide(&self, facts: &Facts, symbols: &Symbols) -> Option<bool> {
        if let (Some(a), Some(b)) = (self.a.constant(), self.b.constant()) {
            return Some(self.condition.holds(a, b));
        }
        let (operands, inverted) = self.operands(facts, symbols);
        let outcome = if self.is_equality() { operands.equal() } else { operands.below() };
        outcome.map(|outcome| outcome != inverted)
    }

    /// Adds to `facts` what follows from this outcome. Gives `None` if it cannot happen.
    pub fn assume(&self, outcome: bool, facts: &mut Facts, symbols: &Symbols) -> Option<()> {
        self.assume_within(MAX_DEPTH, outcome, facts, symbols)
    }

    /// As [`Self::assume`], and narrows what was computed from the operands earlier: compilers often take `min(n, 40)`
    /// or `n >> 2` first, and guard the loop by a test of `n` afterwards.
    pub fn follow(&self, outcome: bool, facts: &mut Facts, symbols: &Symbols) -> Option<()> {
        self.assume(outcome, facts, symbols)?;
        let mut narrowed = vec![self.a, self.b];
        for (symbol, definition) in symbols.recent() {
            if !narrowed.iter().any(|value| definition.depends_on(value)) {
                continue;
            }
            let range = |value| facts.range(value, symbols);
            let limits = match definition {
                Definition::Table(_) => continue,
                Definition::Result { op, a, b } => transfer(*op, range(a), range(b)),
                Definition::Scaled { dividend, factor, shift } => scaled(range(dividend), *factor, *shift),
                Definition::Choice { test, yes, no } => match test.decide(facts, symbols) {
                    Some(outcome) => range(if outcome { yes } else { no }),
                    None => range(yes).hull(range(no)),
                },
            };
            // The symbol may belong to another path, so a contradiction says nothing about this one.
            facts.restrict(&(*symbol).into(), limits, symbols);
            narrowed.push((*symbol).into());
        }
        Some(())
    }

    fn assume_within(&self, depth: u32, outcome: bool, facts: &mut Facts, symbols: &Symbols) -> Option<()> {
        let (operands, inverted) = self.operands(facts, symbols);
        let mut restrict = |value: &Value, limits: Range| facts.restrict(value, limits, symbols);
        if self.is_equality() {
            operands.assume_equal(outcome != inverted, &mut restrict)?;
        } else {
            operands.assume_below(outcome != inverted, &mut restrict)?;
        }
        if depth > 0 {
            trace_back(&self.a, depth - 1, facts, symbols)?;
            trace_back(&self.b, depth - 1, facts, symbols)?;
        }
        Some(())
    }

    /// The range of `a - b`.
    pub fn distance(&self, facts: &Facts, symbols: &Symbols) -> Range {
        self.operands(facts, symbols).0.distance
    }

    fn is_equality(&self) -> bool {
        matches!(self.condition, Condition::Eq | Condition::Ne)
    }

    /// Restates the test as `a == b` or an unsigned `a < b`, and says whether that inverts it.
    fn operands(&self, facts: &Facts, symbols: &Symbols) -> (Operands, bool) {
        let bias = if matches!(self.condition, Condition::Lt | Condition::Ge) { SIGN } else { 0 };
        let (a, b) = (self.a.offset_by(bias), self.b.offset_by(bias));
        let (a_range, b_range, difference) = (facts.range(&a, symbols), facts.range(&b, symbols), a.minus(&b));
        let apart = || a_range.plus(b_range.times(u32::MAX));
        let distance = difference.map(|difference| facts.range(&difference, symbols));
        let distance =
            distance.and_then(|d| if d.span() == 0 { Some(d) } else { d.meet(apart()) }).unwrap_or_else(apart);
        let inverted = matches!(self.condition, Condition::Ne | Condition::Ge | Condition::Geu);
        (Operands { a, b, a_range, b_range, difference, distance }, inverted)
    }
}

/// Learns about what `value` was computed from, now that more is known of `value`.
fn trace_back(value: &Value, depth: u32, facts: &mut Facts, symbols: &Symbols) -> Option<()> {
    let Some(definition) = symbols.definition(value) else { return Some(()) };
    let result = facts.range(&value.terms()[0].symbol.into(), symbols);
    match (definition, result.constant()) {
        // A flag gives away the outcome of the test that set it.
        (Definition::Choice { test, yes, no }, _) => {
            let [yes, no] = [yes, no].map(|arm| facts.range(arm, symbols).meet(result).is_some());
            if yes == no { Some(()) } else { test.assume_within(depth, yes, facts, symbols) }
        }
        (Definition::Result { op: Op::And, a, b }, Some(bits)) => {
            let low_bits = b.constant().map_or(0, u32::trailing_ones);
            facts.restrict(a, Range::new(bits, 1 << 32, 1 << low_bits), symbols)
        }
        _ => Some(()),
    }
}

struct Operands {
    a: Value,
    b: Value,
    a_range: Range,
    b_range: Range,
    /// `a - b`, and its range.
    difference: Option<Value>,
    distance: Range,
}

type Restrict<'a> = dyn FnMut(&Value, Range) -> Option<()> + 'a;

impl Operands {
    fn equal(&self) -> Option<bool> {
        if self.distance.contains(0) { self.distance.constant().map(|_| true) } else { Some(false) }
    }

    fn below(&self) -> Option<bool> {
        let ((a_min, a_max), (b_min, b_max)) = (self.a_range.unsigned(), self.b_range.unsigned());
        let (least, most) = self.distance.signed();
        if a_max < b_min || most < 0 && self.distance_is_true() {
            Some(true)
        } else if a_min >= b_max || (least, most) == (0, 0) || least >= 0 && self.distance_is_true() {
            Some(false)
        } else {
            None
        }
    }

    /// Whether `a - b`, read as signed, is the difference of the two as integers: nothing wraps on the way.
    fn distance_is_true(&self) -> bool {
        let wide = |(min, max): (u32, u32)| (i64::from(min), i64::from(max));
        let (a, b) = (wide(self.a_range.unsigned()), wide(self.b_range.unsigned()));
        let (least, most) = (i64::from(self.distance.signed().0), i64::from(self.distance.signed().1));
        let are_words = |min: i64, max: i64| min >= 0 && max <= u32::MAX.into();
        are_words(b.0 + least, b.1 + most)
            || are_words(a.0 - most, a.1 - least)
            || are_words(a.0 - b.1 + i64::from(SIGN), a.1 - b.0 + i64::from(SIGN))
    }

    fn restrict_distance(&self, limits: Range, restrict: &mut Restrict) -> Option<()> {
        let limits = self.distance.meet(limits)?;
        self.difference.map_or(Some(()), |difference| restrict(&difference, limits))
    }

    fn assume_equal(&self, equal: bool, restrict: &mut Restrict) -> Option<()> {
        if !equal {
            return self.restrict_distance(self.distance.without(0)?, restrict);
        }
        self.restrict_distance(Range::exactly(0), restrict)?;
        restrict(&self.a, self.b_range)?;
        restrict(&self.b, self.a_range)
    }

    fn assume_below(&self, below: bool, restrict: &mut Restrict) -> Option<()> {
        if let Some(distance) = self.distance.constant().filter(|&distance| distance != 0) {
            // `b + distance` is below `b` exactly when the sum wraps.
            let wraps_from = distance.wrapping_neg();
            let limits = if below { Range::between(wraps_from, u32::MAX) } else { Range::between(0, wraps_from - 1) };
            return restrict(&self.b, limits);
        }
        let ((a_min, a_max), (b_min, b_max)) = (self.a_range.unsigned(), self.b_range.unsigned());
        if below {
            restrict(&self.a, Range::between(0, b_max.checked_sub(1)?))?;
            restrict(&self.b, Range::between(a_min.checked_add(1)?, u32::MAX))?;
        } else {
            restrict(&self.a, Range::between(b_min, u32::MAX))?;
            restrict(&self.b, Range::between(0, a_max))?;
        }
        match (below, self.distance_is_true()) {
            _ if self.a.constant().or(self.b.constant()).is_some() => Some(()),
            (true, true) => self.restrict_distance(Range::between(i32::MIN, -1), restrict),
            (false, true) => self.restrict_distance(Range::between(0, i32::MAX), restrict),
            (true, false) => self.assume_equal(false, restrict),
            (false, false) => Some(()),
        }
    }
}

//! One value that stands for either of two, where paths meet or a select picks between them.

use sdf_soc::map::DATA_BASE;

use super::value::{MAX_TERMS, Term};
use super::{Definition, Facts, Symbols, Test, Value};

/// Merges the values of two paths, pair by pair.
pub struct Merger<'a> {
    sides: [&'a Facts; 2],
    /// What holds after the merge.
    pub facts: &'a mut Facts,
    symbols: &'a mut Symbols,
    /// The test that picks the first side, if one does.
    test: Option<Test>,
    /// Pairs that differ in the same way share a symbol, so that a pointer and its end stay the same distance apart.
    made: Vec<([Value; 2], Value)>,
}

/// Bounds the search of `Merger::made` when whole arrays differ.
const MAX_SHARED: usize = 32;

impl<'a> Merger<'a> {
    pub fn new(sides: [&'a Facts; 2], facts: &'a mut Facts, symbols: &'a mut Symbols, test: Option<Test>) -> Self {
        Merger { sides, facts, symbols, test, made: Vec::new() }
    }

    #[inline]
    pub fn merge(&mut self, one: &Value, two: &Value) -> Value {
        if one == two { *one } else { self.merge_unequal([one, two]) }
    }

    /// Keeps the terms that both have, and makes one new symbol of the rest.
    fn merge_unequal(&mut self, pair: [&Value; 2]) -> Value {
        let shared = pair[0].terms().iter().filter(|term| pair[1].terms().contains(term)).take(MAX_TERMS - 1);
        let offset = if self.is_pinned_address(pair) { 0 } else { pair[0].offset };
        let shared = Value::from_terms(offset, shared.copied());
        let rests = pair.map(|value| {
            let own = value.terms().iter().filter(|term| !shared.terms().contains(term));
            Value::from_terms(value.offset.wrapping_sub(shared.offset), own.copied())
        });
        let either = match self.made.iter().find(|made| made.0 == rests) {
            Some(made) => made.1,
            None => self.either(rests),
        };
        let merged = shared.plus(&either).expect("one term was left free");
        if shared.constant().is_none() {
            let [one, two] = [0, 1].map(|side| self.sides[side].range(pair[side], self.symbols));
            if one.hull(two).is_narrow() {
                self.facts.restrict(&merged, one.hull(two), self.symbols);
            }
        }
        merged
    }

    /// Whether either side may be an address in the stack that tests have confined to a narrow range. Measured from the
    /// other side, it would pass for a small index.
    fn is_pinned_address(&self, pair: [&Value; 2]) -> bool {
        pair.iter().zip(self.sides).any(|(value, facts)| {
            let is_address = |term: &Term| {
                let range = facts.range(&term.symbol.into(), self.symbols);
                range.is_narrow() && range.signed().1 >= DATA_BASE as i32
            };
            value.terms().iter().any(|term| term.symbol.is_from_stack() && is_address(term))
        })
    }

    fn either(&mut self, rests: [Value; 2]) -> Value {
        let [one, two] = [0, 1].map(|side| self.sides[side].range(&rests[side], self.symbols));
        let either = self.symbols.fresh(one.hull(two), rests.iter().any(Value::is_from_stack));
        if let Some(test) = self.test {
            self.symbols.define(&either, Definition::Choice { test, yes: rests[0], no: rests[1] });
        } else if self.made.len() < MAX_SHARED {
            self.made.push((rests, either));
        }
        either
    }
}

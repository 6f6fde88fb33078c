//! The second attempt, for code that was refused because merging lost how its values belong together.
//!
//! At a branch that depends on a number with few possible values, each value is run by itself, until the function
//! returns or the loop around the branch goes round. The cases cover every value, so the result is as sound as before.

use sdf_soc::isa::{Condition, Instruction};

use super::agenda::Agenda;
use super::{Explorer, Outcome};
use crate::domain::{Definition, Range, Test, Value};
use crate::machine::State;

/// The most values that one number is split into, and the most splits within one another.
const MAX_CASES: u64 = 1024;
pub const MAX_SPLITS: u32 = 12;

impl Explorer<'_> {
    /// The oldest number with few values that `test` depends on.
    pub(super) fn pivot(&self, test: &Test, state: &State) -> Option<(Value, Range)> {
        let symbols = &self.machine.symbols;
        let (mut to_visit, mut found) = (vec![test.a, test.b], Vec::new());
        while let Some(value) = to_visit.pop().filter(|_| found.len() < 32) {
            for term in value.terms() {
                let range = state.facts.range(&term.symbol.into(), symbols);
                if (2..=MAX_CASES).contains(&range.count()) {
                    found.push((term.symbol, range));
                    if let Some(Definition::Result { a, b, .. }) = symbols.definition(&term.symbol.into()) {
                        to_visit.extend([a, b]);
                    }
                }
            }
        }
        found.into_iter().min_by_key(|found| found.0).map(|(symbol, range)| (symbol.into(), range))
    }

    /// The same for a store that may fall on several unwritten places in the watched object.
    pub(super) fn pivot_of_store(&self, instruction: Instruction, state: &State) -> Option<(Value, Range)> {
        let address = state.uncertain_store(instruction, &self.machine.symbols)?;
        self.pivot(&Test { condition: Condition::Eq, a: address, b: 0.into() }, state)
    }

    /// Runs on from inside the block at `position`, through `go_on`, once for each value of `pivot`.
    pub(super) fn split(
        &mut self,
        agenda: &mut Agenda,
        position: usize,
        (pivot, range): (Value, Range),
        state: &State,
        go_on: impl Fn(&mut Self, &mut Agenda, Box<State>) -> Outcome,
    ) -> Outcome {
        self.splits_left -= 1;
        for word in range.words() {
            let (mut case, mut inner) = (Box::new(state.clone()), agenda.until_loop_around(position));
            let is_case = Test { condition: Condition::Eq, a: pivot, b: word.into() };
            if is_case.follow(true, &mut case.facts, &self.machine.symbols).is_some() {
                go_on(self, &mut inner, case)?;
                self.drain(&mut inner)?;
            }
            inner.waiting.into_iter().for_each(|(position, state)| self.wait_at(agenda, position, state));
            inner.returned.into_iter().for_each(|state| self.leave(agenda, state));
            agenda.new_edges.extend(inner.new_edges);
        }
        self.splits_left += 1;
        Ok(())
    }
}

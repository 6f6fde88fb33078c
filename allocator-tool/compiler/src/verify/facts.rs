//! What a core's final ELF says about itself.

use std::collections::BTreeMap;
use std::ops::Range;

use sdf_soc::map::{CODE_BASE, CODE_BYTES, DATA_BASE, DATA_BYTES};
use sdf_soc::timing::Class;
use sdf_wcet::conduct::{Doubt, Job, Timetable};
use sdf_wcet::{Point, Program};

use super::rounds::Rounds;
use crate::bound::symbols;
use crate::emit::Names;
use crate::plan::{Core, Cycles};

#[derive(Clone, Default)]
pub struct CoreFacts {
    pub symbols: BTreeMap<String, Range<u64>>,
    pub code_bytes: u64,
    /// Without the stack.
    pub data_bytes: u64,
    pub stack_bytes: u64,
    /// For each visit, from the job's start to its end, with the call.
    pub job_cycles: Vec<Cycles>,
    /// For each visit, what its job does besides computing.
    pub jobs: Vec<Result<Job, Doubt>>,
    /// The most cycles from each point of the executor to each that can follow it.
    pub stretches: BTreeMap<(Point, Point), Cycles>,
    /// What the executor does, and when. There is none if its rounds are too many to follow.
    pub timetable: Option<Result<Timetable, Doubt>>,
}

/// Analyses a core's ELF. An error comes with the actor at fault, if it is in one.
pub fn facts(elf: &[u8], core: &Core, names: &Names) -> Result<CoreFacts, (Option<usize>, sdf_wcet::Error)> {
    let program = Program::parse(elf).map_err(|error| (None, error))?;
    let symbols = symbols(elf);
    let address = |name: &str| symbols.get(name).map_or(u64::from(u32::MAX), |symbol| symbol.start);
    let code_bytes = address("__code_end").saturating_sub(CODE_BASE.into());
    let above_stack = u64::from(DATA_BASE + DATA_BYTES).saturating_sub(address("__stack_top"));
    let data_bytes = address("__data_end").saturating_sub(DATA_BASE.into()) + above_stack;
    let mut facts = CoreFacts { symbols, code_bytes, data_bytes, ..CoreFacts::default() };
    if code_bytes > CODE_BYTES.into() || data_bytes > DATA_BYTES.into() {
        return Ok(facts);
    }

    for visit in &core.visits {
        let (bound, job) = program.job(&names.job(visit.actor)).map_err(|error| (Some(visit.actor), error))?;
        facts.job_cycles.push(Cycles::of(bound.cycles) + Class::Jump.cost().issue.into());
        facts.jobs.push(job);
    }

    let executor = program.stretches("_start").map_err(|error| (None, error))?;
    facts.stack_bytes = executor.stack_bytes.into();
    for stretch in executor.stretches {
        facts.stretches.insert((stretch.from, stretch.to), Cycles::of(stretch.cycles));
    }
    facts.timetable = Rounds::of(core).map(|rounds| program.timetable(rounds.opening, rounds.lap));
    Ok(facts)
}

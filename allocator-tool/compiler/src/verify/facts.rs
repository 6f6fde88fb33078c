//! What a core's final ELF says about itself.

use std::collections::BTreeMap;
use std::ops::Range;

use sdf_soc::map::{CODE_BASE, CODE_BYTES, DATA_BASE, DATA_BYTES};
use sdf_soc::timing::Class;
use sdf_wcet::conduct::{Doubt, Job, Timetable};
use sdf_wcet::{Point, Program, Stretch};

use super::rounds::Rounds;
use crate::bound::symbols;
use crate::emit::Names;
use crate::plan::{Core, Cycles};

#[derive(Clone, Default)]
pub struct CoreFacts {
    pub symbols: BTreeMap<String, Range<u64>>,
    pub code_bytes: u64,
    /// Without the stacks.
    pub data_bytes: u64,
    /// The most that context 0 can use, and all that is set aside for the others.
    pub stack_bytes: u64,
    /// For each visit, from the job's start to its end, with the call.
    pub job_cycles: Vec<Cycles>,
    /// For each visit, what its job does besides computing.
    pub jobs: Vec<Result<Job, Doubt>>,
    /// For each context in use.
    pub contexts: Vec<ContextFacts>,
}

#[derive(Clone)]
pub struct ContextFacts {
    /// The most that it can use.
    pub stack_bytes: u64,
    /// What its longest instruction needs of a gap.
    pub room: Cycles,
    /// The most cycles from each point of its executor to each that can follow it.
    pub stretches: BTreeMap<(Point, Point), Cycles>,
    /// What its executor does, and when. There is none if its rounds are too many to follow.
    pub timetable: Option<Result<Timetable, Doubt>>,
}

/// Analyses a core's ELF. An error comes with the actor at fault, if it is in one.
pub fn facts(elf: &[u8], core: &Core, names: &Names) -> Result<CoreFacts, (Option<usize>, sdf_wcet::Error)> {
    let program = Program::parse(elf).map_err(|error| (None, error))?;
    let mut facts = CoreFacts { symbols: symbols(elf), ..CoreFacts::default() };
    let above_stack = (DATA_BASE + DATA_BYTES).saturating_sub(facts.address("__stack_top"));
    facts.code_bytes = facts.address("__code_end").saturating_sub(CODE_BASE).into();
    facts.data_bytes = u64::from(facts.address("__data_end").saturating_sub(DATA_BASE)) + u64::from(above_stack);
    if facts.code_bytes > CODE_BYTES.into() || facts.data_bytes > DATA_BYTES.into() {
        return Ok(facts);
    }

    for visit in &core.visits {
        let (bound, job) = program.job(&names.job(visit.actor)).map_err(|error| (Some(visit.actor), error))?;
        facts.job_cycles.push(Cycles::of(bound.cycles) + Class::Jump.cost().issue.into());
        facts.jobs.push(job);
    }

    for context in 0..core.contexts.len() {
        // Context 0 starts where the hardware does, whatever the symbols say.
        let entry = if context == 0 { CODE_BASE } else { facts.address(&Names::entry(context)) };
        let executor = program.stretches(&format!("{entry:#x}")).map_err(|error| (None, error))?;
        let stretch = |stretch: &Stretch| ((stretch.from, stretch.to), Cycles::of(stretch.cycles));
        facts.contexts.push(ContextFacts {
            stack_bytes: executor.stack_bytes.into(),
            room: executor.room.into(),
            stretches: executor.stretches.iter().map(stretch).collect(),
            timetable: Rounds::of(core, context).map(|rounds| program.timetable(entry, rounds.opening, rounds.lap)),
        });
    }
    let set_aside: u64 = core.contexts.iter().map(|context| context.stack_bytes).sum();
    facts.data_bytes = facts.data_bytes.saturating_sub(set_aside);
    facts.stack_bytes = facts.contexts[0].stack_bytes + set_aside;
    Ok(facts)
}

impl CoreFacts {
    /// Where a symbol is; beyond every memory if there is none of that name.
    pub fn address(&self, name: &str) -> u32 {
        self.symbols.get(name).map_or(u32::MAX, |symbol| symbol.start as u32)
    }
}

//! Rejects a problem that contradicts itself, or whose numbers could overflow the search's arithmetic.

use crate::{Contexts, MAX_PERIOD, Memory, Problem, Refusal};

/// A set of cores is one `u64`.
const MAX_CORES: usize = 64;
const MAX_CONTEXTS: u64 = 16;
const MAX_ACTORS: usize = 4096;
const MAX_EDGES: usize = 1 << 16;
/// With these and `MAX_PERIOD`, a sum of times over every actor stays well inside an `i64`.
const MAX_CYCLES: u64 = 1 << 30;
const MAX_OVERHEAD: u64 = 1 << 16;
const MAX_WORDS: u64 = 1 << 12;
const MAX_DELAY: u64 = 1 << 26;
const MAX_MEMORY: u64 = 1 << 40;

fn require(holds: bool, complaint: impl FnOnce() -> String) -> Result<(), Refusal> {
    if holds { Ok(()) } else { Err(Refusal::Invalid(complaint())) }
}

fn within(what: &str, value: u64, least: u64, most: u64) -> Result<(), Refusal> {
    require((least..=most).contains(&value), || format!("{what} is {value}; the scheduler takes {least} to {most}"))
}

fn memory(memory: &Memory) -> Result<(), Refusal> {
    within("an amount of memory", memory.code.max(memory.data).max(memory.sram), 0, MAX_MEMORY)
}

pub fn validate(problem: &Problem) -> Result<(), Refusal> {
    let machine = &problem.machine;
    within("the number of cores", problem.cores as u64, 1, MAX_CORES as u64)?;
    within("the number of actors", problem.actors.len() as u64, 1, MAX_ACTORS as u64)?;
    within("the number of edges", problem.edges.len() as u64, 0, MAX_EDGES as u64)?;
    within("the block", problem.block.unwrap_or(1), 1, MAX_PERIOD)?;
    within("the number of cycles in a frame", machine.cycles_per_frame, 1, MAX_OVERHEAD)?;
    let executor = [machine.dispatch, machine.send, machine.skip];
    let transport = [machine.channel_fixed, machine.channel_per_word, machine.input_ready, machine.output_setup];
    executor.into_iter().chain(transport).try_for_each(|cycles| within("an overhead", cycles, 0, MAX_OVERHEAD))?;
    within("the room for rings", machine.ring_bytes, 0, MAX_MEMORY)?;
    problem.reserved.iter().chain([&machine.memory]).try_for_each(memory)?;
    (0..problem.actors.len()).try_for_each(|index| actor(problem, index))?;
    (0..problem.edges.len()).try_for_each(|index| edge(problem, index))?;
    problem.input.into_iter().chain([problem.output]).try_for_each(|index| {
        let ordinary = problem.actors.get(index).is_some_and(|actor| !actor.early);
        require(ordinary, || format!("the audio interface's actor {index} is missing or early"))
    })
}

pub fn contexts(contexts: &Contexts) -> Result<(), Refusal> {
    within("the number of later contexts", contexts.later as u64, 0, MAX_CONTEXTS)?;
    let mut overheads = contexts.handover.iter().chain([&contexts.dispatch]);
    overheads.try_for_each(|&cycles| within("an overhead", cycles, 0, MAX_OVERHEAD))
}

fn actor(problem: &Problem, index: usize) -> Result<(), Refusal> {
    let actor = &problem.actors[index];
    let cost = actor.cost;
    within("an actor's period in frames", actor.period, 1, MAX_PERIOD)?;
    within("an actor's cost in cycles", cost.single.max(cost.fixed).max(cost.each).max(cost.extra), 0, MAX_CYCLES)?;
    memory(&actor.memory)?;
    require(actor.pin.is_none_or(|core| core < problem.cores), || {
        format!("actor {index} is pinned beyond the last of {} cores", problem.cores)
    })?;
    let leads = |leader: usize| problem.actors.get(leader).is_some_and(|leader| leader.follows.is_none());
    require(actor.follows.is_none_or(leads), || format!("actor {index} follows a missing actor, or another follower"))
}

fn edge(problem: &Problem, index: usize) -> Result<(), Refusal> {
    let edge = problem.edges[index];
    require(edge.from.max(edge.to) < problem.actors.len(), || format!("edge {index} names a missing actor"))?;
    within("an edge's delay in frames", edge.delay, 0, MAX_DELAY)?;
    within("an edge's number of words in a frame", edge.words, 0, MAX_WORDS)?;
    require(problem.actors[edge.from].early || !problem.actors[edge.to].early, || {
        format!("edge {index} feeds an early actor from an ordinary one")
    })
}

//! Maps periodic jobs to cores and their contexts, and times them for the lowest latency.
//!
//! `model` says what a mapping costs, `timing` gives its jobs their starts, `search` chooses among mappings, `bound`
//! says how low any latency could be, and `explain` words the answer. `docs/scheduling.md` states the model.

mod answer;
mod bound;
mod explain;
mod model;
mod problem;
mod refusal;
mod search;
mod solve;
mod timing;

pub use answer::{Bottleneck, Core, Job, Schedule, Step};
pub use problem::{Actor, Contexts, Cost, Cycles, Edge, Frames, Machine, Memory, Problem};
pub use problem::{CORES_PER_SRAM, INPUT_DEADLINE, MAX_AUDIO_PERIOD, MAX_PERIOD};
pub use refusal::{MemoryKind, Refusal};

/// Finds the schedule with the least latency that it can, then the fewest cores, then the least memory.
///
/// The same problem always gets the same answer, and allowing more cores never makes it worse.
///
/// # Errors
/// A [`Refusal`] says what does not fit, and by how much.
pub fn schedule(problem: &Problem) -> Result<Schedule, Refusal> {
    schedule_with(problem, &Contexts::default())
}

/// The same on cores with several contexts, where long jobs can run in the gaps of short ones. They do so only if that
/// lowers the latency.
///
/// # Errors
/// A [`Refusal`] says what does not fit, and by how much.
pub fn schedule_with(problem: &Problem, contexts: &Contexts) -> Result<Schedule, Refusal> {
    solve::solve(problem, contexts)
}

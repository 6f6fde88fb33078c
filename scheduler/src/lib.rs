//! Maps periodic non-preemptive jobs to cores and times them for the lowest latency.

mod answer;
mod problem;
mod refusal;

pub use answer::{Bottleneck, Core, Job, Schedule, Step};
pub use problem::{Actor, Cost, Cycles, Edge, Frames, Machine, Memory, Problem};
pub use problem::{CORES_PER_SRAM, INPUT_DEADLINE, MAX_AUDIO_PERIOD, MAX_PERIOD};
pub use refusal::{MemoryKind, Refusal};

/// Finds a schedule.
pub fn schedule(_problem: &Problem) -> Result<Schedule, Refusal> {
    Err(Refusal::Invalid("this build has no search".into()))
}

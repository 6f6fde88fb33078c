//! What the scheduler answers: a place and a time for every job, and the reasons for the latency.

use crate::{Cycles, Frames, Memory};

/// A periodic schedule that meets every constraint of its problem.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// One job for each actor, in the problem's order.
    pub jobs: Vec<Job>,
    /// The cores in use, in ascending order. Pins can leave gaps.
    pub cores: Vec<Core>,
    /// The answer to input frame `n` leaves as output frame `n + latency`.
    pub latency: Frames,
    /// No mapping, choice of periods or timing that the problem allows has a lower latency than this.
    pub lower_bound: Frames,
    /// The chain of jobs that sets the latency, ending at the output.
    pub critical_path: Vec<Step>,
    /// The largest part of the critical path.
    pub bottleneck: Bottleneck,
}

/// Where and when an actor runs. Run `k` starts at cycle `start + k * period * cycles_per_frame`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Job {
    /// Its core.
    pub core: usize,
    /// Its context there. A job of a later context is interrupted by those of the earlier ones.
    pub context: usize,
    /// Frames between runs.
    pub period: Frames,
    /// The first run, counted from the start of input frame 0. Only early actors start before it.
    pub start: i64,
    /// Cycles for the actor, its dispatch and its sends.
    pub cycles: Cycles,
    /// From its start to its latest end. In context 0 that is `cycles`.
    pub window: Cycles,
    /// Cycles kept free before and after the window, for passing over jobs that are not due.
    pub guard: Cycles,
    /// Cycles allowed after the window for the output to reach other cores; 0 if it stays on this one.
    pub transfer: Cycles,
}

/// One core's share of a schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Core {
    /// Its number.
    pub id: usize,
    /// The length of a round of its context 0: the greatest common divisor of its jobs' periods.
    pub round: Frames,
    /// The actors of its context 0, in order of their start within a round.
    pub order: Vec<usize>,
    /// Its actors' memory, with its reservation and an estimate of its rings.
    pub memory: Memory,
}

/// One job on the critical path. The parts are in order of time, and `delay` counts against the others. Their sum
/// over the path is the cycle at which the output's first window ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// The actor.
    pub actor: usize,
    /// Carrying its input from another core, or from the audio interface.
    pub transfer: Cycles,
    /// Gathering a whole block of input.
    pub blocking: Cycles,
    /// Time won back by initial tokens on the way in.
    pub delay: Cycles,
    /// Waiting for the core, before it starts or while it is interrupted.
    pub waiting: Cycles,
    /// Its own cycles.
    pub compute: Cycles,
}

/// What most of the latency is spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bottleneck {
    /// Computing.
    Compute {
        /// The longest job on the critical path.
        actor: usize,
    },
    /// Gathering blocks.
    Blocking {
        /// The job that waits longest for its block.
        actor: usize,
    },
    /// Waiting for busy cores.
    Waiting {
        /// The core with the longest wait.
        core: usize,
    },
    /// Carrying samples.
    Transfer {
        /// The job whose input travels longest.
        actor: usize,
    },
}

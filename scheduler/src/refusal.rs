//! Why a problem has no schedule, with the numbers that a message needs.

use crate::{Cycles, Frames};

/// Why there is no schedule. Loads are in cycles per frame, rounded up, at the most economical period allowed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The problem contradicts itself or passes one of the scheduler's limits.
    #[error("{0}")]
    Invalid(String),
    /// An actor's natural period, or the fixed block, gives it a period beyond its limit.
    #[error("actor {actor} would run every {period} frames, and its limit is {limit}")]
    PeriodTooLong {
        /// The actor.
        actor: usize,
        /// Its shortest period.
        period: Frames,
        /// Its longest.
        limit: Frames,
    },
    /// One actor needs more than a whole core.
    #[error("actor {actor} needs {needed} cycles a frame, and a core has {available}")]
    ActorTooHeavy {
        /// The actor.
        actor: usize,
        /// Its load.
        needed: Cycles,
        /// One core's cycles per frame.
        available: Cycles,
    },
    /// The actors pinned to a core need more than it has.
    #[error("the actors pinned to core {core} need {needed} cycles a frame, and it has {available}")]
    CoreOverloaded {
        /// The core.
        core: usize,
        /// The actors that must run on it, heaviest first.
        actors: Vec<usize>,
        /// Their load.
        needed: Cycles,
        /// One core's cycles per frame.
        available: Cycles,
    },
    /// All the actors need more than all the cores have.
    #[error("the graph needs {needed} cycles a frame, and the cores have {available}")]
    Overloaded {
        /// The heaviest actor.
        actor: usize,
        /// The whole load.
        needed: Cycles,
        /// All the cores' cycles per frame.
        available: Cycles,
    },
    /// A memory is too small.
    #[error("{kind} is full: {needed} needed, {available} available")]
    MemoryFull {
        /// Which memory.
        kind: MemoryKind,
        /// The core that overflows, or `None` if `actor` fits no core or the total fits no mapping.
        core: Option<usize>,
        /// The actor that takes the most of it.
        actor: usize,
        /// Bytes needed, or words of SRAM.
        needed: u64,
        /// How many there are.
        available: u64,
    },
    /// A feedback loop takes longer than its initial tokens last.
    #[error("a loop takes {needed} cycles, and its delay gives it {available}; edge {edge} needs {delay} frames")]
    LoopTooTight {
        /// The loop's actors in order, starting with the consumer of `edge`.
        actors: Vec<usize>,
        /// The edge of the loop that has the most delay.
        edge: usize,
        /// Cycles to go once round, including blocks.
        needed: Cycles,
        /// The loop's delay in cycles.
        available: Cycles,
        /// A delay for `edge` that gives this loop enough time.
        delay: Frames,
    },
    /// An actor's output cannot reach another core within its period, and no mapping was found that keeps it local.
    #[error("actor {actor} takes {needed} cycles to compute and send its output, and its period has {available}")]
    ChannelTooSlow {
        /// The producer.
        actor: usize,
        /// Cycles for its window and one transfer.
        needed: Cycles,
        /// Cycles in its period.
        available: Cycles,
    },
    /// The totals fit, but the search found no way to divide the actors among the cores.
    #[error("no schedule found: at best, core {core} needs {needed} cycles a frame, and it has {available}")]
    NotFound {
        /// The fullest core of the closest attempt.
        core: usize,
        /// Its actors, heaviest first.
        actors: Vec<usize>,
        /// Its fullest round, in cycles per frame.
        needed: Cycles,
        /// One core's cycles per frame.
        available: Cycles,
    },
}

/// A memory that can fill up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemoryKind {
    /// A core's instruction scratchpad.
    Code,
    /// A core's data scratchpad.
    Data,
    /// The part of the data scratchpad that the network can write.
    ReceivedRings,
    /// The part of the data scratchpad that the network can read.
    SentRings,
    /// The SRAM that four cores share.
    Sram,
}

impl std::fmt::Display for MemoryKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Code => "code memory",
            Self::Data => "data memory",
            Self::ReceivedRings => "the memory for received samples",
            Self::SentRings => "the memory for sent samples",
            Self::Sram => "the SRAM",
        })
    }
}

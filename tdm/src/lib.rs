//! Collision-free TDM schedules for a bi-torus network-on-chip.
//!
//! [`schedule`] finds a short period in which every demand gets the slots that it needs, then hands out the slots that
//! are left to the demands that gain most. Flits take shortest routes, and may still be on their way when the next
//! period starts. The same demands always give the same schedule.

mod bound;
mod network;
mod packing;
mod search;
mod symmetry;

use sdf_soc::noc::{DMA_CHANNELS, MAX_SIDE, MAX_SLOTS, MAX_TRANSFER_WORDS, Route};

pub use search::schedule;

/// The traffic of one DMA channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Demand {
    /// The tile that sends.
    pub from: usize,
    /// The tile that receives.
    pub to: usize,
    /// Words in a transfer.
    pub words: u32,
    /// The fewest cycles from one `send` to the next. The channel's bound will be no longer.
    pub interval: u64,
}

/// The slot tables of the whole grid.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// Slots, and so cycles, before the tables repeat. It is at least 1.
    pub period: usize,
    /// One for each demand, in order.
    pub channels: Vec<Channel>,
}

/// What one demand was given.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Channel {
    /// Its entries in the sender's table, in order. Their routes are equally long, so words arrive in order.
    pub slots: Vec<Slot>,
    /// A load that issues this long after the `send` sees the last word, whenever the `send` issues. By then the
    /// sender may also overwrite its buffer and send again.
    pub bound_cycles: u64,
    /// This long after the `send`, whenever that issues, the transfer's last slot has passed.
    pub busy_cycles: u64,
}

/// An entry of a slot table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Slot {
    /// Its place in the period.
    pub slot: usize,
    /// The way that its flit goes.
    pub route: Route,
}

/// Why there is no schedule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The grid is empty or too large.
    #[error("a grid has from 1 to {MAX_SIDE} tiles along each side")]
    Grid,
    /// A demand names a tile that the grid lacks, or has no words or too many.
    #[error("a transfer must carry from 1 to {MAX_TRANSFER_WORDS} words between two tiles of the grid")]
    BadDemand {
        /// The demand at fault.
        demand: usize,
    },
    /// A tile sends more demands than it has DMA channels.
    #[error("core {tile} sends on more than its {DMA_CHANNELS} DMA channels")]
    TooManyChannels {
        /// The tile at fault.
        tile: usize,
    },
    /// A transfer would not be over in time even with every slot.
    #[error("a transfer takes at least {cycles} cycles, and the next is due before then")]
    TooFast {
        /// The demand at fault.
        demand: usize,
        /// The shortest interval that it could have.
        cycles: u64,
    },
    /// The demands did not fit together.
    #[error("the network cannot carry this traffic in {MAX_SLOTS} slots; core {tile} is the busiest")]
    Overloaded {
        /// The tile that sends or receives the most.
        tile: usize,
    },
}

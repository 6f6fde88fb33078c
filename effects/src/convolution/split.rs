//! How a response is divided among the board's cores: a direct head, and tails whose wait the head covers.

use super::tail::{RUN, Tail};
use crate::fir::Taps;
use crate::prelude::*;

/// The most taps that are cheaper computed directly.
const ALL_DIRECT: usize = 160;
/// The most taps in one tail, which needs 16 bytes of a core's 64 KiB for each.
const TAIL_TAPS: usize = 3072;
/// A later tail's input waits at most this long on the tail's own core. Its output waits for the rest elsewhere.
const INPUT_WAIT: usize = 2816;
/// The longest response that is divided at all: more than the largest grid holds.
pub const MOST_TAPS: usize = 1 << 17;

#[derive(Clone, Copy)]
pub struct Split {
    /// Taps computed directly. A tail takes a block to gather its input and up to another to compute.
    head: usize,
    block: usize,
    /// Taps in each tail.
    share: usize,
}

impl Split {
    /// A short block keeps the head cheap, and serves for as long as one core can do all the partitions.
    pub fn new(taps: usize) -> Split {
        let (head, block) = match taps {
            0..=ALL_DIRECT => (taps, 32),
            ..=2128 => (80, 32),
            _ => (140, 64),
        };
        let tails = (taps - head).div_ceil(TAIL_TAPS).max(1);
        Split { head, block, share: (taps - head).div_ceil(tails).max(1).next_multiple_of(RUN * block) }
    }

    pub fn describe(self, taps: usize) -> String {
        match taps - self.head {
            0 => format!("{taps} taps, all direct"),
            rest => format!(
                "{taps} taps: {} direct, then {} partitions of {} in {} part(s) a channel",
                self.head,
                rest.div_ceil(self.block),
                self.block,
                rest.div_ceil(self.share)
            ),
        }
    }

    /// Frames after the last tap until rounding errors have left the delay line too.
    pub fn ringing(self) -> usize {
        (RUN + 2) * self.block
    }

    /// Adds the parts for one channel, and gives their sum; `None` if the taps are too large.
    pub fn build(self, node: &mut Node, channel: usize, taps: &[f64], input: &Signal) -> Option<Signal> {
        let (head, rest) = taps.split_at(self.head);
        let mut parts = vec![Taps::add(node, &format!("channel {channel} head"), head, input)?];
        for (index, taps) in rest.chunks(self.share).enumerate() {
            let (kernel, table, memory) = Tail::design(taps, self.block)?;
            let (first, wait) = (self.head + index * self.share, (index * self.share).min(INPUT_WAIT));
            let part = node.add(&format!("channel {channel} from tap {first}"), kernel).table(table).memory(memory);
            parts.push(part.input(&input.delayed(wait), self.block).output(self.block, 1).delayed(first - wait));
        }
        Some(Signal::sum(parts))
    }
}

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

/// The head before tails with a block of 64.
const LONG_HEAD: usize = 120;
/// The longest response whose tails fit the scratchpads of three cores.
const ALL_NEAR: usize = LONG_HEAD + 3 * TAIL_TAPS;
/// The block of a tail in the SRAM, and the partitions that one core can do.
const FAR_BLOCK: usize = 1024;
const FAR_PARTITIONS: usize = 24;

#[derive(Clone, Copy)]
pub struct Split {
    /// Taps computed directly. A tail takes a block to gather its input and up to another to compute.
    head: usize,
    block: usize,
    /// Taps in each tail that is kept in a scratchpad.
    share: usize,
    /// Where those end, and the tails in the SRAM begin.
    near: usize,
}

impl Split {
    /// A short block keeps the head cheap, and serves for as long as one core can do all the partitions. The heads are
    /// the shortest that cover the waits in the `partitions` benchmark.
    pub fn new(taps: usize) -> Split {
        let (head, block) = match taps {
            0..=ALL_DIRECT => (taps, 32),
            _ if taps <= 60 + 2048 => (60, 32),
            _ => (LONG_HEAD, 64),
        };
        let near = if taps <= ALL_NEAR { taps } else { head + 2 * FAR_BLOCK };
        let tails = (near - head).div_ceil(TAIL_TAPS).max(1);
        Split { head, block, share: (near - head).div_ceil(tails).max(1).next_multiple_of(RUN * block), near }
    }

    pub fn describe(self, taps: usize) -> String {
        let mut text = format!("{taps} taps: {} direct", self.head);
        for (taps, block, place) in
            [(self.near - self.head, self.block, ""), (taps - self.near, FAR_BLOCK, " in the SRAM")]
        {
            if taps > 0 {
                text += &format!(", then {} partitions of {block}{place}", taps.div_ceil(block));
            }
        }
        text
    }

    /// Frames after the last tap until rounding errors have left the delay lines too.
    pub fn ringing(self, taps: usize) -> usize {
        if taps > self.near { 3 * FAR_BLOCK } else { (RUN + 2) * self.block }
    }

    /// Adds the parts for one channel, each named after its first tap, and gives their sum; `None` if the taps are too
    /// large.
    pub fn build(
        self,
        node: &mut Node,
        name: impl Fn(usize) -> String,
        taps: &[f64],
        input: &Signal,
    ) -> Option<Signal> {
        let mut parts = vec![Taps::add(node, &name(0), &taps[..self.head], input)?];
        for (index, taps) in taps[self.head..self.near].chunks(self.share).enumerate() {
            let (first, wait) = (self.head + index * self.share, (index * self.share).min(INPUT_WAIT));
            let part = Tail::add(node, &name(first), taps, self.block, None)?;
            parts.push(part.input(&input.delayed(wait), self.block).output(self.block, 1).delayed(first - wait));
        }
        for (index, taps) in taps[self.near..].chunks(FAR_PARTITIONS * FAR_BLOCK).enumerate() {
            let skipped = index * FAR_PARTITIONS;
            let part = Tail::add(node, &name(self.near + skipped * FAR_BLOCK), taps, FAR_BLOCK, Some(skipped))?;
            // Its slack is shared between the two ends, so that neither core's rings are large.
            parts.push(
                part.input(&input.delayed(FAR_BLOCK), FAR_BLOCK).output(FAR_BLOCK, 1).delayed(self.near - FAR_BLOCK),
            );
        }
        Some(Signal::sum(parts))
    }
}

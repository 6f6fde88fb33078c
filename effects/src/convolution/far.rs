//! A frequency-domain delay line in the SRAM, where a load costs as much as nineteen multiplications.
//!
//! So each word that is loaded serves four blocks. A firing takes a quarter of the bins in turn, and sums their old
//! partitions for this block and the next three. Only the partitions that need input still to come are left for the block
//! itself.

use crate::dsp::fft::{Complex, half_product, plus};
use crate::prelude::*;

/// Blocks that are summed at once: as many as the registers hold.
const AHEAD: usize = 4;

/// The SRAM holds each bin's partitions, then each bin's past, then each bin's sums for the blocks to come.
#[kernel]
pub struct FarLine {
    /// Blocks that pass through the line before the first partition.
    skipped: usize,
    partitions: usize,
}

#[state]
pub struct Place {
    /// Where the newest block is in each bin's past.
    newest: usize,
    /// The quarter of the bins that was last summed ahead.
    turn: usize,
}

#[host]
impl FarLine {
    pub fn new(skipped: usize, partitions: usize) -> FarLine {
        FarLine { skipped, partitions }
    }

    pub fn words(&self, bins: usize) -> usize {
        2 * bins * (self.partitions + self.depth() + AHEAD)
    }
}

impl FarLine {
    /// Pushes each bin into its past, and replaces it by half the sum of that past times the response.
    #[inline(always)]
    pub fn convolve(&self, place: &mut Place, bins: &mut [Complex], sram: &mut Sram) {
        let (newest, turn) = (wrap(place.newest + 1, self.depth()), (place.turn + 1) % AHEAD);
        *place = Place { newest, turn };
        let (count, fresh) = (bins.len(), (AHEAD - 1).saturating_sub(self.skipped).min(self.partitions));
        let starts = |bin: usize| {
            let (past, sums) = (count * self.partitions, count * (self.partitions + self.depth()));
            (bin * self.partitions, past + bin * self.depth(), sums + bin * AHEAD)
        };
        // The place of the input that meets a partition now. It holds for partitions from `-skipped` on.
        let slot = |partition: usize| wrap((newest + self.partitions).wrapping_sub(partition), self.depth());

        for (index, &bin) in bins.iter().enumerate() {
            write(sram, starts(index).1 + newest, bin);
        }
        for index in 0..count / AHEAD {
            let (response, past, sums) = starts(index * AHEAD + turn);
            // The inputs that meet a partition in each block to come, which move along as the partitions go by.
            let mut inputs = [[0; 2]; AHEAD];
            if fresh < self.partitions {
                for (ahead, input) in inputs[..AHEAD - 1].iter_mut().enumerate() {
                    *input = read(sram, past + slot(fresh.wrapping_sub(ahead + 1)));
                }
            }
            let mut totals = [[0; 2]; AHEAD];
            for partition in fresh..self.partitions {
                inputs = [read(sram, past + slot(partition)), inputs[0], inputs[1], inputs[2]];
                let factor = read(sram, response + partition);
                for (total, &input) in totals.iter_mut().zip(&inputs) {
                    *total = plus(*total, half_product(input, factor));
                }
            }
            for (ahead, &total) in totals.iter().enumerate() {
                write(sram, sums + (turn + ahead) % AHEAD, total);
            }
        }
        for (index, bin) in bins.iter_mut().enumerate() {
            let (response, past, sums) = starts(index);
            let mut total = read(sram, sums + turn);
            for partition in 0..fresh {
                let input = if self.skipped + partition == 0 { *bin } else { read(sram, past + slot(partition)) };
                total = plus(total, half_product(input, read(sram, response + partition)));
            }
            *bin = total;
        }
    }

    #[inline(always)]
    fn depth(&self) -> usize {
        self.skipped + self.partitions
    }
}

#[inline(always)]
fn read(sram: &Sram, at: usize) -> Complex {
    [sram.read(2 * at), sram.read(2 * at + 1)]
}

#[inline(always)]
fn write(sram: &mut Sram, at: usize, value: Complex) {
    sram.write(2 * at, value[0]);
    sram.write(2 * at + 1, value[1]);
}

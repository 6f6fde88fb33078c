//! A run of a response's partitions, convolved in the frequency domain once a block.
//!
//! The last two blocks of input become the real and imaginary parts of one complex polynomial modulo `z^B - i`.
//! Multiplying there is a negacyclic convolution of length `2B`, whose second half is free of wrap-around, as
//! overlap-save needs. The transform halves the modulus again and again, so it needs no reordering, and no extra pass
//! for being real.

use crate::prelude::*;

/// Partitions in one trip of the multiplying loop.
pub const RUN: usize = 4;
/// Fraction bits of [`Tail::scale`].
const SCALE_BITS: u32 = 16;
/// The inverse transform saturates here, so that its sums cannot wrap.
const LIMIT: i32 = (1 << 29) - 1;

type Complex = [i32; 2];

/// Its table holds the roots, then each bin's partitions. Its memory holds the last block of input, a block of bins to
/// work in, and each bin's past: the frequency-domain delay line. A long tail keeps the partitions and
/// the past in the SRAM instead.
#[kernel]
pub struct Tail {
    block: usize,
    partitions: usize,
    /// Blocks that pass through the delay line before the first partition.
    skipped: usize,
    /// The factor from the inverse transform to a sample.
    scale: i32,
}

#[host]
impl Tail {
    /// Adds a part for `taps`, and gives it with no ports; `None` if they are too large. With `skipped`, its spectra
    /// are in the SRAM, and the taps start that many blocks late.
    pub fn add<'n, 'r>(
        node: &'n mut Node<'r>,
        name: &str,
        taps: &[f64],
        block: usize,
        skipped: Option<usize>,
    ) -> Option<Part<'n, 'r>> {
        use super::spectrum::{roots, transform};
        let partitions = taps.len().div_ceil(block).next_multiple_of(if skipped.is_some() { 1 } else { RUN });
        let roots = roots(block, std::f64::consts::FRAC_PI_2);
        let spectra: Vec<_> =
            (0..partitions).map(|part| transform(taps.iter().skip(part * block).take(block), &roots)).collect();
        // No input can then overflow a bin's sum.
        let loudest =
            (0..block).map(|bin| spectra.iter().map(|bins| bins[bin].0.hypot(bins[bin].1)).sum()).fold(0.0, f64::max);
        let scale = (2.002 * loudest * f64::from(1 << SCALE_BITS)).floor() + 1.0;
        let room = scale / f64::from(2 << SCALE_BITS);
        let words =
            |(re, im): (f64, f64), room: f64| [re, im].map(|part| (part / room * f64::from(i32::MAX)).round() as i32);
        let bins = (0..block).flat_map(|bin| spectra.iter().flat_map(move |bins| words(bins[bin], room)));
        let table = roots.iter().flat_map(|&root| words(root, 1.0));
        let kernel = Tail { block, partitions, skipped: skipped.unwrap_or(0), scale: scale as i32 };
        (scale < f64::from(i32::MAX)).then(|| match skipped {
            None => {
                node.add(name, kernel).table(table.chain(bins).collect::<Vec<_>>()).memory(block * (3 + 2 * partitions))
            }
            Some(skipped) => {
                let part = node.add(name, kernel).table(table.collect::<Vec<_>>()).memory(3 * block);
                part.sram_contents(bins.collect::<Vec<_>>()).sram(2 * block * (2 * partitions + skipped))
            }
        })
    }
}

/// Applies a butterfly to every pair of each stage that a block of up to 1,024 has. The stages are written out, so that
/// each has constant strides.
macro_rules! stages {
    ($bins:ident, $roots:ident, $butterfly:ident, $($stage:literal)*) => {$(
        let half = $bins.len() / (2 << $stage);
        for pair in 0..if half > 0 { opaque($bins.len() / 2) } else { 0 } {
            let (group, last) = (pair >> half.max(1).trailing_zeros(), $bins.len() - 1);
            let (low, high) = ((pair + group * half) & last, (pair + group * half + half) & last);
            [$bins[low], $bins[high]] = $butterfly($bins[low], $bins[high], $roots[((1 << $stage) + group) & last]);
        }
    )*};
}

impl Kernel for Tail {
    /// Where the newest block is in the SRAM's delay line.
    type State = usize;

    #[inline(always)]
    fn fire(&self, newest: &mut usize, io: &mut Io) {
        let (roots, response) = io.table.as_chunks().0.split_at(self.block);
        let (previous, rest) = io.memory.split_at_mut(self.block);
        let (bins, past) = rest.as_chunks_mut().0.split_at_mut(self.block);
        for ((bin, previous), input) in bins.iter_mut().zip(previous).zip(io.inputs[0]) {
            *bin = [core::mem::replace(previous, input.raw()), input.raw()];
        }
        stages!(bins, roots, forward, 0 1 2 3 4 5 6 7 8 9);
        if io.sram.is_empty() {
            let lines = past.chunks_exact_mut(self.partitions).zip(response.chunks_exact(self.partitions));
            for (bin, (past, response)) in bins.iter_mut().zip(lines) {
                *bin = shift_and_sum(*bin, past, response);
            }
        } else {
            *newest = wrap(*newest + 1, self.skipped + self.partitions);
            for (index, bin) in bins.iter_mut().enumerate() {
                *bin = self.sum_in_sram(index, *bin, *newest, &mut io.sram);
            }
        }
        stages!(bins, roots, inverse, 9 8 7 6 5 4 3 2 1 0);
        for (output, bin) in io.outputs[0].iter_mut().zip(bins) {
            *output = Sample::saturate_wide(i64::from(bin[1]) * i64::from(self.scale), SCALE_BITS);
        }
    }
}

impl Tail {
    /// As [`shift_and_sum`], with a ring for the past: moving words in the SRAM would cost more than indexing it.
    #[inline(always)]
    fn sum_in_sram(&self, bin: usize, value: Complex, newest: usize, sram: &mut Sram) -> Complex {
        let depth = self.skipped + self.partitions;
        let (response, past) = (bin * self.partitions, self.block * self.partitions + bin * depth);
        sram.write(2 * (past + newest), value[0]);
        sram.write(2 * (past + newest) + 1, value[1]);
        let read = |at: usize| [sram.read(2 * at), sram.read(2 * at + 1)];
        (0..self.partitions).fold([0; 2], |sum, partition| {
            let slot = wrap(newest + self.partitions - partition, depth);
            let product = half_product(read(past + slot), read(response + partition));
            [sum[0] + product[0], sum[1] + product[1]]
        })
    }
}

/// Halves as it goes, so magnitudes never grow.
#[inline(always)]
fn forward(low: Complex, high: Complex, root: Complex) -> [Complex; 2] {
    let (low, turned) = ([low[0] >> 1, low[1] >> 1], half_product(high, root));
    [[low[0] + turned[0], low[1] + turned[1]], [low[0] - turned[0], low[1] - turned[1]]]
}

#[inline(always)]
fn inverse(low: Complex, high: Complex, root: Complex) -> [Complex; 2] {
    let (low, high) = (limited(low), limited(high));
    let twice = [(low[0] - high[0]) * 2, (low[1] - high[1]) * 2];
    [[low[0] + high[0], low[1] + high[1]], half_product(twice, [root[0], -root[1]])]
}

/// Pushes `newest` into one bin's past, and gives half the sum of that past times the response.
#[inline(always)]
fn shift_and_sum(mut newest: Complex, past: &mut [Complex], response: &[Complex]) -> Complex {
    let mut sum = [0; 2];
    for (past, response) in past.as_chunks_mut::<RUN>().0.iter_mut().zip(response.as_chunks::<RUN>().0) {
        for (slot, &factor) in past.iter_mut().zip(response) {
            let product = half_product(newest, factor);
            sum = [sum[0] + product[0], sum[1] + product[1]];
            newest = core::mem::replace(slot, newest);
        }
    }
    sum
}

/// `a * b / 2`, where `b` has 31 fraction bits. Each part is a difference, so that rounding down leaves no bias.
#[inline(always)]
fn half_product(a: Complex, b: Complex) -> Complex {
    [mul_high(a[0], b[0]) - mul_high(a[1], b[1]), mul_high(a[1], b[0]) - mul_high(a[0], -b[1])]
}

#[inline(always)]
fn limited(value: Complex) -> Complex {
    [value[0].clamp(-LIMIT, LIMIT), value[1].clamp(-LIMIT, LIMIT)]
}

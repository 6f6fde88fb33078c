//! A run of a response's partitions, convolved in the frequency domain once a block.
//!
//! The last two blocks of input become the real and imaginary parts of one complex polynomial modulo `z^B - i`.
//! Multiplying there is a negacyclic convolution of length `2B`, whose second half is free of wrap-around, as
//! overlap-save needs.

use super::far::{FarLine, Place};
use crate::dsp::fft::{self, Complex, half_product, plus};
use crate::prelude::*;

/// Partitions in one trip of the multiplying loop.
pub const RUN: usize = 4;
/// Fraction bits of [`Tail::scale`].
const SCALE_BITS: u32 = 16;

/// Its table holds the roots, then each bin's partitions. Its memory holds the last block of input, a block of bins to
/// work in, and each bin's past: the frequency-domain delay line.
#[kernel]
pub struct Tail {
    block: usize,
    partitions: usize,
    /// A long tail keeps the partitions and the past here instead.
    far: Option<FarLine>,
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
        use super::spectrum::transform;
        let partitions = taps.len().div_ceil(block).next_multiple_of(if skipped.is_some() { 1 } else { RUN });
        let spectra: Vec<_> =
            (0..partitions).map(|part| transform(taps.iter().skip(part * block).take(block), block)).collect();
        // No input can then overflow a bin's sum.
        let loudest =
            (0..block).map(|bin| spectra.iter().map(|bins| bins[bin].0.hypot(bins[bin].1)).sum()).fold(0.0, f64::max);
        let scale = (2.002 * loudest * f64::from(1 << SCALE_BITS)).floor() + 1.0;
        let room = scale / f64::from(2 << SCALE_BITS);
        let words = |(re, im): (f64, f64)| [re, im].map(|part| (part / room * f64::from(i32::MAX)).round() as i32);
        let bins: Vec<_> = (0..block).flat_map(|bin| spectra.iter().flat_map(move |bins| words(bins[bin]))).collect();
        let far = skipped.map(|skipped| FarLine::new(skipped, partitions));
        let kernel = Tail { block, partitions, far, scale: scale as i32 };
        let part = (scale < f64::from(i32::MAX)).then(|| node.add(name, kernel))?;
        Some(match far {
            None => part.table([fft::roots(block), bins].concat()).memory(block * (3 + 2 * partitions)),
            Some(far) => part.table(fft::roots(block)).memory(3 * block).sram_contents(bins).sram(far.words(block)),
        })
    }
}

impl Kernel for Tail {
    type State = Place;

    #[inline(always)]
    fn fire(&self, place: &mut Place, io: &mut Io) {
        let (roots, response) = io.table.as_chunks().0.split_at(self.block);
        let (previous, rest) = io.memory.split_at_mut(self.block);
        let (bins, past) = rest.as_chunks_mut().0.split_at_mut(self.block);
        for ((bin, previous), input) in bins.iter_mut().zip(previous).zip(io.inputs[0]) {
            *bin = [core::mem::replace(previous, input.raw()), input.raw()];
        }
        fft::forward(bins, roots);
        if let Some(far) = self.far {
            far.convolve(place, bins, &mut io.sram);
        } else {
            let lines = past.chunks_exact_mut(self.partitions).zip(response.chunks_exact(self.partitions));
            for (bin, (past, response)) in bins.iter_mut().zip(lines) {
                *bin = shift_and_sum(*bin, past, response);
            }
        }
        fft::inverse(bins, roots);
        for (output, bin) in io.outputs[0].iter_mut().zip(bins) {
            *output = Sample::saturate_wide(i64::from(bin[1]) * i64::from(self.scale), SCALE_BITS);
        }
    }
}

/// Pushes `newest` into one bin's past, and gives half the sum of that past times the response.
#[inline(always)]
fn shift_and_sum(mut newest: Complex, past: &mut [Complex], response: &[Complex]) -> Complex {
    if cfg!(not(target_os = "none")) {
        // The same sum, in a form that a PC can vectorise.
        past.copy_within(..past.len() - 1, 1);
        past[0] = newest;
        let (mut real, mut imaginary) = (0, 0);
        for (&value, &factor) in past.iter().zip(response) {
            let product = half_product(value, factor);
            (real, imaginary) = (real + product[0], imaginary + product[1]);
        }
        return [real, imaginary];
    }
    let mut sum = [0; 2];
    for (past, response) in past.as_chunks_mut::<RUN>().0.iter_mut().zip(response.as_chunks::<RUN>().0) {
        for (slot, &factor) in past.iter_mut().zip(response) {
            sum = plus(sum, half_product(newest, factor));
            newest = core::mem::replace(slot, newest);
        }
    }
    sum
}

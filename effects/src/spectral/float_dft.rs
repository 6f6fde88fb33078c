//! `SlidingDft` in a host graph: resonators, a Hann window applied across them, a gain and a gate, and resynthesis.
//!
//! The resonators are `f64`, in which their rounding errors stay below those of the `f32` output for years.

use std::array::from_fn;
use std::f64::consts::TAU;

use sdf_design::float::{FloatCode, FloatIo, FloatKernel, Setup, multiply_add, resident};

/// The most bins in a band. A band stays in the nearest cache while a whole run of samples passes through it.
const BINS: usize = 256;
const LANES: usize = 4;
const RUN: usize = 64;

type Lanes = [f64; LANES];

/// One resonator in each lane. A lane runs through consecutive bins, so the window finds a bin's neighbours in the rows
/// beside it. Each lane also runs the bin beyond either end, and so needs nothing from the others.
#[repr(C, align(32))]
struct Row {
    re: Lanes,
    im: Lanes,
    cos: Lanes,
    sin: Lanes,
    /// What the windowed real part of the row before adds to the output.
    weight: Lanes,
}

/// One channel's sliding DFT. Its output is half its size late. Its table holds the threshold, and then the gains.
pub struct FloatDft {
    bands: Vec<Vec<Row>>,
    /// The least squared magnitude that passes the gate.
    floor: f64,
    window: Vec<f64>,
    oldest: usize,
    /// Frames until the window holds only zeros.
    until_silent: usize,
}

impl FloatDft {
    /// A transform of an even size, with a gain for each of its `size / 2 + 1` bins. A bin is dropped while it is
    /// weaker than a sine of amplitude `threshold` at its centre would make it.
    pub fn code(gains: impl IntoIterator<Item = f64>, threshold: f64) -> FloatCode {
        FloatCode::of::<Self>().table([threshold].into_iter().chain(gains))
    }
}

impl FloatKernel for FloatDft {
    fn bytes(setup: &Setup) -> usize {
        let bins = setup.table.len() - 1;
        let rows = bins / LANES + 3 * bins.div_ceil(BINS);
        rows * size_of::<Row>() + 2 * bins * size_of::<f64>()
    }

    fn start(setup: &Setup) -> Self {
        let (threshold, gains) = (setup.table[0], &setup.table[1..]);
        let size = 2 * (gains.len() - 1);
        // Bins hold four times the Hann-windowed spectrum, which saves a multiplication.
        let weight = |bin: usize| {
            let mirrors = if bin == 0 || 2 * bin == size { 1.0 } else { 2.0 };
            let sign = if bin.is_multiple_of(2) { 1.0 } else { -1.0 };
            gains.get(bin).map_or(0.0, |gain| gain * mirrors * sign / (4 * size) as f64)
        };
        let band = |first: usize| {
            let length = (size / 2 + 1 - first).min(BINS).div_ceil(LANES);
            let row = |row: usize| {
                let place = |lane: usize| first + lane * length + row;
                let angle = |lane: usize| TAU * (place(lane) as f64 - 1.0) / size as f64;
                Row {
                    re: [0.0; LANES],
                    im: [0.0; LANES],
                    cos: from_fn(|lane| angle(lane).cos()),
                    sin: from_fn(|lane| angle(lane).sin()),
                    weight: from_fn(|lane| if row < 2 { 0.0 } else { weight(place(lane) - 2) }),
                }
            };
            (0..length + 2).map(row).collect()
        };
        let bands = (0..=size / 2).step_by(BINS).map(band).collect();
        let floor = (threshold * size as f64).powi(2);
        Self { bands, floor, window: resident(size, 0.0), oldest: 0, until_silent: 0 }
    }

    #[inline(always)]
    fn process<const FUSED: bool>(&mut self, io: &mut FloatIo) {
        for (input, output) in io.inputs[0].chunks(RUN).zip(io.output.chunks_mut(RUN)) {
            let (mut changes, mut sums) = ([0.0; RUN], [[0.0; LANES]; RUN]);
            let mut audible = [false; RUN];
            for ((&sample, change), audible) in input.iter().zip(&mut changes).zip(&mut audible) {
                *change = sample - std::mem::replace(&mut self.window[self.oldest], sample);
                self.oldest = if self.oldest + 1 == self.window.len() { 0 } else { self.oldest + 1 };
                // Rounding leaves a residue in the resonators, which must not be heard as a tail.
                *audible = self.until_silent > 0;
                self.until_silent = if sample == 0.0 { self.until_silent.saturating_sub(1) } else { self.window.len() };
            }
            for band in &mut self.bands {
                slide::<FUSED>(band, &changes[..input.len()], self.floor, &mut sums);
            }
            for ((sample, sums), audible) in output.iter_mut().zip(&sums).zip(audible) {
                *sample = if audible { sums.iter().sum() } else { 0.0 };
            }
        }
    }
}

/// For each sample: adds the band's share of the window's centre to its sum, and then moves the window on.
#[inline(always)]
fn slide<const FUSED: bool>(band: &mut [Row], changes: &[f64], floor: f64, sums: &mut [Lanes; RUN]) {
    let multiply_add = multiply_add::<FUSED>;
    for (change, sums) in changes.iter().zip(sums) {
        let (mut sum, [mut below, mut middle]) = (*sums, [[[0.0; LANES]; 2]; 2]);
        for row in &mut *band {
            let above = [row.re, row.im];
            for lane in 0..LANES {
                let real = multiply_add(2.0, middle[0][lane], -below[0][lane] - above[0][lane]);
                let imaginary = multiply_add(2.0, middle[1][lane], -below[1][lane] - above[1][lane]);
                let is_open = multiply_add(real, real, imaginary * imaginary) >= floor;
                sum[lane] = multiply_add(row.weight[lane], if is_open { real } else { 0.0 }, sum[lane]);
                let (re, im) = (above[0][lane] + change, above[1][lane]);
                row.re[lane] = multiply_add(re, row.cos[lane], -im * row.sin[lane]);
                row.im[lane] = multiply_add(re, row.sin[lane], im * row.cos[lane]);
            }
            (below, middle) = (middle, above);
        }
        *sums = sum;
    }
}

#[cfg(test)]
mod tests {
    use sdf_design::float::FloatInstance;

    use super::*;

    fn transform(input: &[f64], gains: &[f64], threshold: f64, block: usize) -> Vec<f64> {
        let mut kernel = FloatInstance::new(&FloatDft::code(gains.iter().copied(), threshold), 1);
        let mut output = vec![0.0; input.len()];
        for (input, output) in input.chunks(block).zip(output.chunks_mut(block)) {
            kernel.process(1, &[], [input, &[], &[], &[]], output).unwrap();
        }
        output
    }

    /// The window's centre, from a DFT of the `size` samples before `frame`.
    fn by_definition(input: &[f64], frame: usize, gains: &[f64], threshold: f64) -> f64 {
        let size = 2 * (gains.len() - 1);
        let share = |bin: usize| {
            let (mut re, mut im) = (0.0, 0.0);
            for (index, &sample) in input[frame - size..frame].iter().enumerate() {
                let angle = TAU * index as f64 / size as f64;
                let windowed = sample * (0.5 - 0.5 * angle.cos());
                re += windowed * (angle * bin as f64).cos();
                im -= windowed * (angle * bin as f64).sin();
            }
            let open = re.hypot(im) >= threshold * size as f64 / 4.0;
            if open { re * gains[bin.min(size - bin)] * (-1f64).powi(bin as i32) } else { 0.0 }
        };
        (0..size).map(share).sum::<f64>() / size as f64
    }

    #[test]
    fn gains_and_gate_match_the_definition_at_any_period() {
        let mut random = fastrand::Rng::with_seed(1);
        let input: Vec<f64> = (0..1500).map(|_| random.f64() - 0.5).collect();
        for (size, threshold) in [(4, 0.0), (126, 0.05), (128, 0.0), (300, 0.04)] {
            let gains: Vec<f64> = (0..=size / 2).map(|_| random.f64()).collect();
            let output = transform(&input, &gains, threshold, 100);
            assert!(output == transform(&input, &gains, threshold, 1));
            for frame in (size..input.len()).step_by(97) {
                let expected = by_definition(&input, frame, &gains, threshold);
                assert!((output[frame] - expected).abs() < 1e-7, "size {size}, frame {frame}");
            }
        }
    }

    #[test]
    fn unit_gains_give_the_input_half_a_window_late_and_then_silence() {
        let mut random = fastrand::Rng::with_seed(2);
        let input: Vec<f64> = (0..8000).map(|frame| if frame < 3000 { random.f64() - 0.5 } else { 0.0 }).collect();
        let output = transform(&input, &[1.0; 2049], 0.0, input.len());
        assert!(output[2048..].iter().zip(&input).all(|(output, input)| (output - input).abs() < 1e-9));
        assert!(output[3001 + 4096..].iter().all(|&sample| sample == 0.0));
    }
}

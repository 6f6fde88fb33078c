//! Whole-number changes of rate, through one linear-phase low-pass filter.

use crate::prelude::*;

/// Frames of the slower rate that the filter spans.
const SPAN: usize = 16;

/// Raises the rate by a whole factor, so that the effects after it run that many times a frame.
///
/// It is flat within 0.02 dB up to 3/8 of the slower rate, which is 18 kHz at 48 kHz, and that band's images are at
/// least 74 dB down. Its phase is linear, and it declares a delay of 8 frames of the slower rate.
#[effect(produces = self.factor)]
pub struct Upsample {
    /// Frames out for each frame in.
    #[param(unit = "", range = 2..=8, default = 2)]
    factor: usize,
}

/// Lowers the rate by a whole factor.
///
/// It is flat within 0.02 dB up to 3/8 of the slower rate, which is 18 kHz at 48 kHz, and whatever would alias into that
/// band is at least 74 dB down. Its phase is linear, and it declares a delay of 7 frames of the slower rate.
#[effect(consumes = self.factor)]
pub struct Downsample {
    /// Frames in for each frame out.
    #[param(unit = "", range = 2..=8, default = 2)]
    factor: usize,
}

#[host]
impl Effect for Upsample {
    fn design(&self, node: &mut Node) -> Designed {
        let (factor, channels) = (self.factor, node.channels());
        let taps = (0..factor * SPAN).map(|index| {
            let (phase, age) = (index / SPAN, index % SPAN);
            let time = age as f64 + phase as f64 / factor as f64 - (SPAN / 2) as f64;
            fixed_point(kernel_sign(age) * low_pass(time), 30)
        });
        node.declare_delay(factor * SPAN / 2);
        node.declare_tail(SPAN as f64 / node.sample_rate());
        node.single(Interpolator { factor }).table(taps.collect::<Vec<_>>()).memory(2 * SPAN * channels);
        Ok(())
    }
}

#[host]
impl Effect for Downsample {
    fn design(&self, node: &mut Node) -> Designed {
        let (factor, channels) = (self.factor, node.channels());
        let taps = (0..factor * SPAN / 2).map(|distance| {
            // The middle sample is paired with itself.
            let share = if distance == 0 { 0.5 } else { 1.0 } / factor as f64;
            fixed_point(kernel_sign(distance) * share * low_pass(distance as f64 / factor as f64), 31)
        });
        // A firing's newest input is `factor - 1` frames later than its output counts as being.
        node.declare_delay(factor * (SPAN / 2 - 1));
        node.declare_tail((factor * SPAN) as f64 / node.sample_rate());
        node.single(Decimator { factor }).table(taps.collect::<Vec<_>>()).memory(2 * factor * SPAN * channels);
        Ok(())
    }
}

/// The filter's impulse response at `time` frames of the slower rate from its middle. It is zero at both ends.
#[host]
fn low_pass(time: f64) -> f64 {
    /// Its gain at each multiple of `1 / SPAN` of the slower rate: a minimax fit to one up to 3/8 and to zero from 5/8,
    /// with ten times the weight on the stop band. A windowed sinc as good would be a fifth longer.
    const GAINS: [f64; 14] = [
        1.0, 0.9982359, 1.0017664, 0.9983324, 1.0016422, 0.998215, 0.9982051, 0.8290498, 0.3824065, 0.0604631,
        0.0001795, 0.0000473, 0.0000656, -0.0000781,
    ];
    let turn = std::f64::consts::TAU * time / SPAN as f64;
    let waves = GAINS.iter().zip(0..).map(|(gain, harmonic)| 2.0 * gain * (turn * f64::from(harmonic)).cos());
    (waves.sum::<f64>() - GAINS[0]) / SPAN as f64
}

/// The sign that [`dot`] gives a tap.
#[host]
fn kernel_sign(index: usize) -> f64 {
    if index.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// The sum of the high words of `value(index) * taps[index]`. Every other tap is stored negated and subtracted, so that
/// the products' rounding cancels instead of adding up to an offset.
#[inline(always)]
fn dot(taps: &[i32], value: impl Fn(usize) -> i32) -> i32 {
    // Runs of a fixed length are unrolled, whatever the compiler makes of the whole.
    const RUN: usize = SPAN / 2;
    let mut sum = 0;
    for (run, taps) in taps.as_chunks::<RUN>().0.iter().enumerate() {
        for (index, &tap) in taps.iter().enumerate() {
            let product = mul_high(value(run * RUN + index), tap);
            sum += if index.is_multiple_of(2) { product } else { -product };
        }
    }
    sum
}

/// Makes `frames` the newest of one channel's history, and gives all of that, newest first.
///
/// The ring is `SPAN` firings long and is kept twice over, so that it can be read in one run from any place.
#[inline(always)]
fn remember<'m>(io: &'m mut Io, firings: usize, channel: usize, frames: usize) -> &'m [i32] {
    let length = SPAN * frames;
    let newest = 2 * length * channel + firings.wrapping_neg() % SPAN * frames;
    for age in 0..frames {
        let sample = io.inputs[0][(frames - 1 - age) * io.channels + channel].raw();
        (io.memory[newest + age], io.memory[newest + age + length]) = (sample, sample);
    }
    &io.memory[newest..][..length]
}

/// Its table holds `SPAN` taps for each output frame, with 30 fraction bits.
#[kernel]
pub struct Interpolator {
    factor: usize,
}

impl Kernel for Interpolator {
    type State = usize;

    #[inline(always)]
    fn fire(&self, firings: &mut usize, io: &mut Io) {
        *firings = firings.wrapping_add(1);
        for channel in 0..io.channels {
            let mut history = [0; SPAN];
            history.copy_from_slice(remember(io, *firings, channel, 1));
            for phase in 0..self.factor {
                let sum = dot(&io.table[phase * SPAN..][..SPAN], |age| history[age]);
                io.outputs[0][phase * io.channels + channel] = crate::dsp::from_inner(sum);
            }
        }
    }
}

/// Its table holds half of the taps, from the middle out, with 31 fraction bits.
#[kernel]
pub struct Decimator {
    factor: usize,
}

impl Kernel for Decimator {
    type State = usize;

    #[inline(always)]
    fn fire(&self, firings: &mut usize, io: &mut Io) {
        const LIMIT: i32 = crate::dsp::round_limit(1);
        *firings = firings.wrapping_add(1);
        let (taps, middle) = (io.table, self.factor * SPAN / 2 - 1);
        for channel in 0..io.channels {
            let history = remember(io, *firings, channel, self.factor);
            let sum = dot(taps, |distance| history[middle - distance] + history[middle + distance]);
            io.outputs[0][channel] = Sample::from_raw(sum.clamp(-LIMIT, LIMIT) * 2);
        }
    }
}

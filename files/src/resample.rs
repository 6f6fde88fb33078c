//! Streaming sample-rate conversion with no delay: output frame n is the signal at exactly n / rate seconds.
//!
//! Time is kept as an exact fraction, so nothing drifts, and the result does not depend on how the input is cut up.

use std::f64::consts::PI;

/// Half the filter's length, in samples of the lower rate.
const HALF_WIDTH: f64 = 96.0;
/// The -6 dB point as a share of the lower rate, placed so that the stop band starts at its Nyquist frequency.
const CUTOFF: f64 = 0.479;
const KAISER_BETA: f64 = 12.0;
/// Filter phases per sample of the lower rate, when the ratio needs more; those between are interpolated.
const MAX_PHASES: f64 = 1024.0;

/// A windowed-sinc converter: flat within 0.001 dB up to 45% of the lower rate, with errors 110 dB down.
/// Between equal rates it copies.
#[derive(Debug, Clone)]
pub struct Resampler {
    /// The rates in lowest terms.
    from: u64,
    to: u64,
    /// `phases + 1` rows of `2 * half` taps.
    filter: Vec<f64>,
    phases: u64,
    half: usize,
    /// For each channel, the input from the next output's first tap onwards.
    pending: Vec<Vec<f64>>,
    /// How far the next output lies past an input frame, in units of `1 / to` frames.
    fraction: u64,
    frames_in: u64,
    frames_out: u64,
}

impl Resampler {
    /// A converter for interleaved frames.
    ///
    /// # Panics
    /// If a rate or the channel count is zero.
    pub fn new(from_rate: u32, to_rate: u32, channels: usize) -> Self {
        assert!(from_rate > 0 && to_rate > 0 && channels > 0, "rates and channels must be positive");
        let common = num_integer::gcd(from_rate, to_rate);
        let (from, to) = (u64::from(from_rate / common), u64::from(to_rate / common));
        let scale = (to as f64 / from as f64).min(1.0);
        let half = (HALF_WIDTH / scale).ceil() as usize;
        let phases = to.min((MAX_PHASES * scale).ceil() as u64);
        let tap = |phase: u64, index: usize| {
            let distance = index as f64 - (half - 1) as f64 - phase as f64 / phases as f64;
            scale * windowed_sinc(distance * scale)
        };
        let filter = (0..=phases).flat_map(|phase| (0..2 * half).map(move |index| tap(phase, index))).collect();
        let pending = vec![vec![0.0; half - 1]; channels];
        Self { from, to, filter, phases, half, pending, fraction: 0, frames_in: 0, frames_out: 0 }
    }

    /// How many frames `frames` of input become in all.
    pub fn output_frames(&self, frames: u64) -> u64 {
        (u128::from(frames) * u128::from(self.to)).div_ceil(u128::from(self.from)) as u64
    }

    /// Takes whole interleaved frames, and appends to `output` those that are now known.
    pub fn process(&mut self, input: &[f64], output: &mut Vec<f64>) {
        if self.from == self.to {
            return output.extend_from_slice(input);
        }
        let channels = self.pending.len();
        for (channel, pending) in self.pending.iter_mut().enumerate() {
            pending.extend(input.chunks_exact(channels).map(|frame| frame[channel]));
        }
        self.frames_in += (input.len() / channels) as u64;
        self.emit(output);
    }

    /// Appends the last frames, so that the output lasts as long as the input did.
    pub fn finish(mut self, output: &mut Vec<f64>) {
        for pending in &mut self.pending {
            pending.resize(pending.len() + self.half, 0.0);
        }
        self.emit(output);
    }

    /// The input frames over which the filter spreads a sample, each way.
    pub(crate) fn reach(&self) -> usize {
        self.half
    }

    /// Starts the output `frames` before the input's first frame, so that the ringing ahead of it is seen.
    pub(crate) fn start_early(&mut self, frames: u64) {
        let lead = (frames * self.from).div_ceil(self.to);
        self.fraction = lead * self.to - frames * self.from;
        self.frames_in += lead;
        for pending in &mut self.pending {
            pending.resize(pending.len() + lead as usize, 0.0);
        }
    }

    fn emit(&mut self, output: &mut Vec<f64>) {
        let (taps, due) = (2 * self.half, self.output_frames(self.frames_in));
        let mut start = 0;
        while start + taps <= self.pending[0].len() && self.frames_out < due {
            let position = self.fraction * self.phases;
            let rows = &self.filter[(position / self.to) as usize * taps..];
            let between = (position % self.to) as f64 / self.to as f64;
            for pending in &self.pending {
                let window = &pending[start..start + taps];
                let sample = dot(window, &rows[..taps]);
                let step = if between > 0.0 { dot(window, &rows[taps..2 * taps]) - sample } else { 0.0 };
                output.push(sample + between * step);
            }
            self.fraction += self.from;
            start += (self.fraction / self.to) as usize;
            self.fraction %= self.to;
            self.frames_out += 1;
        }
        for pending in &mut self.pending {
            pending.drain(..start);
        }
    }
}

/// Four running sums let the compiler vectorise without changing the result.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1], sums[2] + a[2] * b[2], sums[3] + a[3] * b[3]];
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The low-pass filter at `time` samples of the lower rate from its centre.
fn windowed_sinc(time: f64) -> f64 {
    if time.abs() >= HALF_WIDTH {
        return 0.0;
    }
    let window = bessel_i0(KAISER_BETA * (1.0 - (time / HALF_WIDTH).powi(2)).sqrt()) / bessel_i0(KAISER_BETA);
    low_pass(CUTOFF, time) * window
}

/// The ideal low-pass filter's impulse response, with `cutoff` in cycles a sample.
pub(crate) fn low_pass(cutoff: f64, time: f64) -> f64 {
    if time == 0.0 { 2.0 * cutoff } else { (2.0 * PI * cutoff * time).sin() / (PI * time) }
}

fn bessel_i0(x: f64) -> f64 {
    let (mut sum, mut term, mut k) = (1.0, 1.0, 1.0);
    while term > sum * 1e-12 {
        term *= x * x / (4.0 * k * k);
        sum += term;
        k += 1.0;
    }
    sum
}

//! From a recorded sweep to impulse responses, by Farina's method.

use crate::fft::{self, Complex64};
use crate::stimulus::{PAUSE, SWEEP_RATE, SWEEP_SECONDS};
use crate::tones::{IMD_HIGH_HZ, IMD_LOW_HZ, THD_HZ};
use crate::{BOTTOM_HZ, Error, Stimulus, fade, peak, top_hz};

/// A sweep's peak stands at least this far above the RMS level shortly before it. In noise, the ratio is about 5.
const LEAST_CREST: f64 = 20.0;

/// `recording` divided by the sweep in the frequency domain and weighted. The result is circular.
fn deconvolve(stimulus: &Stimulus, recording: &[f64], weight: impl Fn(f64) -> f64) -> Vec<f64> {
    let sweep = stimulus.sweep();
    let size = (recording.len() + sweep.len()).next_power_of_two();
    let (sent, heard) = (fft::forward(&sweep, size), fft::forward(recording, size));
    let spacing = f64::from(stimulus.sample_rate) / size as f64;
    // The sweep is weakest at the top of the band. Where it is 50 dB weaker still, dividing would only amplify noise.
    let floor = 1e-5 * sent[(top_hz(stimulus.sample_rate) / spacing) as usize].norm_sqr();
    let ratio = |(bin, (sent, heard)): (usize, (&Complex64, &Complex64))| {
        heard * sent.conj() * (weight(bin as f64 * spacing) / (sent.norm_sqr() + floor))
    };
    fft::inverse(sent.iter().zip(&heard).enumerate().map(ratio))
}

/// The frame of `recording` at which the sweep's strongest arrival starts. It is negative if that was missed.
pub fn locate(stimulus: &Stimulus, recording: &[f64]) -> Result<isize, Error> {
    // The tones are louder than the sweep, and would drown a narrow-band system's answer to it.
    let weight = |hz: f64| {
        let notch = |tone: f64| fade((hz - tone).abs() / 10.0 - 1.0);
        let band = fade(hz / BOTTOM_HZ) * fade((top_hz(stimulus.sample_rate) - hz) / 1000.0);
        band * notch(THD_HZ) * notch(IMD_LOW_HZ) * notch(IMD_HIGH_HZ)
    };
    let response = deconvolve(stimulus, recording, weight);
    let (at, size) = (peak(&response), response.len());
    let before = stimulus.frames(0.05)..stimulus.frames(0.35);
    let power =
        before.clone().map(|back| response[(at + size - back) % size].powi(2)).sum::<f64>() / before.len() as f64;
    if response[at].abs() < LEAST_CREST * power.sqrt() {
        return Err(Error::NoSweep);
    }
    Ok(if at < recording.len() { at as isize } else { at as isize - size as isize })
}

/// The linear impulse response, with each harmonic's at its own time before it.
pub struct Impulses<'a> {
    stimulus: &'a Stimulus,
    circle: Vec<f64>,
    /// Where time zero is.
    origin: usize,
}

impl<'a> Impulses<'a> {
    /// From a recording that is aligned with the stimulus.
    pub fn new(stimulus: &'a Stimulus, aligned: &[f64]) -> Self {
        let sweep_and_tail = &aligned[..stimulus.frames(PAUSE + SWEEP_SECONDS + stimulus.tail_seconds)];
        Impulses { stimulus, circle: deconvolve(stimulus, sweep_and_tail, |_| 1.0), origin: stimulus.frames(PAUSE) }
    }

    /// The response of harmonic `n`, of which the first is the linear one, and how many frames of it precede time zero.
    pub fn harmonic(&self, n: u32) -> (Vec<f64>, usize) {
        let early = |n: u32| SWEEP_RATE * f64::from(n).ln();
        let before = self.stimulus.frames(0.4 * (early(n + 1) - early(n)));
        let after =
            self.stimulus.frames(if n == 1 { self.stimulus.tail_seconds } else { 0.6 * (early(n) - early(n - 1)) });
        let start = self.circle.len() + self.origin - self.stimulus.frames(early(n)) - before;
        let window =
            |k: usize| fade(2.0 * k as f64 / before as f64) * fade(5.0 * (before + after - k) as f64 / after as f64);
        ((0..before + after).map(|k| window(k) * self.circle[(start + k) % self.circle.len()]).collect(), before)
    }
}

/// The frame at which an impulse response arrives. A filter's own rise time is no latency, so a response that is a
/// minimum-phase one delayed gives that delay. Any other gives its peak.
pub fn arrival(impulse: &[f64], sample_rate: u32) -> usize {
    let size = (2 * impulse.len()).next_power_of_two();
    let bins = fft::forward(impulse, size);
    // The sweep says nothing of the lowest bins.
    let lowest = (BOTTOM_HZ / 2.0 * size as f64 / f64::from(sample_rate)) as usize;
    let magnitudes: Vec<f64> = (0..bins.len()).map(|bin| bins[bin.max(lowest)].norm().max(1e-15)).collect();
    let likeness = fft::inverse(bins.iter().zip(fft::minimum_phase(&magnitudes)).map(|(bin, twin)| bin * twin.conj()));
    let lag = peak(&likeness[..impulse.len()]);
    let energy: f64 = impulse.iter().map(|tap| tap * tap).sum();
    if likeness[lag].abs() > 0.995 * energy { lag } else { peak(impulse) }
}

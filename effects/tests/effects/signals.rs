//! Test signals, and measurements of what comes back.

use std::f64::consts::TAU;

/// One step of a 24-bit converter.
pub const LSB: f64 = 1.0 / (1 << 23) as f64;

/// As a 24-bit converter would have it, but not clipped.
pub fn converted(signal: &[f64]) -> Vec<f64> {
    signal.iter().map(|x| (x / LSB + 0.5).floor() * LSB).collect()
}

/// White noise within `±peak`.
pub fn noise(seed: u64, peak: f64, frames: usize) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(seed);
    converted(&(0..frames).map(|_| peak * (2.0 * random.f64() - 1.0)).collect::<Vec<_>>())
}

/// A sine at `frequency`, a fraction of the sample rate.
pub fn sine(frequency: f64, peak: f64, frames: usize) -> Vec<f64> {
    converted(&(0..frames).map(|frame| peak * (TAU * frequency * frame as f64).sin()).collect::<Vec<_>>())
}

/// `signal`, then silence up to this length.
pub fn padded(signal: &[f64], frames: usize) -> Vec<f64> {
    signal.iter().copied().chain(std::iter::repeat(0.0)).take(frames).collect()
}

pub fn db(ratio: f64) -> f64 {
    20.0 * ratio.log10()
}

pub fn peak(signal: &[f64]) -> f64 {
    signal.iter().fold(0.0, |peak, x| x.abs().max(peak))
}

pub fn rms(signal: &[f64]) -> f64 {
    (signal.iter().map(|x| x * x).sum::<f64>() / signal.len() as f64).sqrt()
}

pub fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The SNR of `output` in dB, once it has been through a 24-bit converter.
pub fn snr(output: &[f64], reference: &[f64]) -> f64 {
    db(rms(reference) / rms(&difference(&converted(output), reference)))
}

/// The largest step between neighbours.
pub fn steepest(signal: &[f64]) -> f64 {
    peak(&difference(&signal[1..], &signal[..signal.len() - 1]))
}

/// The size of a signal's Fourier transform at `frequency`: for an impulse response, its gain.
pub fn transform(signal: &[f64], frequency: f64) -> f64 {
    let (sin, cos) = (TAU * frequency).sin_cos();
    let (re, im) = signal.iter().fold((0.0, 0.0), |(re, im), x| (re * cos - im * sin + x, re * sin + im * cos));
    f64::hypot(re, im)
}

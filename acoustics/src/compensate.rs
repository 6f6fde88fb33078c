//! Designs a filter that flattens the magnitude of a measured response.

use crate::plot::{Axis, Plot};
use crate::{BOTTOM_HZ, Curve, Error, amplitude, check, check_rate, fade, fft, top_hz};

/// The longest filter.
pub const MAX_TAPS: usize = 262_144;
/// How closely a filter of automatic length follows the wanted gain, in dB.
const TOLERANCE: f64 = 0.2;
/// The automatic range ends where the response has fallen this far, in dB.
const ROLL_OFF: f64 = 10.0;
/// Outside the range, the correction fades out over this many octaves.
const SKIRT: f64 = 0.5;
/// A smoothed curve's inverse leaves an error on slopes and peaks, and each round corrects most of what is left.
/// Many rounds would undo the smoothing.
const ROUNDS: usize = 3;

/// The phase of a correction filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// No delay and no ringing before the impulse.
    Minimum,
    /// The same delay, of half its length, at every frequency.
    Linear,
}

/// What to correct, and with what kind of filter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// The filter's sample rate.
    pub sample_rate: u32,
    /// The bottom of the range; by default, where the loudspeaker rolls off.
    pub low_hz: Option<f64>,
    /// The top of the range, likewise.
    pub high_hz: Option<f64>,
    /// Detail finer than `1 / smoothing` of an octave is left alone.
    pub smoothing: u32,
    /// The filter's gain is nowhere higher.
    pub max_boost_db: f64,
    /// The filter's phase.
    pub phase: Phase,
    /// The filter's length, less one if it is even and the phase is linear; by default, the shortest that is accurate.
    pub taps: Option<usize>,
}

impl Target {
    /// The usual settings.
    pub const fn new(sample_rate: u32) -> Target {
        let phase = Phase::Minimum;
        Target { sample_rate, low_hz: None, high_hz: None, smoothing: 6, max_boost_db: 12.0, phase, taps: None }
    }
}

/// A filter and what it achieves. The curves are smoothed, and relative to the response's median level in the range.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Correction {
    /// The filter.
    pub taps: Vec<f64>,
    /// Its delay, in frames.
    pub delay: usize,
    /// The range that it corrects, in Hz.
    pub range: (f64, f64),
    /// The response as measured.
    pub before: Curve,
    /// The response through these taps.
    pub after: Curve,
    /// The filter's own gain, not smoothed.
    pub gain: Curve,
    /// The boost that the deepest dip in the range asks for, in dB.
    pub wanted_boost_db: f64,
}

/// Designs the filter that makes `response` flat.
pub fn compensate(response: &Curve, target: &Target) -> Result<Correction, Error> {
    let (low, high) = target.widest_range(response)?;
    let rate = target.sample_rate;
    let shown = (low.min(response.span().0.max(BOTTOM_HZ)), high.max(response.span().1.min(top_hz(rate))));
    let smooth = |curve: &Curve, (low, high)| Curve::sampled(low, high, |hz| curve.smoothed_at(hz, target.smoothing));

    let widest = smooth(response, (low, high));
    let mut levels: Vec<f64> = widest.points().iter().map(|point| point.1).collect();
    levels.sort_by(f64::total_cmp);
    let median = levels[levels.len() / 2];
    let playing = || widest.points().iter().filter(|point| point.1 >= median - ROLL_OFF.min(target.max_boost_db));
    let low = target.low_hz.or(playing().next().map(|point| point.0)).unwrap_or(low);
    let high = target.high_hz.or(playing().next_back().map(|point| point.0)).unwrap_or(high).max(low * 1.01);

    // A sparse file needs points between its own, or the filter's effect there would be overlooked.
    let mut points = [response.points(), smooth(response, shown).map(|hz, _| response.at(hz)).points()].concat();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.dedup_by(|a, b| a.0 == b.0);
    let response = Curve::new(points).map(|_, db| db - median);

    let mut wanted = Curve::sampled(low, high, |_| 0.0);
    for _ in 0..ROUNDS {
        let corrected = response.map(|hz, db| db + with_skirts(&wanted, hz));
        wanted = wanted.map(|hz, db| (db - corrected.smoothed_at(hz, target.smoothing)).min(target.max_boost_db));
    }
    let (taps, gain) = target.realise(&wanted);
    let before = smooth(&response, shown);
    Ok(Correction {
        delay: if target.phase == Phase::Linear { taps.len() / 2 } else { 0 },
        taps,
        range: (low, high),
        wanted_boost_db: -before.extremes(low, high).0,
        after: smooth(&response.map(|hz, db| db + gain.at(hz)), shown),
        gain: before.map(|hz, _| gain.at(hz)),
        before,
    })
}

/// The wanted gain at any frequency: beyond the range it returns to 0 dB.
fn with_skirts(wanted: &Curve, hz: f64) -> f64 {
    let (low, high) = wanted.span();
    wanted.at(hz) * fade(1.0 - (low / hz).max(hz / high).log2() / SKIRT)
}

impl Target {
    /// Checks the settings, and gives the range asked for, with the audio band for its open ends.
    fn widest_range(&self, response: &Curve) -> Result<(f64, f64), Error> {
        check_rate(self.sample_rate)?;
        check("the smoothing, in parts of an octave,", self.smoothing.into(), 1.0, 48.0)?;
        check("the boost in dB", self.max_boost_db, 0.0, 60.0)?;
        check("the number of taps", self.taps.unwrap_or(MAX_TAPS) as f64, 16.0, MAX_TAPS as f64)?;
        let (first, last) = (response.span().0.max(1.0), response.span().1.min(f64::from(self.sample_rate) / 2.0));
        let low = self.low_hz.unwrap_or(first.max(BOTTOM_HZ));
        let high = self.high_hz.unwrap_or(last.min(top_hz(self.sample_rate)));
        check("for this response and sample rate, the top of the range in Hz", high, first, last)?;
        check("for this response, the bottom of the range in Hz", low, first, (high / 1.25).floor())?;
        Ok((low, high))
    }

    /// The taps, and the gain that they really have.
    fn realise(&self, wanted: &Curve) -> (Vec<f64>, Curve) {
        let mut length = self.taps.unwrap_or(256);
        loop {
            let taps = self.taps_for(wanted, length);
            let gain = Curve::of_impulse(&taps, self.sample_rate);
            let accurate = wanted.points().iter().all(|&(hz, db)| (gain.at(hz) - db).abs() <= TOLERANCE);
            if accurate || self.taps.is_some() || length >= MAX_TAPS {
                // Truncation ripples, and the cap is a promise.
                let excess = (gain.extremes(0.0, f64::MAX).1 - self.max_boost_db).max(0.0);
                return (taps.iter().map(|tap| tap * amplitude(-excess)).collect(), gain.map(|_, db| db - excess));
            }
            length *= 2;
        }
    }

    fn taps_for(&self, wanted: &Curve, length: usize) -> Vec<f64> {
        let size = (4 * length).max(self.sample_rate as usize).next_power_of_two();
        let spacing = f64::from(self.sample_rate) / size as f64;
        let gains: Vec<f64> = (0..=size / 2).map(|bin| amplitude(with_skirts(wanted, bin as f64 * spacing))).collect();
        let tapered = |taps: &[f64], n: usize, count: usize| taps[n] * fade(2.0 * (count - n) as f64 / count as f64);
        match self.phase {
            Phase::Minimum => {
                let taps = fft::inverse(fft::minimum_phase(&gains));
                (0..length).map(|n| tapered(&taps, n, length)).collect()
            }
            Phase::Linear => {
                let (taps, half) = (fft::inverse(gains.into_iter().map(Into::into)), (length - 1) / 2);
                (0..=2 * half).map(|n| tapered(&taps, n.abs_diff(half), half + 1)).collect()
            }
        }
    }
}

impl Correction {
    /// The response before and after, and the filter, as SVG.
    pub fn plot(&self) -> String {
        let levels = Axis::decibels(&[&self.before, &self.after, &self.gain], 50.0);
        Plot::new("Loudspeaker correction", Axis::hertz(&self.before), levels)
            .line("After", self.after.points())
            .line("Before", self.before.points())
            .line("Filter", self.gain.points())
            .svg()
    }
}

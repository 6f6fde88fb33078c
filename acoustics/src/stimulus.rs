//! The test signal: a sweep, a pause for its tail, one tone, and then two.
//!
//! It is defined in seconds, so a recording may have another sample rate than the file that was played.

use std::f64::consts::TAU;

use crate::tones::{IMD_HIGH_HZ, IMD_LOW_HZ, THD_HZ};
use crate::{Error, amplitude, check, check_rate, fade};

/// The sweep's frequency grows by a factor of e in this many seconds.
pub const SWEEP_RATE: f64 = 0.6;
/// Well below the measured band, so that the sweep's start leaves no ripple in it.
const SWEEP_START_HZ: f64 = 5.0;
/// Silence at each end and between the tones, in seconds.
pub const PAUSE: f64 = 0.25;
/// Time enough for the sweep to reach half of the highest sample rate.
pub const SWEEP_SECONDS: f64 = 6.5;
/// Each tone's length.
pub const TONE_SECONDS: f64 = 2.0;
const TONE_FADE: f64 = 0.1;

/// The settings of a measurement. A recording must be analysed with those that its stimulus was made with.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stimulus {
    /// Frames a second.
    pub sample_rate: u32,
    /// The sweep's peak level, in dBFS.
    pub sweep_db: f64,
    /// The peak level of the THD tone, and of the two IMD tones together, in dBFS.
    pub tone_db: f64,
    /// How much of the impulse response is measured.
    pub tail_seconds: f64,
}

impl Stimulus {
    /// The usual settings: a sweep that leaves room for 20 dB of gain, and tones loud enough to distort.
    pub const fn new(sample_rate: u32) -> Stimulus {
        Stimulus { sample_rate, sweep_db: -20.0, tone_db: -6.0, tail_seconds: 2.0 }
    }

    /// The signal to play.
    pub fn samples(&self) -> Result<Vec<f64>, Error> {
        self.check()?;
        let mut samples = vec![0.0; self.frames(PAUSE)];
        samples.extend(self.sweep());
        let [thd, imd] = self.tone_starts();
        for (start, partials) in [(thd, &[(THD_HZ, 1.0)][..]), (imd, &[(IMD_LOW_HZ, 0.8), (IMD_HIGH_HZ, 0.2)])] {
            samples.resize(self.frames(start), 0.0);
            samples.extend(self.times(TONE_SECONDS).map(|t| {
                let audible = partials.iter().filter(|(hz, _)| 2.0 * hz < self.sample_rate.into());
                let sum: f64 = audible.map(|(hz, share)| share * (TAU * hz * t).sin()).sum();
                amplitude(self.tone_db) * fade(t.min(TONE_SECONDS - t) / TONE_FADE) * sum
            }));
        }
        samples.resize(samples.len() + self.frames(PAUSE), 0.0);
        Ok(samples)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        check_rate(self.sample_rate)?;
        check("the sweep's level in dBFS", self.sweep_db, -100.0, 0.0)?;
        check("the tones' level in dBFS", self.tone_db, -100.0, 0.0)?;
        check("the tail in seconds", self.tail_seconds, 0.5, 30.0)
    }

    pub(crate) fn frames(&self, seconds: f64) -> usize {
        (seconds * f64::from(self.sample_rate)).round() as usize
    }

    fn times(&self, seconds: f64) -> impl Iterator<Item = f64> {
        (0..self.frames(seconds)).map(|frame| frame as f64 / f64::from(self.sample_rate))
    }

    /// When the THD tone and the IMD tones start.
    pub(crate) fn tone_starts(&self) -> [f64; 2] {
        let first = PAUSE + SWEEP_SECONDS + self.tail_seconds;
        [first, first + TONE_SECONDS + PAUSE]
    }

    /// The sweep alone, up to half the sample rate. Its `n`-th harmonic is the sweep itself, `SWEEP_RATE * ln(n)` early.
    pub(crate) fn sweep(&self) -> Vec<f64> {
        let seconds = SWEEP_RATE * (f64::from(self.sample_rate) / 2.0 / SWEEP_START_HZ).ln();
        let sample = |t: f64| {
            let phase = TAU * SWEEP_START_HZ * SWEEP_RATE * (t / SWEEP_RATE).exp();
            amplitude(self.sweep_db) * fade(t / 0.2) * fade((seconds - t) / 0.001) * phase.sin()
        };
        self.times(seconds).map(sample).collect()
    }
}

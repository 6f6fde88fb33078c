//! Audio measurement and loudspeaker correction for sdf-alloc.
//!
//! Play a [`Stimulus`] through a system and [`Stimulus::analyse`] what comes out. Give a [`Curve`] to [`compensate`]
//! for a filter that flattens it. Both results draw themselves as SVG.

mod compensate;
mod curve;
mod fft;
mod load;
mod measurement;
mod plot;
mod stimulus;
mod sweep;
mod tones;

pub use compensate::{Correction, MAX_TAPS, Phase, Target, compensate};
pub use curve::Curve;
pub use load::read_curve;
pub use measurement::Measurement;
pub use stimulus::Stimulus;
pub use tones::THD_HZ;

/// The sample rates at which this crate works.
const SAMPLE_RATES: std::ops::RangeInclusive<u32> = 8_000..=384_000;

/// Why there is no measurement or no filter.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range.
    #[error("{name} must be from {low} to {high}, not {value}")]
    OutOfRange {
        /// The setting, in words.
        name: &'static str,
        /// Its value.
        value: f64,
        /// The least that it may be.
        low: f64,
        /// The most that it may be.
        high: f64,
    },
    /// A file could not be read.
    #[error(transparent)]
    File(#[from] sdf_files::Error),
    /// A file was read, and is not a response.
    #[error("{cause}")]
    Response {
        /// The line at fault, where the file is text.
        line: Option<usize>,
        /// What is wrong.
        cause: String,
    },
    /// An impulse response has channels that differ, and none of them was chosen.
    #[error("choose one of the response's {count} channels")]
    Channel {
        /// How many it has.
        count: usize,
    },
    /// Nothing came out.
    #[error("the output is silent, so there is nothing to measure")]
    Silent,
    /// The recording is of something else.
    #[error("the recording does not hold the stimulus's sweep, or the sweep is lost in noise")]
    NoSweep,
    /// The recording lacks the start or the end of the stimulus.
    #[error(
        "the recording misses {seconds:.2} s of the stimulus; record all of it, and analyse with the same settings"
    )]
    Incomplete {
        /// How much is missing.
        seconds: f64,
    },
}

fn check(name: &'static str, value: f64, low: f64, high: f64) -> Result<(), Error> {
    if (low..=high).contains(&value) { Ok(()) } else { Err(Error::OutOfRange { name, value, low, high }) }
}

fn check_rate(sample_rate: u32) -> Result<(), Error> {
    check("the sample rate in Hz", sample_rate.into(), (*SAMPLE_RATES.start()).into(), (*SAMPLE_RATES.end()).into())
}

/// A power ratio in dB. Silence reads as -300 dB, so that every figure is finite.
fn power_db(power: f64) -> f64 {
    10.0 * power.max(1e-30).log10()
}

fn amplitude(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

/// Half a cosine: 0 up to `x = 0`, and 1 from `x = 1`.
fn fade(x: f64) -> f64 {
    0.5 - 0.5 * (std::f64::consts::PI * x.clamp(0.0, 1.0)).cos()
}

/// The top of the band that is measured: 20 kHz, where the sample rate leaves room for it.
fn top_hz(sample_rate: u32) -> f64 {
    (0.46 * f64::from(sample_rate)).min(20_000.0)
}

/// The bottom of that band.
const BOTTOM_HZ: f64 = 20.0;

/// Where the sample of largest magnitude is.
fn peak(samples: &[f64]) -> usize {
    (0..samples.len()).max_by(|&a, &b| samples[a].abs().total_cmp(&samples[b].abs())).unwrap_or(0)
}

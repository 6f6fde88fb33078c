//! Brings samples to the steps of an integer format.

use super::Bits;

/// Rounds to the nearest step, and clips at full scale.
pub fn round(sample: f64, bits: Bits) -> i32 {
    let full_scale = bits.full_scale();
    (sample * full_scale).round_ties_even().clamp(-full_scale, full_scale - 1.0) as i32
}

/// Triangular noise of up to a step either way, which turns the error of rounding into a steady hiss. What is quieter
/// than a step then survives. The noise is the same on every run.
#[derive(Debug)]
pub struct Dither {
    random: fastrand::Rng,
    full_scale: f64,
}

impl Dither {
    pub fn new(bits: Bits) -> Dither {
        Dither { random: fastrand::Rng::with_seed(0), full_scale: bits.full_scale() }
    }

    /// A sample that lies on a step has no error to hide. So silence stays silent, and a plain copy stays exact.
    pub fn add_to(&mut self, sample: f64) -> f64 {
        if (sample * self.full_scale).fract() == 0.0 {
            return sample;
        }
        sample + (self.random.f64() - self.random.f64()) / self.full_scale
    }
}

//! Smoothing for levels.

use crate::base::*;

/// Follows a value with a live time constant: it covers 63% of a step in that time.
#[kernel]
pub struct Lag {
    /// A jump in the rate makes none in the value, so it need not glide.
    rate: Switch,
}

impl Lag {
    /// A lag of `time_ms`.
    #[host]
    pub fn new(time_ms: f64, sample_rate: f64) -> Lag {
        Lag { rate: Switch(Fraction::from_f64(1.0 - (-1000.0 / (time_ms * sample_rate)).exp()).0) }
    }

    /// `value` a frame nearer to `target`. Neither may be negative. It rounds down, so it does reach a lower target.
    #[inline(always)]
    pub fn follow(&self, value: i32, target: i32) -> i32 {
        value + mul_high_unsigned(target - value, Fraction(self.rate.0).unsigned())
    }
}

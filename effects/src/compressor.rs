//! A compressor.

use crate::prelude::*;

/// Evens out the level: above the threshold, `ratio` dB more in gives 1 dB more out.
///
/// It follows the peak of all channels together, and smooths the gain in dB. A steady level of up to full scale comes
/// out within 0.02 dB of its curve, and a louder one within 0.06 dB.
#[effect]
pub struct Compressor {
    /// The level at which it starts.
    #[param(unit = "dB", range = -60..=0, default = -18, live)]
    threshold_db: f64,
    /// How strongly it acts.
    #[param(unit = "", range = 1..=100, default = 4, live)]
    ratio: f64,
    /// The width of the bend about the threshold.
    #[param(unit = "dB", range = 0..=24, default = 6)]
    knee_db: f64,
    /// The time constant with which the gain falls.
    #[param(unit = "ms", range = 0.01..=200, default = 5, live)]
    attack_ms: f64,
    /// The time constant with which it recovers.
    #[param(unit = "ms", range = 1..=5000, default = 120, live)]
    release_ms: f64,
    /// The gain afterwards.
    #[param(unit = "dB", range = -24..=36, default = 0, live)]
    makeup_db: f64,
    /// The compressed signal's share of the output.
    #[param(unit = "", range = 0..=1, default = 1, live)]
    mix: f64,
}

#[host]
impl Effect for Compressor {
    fn design(&self, node: &mut Node) -> Designed {
        let knee = log2_from_db(self.knee_db, 0).max(1);
        node.mix(self.mix);
        node.single(Squeeze {
            start: Linear(log2_from_db(self.threshold_db - self.knee_db / 2.0, Sample::FRACTION_BITS)),
            knee,
            curvature: fixed_point(0.5 / f64::from(knee), Squeeze::CURVATURE_BITS),
            slope: Fraction::from_f64(1.0 - 1.0 / self.ratio),
            attack: Lag::new(self.attack_ms, node.sample_rate()),
            release: Lag::new(self.release_ms, node.sample_rate()),
            makeup: Linear(log2_from_db(self.makeup_db, Gain::FRACTION_BITS)),
        });
        Ok(())
    }
}

/// Levels and gains are as [`log2`] gives them.
#[kernel]
pub struct Squeeze {
    /// The bottom of the knee.
    start: Linear,
    knee: i32,
    /// `2^CURVATURE_BITS / (2 knee)`.
    curvature: i32,
    slope: Fraction,
    attack: Lag,
    release: Lag,
    makeup: Linear,
}

/// The reduction in gain, after each of its two lags.
#[state]
pub struct Reduction {
    released: i32,
    smoothed: i32,
}

impl Squeeze {
    const CURVATURE_BITS: u32 = 48;

    /// How far `level` is above the threshold, with the corner rounded into a parabola.
    #[inline(always)]
    fn excess(&self, level: i32) -> i32 {
        let above = (level - self.start.0).max(0);
        let inside = above.min(self.knee);
        let share = (i64::from(inside) * i64::from(self.curvature)) >> (Self::CURVATURE_BITS - 32);
        above - inside + mul_high_unsigned(inside, share as u32)
    }
}

impl Kernel for Squeeze {
    type State = Reduction;

    #[inline(always)]
    fn fire(&self, state: &mut Reduction, io: &mut Io) {
        let wanted = mul_high_unsigned(self.excess(log2(peak(io.inputs[0]).raw())), self.slope.unsigned());
        // Peaks are held first and smoothed after, so the attack's time does not depend on the release's.
        state.released = wanted.max(self.release.follow(state.released, wanted));
        state.smoothed = self.attack.follow(state.smoothed, state.released);
        let gain = Gain(exp2((self.makeup.0 - state.smoothed).max(0)));
        io.map(|_, sample| sample * gain);
    }
}

//! The low-frequency oscillator.

#[host]
use super::fixed_point;
use crate::base::*;

/// A sine oscillator with a live rate. It starts at zero, rising.
///
/// It turns a vector by two shears, which gives the sine and the cosine for two multiplications. From 1 to 20 Hz at
/// 48 kHz, it stays within 2e-5 of the true wave over a cycle.
#[kernel]
pub struct Lfo {
    /// `2 sin(w / 2)`, with 32 fraction bits.
    step: Exponential,
}

/// Where an [`Lfo`] is in its cycle.
#[state]
pub struct LfoState {
    sine: i32,
    /// One less the cosine, so that zeros are the start of a cycle.
    versine: i32,
}

/// One value of an [`Lfo`], with 30 fraction bits. Rounding can take it a little beyond ±1.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Swing {
    /// The wave.
    pub sine: i32,
    /// The wave a quarter of a cycle and half a frame on.
    pub cosine: i32,
}

impl Swing {
    /// The wave's peak.
    pub const ONE: i32 = 1 << 30;
}

impl Lfo {
    /// An oscillator at `rate_hz`, which is held to a thirteenth of the sample rate.
    #[host]
    pub fn new(rate_hz: f64, sample_rate: f64) -> Lfo {
        let half_turn = std::f64::consts::PI * (rate_hz / sample_rate).min(1.0 / 13.0);
        Lfo { step: Exponential(fixed_point(2.0 * half_turn.sin(), 32)) }
    }

    /// This frame's value.
    #[inline(always)]
    pub fn next(&self, state: &mut LfoState) -> Swing {
        let step = self.step.0 as u32;
        let now = Swing { sine: state.sine, cosine: Swing::ONE.wrapping_sub(state.versine) };
        state.sine = now.sine.wrapping_add(mul_high_unsigned(now.cosine, step));
        // The cosine is put back to one as each cycle starts, so neither rounding nor changes of rate alter the size.
        let restarts = (now.sine & !state.sine) >> 31;
        state.versine = (state.versine & !restarts).wrapping_add(mul_high_unsigned(state.sine, step));
        now
    }
}

//! A second-order filter for the bands that a `Filter` cannot be: very deep, narrow, wide or low, or given by their
//! coefficients.
//!
//! It is the state-variable filter of [`Section`], with states of 64 bits and an exponent for each coefficient.

#[host]
use crate::dsp::frames_to_silence;
use crate::dsp::{Silence, to_inner};
use crate::prelude::*;

/// Fraction bits of the states.
const STATE_BITS: u32 = 44;
/// The states saturate here, at 65,536 times full scale. One step from within this cannot overflow.
const STATE_LIMIT: i64 = 1 << 60;
/// The weights are scaled down by two to this power, which brings them all below 1.
const WEIGHT_SHIFT: u32 = 16;

/// The filter `(high s^2 + band s + low) / (s^2 + k s + 1)`, where `s = (z - 1) / (z + 1) / g`.
#[host]
#[derive(Clone, Copy)]
pub(super) struct Resonance {
    pub g: f64,
    pub k: f64,
    pub high: f64,
    pub band: f64,
    pub low: f64,
}

#[host]
impl Resonance {
    /// The Audio EQ Cookbook's filter at `frequency`, a fraction of the sample rate below one half.
    pub fn cookbook(kind: FilterKind, frequency: f64, q: f64, gain_db: f64) -> Resonance {
        let (g, k) = ((std::f64::consts::PI * frequency).tan(), 1.0 / q);
        let a = from_db(gain_db / 2.0);
        let flat = Resonance { g, k, high: 1.0, band: k, low: 1.0 };
        match kind {
            FilterKind::LowPass => Resonance { high: 0.0, band: 0.0, ..flat },
            FilterKind::HighPass => Resonance { band: 0.0, low: 0.0, ..flat },
            FilterKind::BandPass => Resonance { high: 0.0, low: 0.0, ..flat },
            FilterKind::Notch => Resonance { band: 0.0, ..flat },
            FilterKind::AllPass => Resonance { band: -k, ..flat },
            FilterKind::Peak => Resonance { k: k / a, band: k * a, ..flat },
            FilterKind::LowShelf => Resonance { g: g / a.sqrt(), band: k * a, low: a * a, ..flat },
            FilterKind::HighShelf => Resonance { g: g * a.sqrt(), high: a * a, band: k * a, ..flat },
        }
    }

    /// Whether the kernel's words hold it accurately.
    pub fn is_playable(&self) -> bool {
        let Resonance { g, k, .. } = self.below_quarter_rate();
        let largest = f64::from(1 << WEIGHT_SHIFT) - 1.0;
        let weights_fit = self.below_quarter_rate().weights().iter().all(|weight| weight.abs() < largest);
        g > 1e-7 && (1e-5..largest).contains(&k) && weights_fit
    }

    /// The frames after its input stops by which it is silent.
    pub fn tail_frames(&self) -> i32 {
        let Resonance { g, k, .. } = *self;
        if k < 2.0 {
            return frames_to_silence(((1.0 + g * (g - k)) / (1.0 + g * (g + k))).sqrt());
        }
        let fast = k / 2.0 + (k * k / 4.0 - 1.0).sqrt();
        let radii = [fast, 1.0 / fast].map(|pole| ((1.0 - g * pole) / (1.0 + g * pole)).abs());
        frames_to_silence(radii[0].max(radii[1]))
    }

    /// Passes a mono signal through it.
    pub fn add(&self, node: &mut Node, name: &str, input: &Signal) -> Signal {
        let lowered = self.below_quarter_rate();
        let Resonance { g, k, .. } = lowered;
        let kernel = WideSection {
            poles: [g, g * (g + k), g * g].map(|term| Factor::new(term / (1.0 + g * (g + k)))),
            weights: lowered.weights().map(|weight| Factor::new(weight / f64::from(1 << WEIGHT_SHIFT))),
            mirrored: self.g > 1.0,
            tail: self.tail_frames(),
        };
        node.add(name, kernel).input(input, 1).output(1, 1)
    }

    /// Itself or, if it lies above a quarter of the sample rate, its mirror image, whose coefficients are more precise.
    fn below_quarter_rate(&self) -> Resonance {
        if self.g > 1.0 { Resonance { g: 1.0 / self.g, high: self.low, low: self.high, ..*self } } else { *self }
    }

    /// The shares of the input, the band-pass and the low-pass in the output.
    pub fn weights(&self) -> [f64; 3] {
        [self.high, self.band - self.k * self.high, self.low - self.high]
    }
}

/// A number between -1 and 1: `mantissa / 2^(31 + shift)`.
#[kernel]
pub struct Factor {
    mantissa: i32,
    shift: u32,
}

impl Factor {
    #[cfg(not(target_os = "none"))]
    fn new(value: f64) -> Factor {
        let shift = (-value.abs().log2()).floor().clamp(0.0, 62.0);
        Factor { mantissa: (value * (31.0 + shift).exp2()).round() as i32, shift: shift as u32 }
    }

    /// The product with a value below `2^62`, rounded down.
    #[inline(always)]
    fn times(self, value: i64) -> i64 {
        let mantissa = i64::from(self.mantissa);
        let upper = (value >> 32) * mantissa;
        let lower = i64::from(value as u32) * mantissa;
        (2 * upper + (lower >> 31)) >> self.shift
    }
}

#[kernel]
pub struct WideSection {
    /// Coupling, band damping and low damping.
    poles: [Factor; 3],
    /// Of the input, the band-pass and the low-pass.
    weights: [Factor; 3],
    /// Whether the states change sign on every frame, which mirrors the response about a quarter of the sample rate.
    mirrored: bool,
    tail: i32,
}

#[state]
pub struct WideState {
    band: i64,
    low: i64,
    silence: Silence,
}

impl Kernel for WideSection {
    type State = WideState;

    #[inline(always)]
    fn fire(&self, state: &mut WideState, io: &mut Io) {
        const OUTPUT_SHIFT: u32 = STATE_BITS - WEIGHT_SHIFT - Sample::FRACTION_BITS;
        let [coupling, band_damping, low_damping] = self.poles;
        let sample = io.inputs[0][0];
        let input = i64::from(sample.raw()) << (STATE_BITS - Sample::FRACTION_BITS);

        let error = input - state.low;
        let band_step = coupling.times(error) - band_damping.times(state.band);
        let low_step = coupling.times(state.band) + low_damping.times(error);
        // An integrator's output is halfway between its old state and its new one.
        let band = state.band + band_step;
        let low = state.low + low_step;

        let ringing = state.silence.is_ringing(to_inner(sample), self.tail);
        state.band = self.kept(band + band_step, ringing);
        state.low = self.kept(low + low_step, ringing);

        let [direct, banded, lowered] = self.weights;
        let sum = direct.times(input) + banded.times(band) + lowered.times(low);
        io.outputs[0][0] = Sample::saturate_wide(sum + (1 << (OUTPUT_SHIFT - 1)), OUTPUT_SHIFT);
    }
}

impl WideSection {
    /// What a state carries over to the next frame.
    #[inline(always)]
    fn kept(&self, value: i64, ringing: bool) -> i64 {
        let value = if ringing { value.clamp(-STATE_LIMIT, STATE_LIMIT) } else { 0 };
        if self.mirrored { -value } else { value }
    }
}

//! A second-order filter with the Audio EQ Cookbook's responses.
//!
//! It is a state-variable filter with trapezoidal integrators, not a direct form. Its coefficients keep their precision
//! at low frequencies, and its state means the same at every setting, so it can be swept without bursts or instability.
//! With `g = tan(w / 2)` and `k = 1 / Q`, the coefficients are `g`, `g (g + k)` and `g^2`, each over `1 + g (g + k)`.

use super::arithmetic::INNER_SHIFT;
#[host]
use super::fixed_point;
#[host]
use super::from_db;
use super::{Integrator, Silence, from_inner, to_inner};
use crate::base::*;

/// Fraction bits of the weights that make the output.
const WEIGHT_BITS: u32 = 22;
/// The states saturate here, at 64 times full scale. One step from within this cannot overflow.
const STATE_LIMIT: i32 = 1 << 30;

/// A second-order filter with fixed settings.
#[kernel]
pub struct Section {
    /// Coupling, band damping and low damping, with 31 fraction bits.
    poles: [i32; 3],
    tail: i32,
    /// Weights of the input, the band-pass and the low-pass; none for the low-pass alone.
    weights: Option<[i32; 3]>,
}

/// A second-order filter whose frequency, Q and gain are live.
///
/// Every word moves in equal ratios. That keeps the poles stable on the way, and the weights in step with them.
#[kernel]
pub struct LiveSection {
    poles: [Exponential; 3],
    tail: Switch,
    weights: Option<[Weight; 3]>,
}

/// A weight of either sign, as a sum of terms that each keep theirs.
#[kernel]
pub struct Weight {
    constant: i32,
    plus: Option<Exponential>,
    minus: Option<Exponential>,
}

/// What a section remembers about one channel.
#[state]
pub struct SectionState {
    band: Integrator,
    low: Integrator,
    silence: Silence,
}

impl Section {
    /// Filters one sample.
    #[inline(always)]
    pub fn process(&self, state: &mut SectionState, sample: Sample) -> Sample {
        let [coupling, band_damping, low_damping] = self.poles.map(|word| (word as u32) << 1);
        let (input, band, low) = (to_inner(sample), state.band.value, state.low.value);
        let error = input - low;
        let band_step = state.band.step([(-band, band_damping), (error, coupling)]);
        let low_step = state.low.step([(band, coupling), (error, low_damping)]);
        // An integrator's output is halfway between its old state and its new one.
        let (band, low) = (band.wrapping_add(band_step), low.wrapping_add(low_step));
        let ringing = state.silence.is_ringing(input, self.tail);
        let kept = |value: i32| (if ringing { value } else { 0 }).clamp(-STATE_LIMIT, STATE_LIMIT);
        (state.band.value, state.low.value) = (kept(band.wrapping_add(band_step)), kept(low.wrapping_add(low_step)));
        let Some(weights) = self.weights else { return from_inner(low) };
        let [direct, banded, lowered] = weights.map(i64::from);
        let sum = i64::from(input) * direct + i64::from(band) * banded + i64::from(low) * lowered;
        Sample::saturate_wide(sum, WEIGHT_BITS - INNER_SHIFT)
    }
}

impl LiveSection {
    /// The filter as it is set for this frame.
    #[inline(always)]
    pub fn now(&self) -> Section {
        let weights = self.weights.map(
            #[inline(always)]
            |[direct, band, low]| [direct.now(), band.now(), low.now()],
        );
        Section { poles: self.poles.map(|word| word.0), tail: self.tail.0, weights }
    }
}

impl Weight {
    #[inline(always)]
    fn now(&self) -> i32 {
        self.constant + self.plus.map_or(0, |term| term.0) - self.minus.map_or(0, |term| term.0)
    }
}

/// The shape of a second-order filter.
#[choice]
pub enum FilterKind {
    /// Falls by 12 dB an octave above the frequency.
    LowPass,
    /// Falls by 12 dB an octave below the frequency.
    HighPass,
    /// Passes the frequency at 0 dB.
    BandPass,
    /// Removes the frequency.
    Notch,
    /// Changes only the phase.
    AllPass,
    /// Gives the frequency the gain.
    Peak,
    /// Gives the gain to what lies below the frequency.
    LowShelf,
    /// Gives the gain to what lies above the frequency.
    HighShelf,
}

/// The design of a second-order filter.
#[host]
#[derive(Clone, Copy)]
pub struct Biquad {
    live: LiveSection,
    pub(crate) shape: Shape,
}

/// A second-order filter before any rounding, which is what a host graph runs.
#[host]
#[derive(Clone, Copy)]
pub struct Shape {
    pub kind: FilterKind,
    /// The integrators' gain.
    pub g: f64,
    /// The damping.
    pub k: f64,
    /// The square root of the gain of a peak or a shelf.
    pub a: f64,
}

#[host]
impl Biquad {
    /// Designs a filter at `frequency`, a fraction of the sample rate below one half. `q` lies between 0.1 and 50, and
    /// `gain_db` within ±30.
    pub fn new(kind: FilterKind, frequency: f64, q: f64, gain_db: f64) -> Biquad {
        let (warped, a) = ((std::f64::consts::PI * frequency).tan(), from_db(gain_db / 2.0));
        let (g, k) = match kind {
            FilterKind::Peak => (warped, 1.0 / (q * a)),
            FilterKind::LowShelf => (warped / a.sqrt(), 1.0 / q),
            FilterKind::HighShelf => (warped * a.sqrt(), 1.0 / q),
            _ => (warped, 1.0 / q),
        };
        let poles = [g, g * (g + k), g * g].map(|term| Exponential(fixed_point(term / (1.0 + g * (g + k)), 31)));
        let tail = Switch(super::frames_to_silence(slowest_pole(g, k)));
        Biquad { live: LiveSection { poles, tail, weights: weights(kind, k, a) }, shape: Shape { kind, g, k, a } }
    }

    /// The filter with live words.
    pub fn live(&self) -> LiveSection {
        self.live
    }

    /// The filter with fixed words, which costs less.
    pub fn fixed(&self) -> Section {
        self.live.now()
    }

    /// The frames after its input stops by which it is silent.
    pub fn tail_frames(&self) -> f64 {
        self.live.tail.0.into()
    }
}

#[host]
fn weights(kind: FilterKind, k: f64, a: f64) -> Option<[Weight; 3]> {
    let term = |value: f64| (value > 0.0).then(|| Exponential(fixed_point(value, WEIGHT_BITS)));
    let weight =
        |constant: i32, plus, minus| Weight { constant: constant << WEIGHT_BITS, plus: term(plus), minus: term(minus) };
    let [none, one, minus_one] = [0, 1, -1].map(|constant| weight(constant, 0.0, 0.0));
    Some(match kind {
        FilterKind::LowPass => return None,
        FilterKind::HighPass => [one, weight(0, 0.0, k), minus_one],
        FilterKind::BandPass => [none, weight(0, k, 0.0), none],
        FilterKind::Notch => [one, weight(0, 0.0, k), none],
        FilterKind::AllPass => [one, weight(0, 0.0, 2.0 * k), none],
        FilterKind::Peak => [one, weight(0, k * a * a, k), none],
        FilterKind::LowShelf => [one, weight(0, k * a, k), weight(-1, a * a, 0.0)],
        FilterKind::HighShelf => [weight(0, a * a, 0.0), weight(0, k * a, k * a * a), weight(1, 0.0, a * a)],
    })
}

/// The larger radius of the two poles.
#[host]
fn slowest_pole(g: f64, k: f64) -> f64 {
    if k < 2.0 {
        return ((1.0 + g * (g - k)) / (1.0 + g * (g + k))).sqrt();
    }
    let fast = k / 2.0 + (k * k / 4.0 - 1.0).sqrt();
    let radius = |pole: f64| ((1.0 - g * pole) / (1.0 + g * pole)).abs();
    radius(fast).max(radius(1.0 / fast))
}

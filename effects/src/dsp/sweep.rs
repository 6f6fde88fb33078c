//! A filter coefficient that an oscillator sweeps.

use super::Swing;
#[host]
use super::fixed_point;
use crate::base::*;

/// Moves a fraction between two live ends. Its square root is what follows the sine, so that a frequency spends about
/// as long in each octave, at far less cost than an exponential.
#[kernel]
pub struct Sweep {
    /// The middle of the square root, with 29 fraction bits.
    centre: Linear,
    /// Its swing each way, with 31.
    swing: Linear,
}

impl Sweep {
    /// A sweep between two positive fractions of at most 0.9.
    #[host]
    pub fn new(from: f64, to: f64) -> Sweep {
        let (from, to) = (from.sqrt(), to.sqrt());
        Sweep { centre: Linear(fixed_point((from + to) / 2.0, 29)), swing: Linear(fixed_point((to - from) / 2.0, 31)) }
    }

    /// The fraction, with 32 fraction bits.
    #[inline(always)]
    pub fn at(&self, swing: Swing) -> u32 {
        let root = u64::from(((self.centre.0 + mul_high(self.swing.0, swing.sine)) as u32) << 3);
        ((root * root) >> 32) as u32
    }
}

/// The ends of a sweep as fractions of the node's sample rate, held to `1 / divisor` of it with a warning.
#[host]
pub fn sweep_ends(node: &mut Node, ends_hz: [f64; 2], divisor: u32) -> [f64; 2] {
    let (rate, highest) = (node.sample_rate(), node.sample_rate() / f64::from(divisor));
    if ends_hz.iter().any(|&hz| hz > highest) {
        node.warn(format!("at {rate} frames a second, the sweep stops at {highest:.0} Hz"));
    }
    ends_hz.map(|hz| hz.min(highest) / rate)
}

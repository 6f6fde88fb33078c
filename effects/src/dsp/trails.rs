//! `mix` and `bypass` for effects whose sound should ring out.

use crate::prelude::*;

/// Bypasses an effect by closing its input, so that what is already inside is still heard.
#[kernel]
pub struct Trails {
    mix: Fraction,
    /// The share of the input that is kept out, with 31 fraction bits. It is negated, so that both ends are exact.
    closed: Linear,
}

impl Trails {
    /// Takes over the node's `bypass`.
    #[host]
    pub fn new(mix: f64, node: &mut Node) -> Trails {
        Trails { mix: Fraction::from_f64(mix), closed: Linear(if node.own_bypass() { i32::MIN } else { 0 }) }
    }

    /// What the effect gets of `input`: all of it, or when bypassed exactly nothing.
    #[inline(always)]
    pub fn send(&self, input: Sample) -> Sample {
        Sample::from_raw(input.raw() + mul_high(input.raw() << 1, self.closed.0))
    }

    /// The output, in which `wet` takes the place of the share `mix` of what was `sent`.
    #[inline(always)]
    pub fn output(&self, input: Sample, sent: Sample, wet: Sample) -> Sample {
        Sample::saturate(input.raw() + mul_high_unsigned(wet.raw() - sent.raw(), self.mix.unsigned()))
    }
}

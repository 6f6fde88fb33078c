//! `mix` and `bypass` in floating point.

use super::{FloatIo, FloatKernel, Setup};

/// For a node of several parts, or with a delay: blends input 0 (wet) with input 1 (dry). Its live number is the dry
/// signal's share.
pub struct FloatBlend;

impl FloatKernel for FloatBlend {
    fn bytes(_: &Setup) -> usize {
        0
    }

    fn start(_: &Setup) -> Self {
        FloatBlend
    }

    #[inline(always)]
    fn process<const FUSED: bool>(&mut self, io: &mut FloatIo) {
        io.output.copy_from_slice(io.inputs[0]);
        blend(io.output, io.inputs[1], io.live[0]);
    }
}

/// Exact when `dry_share` is 0 or 1.
#[inline(always)]
pub fn blend(wet: &mut [f64], dry: &[f64], dry_share: f64) {
    if dry_share == 0.0 {
        return;
    }
    for (wet, dry) in wet.iter_mut().zip(dry) {
        *wet = (1.0 - dry_share) * *wet + dry_share * dry;
    }
}

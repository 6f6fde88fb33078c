//! Gain, `mix` and `bypass` in floating point. On the host they stand in for the fixed-point kernels, which would clip
//! what a floating-point algorithm gives them.

use std::any::type_name;

use sdf_design::Platform;
use sdf_design::network::{Actor, Network};
use sdf_runtime::{Blend, Gain, Scale};

#[derive(Clone, Copy)]
pub enum Linear {
    Blend,
    Scale { invert: bool, blended: bool },
}

impl Linear {
    pub fn of(network: &Network, actor: &Actor) -> Option<Self> {
        let kernel = actor.kernel().filter(|_| network.platform == Platform::Host)?;
        let is_one_frame =
            actor.inputs.iter().all(|input| input.frames == 1) && actor.outputs.iter().all(|output| output.frames == 1);
        match kernel.path.as_str() {
            path if is_one_frame && path == type_name::<Blend>() => Some(Self::Blend),
            path if is_one_frame && path == type_name::<Scale>() => {
                Some(Self::Scale { invert: kernel.fixed == [1], blended: kernel.blended })
            }
            _ => None,
        }
    }

    /// Replaces the first input's samples by the output. `live` holds one row of words, or a row for each sample.
    pub fn process(self, live: &[i32], samples: &mut [f32], second_input: &[f32]) {
        let words = if matches!(self, Self::Scale { blended: true, .. }) { 2 } else { 1 };
        if live.len() == words {
            return self.process_steady(live, samples, second_input);
        }
        for ((row, sample), second) in live.chunks(words).zip(samples.chunks_mut(1)).zip(second_input.chunks(1)) {
            self.process_steady(row, sample, second);
        }
    }

    #[inline(always)]
    fn process_steady(self, live: &[i32], samples: &mut [f32], second_input: &[f32]) {
        // The largest fraction rounds to exactly 1, so `bypass` lets nothing of the wet signal through.
        let dry_share = |word: usize| live.get(word).map_or(0.0, |&share| share as f32 / -(i32::MIN as f32));
        match self {
            Self::Blend => {
                let share = dry_share(0);
                samples.iter_mut().zip(second_input).for_each(|(wet, dry)| *wet = (1.0 - share) * *wet + share * dry);
            }
            Self::Scale { invert, .. } => {
                let (gain, share) = (live[0] as f32 / (1 << Gain::FRACTION_BITS) as f32, dry_share(1));
                let factor = (1.0 - share) * if invert { -gain } else { gain } + share;
                samples.iter_mut().for_each(|sample| *sample *= factor);
            }
        }
    }
}

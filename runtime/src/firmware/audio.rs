//! The kernels behind `in` and `out`.

use sdf_macros::kernel;
use sdf_soc::map::register;

use crate::tile;
use crate::{Io, Kernel, Sample};

/// Reads one frame from the audio interface.
#[kernel]
pub struct Adc {
    first_frame: u32,
}

impl Kernel for Adc {
    type State = u32;

    #[inline(always)]
    fn fire(&self, frames: &mut u32, io: &mut Io) {
        let index = next_index(self.first_frame, frames);
        for (channel, sample) in io.outputs[0].iter_mut().enumerate() {
            *sample = Sample::from_adc(tile::read::<{ register::ADC }>(index | channel as u32));
        }
    }
}

/// Writes one frame to the audio interface. A mono frame goes to both sides.
#[kernel]
pub struct Dac {
    first_frame: u32,
}

impl Kernel for Dac {
    type State = u32;

    #[inline(always)]
    fn fire(&self, frames: &mut u32, io: &mut Io) {
        let index = next_index(self.first_frame, frames);
        if let [left, ..] = *io.inputs[0] {
            let right = io.inputs[0].get(1).unwrap_or(&left);
            tile::write::<{ register::DAC }>(index, left.to_dac());
            tile::write::<{ register::DAC }>(index | 1, right.to_dac());
        }
    }
}

/// The audio interface's index for the left sample of the next frame.
#[inline(always)]
fn next_index(first_frame: u32, frames: &mut u32) -> u32 {
    let frame = first_frame.wrapping_add(*frames);
    *frames = frames.wrapping_add(1);
    frame << 1
}

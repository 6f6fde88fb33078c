//! A plain delay, and silence: the two simplest things that a file can ask of a channel.

use crate::prelude::*;

/// The longest delay that waits in the ring between two parts. On the board that ring is in a scratchpad.
#[host]
const IN_A_RING: usize = 512;

/// A mono signal, `frames` later.
#[host]
pub(super) fn delay(node: &mut Node, name: &str, frames: usize, input: &Signal) -> Signal {
    if frames <= IN_A_RING || node.platform() != Platform::Board {
        return input.delayed(frames);
    }
    node.add(name, Wait {}).sram(frames).input(input, 1).output(1, 1)
}

/// Silence, at the rate of a mono signal.
#[host]
pub(super) fn mute(node: &mut Node, name: &str, input: &Signal) -> Signal {
    node.add(name, Mute {}).input(input, 1).output(1, 1)
}

/// Delays by the length of its SRAM.
#[kernel]
pub struct Wait {}

impl Kernel for Wait {
    /// Where the oldest sample is.
    type State = usize;

    #[inline(always)]
    fn fire(&self, oldest: &mut usize, io: &mut Io) {
        io.outputs[0][0] = Sample::from_raw(io.sram.read(*oldest));
        io.sram.write(*oldest, io.inputs[0][0].raw());
        *oldest = wrap(*oldest + 1, io.sram.len());
    }
}

/// Gives silence.
#[kernel]
pub struct Mute {}

impl Kernel for Mute {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        io.outputs[0][0] = Sample::ZERO;
    }
}

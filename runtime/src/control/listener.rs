//! Turns serial bytes and keys into commands.

use sdf_macros::kernel;

use super::Command;
use crate::{Io, Kernel};

/// Gives out one command a tick. Its fixed words are stored by the tool's `control` pass, in this order.
#[kernel]
pub struct Listener {
    /// Presets, counting the graph as written.
    pub presets: usize,
}

impl Kernel for Listener {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        io.outputs[0].copy_from_slice(&Command::Idle.encode());
    }
}

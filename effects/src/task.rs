//! A stand-in for code that is not yet written.

use crate::prelude::*;

/// Stands in for code not yet written: passes `block` frames through a firing, and really spends `cycles` on it.
#[effect(consumes = self.block, produces = self.block)]
pub struct Task {
    /// Time that a firing takes on a core, copying included.
    #[param(unit = "cycles", range = 0..=10_000_000, default = 100)]
    cycles: u32,
    /// Frames a firing.
    #[param(unit = "frames", range = 1..=8192, default = 1)]
    block: usize,
}

#[host]
impl Effect for Task {
    fn design(&self, node: &mut Node) -> Designed {
        // It sounds the same either way.
        node.own_bypass();
        node.state_cycles(self.cycles);
        // No copy is faster than a load and a store for each sample.
        let copying = 2 * self.block * node.channels();
        node.single(Busy { cycles: self.cycles.saturating_sub(copying as u32) });
        Ok(())
    }
}

#[kernel]
pub struct Busy {
    cycles: u32,
}

impl Kernel for Busy {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        const RUN: usize = 8;
        let ((from, from_rest), (to, to_rest)) =
            (io.inputs[0].as_chunks::<RUN>(), io.outputs[0].as_chunks_mut::<RUN>());
        // An opaque step keeps this an unrolled copy, where a call to `memcpy` would cost several times as much.
        for (to, from) in to.iter_mut().zip(from) {
            *to = from.map(|sample| Sample::from_raw(opaque(sample.raw() as usize) as i32));
        }
        to_rest.copy_from_slice(from_rest);
        sdf_runtime::spend(self.cycles);
    }
}

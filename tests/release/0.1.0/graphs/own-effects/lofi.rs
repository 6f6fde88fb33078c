use sdf_effects::prelude::*;

/// Lowers the rate by dropping frames, aliases and all.
#[effect(consumes = self.factor)]
struct Skip {
    /// Frames in for each frame out.
    #[param(unit = "", range = 2..=16, default = 4)]
    factor: usize,
}

/// Raises the rate by repeating frames.
#[effect(produces = self.factor)]
struct Hold {
    /// Frames out for each frame in.
    #[param(unit = "", range = 2..=16, default = 4)]
    factor: usize,
}

#[host]
impl Effect for Skip {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(FirstFrame);
        Ok(())
    }
}

#[host]
impl Effect for Hold {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(FirstFrame);
        Ok(())
    }
}

/// Fills the output, however long, with the input's first frame.
#[kernel]
struct FirstFrame;

impl Kernel for FirstFrame {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        for frame in io.outputs[0].chunks_exact_mut(io.channels) {
            frame.copy_from_slice(&io.inputs[0][..io.channels]);
        }
    }
}

use sdf_effects::prelude::*;

/// Keeps only the top bits of each sample.
#[effect]
struct Crush {
    /// Bits to keep.
    #[param(unit = "bits", range = 1..=24, default = 6, live)]
    bits: u32,
}

#[host]
impl Effect for Crush {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(Crusher { step: Switch(Sample::ONE.raw() >> (self.bits - 1)) });
        Ok(())
    }
}

#[kernel]
struct Crusher {
    step: Switch,
}

impl Kernel for Crusher {
    type State = ();

    fn fire(&self, _: &mut (), io: &mut Io) {
        io.map(|_, x| Sample::saturate((x.raw() + self.step.0 / 2) & -self.step.0));
    }
}

use sdf_effects::prelude::*;

/// Turns `main` down while `side` is loud.
#[effect(inputs(main, side))]
struct Duck {
    /// How far down a full-scale `side` pushes it.
    #[param(unit = "", range = 0..=1, default = 0.9, live)]
    depth: f64,
    /// How long it takes to come back.
    #[param(unit = "ms", range = 1..=2000, default = 150, live)]
    release_ms: f64,
}

#[host]
impl Effect for Duck {
    fn design(&self, node: &mut Node) -> Designed {
        let keep = (-1000.0 / (self.release_ms * node.sample_rate())).exp();
        node.single(Ducker { depth: Fraction::from_f64(self.depth), keep: Fraction::from_f64(keep) });
        Ok(())
    }
}

#[kernel]
struct Ducker {
    depth: Fraction,
    keep: Fraction,
}

#[state]
struct Follower {
    level: Sample,
}

impl Kernel for Ducker {
    type State = Follower;

    #[inline(always)]
    fn fire(&self, follower: &mut Follower, io: &mut Io) {
        let peak = io.inputs[1].iter().fold(follower.level * self.keep, |peak, x| peak.max(x.abs()));
        follower.level = peak.min(Sample::ONE);
        // From a sample's fraction bits to a gain's.
        let gain = Gain((Sample::ONE - follower.level * self.depth).raw() >> (Sample::FRACTION_BITS - Gain::FRACTION_BITS));
        io.map(|_, x| x * gain);
    }
}

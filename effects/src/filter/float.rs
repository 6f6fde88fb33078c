//! `Filter` in a host graph.

use sdf_design::float::{FloatCode, FloatIo, FloatKernel, Motion, Setup};

use crate::dsp::{FilterKind, FloatSection, SectionBank, Shape};

/// Every kind, in the order of their numbers.
const KINDS: [FilterKind; 8] = {
    use FilterKind::*;
    [LowPass, HighPass, BandPass, Notch, AllPass, Peak, LowShelf, HighShelf]
};

/// Its live numbers are those of a [`Shape`], so every setting on the way of a move is a true filter of its kind.
pub struct FloatFilter {
    kind: FilterKind,
    /// The live numbers that the bank is set to.
    setting: [f64; 3],
    bank: SectionBank,
}

impl FloatFilter {
    pub fn code(Shape { kind, g, k, a }: Shape) -> FloatCode {
        let code = FloatCode::of::<Self>().sizes([kind as usize]);
        code.live(g, Motion::Exponential).live(k, Motion::Exponential).live(a, Motion::Exponential)
    }
}

impl FloatKernel for FloatFilter {
    fn bytes(setup: &Setup) -> usize {
        SectionBank::bytes(setup.channels, 1)
    }

    fn start(setup: &Setup) -> Self {
        FloatFilter { kind: KINDS[setup.sizes[0]], setting: [0.0; 3], bank: SectionBank::new(setup.channels, 1) }
    }

    #[inline(always)]
    fn process<const FUSED: bool>(&mut self, io: &mut FloatIo) {
        let [g, k, a] = [io.live[0], io.live[1], io.live[2]];
        if [g, k, a] != self.setting {
            self.setting = [g, k, a];
            self.bank.set_all(FloatSection::new(Shape { kind: self.kind, g, k, a }));
        }
        self.bank.process::<FUSED>(1.0, io.inputs[0], io.output);
    }
}

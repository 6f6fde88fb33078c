//! `Eq` in a host graph: one kernel for all of its bands and channels.

use sdf_design::float::{FloatCode, FloatIo, FloatKernel, Motion, Setup};

use super::program::{Band, Curve};
use crate::dsp::{FloatSection, SectionBank, from_db};

/// Its size is the number of sections in a cascade, its table holds each cascade's, and its live number is the gain.
pub struct FloatCascade(SectionBank);

impl FloatCascade {
    /// The preamps and bands of `curves`, of which there is one for each channel or one for all.
    pub fn code(curves: &[&Curve], gain_db: f64) -> FloatCode {
        let length = curves.iter().map(|curve| curve.bands.len()).fold(1, usize::max);
        let mut table = Vec::new();
        for curve in curves {
            let mut sections: Vec<_> = curve.bands.iter().map(section).collect();
            sections.resize(length, FloatSection::WIRE);
            sections[0] = sections[0].scaled(from_db(curve.preamp_db));
            table.extend(sections.iter().flat_map(|section| section.0));
        }
        FloatCode::of::<Self>().sizes([length]).table(table).live(from_db(gain_db), Motion::Exponential)
    }
}

fn section(band: &Band) -> FloatSection {
    match band {
        Band::Usual(biquad) => FloatSection::new(biquad.shape),
        Band::Wide(resonance) => FloatSection::weighted(resonance.g, resonance.k, resonance.weights()),
    }
}

impl FloatKernel for FloatCascade {
    fn bytes(setup: &Setup) -> usize {
        SectionBank::bytes(setup.channels, setup.sizes[0])
    }

    fn start(setup: &Setup) -> Self {
        let length = setup.sizes[0];
        let mut bank = SectionBank::new(setup.channels, length);
        let cascades = setup.table.as_chunks().0.chunks(length).cycle();
        for (channel, sections) in (0..setup.channels).zip(cascades) {
            for (index, &numbers) in sections.iter().enumerate() {
                bank.set(channel, index, FloatSection(numbers));
            }
        }
        FloatCascade(bank)
    }

    #[inline(always)]
    fn process<const FUSED: bool>(&mut self, io: &mut FloatIo) {
        self.0.process::<FUSED>(io.live[0], io.inputs[0], io.output);
    }
}

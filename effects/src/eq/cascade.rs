//! Turns a run of ordinary bands into kernels.

use crate::prelude::*;

/// The most bands in one part. A longer cascade is a chain of parts, which can sit on different cores.
const PART_BANDS: usize = 4;

/// Bands in series, after a live gain if there is one.
#[host]
pub(super) struct Run<'a> {
    pub gain_db: Option<f64>,
    pub bands: &'a [Biquad],
    /// How many bands come before it, for the names of its parts.
    pub after: usize,
}

#[host]
impl Run<'_> {
    /// Makes this all that the node does, to every channel.
    pub fn fill(&self, node: &mut Node) {
        let input = node.input(0);
        if node.channels() > MAX_CHANNELS {
            let chain = |channel: usize| self.add(node, &format!("channel {channel} "), input.channel(channel));
            let output = Signal::stack((0..input.channels()).map(chain));
            node.output(0, output);
        } else if let [part] = self.parts()[..] {
            node.single(part);
        } else {
            let output = self.add(node, "", input);
            node.output(0, output);
        }
    }

    /// Passes a signal through it.
    pub fn add(&self, node: &mut Node, prefix: &str, input: Signal) -> Signal {
        self.parts().into_iter().enumerate().fold(input, |signal, (index, part)| {
            let name = format!("{prefix}bands from {}", self.after + index * PART_BANDS + 1);
            node.add(&name, part).input(&signal, 1).output(1, signal.channels())
        })
    }

    /// At least one part, the first of which has the gain.
    fn parts(&self) -> Vec<Cascade> {
        let part = |index: usize| Cascade {
            gain: self.gain_db.filter(|_| index == 0).map(Gain::from_db),
            sections: core::array::from_fn(|band| self.bands.get(index * PART_BANDS + band).map(Biquad::fixed)),
        };
        (0..self.bands.len().div_ceil(PART_BANDS).max(1)).map(part).collect()
    }
}

#[kernel]
pub struct Cascade {
    gain: Option<Gain>,
    sections: [Option<Section>; PART_BANDS],
}

impl Kernel for Cascade {
    type State = [[SectionState; PART_BANDS]; MAX_CHANNELS];

    #[inline(always)]
    fn fire(&self, states: &mut Self::State, io: &mut Io) {
        #[inline(always)]
        fn through(section: Option<Section>, state: &mut SectionState, sample: Sample) -> Sample {
            let Some(section) = section else { return sample };
            section.process(state, sample)
        }
        for (channel, [first, second, third, fourth]) in states.iter_mut().enumerate().take(io.channels) {
            // Written out, so that each section's words are constants whether or not the compiler unrolls loops.
            let sample = io.inputs[0][channel];
            let sample = through(self.sections[0], first, self.gain.map_or(sample, |gain| sample * gain));
            let sample = through(self.sections[1], second, sample);
            let sample = through(self.sections[2], third, sample);
            io.outputs[0][channel] = through(self.sections[3], fourth, sample);
        }
    }
}

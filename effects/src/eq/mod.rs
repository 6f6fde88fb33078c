//! A cascade of second-order filters.

#[cfg(not(target_os = "none"))]
mod file;

#[cfg(not(target_os = "none"))]
use crate::filter::Filter;
use crate::prelude::*;

/// The most bands in one part. A longer cascade is a chain of parts, which can sit on different cores.
const PART_BANDS: usize = 4;

/// A parametric equaliser: `Filter`s in series, each as accurate as that effect. Its bands are not live.
///
/// A `file` is the text that Equalizer APO, AutoEq and REW write. It may hold `Preamp`, `Channel`, and `Filter` lines
/// of the types `PK`, `LP`, `LPQ`, `HP`, `HPQ`, `BP`, `NO`, `AP`, `LS`, `LSC`, `HS` and `HSC`, which mean what they do
/// to Equalizer APO. Any other command that would change the sound is refused.
#[effect(wide)]
pub struct Eq {
    /// The settings of each filter.
    bands: Vec<Filter>,
    /// A file of filters, in place of `bands`.
    file: Option<TextFile>,
    /// A gain before the first band, on top of a file's `Preamp`.
    #[param(unit = "dB", range = -60..=24, default = 0, live)]
    gain_db: f64,
}

/// What is done to one channel.
#[host]
#[derive(Clone, Default)]
struct Curve {
    preamp_db: f64,
    bands: Vec<Biquad>,
}

#[host]
impl Effect for Eq {
    fn design(&self, node: &mut Node) -> Designed {
        let (rate, channels) = (node.sample_rate(), node.channels());
        let curves = match &self.file {
            Some(_) if !self.bands.is_empty() => {
                return Err(Problem::new("file", "it has both `bands` and `file`", "keep one, or use two `Eq` nodes"));
            }
            Some(file) => file::read(&file.text, node)?,
            None => {
                let bands = self.bands.iter().map(|filter| filter.biquad("bands", rate)).collect::<Result<_, _>>()?;
                node.scales_with("bands", self.bands.len(), "bands");
                vec![Curve { preamp_db: 0.0, bands }]
            }
        };
        let tails = curves.iter().map(|curve| curve.bands.iter().map(Biquad::tail_frames).sum::<f64>());
        node.declare_tail(tails.fold(0.0, f64::max) / rate);
        let input = node.input(0);
        match &curves[..] {
            [shared] if channels <= MAX_CHANNELS && shared.bands.len() <= PART_BANDS => {
                node.single(self.parts(shared)[0]);
            }
            [shared] if channels <= MAX_CHANNELS => {
                let output = self.chain(node, "", shared, input);
                node.output(0, output);
            }
            _ => {
                let outputs = (0..channels).zip(curves.iter().cycle()).map(|(channel, curve)| {
                    self.chain(node, &format!("channel {channel} "), curve, input.channel(channel))
                });
                let output = Signal::stack(outputs);
                node.output(0, output);
            }
        }
        Ok(())
    }
}

#[host]
impl Eq {
    /// At least one part, the first of which has the gain.
    fn parts(&self, curve: &Curve) -> Vec<Cascade> {
        let part = |index: usize| Cascade {
            gain: (index == 0).then(|| Gain::from_db(curve.preamp_db + self.gain_db)),
            sections: core::array::from_fn(|band| curve.bands.get(index * PART_BANDS + band).map(Biquad::fixed)),
        };
        (0..curve.bands.len().div_ceil(PART_BANDS).max(1)).map(part).collect()
    }

    fn chain(&self, node: &mut Node, prefix: &str, curve: &Curve, input: Signal) -> Signal {
        self.parts(curve).into_iter().enumerate().fold(input, |signal, (index, part)| {
            let name = format!("{prefix}bands from {}", index * PART_BANDS + 1);
            node.add(&name, part).input(&signal, 1).output(1, signal.channels())
        })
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

//! The filter of [`section`](super::section) in floating point, for host graphs: cascades of it, on several channels at
//! once in the lanes of a vector.

use sdf_design::float::{multiply_add, or_silence, resident};

use super::{FilterKind, Shape};

/// Channels side by side: one AVX2 vector, or two of SSE2 or NEON.
const LANES: usize = 4;
/// Frames between looks for states that have died away.
const SILENCING_FRAMES: usize = 64;

type Lanes = [f64; LANES];

/// The coefficients of one section. The output and both states each follow from the input and the old states directly,
/// so a frame waits only one multiplication for each section that it passes.
#[derive(Clone, Copy)]
pub struct FloatSection(pub [f64; Self::NUMBERS]);

impl FloatSection {
    /// The share of the band-pass state that is kept, the coupling, the low damping, and the output's weights for the input,
    /// the band-pass state and the low-pass state.
    pub const NUMBERS: usize = 6;
    /// Passes its input untouched.
    pub const WIRE: FloatSection = FloatSection([0.0, 0.0, 0.0, 1.0, 0.0, 0.0]);

    /// The section of this shape.
    #[inline(always)]
    pub fn new(Shape { kind, g, k, a }: Shape) -> FloatSection {
        let weights = match kind {
            FilterKind::LowPass => [0.0, 0.0, 1.0],
            FilterKind::HighPass => [1.0, -k, -1.0],
            FilterKind::BandPass => [0.0, k, 0.0],
            FilterKind::Notch => [1.0, -k, 0.0],
            FilterKind::AllPass => [1.0, -2.0 * k, 0.0],
            FilterKind::Peak => [1.0, k * (a * a - 1.0), 0.0],
            FilterKind::LowShelf => [1.0, k * (a - 1.0), a * a - 1.0],
            FilterKind::HighShelf => [a * a, k * a * (1.0 - a), 1.0 - a * a],
        };
        FloatSection::weighted(g, k, weights)
    }

    /// The section with these poles, and these shares of its input, its band-pass and its low-pass in the output.
    #[inline(always)]
    pub fn weighted(g: f64, k: f64, [direct, band, low]: [f64; 3]) -> FloatSection {
        let undamped = 1.0 / (1.0 + g * (g + k));
        let coupling = g * undamped;
        let low_damping = g * coupling;
        // An integrator's output is halfway between its old state and its new one.
        let of_error = band * coupling + low * low_damping;
        FloatSection([
            2.0 * undamped - 1.0,
            2.0 * coupling,
            2.0 * low_damping,
            direct + of_error,
            band * undamped + low * coupling,
            low - of_error,
        ])
    }

    /// The same, followed by a gain.
    pub fn scaled(mut self, gain: f64) -> FloatSection {
        let [_, _, _, weights @ ..] = &mut self.0;
        weights.iter_mut().for_each(|weight| *weight *= gain);
        self
    }
}

/// One section for each lane, with its state.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
struct Stage {
    numbers: [Lanes; FloatSection::NUMBERS],
    band: Lanes,
    low: Lanes,
}

impl Stage {
    #[inline(always)]
    fn process<const FUSED: bool>(&mut self, input: Lanes) -> Lanes {
        let [kept, coupling, low_damping, of_input, of_band, of_low] = &self.numbers;
        let (band, low) = (self.band, self.low);
        let mut output = [0.0; LANES];
        for lane in 0..LANES {
            let error = input[lane] - low[lane];
            let of_states = multiply_add::<FUSED>(of_band[lane], band[lane], of_low[lane] * low[lane]);
            let carried = multiply_add::<FUSED>(coupling[lane], band[lane], low[lane]);
            output[lane] = multiply_add::<FUSED>(of_input[lane], input[lane], of_states);
            self.band[lane] = multiply_add::<FUSED>(coupling[lane], error, kept[lane] * band[lane]);
            self.low[lane] = multiply_add::<FUSED>(low_damping[lane], error, carried);
        }
        output
    }
}

/// A cascade of sections for each of any number of channels.
pub struct SectionBank {
    channels: usize,
    /// Sections in each cascade.
    length: usize,
    /// The cascade of the first lanes' channels, then that of the next.
    stages: Vec<Stage>,
    until_silencing: usize,
}

impl SectionBank {
    /// The memory that [`new`](Self::new) takes.
    pub fn bytes(channels: usize, length: usize) -> usize {
        channels.div_ceil(LANES) * length * size_of::<Stage>()
    }

    /// Cascades of `length` sections, at least one, that are silent until they are set.
    pub fn new(channels: usize, length: usize) -> SectionBank {
        let silent = Stage { numbers: [[0.0; LANES]; FloatSection::NUMBERS], band: [0.0; LANES], low: [0.0; LANES] };
        let stages = resident(channels.div_ceil(LANES) * length, silent);
        SectionBank { channels, length, stages, until_silencing: SILENCING_FRAMES }
    }

    /// Sets one section of one channel.
    pub fn set(&mut self, channel: usize, index: usize, section: FloatSection) {
        let stage = &mut self.stages[channel / LANES * self.length + index];
        for (lanes, number) in stage.numbers.iter_mut().zip(section.0) {
            lanes[channel % LANES] = number;
        }
    }

    /// Sets every section of every channel, and keeps their states.
    #[inline(always)]
    pub fn set_all(&mut self, section: FloatSection) {
        for stage in &mut self.stages {
            stage.numbers = section.0.map(|number| [number; LANES]);
        }
    }

    /// Filters interleaved frames, after a gain.
    #[inline(always)]
    pub fn process<const FUSED: bool>(&mut self, gain: f64, input: &[f64], output: &mut [f64]) {
        for (input, output) in input.chunks_exact(self.channels).zip(output.chunks_exact_mut(self.channels)) {
            self.process_frame::<FUSED>(gain, input, output);
            self.until_silencing -= 1;
            if self.until_silencing == 0 {
                self.until_silencing = SILENCING_FRAMES;
                self.silence_what_has_died();
            }
        }
    }

    #[inline(always)]
    fn process_frame<const FUSED: bool>(&mut self, gain: f64, input: &[f64], output: &mut [f64]) {
        let (inputs, last_inputs) = input.as_chunks::<LANES>();
        let (outputs, last_outputs) = output.as_chunks_mut::<LANES>();
        let (whole, last) = self.stages.split_at_mut(inputs.len() * self.length);
        for (group, (input, output)) in inputs.iter().zip(outputs).enumerate() {
            *output = cascade::<FUSED>(&mut whole[group * self.length..][..self.length], gain, *input);
        }
        if !last_inputs.is_empty() {
            let input = std::array::from_fn(|lane| last_inputs.get(lane).copied().unwrap_or(0.0));
            for (lane, sample) in cascade::<FUSED>(last, gain, input).into_iter().enumerate() {
                // A copy of a length that is not constant would be a call.
                if let Some(output) = last_outputs.get_mut(lane) {
                    *output = sample;
                }
            }
        }
    }

    /// Both states go together. One may be tiny while it still has to bring the other down.
    #[inline(always)]
    fn silence_what_has_died(&mut self) {
        for Stage { band, low, .. } in &mut self.stages {
            for lane in 0..LANES {
                let rings = or_silence(band[lane].abs() + low[lane].abs()) != 0.0;
                band[lane] = if rings { band[lane] } else { 0.0 };
                low[lane] = if rings { low[lane] } else { 0.0 };
            }
        }
    }
}

#[inline(always)]
fn cascade<const FUSED: bool>(stages: &mut [Stage], gain: f64, input: Lanes) -> Lanes {
    let mut samples = input.map(|sample| sample * gain);
    for stage in stages {
        samples = stage.process::<FUSED>(samples);
    }
    samples
}

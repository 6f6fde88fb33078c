//! The sliding DFT, and the operations on its bins.

use sdf_design::Operation;
use sdf_design::network::Float;

use crate::dsp::from_db;
use crate::prelude::*;

/// A spectrum every sample, with a Hann window, an operation on its bins, and resynthesis. It delays the sound by half
/// its size. For host graphs only.
#[effect]
pub struct SlidingDft {
    /// The length of the window: an even number.
    #[param(unit = "frames", range = 4..=4096, default = 256)]
    size: usize,
    /// What is done to the spectrum.
    op: Operation,
}

impl Effect for SlidingDft {
    fn design(&self, node: &mut Node) -> Designed {
        let Operation { .. } = self.op;
        self.build(node, |_| 1.0, 0.0)
    }
}

impl SlidingDft {
    /// `gain` takes a frequency in Hz, and `threshold` is the amplitude of the weakest sine that passes.
    fn build(&self, node: &mut Node, gain: impl Fn(f64) -> f64, threshold: f64) -> Designed {
        super::require_host(node)?;
        let (size, rate, input) = (self.size, node.sample_rate(), node.input(0));
        if !size.is_multiple_of(2) {
            return Err(Problem::new("size", format!("its size, {size}, is odd"), "give an even size"));
        }
        let gains = (0..=size / 2).map(|bin| gain(bin as f64 * rate / size as f64) as f32).collect();
        let algorithm = Float::SlidingDft { size, gains, threshold: threshold as f32 };
        let channels = 0..node.channels();
        let transform =
            |channel| node.add_float(&format!("channel {channel}"), algorithm.clone(), &input.channel(channel));
        let output = Signal::stack(channels.map(transform));
        node.output(0, output);
        node.declare_delay(size / 2);
        node.declare_tail((size / 2) as f64 / rate);
        Ok(())
    }
}

fn operate(node: &mut Node, gain: impl Fn(f64) -> f64, threshold: f64) -> Designed {
    let transform = node.transform::<SlidingDft>();
    transform
        .ok_or_else(|| Problem::new("op", "this operation is for `SlidingDft`", "choose another"))?
        .build(node, gain, threshold)
}

/// Leaves the spectrum as it is.
#[effect(operation)]
pub struct Identity {}

impl Effect for Identity {
    fn design(&self, node: &mut Node) -> Designed {
        operate(node, |_| 1.0, 0.0)
    }
}

/// Gives each bin a gain, from straight lines between points on a plot of dB against octaves.
#[effect(operation, name = "Eq")]
pub struct Curve {
    /// Frequencies and their gains. Beyond the first and the last, the gain stays level.
    #[param(unit = "Hz", range = 0..=384_000, unit = "dB", range = -120..=24)]
    points: Vec<(f64, f64)>,
}

impl Effect for Curve {
    fn design(&self, node: &mut Node) -> Designed {
        let octave = |hz: f64| hz.max(1.0).log2();
        let mut points: Vec<_> = self.points.iter().map(|&(hz, db)| (octave(hz), db)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let db = |at: f64| {
            let (below, above) = points.split_at(points.partition_point(|point| point.0 <= at));
            match (below.last(), above.first()) {
                (Some(low), Some(high)) => low.1 + (high.1 - low.1) * (at - low.0) / (high.0 - low.0),
                (low, high) => low.or(high).map_or(0.0, |point| point.1),
            }
        };
        operate(node, |hz| from_db(db(octave(hz))), 0.0)
    }
}

/// Drops every bin that is weaker than a threshold.
#[effect(operation, name = "Gate")]
pub struct BinGate {
    /// The level of the weakest sine that passes.
    #[param(unit = "dB", range = -140..=0, default = -60)]
    threshold_db: f64,
}

impl Effect for BinGate {
    fn design(&self, node: &mut Node) -> Designed {
        operate(node, |_| 1.0, from_db(self.threshold_db))
    }
}

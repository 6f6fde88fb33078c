//! Gives every channel a ring that is long enough, and finds each tap's ring.

use std::ops::Range;
use std::sync::atomic::AtomicU64;

use sdf_design::Platform;
use sdf_design::network::{Actor, Code, Input, Network};
use sdf_runtime::control::TICK_FRAMES;

use super::linear::Linear;
use super::ring::{Ring, Sum};

/// What the actors share.
pub struct Signals {
    pub rings: Vec<Ring>,
    /// How often each actor has fired.
    pub fired: Vec<AtomicU64>,
}

/// For each actor and output port, the rings of its channels.
pub struct Wiring(Vec<Vec<Range<usize>>>);

impl Wiring {
    pub fn new(network: &Network) -> Self {
        let mut next = 0;
        let mut take = |count: usize| {
            next += count;
            next - count..next
        };
        Self(
            network.actors.iter().map(|actor| actor.outputs.iter().map(|port| take(port.channels)).collect()).collect(),
        )
    }

    pub fn rings(&self, actor: usize, port: usize) -> Range<usize> {
        self.0[actor][port].clone()
    }

    pub fn sums(&self, input: &Input) -> Vec<Sum> {
        let ring = |tap: &sdf_design::network::Tap| (self.0[tap.actor][tap.port].start + tap.channel, tap.delay as u64);
        input.channels.iter().map(|taps| Sum(taps.iter().map(ring).collect())).collect()
    }

    /// A ring spans from where its slowest reader was before a block to where its writer can be after it.
    pub fn signals(&self, network: &Network, lags: &[u64], block: usize) -> Signals {
        let span = |actor: usize, port: usize, frames: u64| {
            let writer = &network.actors[actor];
            let firings = (frames * writer.period.denom()).div_ceil(*writer.period.numer()) as usize;
            (firings + 2) * writer.outputs[port].frames
        };
        let (mut lengths, mut floats) = (Vec::new(), Vec::new());
        for (index, actor) in network.actors.iter().enumerate() {
            for (port, rings) in self.0[index].iter().enumerate() {
                lengths.resize(rings.end, span(index, port, block as u64 + lags[index]));
                floats.resize(rings.end, is_float(network, actor));
            }
        }
        for (reader, lag) in network.actors.iter().zip(lags) {
            let mut reach = |ring: usize, frames: usize| lengths[ring] = frames.max(lengths[ring]);
            for tap in reader.taps() {
                let ring = self.rings(tap.actor, tap.port).start + tap.channel;
                reach(ring, span(tap.actor, tap.port, block as u64 + lag) + tap.delay);
            }
            for &glide in &reader.glides {
                self.rings(glide, 0).for_each(|ring| reach(ring, span(glide, 0, (block + TICK_FRAMES) as u64 + lag)));
            }
        }
        Signals {
            rings: lengths.into_iter().zip(floats).map(|(frames, float)| Ring::new(frames, float)).collect(),
            fired: network.actors.iter().map(|_| AtomicU64::new(0)).collect(),
        }
    }
}

fn is_float(network: &Network, actor: &Actor) -> bool {
    match &actor.code {
        Code::Float(_) => true,
        Code::Input => network.platform == Platform::Host,
        Code::Kernel(_) => Linear::of(network, actor).is_some(),
        Code::Output | Code::Listener { .. } => false,
    }
}

//! What the engine decides before it takes any memory to speak of: the order of actors, the length of its blocks and of
//! every ring, and so how much it will take.

use sdf_design::network::{Actor, Network};

use super::member::Member;
use super::ring::Ring;
use super::stages::{self, Chain};
use super::timing::{self, Rule};
use super::wiring::{RingSize, Wiring};

/// Longer periods are worked through in pieces of this many frames, to keep the rings in cache.
const MAX_BLOCK: usize = 4096;
/// A large network gets shorter pieces, until all of its ports together hold at most this many words of one, or until a
/// piece is this short.
const MOST_WORDS: usize = 1 << 22;
const SHORTEST_BLOCK: usize = 32;

/// Generous sizes of the engine's own records, with the allocator's.
const ACTOR_BYTES: usize = 1024;
const CHANNEL_BYTES: usize = 64;
const TAP_BYTES: usize = 48;

pub struct Layout {
    /// The most frames that are worked on at once. It depends on the graph and the period, never on the machine.
    pub block: usize,
    pub rules: Vec<Rule>,
    pub lags: Vec<u64>,
    pub wiring: Wiring,
    pub rings: Vec<RingSize>,
    pub stages: Vec<Vec<Chain>>,
}

impl Layout {
    pub fn new(network: &Network, period: usize) -> Self {
        let block = block(network, period);
        let rules: Vec<_> = network.actors.iter().map(|actor| Rule::new(network, actor)).collect();
        let lags = timing::lags(&rules);
        let wiring = Wiring::new(network);
        let rings = wiring.sizes(network, &lags, block);
        let stages = stages::stages(network, &rules);
        Self { block, rules, lags, wiring, rings, stages }
    }

    /// The memory that each actor needs. A ring counts towards the reader that makes it as long as it is.
    pub fn bytes(&self, network: &Network) -> Vec<u64> {
        let mut bytes: Vec<_> = network.actors.iter().map(|actor| record_bytes(actor) as u64).collect();
        let mut add = |actor: usize, more: usize| bytes[actor] = bytes[actor].saturating_add(more as u64);
        for ring in &self.rings {
            add(ring.needed_by, Ring::bytes(ring.frames, ring.float));
        }
        for group in self.stages.iter().flatten().flatten() {
            for &actor in &group.actors {
                add(actor, Member::bytes(&network.actors[actor], self.block, group.looped));
            }
        }
        bytes
    }
}

fn block(network: &Network, period: usize) -> usize {
    let words_in = |block: usize| -> usize {
        let of_actor = |actor: &Actor| {
            let words_a_firing: usize = actor.outputs.iter().map(|port| port.frames * port.channels).sum();
            words_a_firing as f64 * block as f64 * *actor.period.denom() as f64 / *actor.period.numer() as f64
        };
        network.actors.iter().map(of_actor).sum::<f64>() as usize
    };
    let mut block = period.clamp(1, MAX_BLOCK);
    while block >= 2 * SHORTEST_BLOCK && words_in(block) > MOST_WORDS {
        block = block.div_ceil(2);
    }
    block
}

fn record_bytes(actor: &Actor) -> usize {
    let inputs: usize = actor.inputs.iter().map(|input| input.channels.len()).sum();
    let outputs: usize = actor.outputs.iter().map(|output| output.channels).sum();
    ACTOR_BYTES + actor.name.len() + (inputs + outputs) * CHANNEL_BYTES + actor.taps().count() * TAP_BYTES
}

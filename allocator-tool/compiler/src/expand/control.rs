//! Adds the actors that move live words: one listener, and a glide for every few words.
//!
//! Live words are numbered node by node, and within a node part by part. A floating-point kernel has no glide: the host
//! moves its numbers, from the listener's commands.

use num_rational::Ratio;
use sdf_design::float::{Control, LiveNumber};
use sdf_design::native::{KernelCode, LiveWord};
use sdf_design::network::{Actor, Code, Input, Network, Output, Tap};
use sdf_runtime::control::{Command, Glide, Listener, Ramp, TICK_FRAMES};
use sdf_runtime::{Coefficients, Word};

use super::align::Alignment;
use super::{LiveParams, NodeDesign, fingerprint};
use crate::check::Graph;

const TICK: u64 = TICK_FRAMES as u64;

pub fn add_glides(graph: &Graph, designs: &[NodeDesign], alignment: &Alignment, network: &mut Network) {
    let mut added = vec![listener(graph, designs)];
    let mut first_word = 0;
    let mut parts_of: Vec<Vec<&mut Actor>> = designs.iter().map(|_| Vec::new()).collect();
    for actor in &mut network.actors {
        if let Some(node) = actor.node {
            parts_of[node].push(actor);
        }
    }
    for (node, (design, parts)) in designs.iter().zip(parts_of).enumerate() {
        let mut done = 0;
        for (index, actor) in parts.into_iter().enumerate() {
            // The last part of a split node works on sound that the node has already delayed.
            let (before, after) = alignment.lateness[node];
            let late = if index > 0 && index + 1 == design.expansion.parts.len() { after } else { before };
            let late_ticks = (late + TICK / 2) / TICK;
            if let Code::Float(kernel) = &mut actor.code {
                let words = done..done + kernel.live.len() * LiveNumber::WORDS;
                kernel.control = (!words.is_empty()).then(|| Control {
                    listener: 0,
                    late_ticks: late_ticks as usize,
                    first_word: first_word + done,
                    presets: design.presets.iter().flat_map(|preset| &preset[words.clone()]).copied().collect(),
                });
                done = words.end;
            }
            let live = actor.kernel().map_or(Vec::new(), |kernel| kernel.live.clone());
            let even_share = live.len().div_ceil(live.len().div_ceil(Glide::MAX_WORDS).max(1)).max(1);
            for words in live.chunks(even_share) {
                let table = design.presets.iter().flat_map(|preset| &preset[done..][..words.len()]).copied().collect();
                actor.glides.push(added.len());
                added.push(glide(actor, first_word + done, words, table, late_ticks));
                done += words.len();
            }
        }
        first_word += done;
    }
    if first_word > 0 {
        let taps = network.actors.iter_mut().flat_map(|actor| &mut actor.inputs).flat_map(|input| &mut input.channels);
        taps.flatten().for_each(|tap| tap.actor += added.len());
        network.actors.splice(..0, added);
    }
}

fn listener(graph: &Graph, designs: &[NodeDesign]) -> Actor {
    let kernel = Listener { presets: graph.presets.len() + 1, fingerprint: fingerprint(graph, designs) };
    let mut fixed = Vec::new();
    kernel.store(&mut |word| fixed.extend(if let Word::Fixed(value) = word { Some(value) } else { None }));
    let code = Code::Listener { fixed, memory: Listener::memory(LiveParams::of(graph).count()) };
    let outputs = vec![Output { frames: 1, channels: Command::WORDS, raw: true }];
    Actor { outputs, ..Actor::new("control", code, Ratio::from(TICK)) }
}

fn glide(served: &Actor, first: usize, words: &[LiveWord], table: Vec<i32>, late_ticks: u64) -> Actor {
    let bits = |set: fn(&LiveWord) -> bool| words.iter().rev().fold(0, |bits, word| bits << 1 | u32::from(set(word)));
    let mut kernel = KernelCode::new(Glide {
        first,
        exponential: bits(|word| word.exponential),
        switched: bits(|word| word.switched),
    });
    kernel.table = table;
    let commands =
        (0..Command::WORDS).map(|channel| vec![Tap { actor: 0, port: 0, channel, delay: late_ticks as usize }]);
    Actor {
        node: served.node,
        inputs: vec![Input { frames: 1, channels: commands.collect() }],
        outputs: vec![Output { frames: 1, channels: words.len() * Ramp::WORDS, raw: true }],
        ..Actor::new(format!("{} glide", served.name), Code::Kernel(kernel), Ratio::from(TICK))
    }
}

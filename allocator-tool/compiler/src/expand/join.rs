//! Wires the nodes' parts together, so that each input names the very outputs that it adds up.

use std::cell::Cell;
use std::collections::BTreeSet;

use num_rational::Ratio;
use sdf_dataflow::Channel;
use sdf_design::expansion::NODE_INPUT;
use sdf_design::network::{Actor, Code, Input, Network, Output, Tap};

use super::NodeDesign;
use super::align::Alignment;
use super::room::{MAX_READS, too_many_reads};
use crate::balance::{Balance, give_frames};
use crate::check::{Edge, Graph, Vertex};
use crate::support::{Diagnostic, Result};

/// For each channel, what is added up to make it.
type Channels = Vec<Vec<Tap>>;

struct Joiner<'a> {
    graph: &'a Graph,
    designs: &'a [NodeDesign],
    alignment: &'a Alignment,
    /// The first actor of each vertex.
    first: Vec<usize>,
    edges_into: Vec<Vec<usize>>,
    /// How many signals the parts so far add up.
    reads: Cell<usize>,
}

pub fn join(
    graph: &Graph,
    balance: &Balance,
    order: &[Vertex],
    designs: &[NodeDesign],
    alignment: &Alignment,
    sample_rate: u32,
) -> Result<Network> {
    let reads_input = graph.edges.iter().any(|edge| edge.from.vertex == Vertex::In);
    let order: Vec<_> = order.iter().copied().filter(|&vertex| vertex != Vertex::In || reads_input).collect();
    let first = vec![0; graph.nodes.len() + 2];
    let mut joiner = Joiner { graph, designs, alignment, first, edges_into: graph.edges_into(), reads: Cell::new(0) };
    order.iter().fold(0, |next, &vertex| {
        joiner.first[graph.index(vertex)] = next;
        next + designs.get(graph.index(vertex)).map_or(1, |design| design.expansion.parts.len())
    });
    let mut actors = Vec::new();
    for vertex in order {
        match vertex {
            Vertex::Node(node) => actors.extend(joiner.parts(node, balance.periods[node])?),
            Vertex::In => {
                let outputs = vec![Output { frames: 1, channels: graph.settings.inputs, raw: false }];
                actors.push(Actor { outputs, ..Actor::new("in", Code::Input, Ratio::from(1)) });
            }
            Vertex::Out => {
                let inputs = vec![Input { frames: 1, channels: joiner.arriving(vertex, 0, graph.settings.outputs)? }];
                actors.push(Actor { inputs, ..Actor::new("out", Code::Output, Ratio::from(1)) });
            }
        }
    }
    // Where every part keeps its node's pace, balancing has already shown that the loops run.
    let has_own_pace = designs.iter().flat_map(|design| &design.expansion.parts).any(|part| part.period != 1.into());
    if alignment.tail_seconds.is_infinite() && has_own_pace {
        check_loops(graph, &actors)?;
    }
    Ok(Network {
        platform: graph.settings.platform,
        sample_rate,
        actors,
        input_channels: graph.settings.inputs,
        declared_delay: alignment.lateness[graph.index(Vertex::Out)].0 as usize,
    })
}

impl Joiner<'_> {
    fn parts(&self, node: usize, period: Ratio<u64>) -> Result<Vec<Actor>> {
        let (design, name) = (&self.designs[node], &self.graph.nodes[node].name);
        let ports = design.request.widths.iter().enumerate();
        let ports: Vec<_> =
            ports.map(|(port, &width)| self.arriving(Vertex::Node(node), port, width)).collect::<Result<_>>()?;
        let resolve = |tap: &Tap| match tap.actor {
            NODE_INPUT => delayed(&ports[tap.port][tap.channel], tap.delay),
            part => vec![Tap { actor: self.first[node] + part, ..*tap }],
        };
        let reads = |tap: &Tap| if tap.actor == NODE_INPUT { ports[tap.port][tap.channel].len() } else { 1 };
        self.reads
            .set(self.reads.get() + design.expansion.parts.iter().flat_map(Actor::taps).map(reads).sum::<usize>());
        if self.reads.get() > MAX_READS {
            return Err(too_many_reads(self.graph, Some(node)));
        }
        let mut parts = design.expansion.parts.clone();
        for (index, part) in parts.iter_mut().enumerate() {
            part.name = match part.name.as_str() {
                "" if design.expansion.parts.len() == 1 => name.clone(),
                "" => format!("{name} {index}"),
                part => format!("{name} {part}"),
            };
            (part.node, part.period) = (Some(node), part.period * period);
            for taps in part.inputs.iter_mut().flat_map(|input| &mut input.channels) {
                *taps = taps.iter().flat_map(resolve).collect();
                taps.shrink_to_fit();
            }
        }
        Ok(parts)
    }

    /// The sum of all edges into a port of `width` channels.
    fn arriving(&self, vertex: Vertex, port: usize, width: usize) -> Result<Channels> {
        let mut channels = vec![Vec::new(); width];
        let mut reads = self.reads.get();
        let numbers = self.edges_into[self.graph.index(vertex)].iter();
        let edges = numbers.map(|&number| (&self.graph.edges[number], self.alignment.padding[number]));
        for (edge, padding) in edges.filter(|(edge, _)| edge.to.port == port) {
            let leaving = self.leaving(edge)?;
            let targets = match edge.to.channel {
                None => &mut channels[..],
                Some(channel) => {
                    channels.get_mut(channel..=channel).ok_or_else(|| self.no_channel(edge, vertex, width))?
                }
            };
            if leaving.len() != 1 && leaving.len() != targets.len() {
                return Err(self.mismatch(edge, leaving.len(), targets.len()));
            }
            for (target, taps) in targets.iter_mut().zip(leaving.iter().cycle()) {
                reads += taps.len();
                if reads > MAX_READS {
                    return Err(too_many_reads(
                        self.graph,
                        if let Vertex::Node(node) = vertex { Some(node) } else { None },
                    ));
                }
                target.extend(delayed(taps, edge.tokens + padding));
            }
        }
        Ok(channels)
    }

    fn leaving(&self, edge: &Edge) -> Result<Channels> {
        let first = self.first[self.graph.index(edge.from.vertex)];
        let all: Channels = match edge.from.vertex {
            Vertex::Node(node) => (self.designs[node].expansion.outputs[edge.from.port].iter())
                .map(|taps| taps.iter().map(|tap| Tap { actor: first + tap.actor, ..*tap }).collect())
                .collect(),
            _ => (0..self.graph.settings.inputs)
                .map(|channel| vec![Tap { actor: first, port: 0, channel, delay: 0 }])
                .collect(),
        };
        match edge.from.channel {
            None => Ok(all),
            Some(channel) => {
                Ok(vec![all.get(channel).ok_or_else(|| self.no_channel(edge, edge.from.vertex, all.len()))?.clone()])
            }
        }
    }

    fn no_channel(&self, edge: &Edge, vertex: Vertex, width: usize) -> Diagnostic {
        let cause = format!("`{}` has no such channel: it has {width}", self.graph.name_of(vertex));
        self.graph.source.error(&edge.span, cause).help("channels count from 0; `inputs` and `outputs` set the graph's")
    }

    fn mismatch(&self, edge: &Edge, given: usize, taken: usize) -> Diagnostic {
        let (from, to) = (self.graph.name_of(edge.from.vertex), self.graph.name_of(edge.to.vertex));
        let target = edge.to.channel.map_or(to.to_owned(), |channel| format!("{to}.{channel}"));
        let error = self
            .graph
            .source
            .error(&edge.span, format!("`{from}` gives {given} channels, but `{target}` takes {taken}"));
        let error =
            error.help(format!(r#"to mix down, connect each channel: "{from}.0 -> {target}", "{from}.1 -> {target}""#));
        if edge.to.vertex == Vertex::Out && edge.to.channel.is_none() {
            return error.help(format!("to keep them apart, set `outputs: {given}`"));
        }
        error
    }
}

fn delayed(taps: &[Tap], frames: usize) -> Vec<Tap> {
    taps.iter().map(|tap| Tap { delay: tap.delay + frames, ..*tap }).collect()
}

/// A part may work on longer blocks than its node shows, and then a loop through it needs more initial frames.
fn check_loops(graph: &Graph, actors: &[Actor]) -> Result<()> {
    let mut dataflow = sdf_dataflow::Graph::default();
    actors.iter().for_each(|actor| _ = dataflow.add_actor(&actor.name, None));
    let mut readers = Vec::new();
    for (to, actor) in actors.iter().enumerate() {
        let mut channels = BTreeSet::new();
        for input in &actor.inputs {
            channels.extend(input.channels.iter().flatten().map(|tap| (tap.actor, tap.port, input.frames, tap.delay)));
        }
        for (from, port, consume, tokens) in channels {
            let produce = actors[from].outputs[port].frames as u64;
            dataflow.add_channel(Channel { from, to, produce, consume: consume as u64, tokens: tokens as u64 });
            readers.push(actor.node);
        }
    }
    dataflow.liveness().map_err(|error| {
        let explanation = error.explain(&dataflow);
        let node = explanation.channel.and_then(|channel| readers[channel]);
        let note = "an effect in this loop works on blocks of frames";
        let refusal = graph.error_at_setting("", node, explanation.message).note(note);
        let sdf_dataflow::Error::Deadlock(deadlock) = &error else { return refusal.help(explanation.help) };
        // A block's worth on the edge that closes the loop frees it.
        let nodes: BTreeSet<_> = deadlock.channels.iter().filter_map(|&channel| readers[channel]).collect();
        let is_in_loop = |vertex| matches!(vertex, Vertex::Node(node) if nodes.contains(&node));
        let edges = graph.edges.iter().filter(|edge| is_in_loop(edge.from.vertex) && is_in_loop(edge.to.vertex));
        let Some(edge) = edges.max_by_key(|edge| edge.tokens) else { return refusal.help(explanation.help) };
        let has = dataflow.channels()[deadlock.channel].tokens;
        let tokens = edge.tokens as u64 + deadlock.tokens_needed - has;
        give_frames(refusal.at(&graph.source, &edge.span).note(explanation.help), graph, edge, tokens)
    })
}

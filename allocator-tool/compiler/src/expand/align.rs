//! Lines parallel paths up for the delay that effects declare.
//!
//! Every vertex gets the time, in whole frames of the graph, by which its input is late. An edge that would arrive
//! sooner gains initial frames. An edge that closes a loop gains none, and a loop moves as a whole, so going round it
//! takes only its own tokens and declared delays.

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::ToPrimitive;
use petgraph::algo::{tarjan_scc, toposort};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::{DfsPostOrder, NodeFiltered, Walker};

use super::NodeDesign;
use crate::balance::Balance;
use crate::check::{Edge, Graph, Vertex};

pub struct Alignment {
    /// For each vertex, the frames by which its input and its output are late.
    pub lateness: Vec<(u64, u64)>,
    /// For each edge, the frames that it gains, at its own rate.
    pub padding: Vec<usize>,
    /// For each vertex, its place in the order in which they were lined up.
    pub rank: Vec<usize>,
    pub tail_seconds: f64,
}

/// The vertices, each after all that feed it without initial frames.
pub fn firing_order(graph: &Graph) -> Vec<Vertex> {
    toposort(&links(graph, |edge| edge.tokens == 0), None).expect("a loop with no tokens was refused as a deadlock")
}

fn links(graph: &Graph, keep: impl Fn(&Edge) -> bool) -> DiGraphMap<Vertex, ()> {
    let mut links = DiGraphMap::new();
    graph.vertices().for_each(|vertex| _ = links.add_node(vertex));
    graph
        .edges
        .iter()
        .filter(|edge| keep(edge))
        .for_each(|edge| _ = links.add_edge(edge.from.vertex, edge.to.vertex, ()));
    links
}

/// A vertex's declared delay, padded on its faster side.
#[derive(Clone, Copy)]
struct Delay {
    /// The fewest frames of the graph that are whole frames at both of its rates.
    grain: u64,
    frames: u64,
    pad_input: u64,
    pad_output: u64,
}

fn delay(graph: &Graph, balance: &Balance, designs: &[NodeDesign], vertex: Vertex) -> Delay {
    let (input, output) = balance.rates(graph, vertex);
    let declared = if let Vertex::Node(node) = vertex { designs[node].expansion.delay as u64 } else { 0 };
    let (grain, faster) = (input.denom().lcm(output.denom()), input.max(output));
    let frames = (Ratio::from(declared) / faster).ceil().to_integer().next_multiple_of(grain);
    let pad = (faster * frames).to_integer() - declared;
    let (pad_input, pad_output) = if input > output { (pad, 0) } else { (0, pad) };
    Delay { grain, frames, pad_input, pad_output }
}

pub fn align(
    graph: &Graph,
    balance: &Balance,
    order: &[Vertex],
    designs: &[NodeDesign],
    sample_rate: u32,
) -> Alignment {
    let links = links(graph, |_| true);
    let delays: Vec<_> = graph.vertices().map(|vertex| delay(graph, balance, designs, vertex)).collect();
    // `None` until a vertex has been placed, which is how an edge that closes a loop shows.
    let mut late: Vec<Option<u64>> = vec![None; delays.len()];
    let mut rank = vec![0; delays.len()];
    let mut placed = 0;
    let components = tarjan_scc(&links);
    let mut home = vec![0; delays.len()];
    for (number, component) in components.iter().enumerate() {
        component.iter().for_each(|&vertex| home[graph.index(vertex)] = number);
    }
    let mut turn = vec![0; delays.len()];
    order.iter().enumerate().for_each(|(place, &vertex)| turn[graph.index(vertex)] = place);
    for (number, component) in components.iter().enumerate().rev() {
        let sources = |vertex| links.neighbors_directed(vertex, petgraph::Incoming);
        let inside = |vertex: Vertex| home[graph.index(vertex)] == number;
        let arrival = |late: &[Option<u64>], vertex, within| {
            let from = sources(vertex).filter(|&source| inside(source) == within).map(|source| graph.index(source));
            from.filter_map(|source| Some(late[source]? + delays[source].frames)).max().unwrap_or(0)
        };
        let entries = component.iter().filter(|&&vertex| sources(vertex).any(|source| !inside(source)));
        let entry = entries.min_by_key(|&&vertex| turn[graph.index(vertex)]);
        let within = NodeFiltered::from_fn(&links, inside);
        let walk: Vec<_> = DfsPostOrder::new(&within, *entry.unwrap_or(&component[0])).iter(&within).collect();
        let (mut shift, mut grain) = (0, 1);
        for &vertex in walk.iter().rev() {
            let index = graph.index(vertex);
            let time = arrival(&late, vertex, true).next_multiple_of(delays[index].grain);
            shift = shift.max(arrival(&late, vertex, false).saturating_sub(time));
            grain = grain.lcm(&delays[index].grain);
            (late[index], rank[index], placed) = (Some(time), placed, placed + 1);
        }
        for &vertex in component {
            late[graph.index(vertex)] = late[graph.index(vertex)].map(|time| time + shift.next_multiple_of(grain));
        }
    }
    let lateness: Vec<_> =
        late.iter().flatten().zip(&delays).map(|(&time, delay)| (time, time + delay.frames)).collect();
    let padding = graph.edges.iter().map(|edge| {
        let (from, to) = (graph.index(edge.from.vertex), graph.index(edge.to.vertex));
        let wait = if rank[from] < rank[to] { lateness[to].0 - lateness[from].1 } else { 0 };
        let rate = balance.rates(graph, edge.from.vertex).1;
        ((rate * wait).to_integer() + delays[from].pad_output + delays[to].pad_input) as usize
    });
    let of_nodes: Vec<_> = designs.iter().map(|design| design.expansion.tail_seconds).collect();
    let tail_seconds = tail(graph, balance, &of_nodes, &rank, sample_rate);
    Alignment { padding: padding.collect(), lateness, rank, tail_seconds }
}

/// The longest sum of tails and initial frames on the way to `out`.
pub fn tail(graph: &Graph, balance: &Balance, of_nodes: &[f64], rank: &[usize], sample_rate: u32) -> f64 {
    let mut edges: Vec<_> = graph.edges.iter().collect();
    edges.sort_by_key(|edge| rank[graph.index(edge.from.vertex)]);
    let mut tails = vec![0.0f64; rank.len()];
    for edge in edges {
        let (from, to) = (graph.index(edge.from.vertex), graph.index(edge.to.vertex));
        if rank[from] >= rank[to] {
            return f64::INFINITY;
        }
        let rate = balance.rates(graph, edge.from.vertex).1.to_f64().unwrap_or(1.0) * f64::from(sample_rate);
        let own = of_nodes.get(from).copied().unwrap_or(0.0);
        tails[to] = tails[to].max(tails[from] + own + edge.tokens as f64 / rate);
    }
    tails[graph.index(Vertex::Out)]
}

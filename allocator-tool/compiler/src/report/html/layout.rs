//! Places a graph in layers, as Sugiyama does. An edge gets a place of its own in every layer that it crosses, so no
//! edge runs under a node and no label covers another.

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::DiGraph;

/// The height that a node takes, with the space around it.
const NODE_PITCH: f64 = 110.0;
const WIRE_PITCH: f64 = 14.0;
const LABEL_PITCH: f64 = 36.0;
const SWEEPS: usize = 6;

/// An edge between two nodes. Every loop has a delayed one, and each of those gets room for a label.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub delayed: bool,
}

/// A node, or an edge on its way through a layer.
pub struct Item {
    pub layer: usize,
    /// Its centre, across the flow.
    pub y: f64,
    pub height: f64,
}

/// The items that an edge passes between its two nodes.
pub struct Wire {
    pub through: Vec<usize>,
    /// Whether it passes them against the flow.
    pub backward: bool,
    /// The one that holds its label.
    pub label: Option<usize>,
}

pub struct Layout {
    /// The nodes, in order, and then the edges' places.
    pub items: Vec<Item>,
    /// One for each link.
    pub wires: Vec<Wire>,
}

pub fn layout(nodes: usize, links: &[Link]) -> Layout {
    let layers = layers(nodes, links);
    let mut items: Vec<Item> = layers.iter().map(|&layer| Item { layer, y: 0.0, height: NODE_PITCH }).collect();
    let mut neighbours = vec![Vec::new(); nodes];
    let mut wires = Vec::new();
    for link in links {
        let (from, to) = (layers[link.from], layers[link.to]);
        let backward = to < from + link.least_span();
        let crossed: Vec<usize> =
            if backward { (to.min(from)..=from).rev().collect() } else { (from + 1..to).collect() };
        let through: Vec<usize> = (items.len()..items.len() + crossed.len()).collect();
        let label = link.delayed.then(|| through[through.len() / 2]);
        for (layer, &item) in crossed.into_iter().zip(&through) {
            items.push(Item { layer, y: 0.0, height: if label == Some(item) { LABEL_PITCH } else { WIRE_PITCH } });
            neighbours.push(Vec::new());
        }
        for pair in [&[link.from], &through[..], &[link.to]].concat().windows(2) {
            neighbours[pair[0]].push(pair[1]);
            neighbours[pair[1]].push(pair[0]);
        }
        wires.push(Wire { through, backward, label });
    }
    arrange(&mut items, &neighbours);
    Layout { items, wires }
}

impl Link {
    fn least_span(&self) -> usize {
        1 + usize::from(self.delayed)
    }
}

/// Each node's layer: the longest path to it that takes no feedback edge.
fn layers(nodes: usize, links: &[Link]) -> Vec<usize> {
    let mut graph = DiGraph::<(), Link, usize>::default();
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    links.iter().for_each(|link| _ = graph.add_edge(link.from.into(), link.to.into(), *link));
    let mut group = vec![0; nodes];
    for (index, members) in kosaraju_scc(&graph).iter().enumerate() {
        members.iter().for_each(|node| group[node.index()] = index);
    }
    graph.retain_edges(|graph, edge| !graph[edge].delayed || group[graph[edge].from] != group[graph[edge].to]);
    let mut layers = vec![0; nodes];
    for node in toposort(&graph, None).expect("a loop with no delay is refused as a deadlock") {
        for link in graph.edges(node).map(|edge| edge.weight()) {
            layers[link.to] = layers[link.to].max(layers[link.from] + link.least_span());
        }
    }
    layers
}

/// Sweeps to and fro, moving each item towards the mean of its neighbours in the layer just done.
fn arrange(items: &mut [Item], neighbours: &[Vec<usize>]) {
    let mut layers = vec![Vec::new(); items.iter().map(|item| item.layer + 1).max().unwrap_or(0)];
    for (index, item) in items.iter().enumerate() {
        layers[item.layer].push(index);
    }
    let count = layers.len();
    let sweep = || (0..count).map(|layer| (layer, layer.wrapping_sub(1)));
    let back = || (0..count).rev().map(|layer| (layer, layer + 1));
    for (layer, done) in (0..SWEEPS).flat_map(|_| sweep().chain(back())).chain(sweep()) {
        let wish = |&index: &usize| {
            let among = |layer: usize| {
                neighbours[index].iter().map(|&other| &items[other]).filter(move |item| item.layer == layer)
            };
            let mean = |layer| {
                Some(among(layer).count())
                    .filter(|&n| n > 0)
                    .map(|n| among(layer).map(|item| item.y).sum::<f64>() / n as f64)
            };
            // The end of a feedback edge has only its own node to go by, and passes below it.
            (mean(done).or(mean(layer).map(|y| y + 1.0)).unwrap_or(items[index].y), index)
        };
        let mut wishes: Vec<(f64, usize)> = layers[layer].iter().map(wish).collect();
        wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
        layers[layer] = wishes.iter().map(|wish| wish.1).collect();
        spread(items, &wishes);
    }
}

/// Puts one layer's items, in order, as near to their wishes as they can be without touching. Nodes pull harder than
/// edges, so that a chain stays straight.
fn spread(items: &mut [Item], wishes: &[(f64, usize)]) {
    /// Items that touch, and so move together.
    struct Run {
        first: usize,
        weight: f64,
        shift: f64,
    }
    let mut runs: Vec<Run> = Vec::new();
    let mut packed = 0.0;
    for (first, &(wish, index)) in wishes.iter().enumerate() {
        let item = &mut items[index];
        item.y = packed + item.height / 2.0;
        packed += item.height;
        let mut run = Run { first, weight: if item.height == NODE_PITCH { 1000.0 } else { 1.0 }, shift: wish - item.y };
        while let Some(above) = runs.pop_if(|above| above.shift > run.shift) {
            let weight = above.weight + run.weight;
            run = Run {
                first: above.first,
                weight,
                shift: (above.shift * above.weight + run.shift * run.weight) / weight,
            };
        }
        runs.push(run);
    }
    let mut end = wishes.len();
    for run in runs.iter().rev() {
        wishes[run.first..end].iter().for_each(|wish| items[wish.1].y += run.shift);
        end = run.first;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_overlaps_and_no_edge_skips_a_layer() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let nodes = random.usize(1..20);
            let link = |_| {
                let (from, to) = (random.usize(..nodes), random.usize(..nodes));
                Link { from, to, delayed: from >= to || random.u8(..5) == 0 }
            };
            let links: Vec<Link> = (0..2 * nodes).map(link).collect();
            let Layout { items, wires } = layout(nodes, &links);
            for (index, a) in items.iter().enumerate() {
                let clear = |b: &Item| a.layer != b.layer || (a.y - b.y).abs() > (a.height + b.height) / 2.0 - 1e-6;
                assert!(items[..index].iter().all(clear));
            }
            for (link, wire) in links.iter().zip(&wires) {
                let way = [&[link.from], &wire.through[..], &[link.to]].concat();
                assert!(way.windows(2).all(|pair| items[pair[0]].layer.abs_diff(items[pair[1]].layer) <= 1));
                assert_eq!(wire.label.is_some(), link.delayed);
            }
        }
    }
}

//! The shape of the graph: each actor's edges, an order that cuts every loop, and each loop's limit on periods.

use petgraph::algo::{dijkstra, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::Problem;

pub struct Topology {
    /// Each actor's incoming edges.
    pub inputs: Vec<Vec<usize>>,
    /// Each actor's outgoing edges.
    pub outputs: Vec<Vec<usize>>,
    /// All actors, each after its producers, except across the edges that close loops.
    pub order: Vec<usize>,
    /// Whether each edge runs against `order`.
    pub is_back: Vec<bool>,
    /// The edges that do.
    pub back: Vec<usize>,
    /// The least delay round any loop through each actor. A longer period would wait for its own output.
    pub loop_delay: Vec<Option<u64>>,
}

impl Topology {
    pub fn new(problem: &Problem) -> Self {
        let count = problem.actors.len();
        let (mut inputs, mut outputs) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut graph = DiGraph::<(), u64>::new();
        let nodes: Vec<NodeIndex> = (0..count).map(|_| graph.add_node(())).collect();
        for (index, edge) in problem.edges.iter().enumerate() {
            inputs[edge.to].push(index);
            outputs[edge.from].push(index);
            graph.add_edge(nodes[edge.from], nodes[edge.to], edge.delay);
        }
        let components = kosaraju_scc(&graph);
        let mut order = Vec::with_capacity(count);
        let mut rank = vec![None; count];
        let mut loop_delay = vec![None; count];
        for component in components.iter().rev() {
            let mut members: Vec<usize> = component.iter().map(|node| node.index()).collect();
            members.sort_unstable();
            for &actor in &members {
                let closing = inputs[actor].iter().map(|&edge| problem.edges[edge]);
                let mut closing = closing.filter(|edge| rank[edge.from].is_none()).peekable();
                if closing.peek().is_some() {
                    let reach = dijkstra(&graph, nodes[actor], None, |edge| *edge.weight());
                    loop_delay[actor] = closing.map(|edge| reach[&nodes[edge.from]] + edge.delay).min();
                }
            }
            // Next is the member that can best do without the producers still to come.
            while let Some(next) = (0..members.len()).rev().max_by_key(|&member| {
                let waiting = inputs[members[member]].iter().map(|&edge| problem.edges[edge]);
                let waiting = waiting.filter(|edge| edge.from != edge.to && rank[edge.from].is_none());
                waiting.map(|edge| edge.delay).min().unwrap_or(u64::MAX)
            }) {
                let actor = members.remove(next);
                rank[actor] = Some(order.len());
                order.push(actor);
            }
        }
        let is_back: Vec<bool> = problem.edges.iter().map(|edge| rank[edge.from] >= rank[edge.to]).collect();
        let back = (0..is_back.len()).filter(|&edge| is_back[edge]).collect();
        Self { inputs, outputs, order, is_back, back, loop_delay }
    }
}

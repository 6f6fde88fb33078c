//! The paths that are waiting to run in one call of a function.

use std::rc::Rc;

use super::graph::{Graph, Stop};
use super::loops::Loop;
use crate::machine::State;

pub struct Agenda {
    pub graph: Rc<Graph>,
    /// At most one state for each position in the graph, the earliest last.
    pub waiting: Vec<(usize, Box<State>)>,
    /// The loops that are under way, the innermost last.
    pub loops: Vec<Loop>,
    /// Paths that get this far are left waiting.
    limit: usize,
    /// Edges that paths have taken and the graph lacks.
    pub new_edges: Vec<(u32, u32)>,
    /// The paths that have returned.
    pub returned: Option<Box<State>>,
}

impl Agenda {
    pub fn new(graph: Rc<Graph>) -> Agenda {
        Agenda {
            graph,
            waiting: Vec::new(),
            loops: Vec::new(),
            limit: usize::MAX,
            new_edges: Vec::new(),
            returned: None,
        }
    }

    /// An empty agenda that stops at the end of the innermost loop that holds a block and all of its successors.
    pub fn until_loop_around(&self, position: usize) -> Agenda {
        let furthest = self.graph.block(position).edges.iter().fold(position, |furthest, edge| edge.1.max(furthest));
        let surrounds = |&end: &usize| matches!(self.graph.stops[end], Stop::LoopEnd { head } if head <= position);
        let limit = (furthest..self.graph.stops.len()).find(surrounds).unwrap_or(usize::MAX);
        Agenda { limit, ..Agenda::new(Rc::clone(&self.graph)) }
    }

    /// Takes the earliest path, unless the graph has proved incomplete.
    #[inline]
    pub fn next(&mut self) -> Option<(usize, Box<State>)> {
        let (position, state) = self.waiting.pop_if(|next| next.0 < self.limit && self.new_edges.is_empty())?;
        while self.loops.pop_if(|innermost| innermost.end < position).is_some() {}
        Some((position, state))
    }

    /// The loop that ends at `end`, which a path has just reached.
    pub fn loop_ending(&mut self, end: usize) -> &mut Loop {
        if self.loops.last().is_none_or(|innermost| innermost.end != end) {
            self.loops.push(Loop::new(end, self.graph.block(end).first));
        }
        self.loops.last_mut().expect("there is one now")
    }
}

//! Gives every job of a layout its start: quickly by list scheduling, or exactly by branch and bound.

pub mod branch;
pub mod list;
pub mod timeline;

use crate::model::Model;
use crate::model::layout::Layout;
use crate::model::stack::Spot;

/// A start for the job at `spot`, when round 0 of its region begins at cycle `base`.
fn start_in_region(model: &Model, layout: &Layout, spot: &Spot, base: i64) -> i64 {
    let job = layout.jobs[spot.piece.actor];
    base + spot.round * layout.lanes[job.lane].round * model.frame + spot.offset + job.guard
}

/// Moves each early job by whole periods, which keeps the packing, to the latest start that meets its edges.
fn shift_early(model: &Model, layout: &Layout, starts: &mut [i64]) {
    for &actor in model.graph.order.iter().rev().filter(|&&actor| model.is_early(actor)) {
        let onward = model.graph.outputs[actor].iter().filter(|&&edge| !model.graph.is_back[edge]);
        let latest = onward.map(|&edge| starts[model.problem.edges[edge].to] - layout.lag[edge]).min().unwrap_or(0);
        starts[actor] = latest - (latest - starts[actor]).rem_euclid(layout.jobs[actor].period * model.frame);
    }
}

/// The cycle at which the output's first window ends.
pub fn finish(model: &Model, layout: &Layout, starts: &[i64]) -> i64 {
    starts[model.problem.output] + layout.jobs[model.problem.output].window
}

/// By how many cycles an edge's consumer starts too soon.
pub fn shortfall(model: &Model, layout: &Layout, starts: &[i64], edge: usize) -> i64 {
    let ends = model.problem.edges[edge];
    starts[ends.from] + layout.lag[edge] - starts[ends.to]
}

/// The edges that hold up the output, last first. Each is the last to deliver to the producer of the one before.
pub fn critical_edges(model: &Model, layout: &Layout, starts: &[i64]) -> Vec<usize> {
    let mut path = Vec::new();
    let mut seen = vec![false; model.actors()];
    let mut actor = model.problem.output;
    loop {
        seen[actor] = true;
        let producer = |edge: usize| model.problem.edges[edge].from;
        let ready = |edge: usize| starts[producer(edge)] + layout.lag[edge];
        let inputs = model.graph.inputs[actor].iter().copied();
        let inputs = inputs.filter(|&edge| !seen[producer(edge)] && !model.is_early(producer(edge)));
        match inputs.max_by_key(|&edge| ready(edge)) {
            Some(edge) if ready(edge) > model.release(actor, layout.jobs[actor].period) => {
                path.push(edge);
                actor = producer(edge);
            }
            _ => return path,
        }
    }
}

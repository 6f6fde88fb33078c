//! Longest paths over the edges' lags: the times that jobs could have if no two ever competed for a core.

use super::Model;
use super::layout::Layout;

/// The length of a path that does not exist. Far enough from the end of `i64` to add times to.
pub const NO_PATH: i64 = i64::MIN / 4;

/// Raises `starts` until every edge between ordinary actors is met. False if a loop is too tight for that.
pub fn forward(model: &Model, lag: &[i64], starts: &mut [i64]) -> bool {
    // Each sweep follows every path as far as its next back edge.
    (0..model.graph.back.len() + 1).any(|_| {
        for &actor in &model.graph.order {
            for &edge in &model.graph.inputs[actor] {
                let from = model.problem.edges[edge].from;
                if starts[from] != NO_PATH && !model.is_early(from) {
                    starts[actor] = starts[actor].max(starts[from] + lag[edge]);
                }
            }
        }
        model.graph.back.iter().all(|&index| {
            let edge = model.problem.edges[index];
            starts[edge.from] == NO_PATH || starts[edge.to] >= starts[edge.from] + lag[index]
        })
    })
}

/// The earliest start of every job, or `None` if a loop is too tight.
pub fn earliest(model: &Model, layout: &Layout) -> Option<Vec<i64>> {
    let mut starts: Vec<i64> = layout.jobs.iter().enumerate().map(|(at, job)| model.release(at, job.period)).collect();
    forward(model, &layout.lag, &mut starts).then_some(starts)
}

/// Fills `tails` with the least time from each actor's start to the end of the output's window, which takes `last`
/// cycles. Paths through more than two back edges are left out, so a tail may be too short but never too long.
pub fn tails(model: &Model, lag: &[i64], last: i64, tails: &mut Vec<i64>) {
    tails.clear();
    tails.resize(model.actors(), NO_PATH);
    tails[model.problem.output] = last;
    for _ in 0..model.graph.back.len().min(2) + 1 {
        for &actor in model.graph.order.iter().rev().filter(|&&actor| !model.is_early(actor)) {
            for &edge in &model.graph.outputs[actor] {
                let onward = tails[model.problem.edges[edge].to];
                if onward != NO_PATH {
                    tails[actor] = tails[actor].max(lag[edge] + onward);
                }
            }
        }
    }
}

/// The edges of the slowest loop that has `back` as its only back edge, in order and ending with it. Just `back`, if
/// every loop through it needs a second one.
pub fn loop_through(model: &Model, layout: &Layout, back: usize) -> Vec<usize> {
    let edges = &model.problem.edges;
    let mut reach: Vec<(i64, Option<usize>)> = vec![(NO_PATH, None); model.actors()];
    reach[edges[back].to].0 = 0;
    for &actor in &model.graph.order {
        for &edge in model.graph.inputs[actor].iter().filter(|&&edge| !model.graph.is_back[edge]) {
            let before = reach[edges[edge].from].0;
            if before != NO_PATH {
                reach[actor] = reach[actor].max((before + layout.lag[edge], Some(edge)));
            }
        }
    }
    let mut path: Vec<usize> = std::iter::successors(Some(back), |&edge| reach[edges[edge].from].1).collect();
    path.reverse();
    path
}

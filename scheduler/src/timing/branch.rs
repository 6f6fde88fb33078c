//! Exact timing of one layout, by branch and bound.
//!
//! Every constraint but "no overlap" bounds a difference of two starts, so the earliest starts that meet them all are
//! unique. While two jobs overlap there, one of them must come first in that lap; either choice is one more difference
//! constraint. The early jobs of a lane take part as one region, which has no edges.

use super::timeline::{Span, overlap};
use super::{shift_early, start_in_region};
use crate::INPUT_DEADLINE;
use crate::model::layout::Layout;
use crate::model::paths::{self, NO_PATH};
use crate::model::{Model, gcd};

/// Keeps the recursion within a small thread's stack.
const MAX_DEPTH: usize = 1000;

pub enum Outcome {
    Found(Vec<i64>),
    Impossible,
    /// The budget ran out.
    Unknown,
}

/// A job, or a lane's region of early jobs.
struct Item {
    guard: i64,
    length: i64,
    period: i64,
    latest: i64,
    tail: i64,
    /// Each item that must start after this one, and by how much.
    after: Vec<(usize, i64)>,
}

struct Tree<'a> {
    items: Vec<Item>,
    /// Items that share a lane, with the common divisor of their periods. Those with a region come last.
    pairs: Vec<(usize, usize, i64)>,
    jobs: usize,
    budget: &'a mut u64,
    cut_short: bool,
}

/// Looks for starts with which the output's window ends by `deadline`. Takes the steps that it makes from `budget`.
pub fn solve(model: &Model, layout: &Layout, deadline: Option<i64>, budget: &mut u64) -> Outcome {
    let Some(mut starts) = paths::earliest(model, layout) else { return Outcome::Impossible };
    let items = job_items(model, layout, &starts, deadline);
    let mut tree = Tree { items, pairs: Vec::new(), jobs: model.actors(), budget, cut_short: false };
    let regions = tree.add_lanes(model, layout);
    starts.resize(tree.items.len(), 0);
    let crowded = |&(a, b, modulus): &(usize, usize, i64)| tree.items[a].length + tree.items[b].length > modulus;
    let hopeless = |(&start, item): (&i64, &Item)| start > item.latest || item.length > item.period;
    if tree.pairs.iter().any(crowded) || starts.iter().zip(&tree.items).any(hopeless) {
        return Outcome::Impossible;
    }
    let Some(mut starts) = tree.descend(starts, 0) else {
        return if tree.cut_short { Outcome::Unknown } else { Outcome::Impossible };
    };
    for (lane, base) in regions.into_iter().zip(starts.split_off(model.actors())) {
        for spot in &layout.lanes[lane].early.spots {
            starts[spot.piece.actor] = start_in_region(model, layout, spot, base);
        }
    }
    shift_early(model, layout, &mut starts);
    Outcome::Found(starts)
}

fn job_items(model: &Model, layout: &Layout, earliest: &[i64], deadline: Option<i64>) -> Vec<Item> {
    let mut tails = Vec::new();
    paths::tails(model, &layout.lag, layout.jobs[model.problem.output].window, &mut tails);
    // Whatever the jobs' phases, each on a path waits less than its period for its own.
    let waits: i64 = layout.jobs.iter().map(|job| job.period * model.frame).sum();
    let item = |actor: usize| {
        let job = layout.jobs[actor];
        let mut latest = (earliest[actor] + waits).min(deadline.map_or(i64::MAX, |deadline| deadline - tails[actor]));
        if model.problem.input == Some(actor) {
            latest = latest.min(INPUT_DEADLINE as i64 * model.frame - 1);
        }
        let after = model.graph.outputs[actor].iter().map(|&edge| (model.problem.edges[edge].to, layout.lag[edge]));
        let (length, period) = (job.span(), job.period * model.frame);
        Item { guard: job.guard, length, period, latest, tail: tails[actor], after: after.collect() }
    };
    (0..model.actors()).map(item).collect()
}

impl Tree<'_> {
    /// Adds the regions and the pairs. Returns each region's lane.
    fn add_lanes(&mut self, model: &Model, layout: &Layout) -> Vec<usize> {
        let mut regions = Vec::new();
        for (id, lane) in layout.lanes.iter().enumerate() {
            let mut members: Vec<usize> = lane.actors.iter().copied().filter(|&actor| !model.is_early(actor)).collect();
            if lane.early.width > 0 {
                let (length, period) = (lane.early.width, lane.round * model.frame);
                members.push(self.items.len());
                self.items.push(Item {
                    guard: 0,
                    length,
                    period,
                    latest: period - 1,
                    tail: NO_PATH,
                    after: Vec::new(),
                });
                regions.push(id);
            }
            for (index, &b) in members.iter().enumerate() {
                let pair = |&a: &usize| (a, b, gcd(self.items[a].period, self.items[b].period));
                self.pairs.extend(members[..index].iter().map(pair));
            }
        }
        self.pairs.sort_by_key(|&(_, b, _)| b >= self.jobs);
        regions
    }

    fn descend(&mut self, starts: Vec<i64>, depth: usize) -> Option<Vec<i64>> {
        let steps = (self.pairs.len() + starts.len()) as u64;
        if *self.budget < steps || depth == MAX_DEPTH {
            self.cut_short = true;
            return None;
        }
        *self.budget -= steps;
        let Some((a, b, shift)) = self.first_overlap(&starts) else { return Some(starts) };
        let other_shift = self.items[a].length + self.items[b].length - shift;
        let mut choices = [(b, a, starts[a] + shift), (a, b, starts[b] + other_shift)];
        // First try moving the item that delays the output least.
        choices.sort_by_key(|&(_, second, start)| start + self.items[second].tail);
        choices.into_iter().find_map(|(first, second, start)| {
            let mut starts = starts.clone();
            self.items[first].after.push((second, start - starts[first]));
            let found =
                if self.push(&mut starts, second, start, first) { self.descend(starts, depth + 1) } else { None };
            self.items[first].after.pop();
            found
        })
    }

    /// The earliest overlap, and how far its first item must move to follow its second. Regions wait for the jobs.
    fn first_overlap(&self, starts: &[i64]) -> Option<(usize, usize, i64)> {
        let span = |index: usize| {
            let item = &self.items[index];
            Span { start: starts[index] - item.guard, length: item.length, period: item.period }
        };
        let overlaps =
            self.pairs.iter().filter_map(|&(a, b, modulus)| Some((a, b, overlap(span(a), span(b), modulus)?)));
        overlaps.min_by_key(|&(a, b, _)| (b >= self.jobs, starts[a].max(starts[b])))
    }

    /// Moves `item` to `start`, and all that must follow it. False if one gets too late, or if the move comes back to
    /// its `cause` and so would never end.
    fn push(&mut self, starts: &mut [i64], item: usize, start: i64, cause: usize) -> bool {
        let mut moves = std::collections::VecDeque::from([(item, start)]);
        while let Some((item, start)) = moves.pop_front() {
            if start <= starts[item] {
                continue;
            }
            if item == cause || start > self.items[item].latest {
                return false;
            }
            starts[item] = start;
            *self.budget = self.budget.saturating_sub(self.items[item].after.len() as u64);
            moves.extend(self.items[item].after.iter().map(|&(next, lag)| (next, start + lag)));
        }
        true
    }
}

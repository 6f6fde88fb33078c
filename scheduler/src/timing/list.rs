//! List scheduling: jobs take the first gap after their inputs are ready, the one furthest from the output first.
//!
//! That can cut a nearly full lane into gaps too short to use. Such a lane is done again, packed: its conditional jobs
//! become one region, and every placement leaves one gap that holds all that is still to come. So any layout whose
//! demand fits its rounds gets starts, and only loops and the input's deadline can be missed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::timeline::{Span, Timeline};
use super::{shift_early, shortfall, start_in_region};
use crate::INPUT_DEADLINE;
use crate::model::layout::Layout;
use crate::model::stack::Stack;
use crate::model::{Model, paths};

/// How often the head of a loop is put back before the loop counts as too tight.
const LOOP_ATTEMPTS: usize = 3;

#[derive(Clone, Default)]
struct LaneState {
    timeline: Timeline,
    packed: bool,
    /// A job found no gap in this pass.
    fragmented: bool,
    /// On a packed lane, the cycles of each round still to place.
    remaining: i64,
    /// Where the region lies, once it is placed.
    base: Option<i64>,
}

/// Reused from one layout to the next, to spare the allocations.
#[derive(Default)]
pub struct ListScheduler {
    pub starts: Vec<i64>,
    /// The least time from each actor's start to the end of the output's window.
    pub tails: Vec<i64>,
    /// The ordinary actors, in the order that they are placed.
    pub order: Vec<usize>,
    /// Steps taken so far: the search's clock.
    pub work: u64,
    releases: Vec<i64>,
    attempt: Vec<i64>,
    waiting: Vec<usize>,
    ready: BinaryHeap<(i64, Reverse<usize>)>,
    lanes: Vec<LaneState>,
}

impl ListScheduler {
    pub fn measure_tails(&mut self, model: &Model, layout: &Layout) {
        paths::tails(model, &layout.lag, layout.jobs[model.problem.output].window, &mut self.tails);
    }

    /// Fills `order`, from the tails last measured.
    pub fn prioritise(&mut self, model: &Model, bias: &[i64]) {
        let edges = &model.problem.edges;
        let binds = |edge: &&usize| !model.graph.is_back[**edge] && !model.is_early(edges[**edge].from);
        let entry = |actor: usize| (self.tails[actor] + bias[actor], Reverse(actor));
        self.waiting.clear();
        self.waiting.extend(model.graph.inputs.iter().map(|inputs| inputs.iter().filter(binds).count()));
        let sources = (0..model.actors()).filter(|&actor| self.waiting[actor] == 0 && !model.is_early(actor));
        self.ready.extend(sources.map(entry));
        self.order.clear();
        while let Some((_, Reverse(actor))) = self.ready.pop() {
            self.order.push(actor);
            for next in model.graph.outputs[actor].iter().filter(binds).map(|&edge| edges[edge].to) {
                self.waiting[next] -= 1;
                if self.waiting[next] == 0 {
                    self.ready.push(entry(next));
                }
            }
        }
    }

    /// Fills `starts` for a layout with no overloaded lane. Returns the cycles by which they miss loops and the input.
    pub fn run(&mut self, model: &Model, layout: &Layout) -> i64 {
        self.lanes.resize(layout.lanes.len(), LaneState::default());
        self.lanes.iter_mut().for_each(|lane| lane.packed = false);
        self.releases.clear();
        self.releases.extend(layout.jobs.iter().enumerate().map(|(actor, job)| model.release(actor, job.period)));
        let mut least = i64::MAX;
        for _ in 0..LOOP_ATTEMPTS {
            while !self.pass(model, layout) {}
            let overdue = |input: usize| self.attempt[input] + 1 - INPUT_DEADLINE as i64 * model.frame;
            let mut late = model.problem.input.map_or(0, overdue).max(0);
            for &edge in &model.graph.back {
                let (head, short) = (model.problem.edges[edge].to, shortfall(model, layout, &self.attempt, edge));
                if short > 0 {
                    late += short;
                    self.releases[head] = self.releases[head].max(self.attempt[head] + short);
                }
            }
            if late < least {
                least = late;
                std::mem::swap(&mut self.starts, &mut self.attempt);
            }
            if late == 0 {
                break;
            }
        }
        shift_early(model, layout, &mut self.starts);
        least
    }

    /// Places every job once. False if that fragmented some lanes, which are then marked for packing.
    fn pass(&mut self, model: &Model, layout: &Layout) -> bool {
        self.work += 2 * (model.actors() + layout.lag.len()) as u64;
        self.attempt.resize(model.actors(), 0);
        for (state, lane) in self.lanes.iter_mut().zip(&layout.lanes) {
            state.timeline.clear();
            (state.fragmented, state.remaining, state.base) = (false, lane.demand(), None);
        }
        for &actor in &self.order {
            let inputs = model.graph.inputs[actor].iter().filter(|&&edge| !model.graph.is_back[edge]);
            let inputs = inputs.map(|&edge| (model.problem.edges[edge].from, layout.lag[edge]));
            let arrivals =
                inputs.filter(|&(from, _)| !model.is_early(from)).map(|(from, lag)| self.attempt[from] + lag);
            let ready = arrivals.fold(self.releases[actor], i64::max);
            let lane = &mut self.lanes[layout.jobs[actor].lane];
            self.attempt[actor] = lane.place_job(model, layout, actor, ready, &mut self.work);
        }
        for (state, lane) in self.lanes.iter_mut().zip(&layout.lanes).filter(|(_, lane)| lane.early.width > 0) {
            let region: &Stack = if state.packed { &lane.shared } else { &lane.early };
            let span = Span { start: 0, length: region.width, period: lane.round * model.frame };
            let base = state.base.unwrap_or_else(|| state.place(span, &mut self.work));
            for spot in region.spots.iter().filter(|spot| model.is_early(spot.piece.actor)) {
                self.attempt[spot.piece.actor] = start_in_region(model, layout, spot, base);
            }
        }
        self.lanes.iter_mut().for_each(|lane| lane.packed |= lane.fragmented);
        !self.lanes.iter().any(|lane| lane.fragmented)
    }
}

impl LaneState {
    fn place_job(&mut self, model: &Model, layout: &Layout, actor: usize, ready: i64, work: &mut u64) -> i64 {
        let job = layout.jobs[actor];
        let lane = &layout.lanes[job.lane];
        let period = job.period * model.frame;
        let spots = if self.packed { &lane.shared.spots[..] } else { &[] };
        let Some(spot) = spots.iter().find(|spot| spot.piece.actor == actor) else {
            return self.place(Span { start: ready - job.guard, length: job.span(), period }, work) + job.guard;
        };
        // The region's first job decides where it lies, and the others wait for their turn in it.
        let base = self.base.unwrap_or_else(|| {
            let round = lane.round * model.frame;
            let span = Span { start: ready - job.guard - spot.offset, length: lane.shared.width, period: round };
            self.place(span, work) - spot.round * round
        });
        self.base = Some(base);
        ready + (start_in_region(model, layout, spot, base) - ready).rem_euclid(period)
    }

    fn place(&mut self, span: Span, work: &mut u64) -> i64 {
        let start = if self.packed {
            self.remaining -= span.length;
            self.timeline.first_gap_keeping(span, self.remaining, work)
        } else if let Some(start) = self.timeline.first_gap(span, work) {
            start
        } else {
            // Carry on, so that one pass finds all the lanes that need packing.
            self.fragmented = true;
            return span.start;
        };
        self.timeline.push(Span { start, ..span });
        start
    }
}

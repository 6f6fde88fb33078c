//! Every mapping of a small graph at one block size, less those that a bound rules out, each timed exactly.

use super::judge::Judge;
use crate::model::lane::Lane;
use crate::model::layout::{Mapping, UNPLACED};
use crate::model::paths::NO_PATH;
use crate::model::{LOAD_TOLERANCE, paths};

/// The steps that the timing of one mapping may take, so that a hard one cannot starve the rest.
const TIMING_BUDGET: u64 = 400_000;

/// Tries every mapping at block `rung` that uses all of `cores`, within `budget`. True if none of them can now beat the
/// best latency.
pub fn exhaust(judge: &mut Judge, cores: &[usize], rung: usize, budget: &mut u64) -> bool {
    let model = judge.model;
    let mut units: Vec<usize> = (0..model.units.len()).filter(|&unit| model.units[unit].pin.is_none()).collect();
    // Long jobs first, since they fail soonest.
    units.sort_by_key(|&unit| -model.sizes[rung][model.units[unit].actors[0]].cycles);
    let mapping = Mapping::pinned(model, rung);
    let mut tree = Tree { judge, cores, mapping, budget, complete: true };
    tree.descend(&units, model.pinned_cores);
    tree.complete
}

struct Tree<'a, 'm> {
    judge: &'a mut Judge<'m>,
    cores: &'a [usize],
    mapping: Mapping,
    budget: &'a mut u64,
    complete: bool,
}

impl Tree<'_, '_> {
    /// Places `units` in every way, when the first `opened` cores are in use.
    fn descend(&mut self, units: &[usize], opened: usize) {
        let model = self.judge.model;
        if opened + units.len() < self.cores.len() {
            return;
        }
        if *self.budget == 0 {
            self.complete = false;
            return;
        }
        *self.budget = self.budget.saturating_sub(10 * (model.actors() + model.problem.edges.len()) as u64);
        self.judge.lay_out(&self.mapping);
        if !self.has_time() {
            return;
        }
        if self.judge.usage.excess(model) > 0 {
            // Empty cores differ in memory alone, so another choice among them might have had room.
            self.complete = false;
            return;
        }
        let Some((&unit, rest)) = units.split_first() else {
            let mut share = TIMING_BUDGET.min(*self.budget);
            *self.budget -= share;
            self.complete &= self.judge.time_exactly(&self.mapping, &mut share);
            *self.budget += share;
            return;
        };
        // Of the empty cores, only the first is tried.
        for (rank, &core) in self.cores.iter().enumerate().take(opened + 1) {
            self.mapping.place(model, unit, core);
            self.descend(rest, opened.max(rank + 1));
        }
        self.mapping.place(model, unit, UNPLACED);
    }

    /// False if the partial mapping just laid out cannot beat the best. Placing more actors only adds to every figure.
    fn has_time(&mut self) -> bool {
        let Judge { model, layout, .. } = &*self.judge;
        if !layout.lanes.iter().all(|lane| self.has_room(lane))
            || layout.lanes[layout.cores()..].iter().any(|later| later.overload > 0)
            || (0..model.actors()).any(|actor| layout.channel_overload(model, actor) > 0)
        {
            return false;
        }
        let Some(heads) = paths::earliest(model, layout) else { return false };
        let Some(deadline) = self.judge.deadline() else { return true };
        self.judge.list.measure_tails(self.judge.model, &self.judge.layout);
        let Judge { layout, list, .. } = &*self.judge;
        heads.iter().zip(&list.tails).all(|(head, tail)| head + tail <= deadline)
            && layout.lanes.iter().all(|lane| self.serial_finish(lane, &heads) <= deadline)
    }

    fn has_room(&self, lane: &Lane) -> bool {
        let Judge { model, layout, .. } = &*self.judge;
        let jobs = lane.actors.iter().map(|&actor| layout.jobs[actor]);
        let load: f64 = jobs.clone().map(|job| job.span() as f64 / job.period as f64).sum();
        let widest = lane.shared.spots.iter().map(|spot| spot.piece.cycles).max().unwrap_or(0);
        load <= model.frame as f64 + LOAD_TOLERANCE && lane.solid + widest <= lane.round * model.frame
    }

    /// A lane runs any set of its jobs one at a time, between the least of their heads and the least of their tails.
    fn serial_finish(&self, lane: &Lane, heads: &[i64]) -> i64 {
        let Judge { layout, list, .. } = &*self.judge;
        let job =
            |&actor: &usize| (list.tails[actor] - layout.jobs[actor].window, heads[actor], layout.jobs[actor].window);
        let mut jobs: Vec<_> = lane.actors.iter().filter(|&&actor| list.tails[actor] != NO_PATH).map(job).collect();
        jobs.sort_unstable_by_key(|&(after, ..)| -after);
        let mut finish = 0;
        for &(_, from, _) in &jobs {
            let mut end = from;
            for &(after, _, window) in jobs.iter().filter(|&&(_, head, _)| head >= from) {
                end += window;
                finish = finish.max(end + after);
            }
        }
        finish
    }
}

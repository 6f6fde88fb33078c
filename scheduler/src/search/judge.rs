//! Scores mappings, and remembers the best schedule that any part of the search has seen.

use crate::model::Model;
use crate::model::layout::{Layout, Mapping};
use crate::model::memory::Usage;
use crate::model::paths::loop_through;
use crate::timing::branch::{self, Outcome};
use crate::timing::list::ListScheduler;
use crate::timing::{critical_edges, finish, shortfall};

/// How good a mapping is; less is better, field by field. It guides the search, so it counts cycles and not frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// What does not fit, whatever the timing: cores, channels and the actors' own memory.
    pub excess: i64,
    /// What the timing misses: loops, the input's deadline and the room for rings.
    pub late: i64,
    /// The end of the output's first window.
    pub finish: i64,
}

impl Score {
    pub const WORST: Self = Self { excess: i64::MAX, late: 0, finish: 0 };

    pub fn is_feasible(self) -> bool {
        self.excess == 0 && self.late == 0
    }
}

/// A mapping with its score.
#[derive(Clone)]
pub struct Scored {
    pub score: Score,
    pub mapping: Mapping,
}

/// A complete, valid schedule.
pub struct Solution {
    pub mapping: Mapping,
    pub starts: Vec<i64>,
    /// The layout's allowance for gaps, with which the starts were found.
    pub lost: Vec<i64>,
    pub latency: i64,
    /// What decides between equal latencies: cores in use, bytes of data, and the output's end.
    ties: (usize, u64, i64),
}

pub struct Judge<'a> {
    pub model: &'a Model<'a>,
    /// These three describe the mapping last scored.
    pub layout: Layout,
    pub list: ListScheduler,
    pub usage: Usage,
    pub best: Option<Solution>,
}

impl<'a> Judge<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let layout = Layout::new(model, &Mapping::pinned(model, 0));
        Self { model, layout, list: ListScheduler::default(), usage: Usage::default(), best: None }
    }

    /// Steps taken so far. Budgets count these and never time, so that every machine gives the same answer.
    pub fn work(&self) -> u64 {
        self.list.work
    }

    /// Where the output must end to beat the best latency so far.
    pub fn deadline(&self) -> Option<i64> {
        self.best.as_ref().map(|best| if best.latency > 1 { self.model.deadline(best.latency - 1) } else { -1 })
    }

    /// Lays out a mapping, which may be partial, and counts its actors' memory.
    pub fn lay_out(&mut self, mapping: &Mapping) {
        self.list.work += 3 * (self.model.actors() + self.layout.lag.len()) as u64 + 20;
        self.layout.update(self.model, mapping);
        self.usage.count_actors(self.model, &self.layout);
    }

    /// Scores a mapping, or gives `Score::WORST` as soon as it is sure to be worse than `limit`.
    pub fn score(&mut self, mapping: &Mapping, limit: Score) -> Score {
        self.lay_out(mapping);
        // Each pass only raises the allowance for gaps, and no timing has more gaps than jobs.
        let mut score = loop {
            let score = self.time_quickly(mapping, limit);
            if score.excess > 0 {
                return score;
            }
            if !self.layout.allow_for_gaps(self.model, mapping, &self.list.starts) {
                break score;
            }
        };
        self.usage.add_rings(self.model, &self.layout, &self.list.starts);
        score.late += self.usage.excess(self.model);
        if score.is_feasible() {
            let starts = std::mem::take(&mut self.list.starts);
            self.record(mapping, &starts);
            self.list.starts = starts;
        }
        score
    }

    /// List-schedules the mapping last laid out, and scores all of it but its rings.
    fn time_quickly(&mut self, mapping: &Mapping, limit: Score) -> Score {
        let model = self.model;
        let lanes: i64 = self.layout.lanes.iter().map(|lane| lane.overload).sum();
        let excess = lanes + self.channel_overload() + self.usage.excess(model);
        if excess > 0 {
            return Score { excess, late: 0, finish: 0 };
        }
        self.list.measure_tails(model, &self.layout);
        let longest = self.list.tails.iter().copied().max().unwrap_or(0);
        if (Score { excess, late: 0, finish: longest }) > limit {
            return Score::WORST;
        }
        self.list.prioritise(model, &mapping.bias);
        let late = self.list.run(model, &self.layout);
        let score = Score { excess, late, finish: finish(model, &self.layout, &self.list.starts) };
        if score > limit { Score::WORST } else { score }
    }

    fn channel_overload(&self) -> i64 {
        (0..self.model.actors()).map(|actor| self.layout.channel_overload(self.model, actor)).sum()
    }

    /// Times the mapping last laid out exactly, for as long as that beats the best latency and `budget` lasts. True if
    /// no timing of it can now beat the best. Its channels must not be overloaded.
    pub fn time_exactly(&mut self, mapping: &Mapping, budget: &mut u64) -> bool {
        loop {
            let starts = match branch::solve(self.model, &self.layout, self.deadline(), budget) {
                Outcome::Found(starts) => starts,
                Outcome::Impossible => return true,
                Outcome::Unknown => return false,
            };
            if self.layout.allow_for_gaps(self.model, mapping, &starts) {
                let later = &self.layout.lanes[self.layout.cores()..];
                if later.iter().any(|lane| lane.overload > 0) || self.channel_overload() > 0 {
                    return false;
                }
                continue;
            }
            self.usage.count_actors(self.model, &self.layout);
            self.usage.add_rings(self.model, &self.layout, &starts);
            if self.usage.excess(self.model) > 0 {
                return false;
            }
            self.record(mapping, &starts);
        }
    }

    /// The actors that are most to blame for `score`, which must be that of the mapping last scored.
    pub fn culprits(&self, score: Score) -> Vec<usize> {
        let Self { model, layout, list, usage, .. } = self;
        let ends = |edge: usize| [model.problem.edges[edge].from, model.problem.edges[edge].to];
        if score.is_feasible() {
            let mut culprits = Vec::new();
            for actor in critical_edges(model, layout, &list.starts).into_iter().map(|edge| ends(edge)[0]) {
                // A job of a later context is as slow as the rest of its core makes it.
                match layout.jobs[actor] {
                    job if job.lane == job.core => culprits.push(actor),
                    job => culprits.extend(layout.actors_on(job.core)),
                }
            }
            return culprits;
        }
        let overloaded = (0..layout.cores()).filter(|&core| layout.core_overload(core) > 0);
        let full = usage.overflows(model).map(|overflow| overflow.core);
        let mut culprits: Vec<usize> = overloaded.chain(full).flat_map(|core| layout.actors_on(core)).collect();
        if score.excess == 0 {
            let missed = model.graph.back.iter().filter(|&&edge| shortfall(model, layout, &list.starts, edge) > 0);
            culprits.extend(missed.flat_map(|&edge| loop_through(model, layout, edge)).map(|edge| ends(edge)[1]));
        }
        culprits
    }

    fn record(&mut self, mapping: &Mapping, starts: &[i64]) {
        let finish = finish(self.model, &self.layout, starts);
        let cores = (0..self.layout.cores()).filter(|&core| self.layout.is_used(core)).count();
        let (latency, ties) = (self.model.latency(finish), (cores, self.usage.data_bytes(), finish));
        if self.best.as_ref().is_none_or(|best| (latency, ties) < (best.latency, best.ties)) {
            let lost = self.layout.lost.clone();
            self.best = Some(Solution { mapping: mapping.clone(), starts: starts.to_vec(), lost, latency, ties });
        }
    }
}

//! Local search over cores, blocks and priorities, by late acceptance: a move is kept if it is no worse than the
//! current mapping, or than the one a fixed number of moves ago. That needs only an order on scores, and no scale.

use fastrand::Rng;

use super::bins::Bins;
use super::judge::{Judge, Score, Scored};
use crate::model::Model;
use crate::model::layout::Mapping;

/// Roughly how many times a climb goes round its history.
const LAPS: u64 = 40;

/// One run of the local search.
pub struct Climb<'a> {
    pub cores: &'a [usize],
    /// Whether blocks may change. Larger blocks cure most overloads, so a climb that may take that way out rarely finds
    /// a tight packing with small ones.
    pub free_blocks: bool,
    /// The steps that it may take.
    pub budget: u64,
    /// A latency that cannot be beaten.
    pub bound: i64,
    pub seed: u64,
}

impl Climb<'_> {
    /// The best mapping seen on the way from `start`.
    pub fn run(&self, judge: &mut Judge, start: &Mapping) -> Scored {
        let model = judge.model;
        let end = judge.work() + self.budget;
        let mut current = Scored { score: judge.score(start, Score::WORST), mapping: start.clone() };
        let mut best = current.clone();
        let culprits = judge.culprits(current.score);
        let mut mover = Mover { model, cores: self.cores, rng: Rng::with_seed(self.seed), culprits };
        let moves = self.budget / (8 * (model.actors() + model.problem.edges.len()) as u64);
        let mut history = vec![current.score; (moves / LAPS / model.units.len().isqrt() as u64).max(1) as usize];
        let mut trial = start.clone();
        for slot in (0..history.len()).cycle() {
            if judge.work() >= end || judge.best.as_ref().is_some_and(|best| best.latency <= self.bound) {
                break;
            }
            trial.core.clone_from(&current.mapping.core);
            trial.rung.clone_from(&current.mapping.rung);
            trial.bias.clone_from(&current.mapping.bias);
            mover.change(&mut trial, current.score, self.free_blocks);
            let limit = current.score.max(history[slot]);
            let score = judge.score(&trial, limit);
            if score <= limit {
                std::mem::swap(&mut current.mapping, &mut trial);
                current.score = score;
                mover.culprits = judge.culprits(score);
                if score < best.score {
                    best = current.clone();
                }
            }
            history[slot] = current.score;
        }
        best
    }
}

struct Mover<'a> {
    model: &'a Model<'a>,
    cores: &'a [usize],
    rng: Rng,
    culprits: Vec<usize>,
}

impl Mover<'_> {
    /// Draws in 32 bits, so that the sequence does not depend on the width of `usize`.
    fn below(&mut self, count: usize) -> usize {
        self.rng.u32(..count as u32) as usize
    }

    fn pick(&mut self, items: &[usize]) -> Option<usize> {
        (!items.is_empty()).then(|| items[self.below(items.len())])
    }

    fn change(&mut self, mapping: &mut Mapping, score: Score, free_blocks: bool) {
        let free_blocks = free_blocks && self.model.ladder.len() > 1;
        let actor = self.actor();
        let from = mapping.core[actor];
        let to = self.destination(mapping, actor);
        let movable = to != from && self.model.units[self.model.unit_of[actor]].pin.is_none();
        match self.below(10) {
            0 | 1 if free_blocks => return self.change_block(mapping, from, to),
            2 if score.excess == 0 => return self.change_bias(mapping, actor),
            _ if !movable && free_blocks && self.rng.bool() => return self.change_block(mapping, from, to),
            _ if !movable => return self.change_bias(mapping, actor),
            _ => {}
        }
        // A move, a swap, or either with a few neighbours along.
        let residents: Vec<usize> = (0..mapping.core.len()).filter(|&other| mapping.core[other] == to).collect();
        self.move_run(mapping, actor, to);
        if let Some(other) = self.pick(&residents).filter(|_| self.rng.bool()) {
            let onward = if self.below(4) == 0 { self.destination(mapping, other) } else { from };
            self.move_run(mapping, other, onward);
        }
        if free_blocks && self.below(3) == 0 {
            let bins = Bins::new(self.model, mapping);
            for core in [from, to] {
                mapping.rung[core] = bins.lowest_rung(mapping, core, 0, &[]).unwrap_or(mapping.rung[core]);
            }
        }
    }

    /// An actor to change: usually an ordinary one, and often a culprit.
    fn actor(&mut self) -> usize {
        if !self.culprits.is_empty() && self.below(3) > 0 {
            let index = self.below(self.culprits.len());
            return self.culprits[index];
        }
        let unit = self.below(self.model.units.len());
        self.model.units[unit].actors[0]
    }

    fn neighbour(&mut self, actor: usize, downstream: bool) -> Option<usize> {
        let model = self.model;
        let edge = self.pick(if downstream { &model.graph.outputs[actor] } else { &model.graph.inputs[actor] })?;
        Some(if downstream { model.problem.edges[edge].to } else { model.problem.edges[edge].from })
    }

    /// The core of a neighbour, or any other core.
    fn destination(&mut self, mapping: &Mapping, actor: usize) -> usize {
        let (downstream, here) = (self.rng.bool(), mapping.core[actor]);
        let near = self.neighbour(actor, downstream).map(|neighbour| mapping.core[neighbour]);
        near.filter(|&core| core != here && self.below(3) > 0).unwrap_or_else(|| {
            let last = self.cores.len() - 1;
            let index = self.below(last.max(1));
            self.cores[if self.cores[index] == here { last } else { index }]
        })
    }

    /// Moves an actor's unit, and sometimes a run of its neighbours on the same core. Pinned units stay.
    fn move_run(&mut self, mapping: &mut Mapping, mut actor: usize, to: usize) {
        let (from, downstream) = (mapping.core[actor], self.rng.bool());
        let length = if self.below(3) == 0 { 2 + self.below(4) } else { 1 };
        for _ in 0..length {
            let unit = self.model.unit_of[actor];
            if self.model.units[unit].pin.is_none() {
                mapping.place(self.model, unit, to);
            }
            match self.neighbour(actor, downstream) {
                Some(next) if mapping.core[next] == from => actor = next,
                _ => break,
            }
        }
    }

    /// Gives a core, or all the cores with its block, a block nearby on the ladder, half or twice its own, or that of
    /// another core.
    fn change_block(&mut self, mapping: &mut Mapping, core: usize, other: usize) {
        let ladder = &self.model.ladder;
        let old = mapping.rung[core];
        let new = match self.below(6) {
            0 => old.saturating_sub(1),
            1 => old + 1,
            2 => ladder.partition_point(|&block| block < ladder[old] / 2),
            3 => ladder.partition_point(|&block| block < ladder[old] * 2),
            4 => self.below(old + 4),
            _ => mapping.rung[other],
        };
        let together = self.below(3) == 0;
        for &each in self.cores {
            if each == core || together && mapping.rung[each] == old {
                mapping.rung[each] = new.min(ladder.len() - 1);
            }
        }
    }

    fn change_bias(&mut self, mapping: &mut Mapping, actor: usize) {
        let reach = self.model.frame << self.below(10);
        mapping.bias[actor] = if self.below(4) == 0 { 0 } else { self.rng.i64(-reach..=reach) / 2 };
    }
}

//! A lane is one context of one core: a loop of rounds whose jobs never interrupt each other.

use super::stack::{Piece, Stack};
use super::{Model, div_up};

#[derive(Clone, Copy, Default)]
pub struct JobLayout {
    pub core: usize,
    /// Its place among the layout's lanes, which in context 0 is its core.
    pub lane: usize,
    /// Whether it may run in a later context.
    pub background: bool,
    pub period: i64,
    /// Its own cycles.
    pub cycles: i64,
    /// From its start to its latest end.
    pub window: i64,
    pub guard: i64,
    pub transfer: i64,
}

impl JobLayout {
    /// The cycles that it keeps from the other jobs of its lane.
    pub fn span(&self) -> i64 {
        self.window + 2 * self.guard
    }

    pub fn context(&self, model: &Model) -> usize {
        self.lane / model.problem.cores
    }
}

#[derive(Default)]
pub struct Lane {
    pub actors: Vec<usize>,
    /// Frames in a round; 0 in an unused lane.
    pub round: i64,
    /// The windows of the ordinary jobs that run in every round.
    pub solid: i64,
    /// The early jobs, packed.
    pub early: Stack,
    /// The early and the conditional jobs, packed.
    pub shared: Stack,
    /// By how many cycles a frame its jobs overflow when they are packed back to back.
    pub overload: i64,
}

impl Lane {
    /// The cycles in a round when the jobs are packed back to back.
    pub fn demand(&self) -> i64 {
        self.solid + self.shared.width
    }

    /// The cycles that a job needs on each side, for the executor to pass over the others that are not due.
    pub fn skipping(&self, model: &Model, jobs: &[JobLayout]) -> i64 {
        let conditional = self.actors.iter().filter(|&&actor| jobs[actor].period > self.round).count() as i64;
        model.problem.machine.skip as i64 * (conditional - 1).max(0)
    }

    /// Gives its jobs their guards, and packs them. `pieces` is only room to work in.
    pub fn pack(&mut self, model: &Model, jobs: &mut [JobLayout], bias: &[i64], pieces: &mut Vec<Piece>) {
        let skipping = self.skipping(model, jobs);
        self.solid = 0;
        pieces.clear();
        for &actor in &self.actors {
            let job = &mut jobs[actor];
            // In a later context, skipping can be interrupted too, and is part of the window.
            if job.period > self.round && job.lane == job.core {
                job.guard = skipping;
            }
            if job.period > self.round || model.is_early(actor) {
                pieces.push(Piece { actor, every: job.period / self.round, cycles: job.span(), wish: bias[actor] });
            } else {
                self.solid += job.window;
            }
        }
        self.shared.update(pieces);
        pieces.retain(|piece| model.is_early(piece.actor));
        self.early.update(pieces);

        let over = self.demand() - self.round * model.frame;
        self.overload = if over > 0 { div_up(over, self.round) } else { 0 };
    }
}

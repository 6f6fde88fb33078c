//! A mapping, and all that follows from it before any job has a time: periods, windows, guards and lags.

use super::stack::{Piece, Stack};
use super::{Model, div_up, gcd};

/// The core of an actor that a partial mapping has not placed. Its edges cost nothing.
pub const UNPLACED: usize = usize::MAX;

/// What the search chooses.
#[derive(Clone)]
pub struct Mapping {
    /// Each actor's core.
    pub core: Vec<usize>,
    /// Each core's block, as a rung of the ladder.
    pub rung: Vec<usize>,
    /// Added to each actor's priority in list scheduling. It also picks a job's turn in a packed region, which may
    /// decide whether a loop closes in time.
    pub bias: Vec<i64>,
}

impl Mapping {
    /// One block everywhere, and only the pinned actors placed.
    pub fn pinned(model: &Model, rung: usize) -> Self {
        let core = model.unit_of.iter().map(|&unit| model.units[unit].pin.unwrap_or(UNPLACED)).collect();
        Self { core, rung: vec![rung; model.problem.cores], bias: vec![0; model.actors()] }
    }

    pub fn place(&mut self, model: &Model, unit: usize, core: usize) {
        model.units[unit].actors.iter().for_each(|&actor| self.core[actor] = core);
    }

    pub fn core_of(&self, model: &Model, unit: usize) -> usize {
        self.core[model.units[unit].actors[0]]
    }
}

#[derive(Clone, Copy, Default)]
pub struct JobLayout {
    pub core: usize,
    pub period: i64,
    pub window: i64,
    pub guard: i64,
    pub transfer: i64,
}

impl JobLayout {
    /// The cycles that it keeps from other jobs.
    pub fn span(&self) -> i64 {
        self.window + 2 * self.guard
    }
}

#[derive(Default)]
pub struct CoreLayout {
    pub actors: Vec<usize>,
    /// Frames in a round; 0 on an unused core.
    pub round: i64,
    /// The windows of the ordinary jobs that run in every round.
    pub solid: i64,
    /// The early jobs, packed.
    pub early: Stack,
    /// The early and the conditional jobs, packed.
    pub shared: Stack,
}

impl CoreLayout {
    /// The cycles in a round when the jobs are packed back to back.
    pub fn demand(&self) -> i64 {
        self.solid + self.shared.width
    }

    /// By how many cycles a frame that packing overflows.
    pub fn overload(&self, frame: i64) -> i64 {
        let over = self.demand() - self.round * frame;
        if over > 0 { div_up(over, self.round) } else { 0 }
    }
}

/// Reused from one mapping to the next, to spare the allocations.
pub struct Layout {
    pub jobs: Vec<JobLayout>,
    /// By edge: the least time from the producer's start to the consumer's.
    pub lag: Vec<i64>,
    pub cores: Vec<CoreLayout>,
    pieces: Vec<Piece>,
}

impl Layout {
    pub fn new(model: &Model, mapping: &Mapping) -> Self {
        let mut layout = Self {
            jobs: vec![JobLayout::default(); model.actors()],
            lag: vec![0; model.problem.edges.len()],
            cores: (0..model.problem.cores).map(|_| CoreLayout::default()).collect(),
            pieces: Vec::new(),
        };
        layout.update(model, mapping);
        layout
    }

    pub fn update(&mut self, model: &Model, mapping: &Mapping) {
        for core in &mut self.cores {
            core.actors.clear();
            core.round = 0;
        }
        for (actor, job) in self.jobs.iter_mut().enumerate() {
            *job = lay_out_job(model, mapping, actor);
            if let Some(core) = self.cores.get_mut(job.core) {
                core.actors.push(actor);
                core.round = gcd(core.round, job.period);
            }
        }
        (0..self.cores.len()).for_each(|core| self.lay_out_core(model, &mapping.bias, core));
        for edge in 0..self.lag.len() {
            let (transfer, blocking, delay) = self.lag_parts(model, edge);
            self.lag[edge] = self.jobs[model.problem.edges[edge].from].window + transfer + blocking - delay;
        }
    }

    /// What an edge's lag adds to the producer's window: a transfer, the wait for a block, and, against those, the
    /// part of its delay that whole firings can use.
    pub fn lag_parts(&self, model: &Model, edge: usize) -> (i64, i64, i64) {
        let edge = model.problem.edges[edge];
        let (from, to) = (self.jobs[edge.from], self.jobs[edge.to]);
        let grain = gcd(from.period, to.period);
        let delay = if edge.delay == 0 { 0 } else { edge.delay as i64 / grain * grain };
        let transfer = if to.core == from.core || to.core == UNPLACED { 0 } else { from.transfer };
        (transfer, (to.period - grain) * model.frame, delay * model.frame)
    }

    /// By how many cycles a frame a job's window and transfer outlast its period. One run may send at the end of its
    /// window and the next at the start of its own, and the channel must be free by then.
    pub fn channel_overload(&self, model: &Model, actor: usize) -> i64 {
        let job = self.jobs[actor];
        let over = job.window + job.transfer - job.period * model.frame;
        if over > 0 && job.transfer > 0 { div_up(over, job.period) } else { 0 }
    }

    fn lay_out_core(&mut self, model: &Model, bias: &[i64], core: usize) {
        let Self { jobs, cores, pieces, .. } = self;
        let core = &mut cores[core];
        let conditional = core.actors.iter().filter(|&&actor| jobs[actor].period > core.round).count() as i64;
        core.solid = 0;
        pieces.clear();
        for &actor in &core.actors {
            let job = &mut jobs[actor];
            if job.period > core.round {
                job.guard = model.problem.machine.skip as i64 * (conditional - 1);
            }
            if job.period > core.round || model.is_early(actor) {
                pieces.push(Piece { actor, every: job.period / core.round, cycles: job.span(), wish: bias[actor] });
            } else {
                core.solid += job.window;
            }
        }
        core.shared.update(pieces);
        pieces.retain(|piece| model.is_early(piece.actor));
        core.early.update(pieces);
    }
}

fn lay_out_job(model: &Model, mapping: &Mapping, actor: usize) -> JobLayout {
    let machine = &model.problem.machine;
    let core = mapping.core[actor];
    // Only mappings with one block everywhere are ever partial.
    let size = model.sizes[mapping.rung[if core == UNPLACED { 0 } else { core }]][actor];
    let mut job = JobLayout { core, period: size.period, window: size.cycles, guard: 0, transfer: 0 };
    let consumers = model.graph.outputs[actor].iter().map(|&edge| mapping.core[model.problem.edges[edge].to]);
    let others = consumers.filter(|&other| other != core && other != UNPLACED).fold(0u64, |set, core| set | 1 << core);
    if others != 0 && core != UNPLACED {
        job.window += machine.send as i64 * i64::from(others.count_ones());
        job.transfer = machine.channel_fixed as i64 + machine.channel_per_word as i64 * model.words[actor] * job.period;
    }
    job
}

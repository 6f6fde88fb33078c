//! A mapping, and all that follows from it before any job has a time: contexts, periods, windows, guards and lags.

use super::gaps::{self, Interference};
use super::lane::{JobLayout, Lane};
use super::stack::Piece;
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

/// Reused from one mapping to the next, to spare the allocations.
pub struct Layout {
    pub jobs: Vec<JobLayout>,
    /// By edge: the least time from the producer's start to the consumer's.
    pub lag: Vec<i64>,
    /// Context 0 of every core, then context 1 of every core, and so on.
    pub lanes: Vec<Lane>,
    /// By core: the cycles of each round of context 0 that the later ones are taken to lose in its gaps.
    pub lost: Vec<i64>,
    pieces: Vec<Piece>,
}

impl Layout {
    pub fn new(model: &Model, mapping: &Mapping) -> Self {
        let cores = model.problem.cores;
        let mut layout = Self {
            jobs: vec![JobLayout::default(); model.actors()],
            lag: vec![0; model.problem.edges.len()],
            lanes: (0..cores * (1 + model.contexts.later)).map(|_| Lane::default()).collect(),
            lost: vec![0; cores],
            pieces: Vec::new(),
        };
        layout.update(model, mapping);
        layout
    }

    pub fn update(&mut self, model: &Model, mapping: &Mapping) {
        for lane in &mut self.lanes {
            lane.actors.clear();
            lane.round = 0;
        }
        for (actor, job) in self.jobs.iter_mut().enumerate() {
            *job = lay_out_job(model, mapping, actor);
        }
        if model.has_contexts() {
            gaps::choose_contexts(model, &mut self.jobs);
        }
        for (actor, job) in self.jobs.iter().enumerate() {
            if let Some(lane) = self.lanes.get_mut(job.lane) {
                lane.actors.push(actor);
                lane.round = gcd(lane.round, job.period);
            }
        }
        for core in 0..self.cores() {
            self.lanes[core].pack(model, &mut self.jobs, &mapping.bias, &mut self.pieces);
            // A first guess: the jobs of a round are back to back, and leave one gap.
            self.lost[core] = self.handover(model, core).unwrap_or(0);
        }
        self.stretch(model, mapping);
    }

    /// Raises `lost` to what these starts really lose, and says whether any core needed that.
    pub fn allow_for_gaps(&mut self, model: &Model, mapping: &Mapping, starts: &[i64]) -> bool {
        let mut raised = false;
        for core in 0..self.cores() {
            let Some(handover) = self.handover(model, core) else { continue };
            let lost = gaps::lost_in_a_round(model, &self.jobs, &self.lanes[core], starts, handover);
            raised |= lost > self.lost[core];
            self.lost[core] = lost.max(self.lost[core]);
        }
        if raised {
            self.stretch(model, mapping);
        }
        raised
    }

    /// Gives the jobs of later contexts their windows, from `lost`, and then every edge its lag.
    pub fn stretch(&mut self, model: &Model, mapping: &Mapping) {
        let cores = self.cores();
        for core in (0..cores).filter(|_| model.has_contexts()) {
            let handover = self.handover(model, core).unwrap_or(0);
            let mut interference = Interference::of(model, &self.jobs, &self.lanes[core], self.lost[core], handover);
            for lane in self.lanes.iter_mut().skip(core + cores).step_by(cores) {
                let room = interference.stretch(model, &mut self.jobs, lane);
                lane.pack(model, &mut self.jobs, &mapping.bias, &mut self.pieces);
                lane.overload = room.overload(lane);
            }
        }
        for edge in 0..self.lag.len() {
            let (transfer, blocking, delay) = self.lag_parts(model, edge);
            self.lag[edge] = self.jobs[model.problem.edges[edge].from].window + transfer + blocking - delay;
        }
    }

    pub fn cores(&self) -> usize {
        self.lost.len()
    }

    /// The actors in all the contexts of a core.
    pub fn actors_on(&self, core: usize) -> impl Iterator<Item = usize> {
        self.lanes.iter().skip(core).step_by(self.cores()).flat_map(|lane| lane.actors.iter().copied())
    }

    /// Context 0 is the first to be used.
    pub fn is_used(&self, core: usize) -> bool {
        !self.lanes[core].actors.is_empty()
    }

    /// By how many cycles a frame a core's contexts overflow.
    pub fn core_overload(&self, core: usize) -> i64 {
        self.lanes.iter().skip(core).step_by(self.cores()).map(|lane| lane.overload).sum()
    }

    /// The most that any later context of a core loses in a gap, if it uses any.
    fn handover(&self, model: &Model, core: usize) -> Option<i64> {
        let later = self.lanes.iter().skip(core + self.cores()).step_by(self.cores());
        later.flat_map(|lane| &lane.actors).map(|&actor| model.handover(actor)).max()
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
}

fn lay_out_job(model: &Model, mapping: &Mapping, actor: usize) -> JobLayout {
    let machine = &model.problem.machine;
    let core = mapping.core[actor];
    // Only mappings with one block everywhere are ever partial.
    let size = model.sizes[mapping.rung[if core == UNPLACED { 0 } else { core }]][actor];
    let mut job = JobLayout {
        core,
        lane: core,
        period: size.period,
        cycles: size.cycles,
        background: size.background,
        ..JobLayout::default()
    };
    let consumers = model.graph.outputs[actor].iter().map(|&edge| mapping.core[model.problem.edges[edge].to]);
    let others = consumers.filter(|&other| other != core && other != UNPLACED).fold(0u64, |set, core| set | 1 << core);
    if others != 0 && core != UNPLACED {
        job.cycles += machine.send as i64 * i64::from(others.count_ones());
        job.transfer = machine.channel_fixed as i64 + machine.channel_per_word as i64 * model.words[actor] * job.period;
    }
    job.window = job.cycles;
    job
}

//! The search: one stage for each number of cores, from the fewest up, all feeding one best schedule.
//!
//! Nothing that a stage does depends on how many stages may follow it. So a run with more cores repeats the run with
//! fewer, step for step, and then carries on: more cores can never give a worse answer.

mod bins;
mod climb;
mod exact;
pub mod judge;
mod seeds;

use crate::bound::Bound;
use crate::model::layout::Mapping;
use crate::model::{LOAD_TOLERANCE, Model, paths};
use crate::timing::finish;
use climb::Climb;
use judge::{Judge, Scored, Solution};

/// The steps of one climb, for each unit that can move, and their limits.
const CLIMB_STEPS: u64 = 60_000;
const CLIMB_UNITS: (u64, u64) = (1, 40);
/// How many blocks get a climb of their own.
const CLIMBED_BLOCKS: usize = 2;
/// How many fresh starts a stage may make, on graphs with up to how many units that can move, and on which cores.
const RESTARTS: usize = 4;
const RESTARTED_UNITS: usize = 32;
const RESTARTED_CORES: std::ops::RangeInclusive<usize> = 2..=4;
/// How many blocks get another climb while the load fits but there is no schedule.
const LAST_RESORTS: usize = 4;
/// The steps for timing a climb's best mapping exactly.
const POLISH_STEPS: u64 = 200_000;
/// A stage's steps for the exact search, by the most units that may be free to move.
const EXACT_STEPS: [(usize, u64); 2] = [(8, 40_000_000), (12, 3_000_000)];
/// Beyond this many cores, stages go up in fours once the graph fits.
const EVERY_STAGE_UP_TO: usize = 9;

/// When to stop.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Best,
    /// After the first stage that has a schedule. `Best` finds one whenever this does.
    Any,
}

/// A schedule, and a latency that none can beat.
pub struct Found {
    pub solution: Solution,
    pub lower_bound: i64,
}

/// The best schedule, or else the mapping that came closest to having one.
pub fn search(model: &Model, goal: Goal) -> Result<Found, Mapping> {
    let bound = Bound::new(model);
    let free_units = model.units.iter().filter(|unit| unit.pin.is_none()).count();
    let mut search = Search { judge: Judge::new(model), free_units, closest: None, climbs: 0 };
    // The exact search gives all cores one block and packs early jobs by rule, so only then does it prove anything.
    let mut proved = model.problem.block.is_some()
        && !model.has_contexts()
        && !(0..model.actors()).any(|actor| model.is_early(actor));
    let sram: u64 = model.problem.actors.iter().map(|actor| actor.memory.sram).sum();
    for count in model.pinned_cores..=model.problem.cores {
        let latency = search.judge.best.as_ref().map(|best| best.latency);
        let spare_cores = count > model.pinned_cores + free_units;
        if latency.is_some() && goal == Goal::Any || spare_cores && sram <= model.problem.machine.memory.sram {
            break;
        }
        let Some(least) = bound.latency(count).filter(|&least| latency.is_none_or(|latency| latency > least)) else {
            continue;
        };
        let fits = search.closest.as_ref().is_some_and(|closest| closest.score.excess == 0);
        if fits && count > EVERY_STAGE_UP_TO && count % 4 != 0 {
            proved = false;
            continue;
        }
        let cores = &model.core_order[..count];
        let blocks = search.blocks(count);
        search.explore(cores, &blocks, least);
        proved &= search.exhaust(cores, &blocks, least);
    }
    match (search.judge.best.take(), search.closest.take()) {
        (Some(solution), _) => {
            let lower_bound = if proved { solution.latency } else { bound.latency(model.problem.cores).unwrap_or(1) };
            Ok(Found { solution, lower_bound })
        }
        (None, Some(closest)) => Err(closest.mapping),
        (None, None) => Err(seeds::best_seed(&mut search.judge, &model.core_order, 0).mapping),
    }
}

/// A block size worth trying on every core.
#[derive(Clone, Copy)]
struct Block {
    rung: usize,
    /// The output's end if no job waited for a core, or `None` if a loop is too tight.
    finish: Option<i64>,
}

struct Search<'a> {
    judge: Judge<'a>,
    free_units: usize,
    /// The mapping with the best score in any stage so far.
    closest: Option<Scored>,
    /// Climbs so far, each of which seeds its own random numbers with this.
    climbs: u64,
}

impl Search<'_> {
    /// The blocks at which the load fits `count` cores, smallest first.
    fn blocks(&mut self, count: usize) -> Vec<Block> {
        let model = self.judge.model;
        let load =
            |rung: usize| model.sizes[rung].iter().map(|size| size.cycles as f64 / size.period as f64).sum::<f64>();
        let room = (model.frame as f64 + LOAD_TOLERANCE) * count as f64;
        let block = |rung| {
            self.judge.lay_out(&Mapping::pinned(model, rung));
            let layout = &self.judge.layout;
            Block { rung, finish: paths::earliest(model, layout).map(|starts| finish(model, layout, &starts)) }
        };
        (0..model.ladder.len()).filter(|&rung| load(rung) <= room).map(block).collect()
    }

    fn is_promising(&self, block: &Block) -> bool {
        block.finish.is_some_and(|finish| self.judge.deadline().is_none_or(|deadline| finish <= deadline))
    }

    fn has_reached(&self, latency: i64) -> bool {
        self.judge.best.as_ref().is_some_and(|best| best.latency <= latency)
    }

    /// The heuristic part of a stage. `least` is its lower bound.
    fn explore(&mut self, cores: &[usize], blocks: &[Block], least: i64) {
        let model = self.judge.model;
        let mut starts: Vec<Scored> = Vec::new();
        for block in blocks {
            let size = model.ladder[block.rung];
            let is_natural = model.problem.actors.iter().any(|actor| actor.period as i64 == size);
            let is_round = starts.len() < 4 || size.count_ones() == 1 || is_natural;
            if self.has_reached(least) || !is_round || !(self.is_promising(block) || starts.is_empty()) {
                continue;
            }
            let mut seed = seeds::best_seed(&mut self.judge, cores, block.rung);
            if starts.len() < CLIMBED_BLOCKS {
                seed = self.climb(cores, &seed.mapping, false, least);
            }
            starts.push(seed);
        }
        if starts.is_empty() {
            starts.push(seeds::best_seed(&mut self.judge, cores, 0));
        }
        // With blocks set free: from the smallest block, and from the best so far.
        self.climb(cores, &starts[0].mapping, true, least);
        let closest = starts.iter().chain(&self.closest).min_by_key(|start| start.score).unwrap_or(&starts[0]).clone();
        self.climb(cores, &closest.mapping, true, least);
        // Far from the bound, fresh starts gain more than longer climbs do.
        let restarts =
            if self.free_units <= RESTARTED_UNITS && RESTARTED_CORES.contains(&cores.len()) { RESTARTS } else { 1 };
        for attempt in 0..restarts {
            if self.has_reached(least + 1 + least / 8) {
                break;
            }
            let rung = starts[attempt / 2 % starts.len()].mapping.rung[cores[0]];
            let start = seeds::by_period(self.judge.model, cores, if attempt % 2 == 0 { 0 } else { rung });
            let packed = self.climb(cores, &start, false, least);
            self.climb(cores, &packed.mapping, true, least);
        }
        // A tight loop may close at only one block size, and a free climb drifts to another that misses by less.
        for start in starts.iter().filter(|start| start.score.excess == 0).take(LAST_RESORTS) {
            if self.is_only_late() {
                self.climb(cores, &start.mapping, false, least);
            }
        }
    }

    /// Whether the load fits, and only the timing stands in the way of a first schedule.
    fn is_only_late(&self) -> bool {
        self.judge.best.is_none() && self.closest.as_ref().is_some_and(|closest| closest.score.excess == 0)
    }

    fn climb(&mut self, cores: &[usize], start: &Mapping, free_blocks: bool, bound: i64) -> Scored {
        self.climbs += 1;
        let units = if cores.len() == 1 && !self.is_only_late() { 1 } else { self.free_units as u64 };
        let budget = CLIMB_STEPS * units.clamp(CLIMB_UNITS.0, CLIMB_UNITS.1);
        let top = Climb { cores, free_blocks, budget, bound, seed: self.climbs }.run(&mut self.judge, start);
        if top.score.excess == 0 && !self.has_reached(bound) {
            self.judge.lay_out(&top.mapping);
            self.judge.time_exactly(&top.mapping, &mut { POLISH_STEPS });
        }
        if self.closest.as_ref().is_none_or(|closest| top.score < closest.score) {
            self.closest = Some(top.clone());
        }
        top
    }

    /// The exact part of a stage. True if no mapping with one block on all of `cores` can now beat the best.
    fn exhaust(&mut self, cores: &[usize], blocks: &[Block], least: i64) -> bool {
        let Some(&(_, mut budget)) = EXACT_STEPS.iter().find(|(units, _)| self.free_units <= *units) else {
            return self.has_reached(least);
        };
        let mut complete = true;
        for block in blocks {
            if self.is_promising(block) && !self.has_reached(least) {
                complete &= exact::exhaust(&mut self.judge, cores, block.rung, &mut budget);
            }
        }
        complete || self.has_reached(least)
    }
}

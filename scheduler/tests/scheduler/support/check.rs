//! Checks a schedule by unrolling it, run by run and frame by frame. It shares no formula with the scheduler.

use num_integer::Integer;
use sdf_scheduler::{Problem, Schedule};

/// An actor's core, period and start.
pub type Placement = (usize, u64, i64);

/// The window of an actor with this period, and the time for its transfer, when the actors are on `cores`.
pub fn window_and_transfer(problem: &Problem, cores: &[usize], actor: usize, period: u64) -> (i64, i64) {
    let machine = &problem.machine;
    let edges = problem.edges.iter().filter(|edge| edge.from == actor);
    let reached = |core: &usize| *core != cores[actor] && edges.clone().any(|edge| cores[edge.to] == *core);
    let sends = (0..problem.cores).filter(reached).count() as u64;
    let words = edges.map(|edge| edge.words).max().unwrap_or(0) * period;
    let window = problem.actors[actor].cost.of(period / problem.actors[actor].period) + machine.dispatch;
    let transfer = if sends == 0 { 0 } else { machine.channel_fixed + machine.channel_per_word * words };
    ((window + sends * machine.send) as i64, transfer as i64)
}

struct Unrolled<'a> {
    problem: &'a Problem,
    frame: i64,
    cores: Vec<usize>,
    periods: Vec<i64>,
    starts: Vec<i64>,
    windows: Vec<i64>,
    transfers: Vec<i64>,
}

fn require(holds: bool, what: &str, index: usize) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("{what} {index}")) }
}

/// The latency of some placements, or the first rule that they break.
pub fn latency(problem: &Problem, jobs: &[Placement]) -> Result<u64, String> {
    let cores: Vec<usize> = jobs.iter().map(|job| job.0).collect();
    let (windows, transfers) = (0..jobs.len()).map(|at| window_and_transfer(problem, &cores, at, jobs[at].1)).unzip();
    let (periods, starts) = jobs.iter().map(|job| (job.1 as i64, job.2)).unzip();
    let frame = problem.machine.cycles_per_frame as i64;
    let plan = Unrolled { problem, frame, cores, periods, starts, windows, transfers };
    (0..jobs.len()).try_for_each(|actor| plan.actor(actor))?;
    (0..problem.cores).try_for_each(|core| plan.core(core))?;
    (0..problem.edges.len()).try_for_each(|edge| plan.edge(edge))?;
    let written = plan.starts[problem.output] + plan.windows[problem.output] + problem.machine.output_setup as i64;
    Ok((1..).find(|&latency| written <= latency * frame).unwrap() as u64)
}

impl Unrolled<'_> {
    /// When the run of `actor` that handles frame `n` starts.
    fn run_for(&self, actor: usize, n: i64) -> i64 {
        self.starts[actor] + n / self.periods[actor] * self.periods[actor] * self.frame
    }

    fn actor(&self, index: usize) -> Result<(), String> {
        let (problem, actor) = (self.problem, &self.problem.actors[index]);
        let (core, period, start) = (self.cores[index], self.periods[index] as u64, self.starts[index]);
        let is_input = problem.input == Some(index);
        let is_audio = is_input || problem.output == index;
        require(core < problem.cores && actor.pin.is_none_or(|pin| pin == core), "wrong core: actor", index)?;
        require(actor.follows.is_none_or(|leader| self.cores[leader] == core), "strayed: actor", index)?;
        require(!is_audio || core == 0 && period <= 128, "audio: actor", index)?;
        require(period % actor.period == 0 && period <= actor.max_period.unwrap_or(period), "period: actor", index)?;
        require(problem.block.is_none_or(|block| period == block.lcm(&actor.period)), "block: actor", index)?;
        require(actor.early || start >= 0, "negative start: actor", index)?;
        let busy = self.windows[index] + self.transfers[index];
        require(busy <= period as i64 * self.frame, "slow transfer: actor", index)?;
        let arrival = (period as i64 - 1) * self.frame + problem.machine.input_ready as i64;
        require(!is_input || (arrival..256 * self.frame).contains(&start), "input: actor", index)
    }

    fn core(&self, core: usize) -> Result<(), String> {
        let actors: Vec<usize> = (0..self.cores.len()).filter(|&actor| self.cores[actor] == core).collect();
        let round = actors.iter().fold(0, |round, &actor| self.periods[actor].gcd(&round));
        let lap = actors.iter().fold(1, |lap, &actor| self.periods[actor].lcm(&lap));
        let conditional = actors.iter().filter(|&&actor| self.periods[actor] > round).count() as i64;
        let mut runs = Vec::new();
        for &actor in &actors {
            let guard = i64::from(self.periods[actor] > round) * self.problem.machine.skip as i64 * (conditional - 1);
            let length = self.windows[actor] + 2 * guard;
            require(length <= round * self.frame, "longer than a round: actor", actor)?;
            let starts = (0..lap).step_by(self.periods[actor] as usize).map(|n| self.run_for(actor, n) - guard);
            runs.extend(starts.map(|start| (start.rem_euclid(lap * self.frame), length)));
        }
        runs.sort_unstable();
        runs.extend(runs.first().map(|&(start, length)| (start + lap * self.frame, length)));
        require(runs.windows(2).all(|pair| pair[0].0 + pair[0].1 <= pair[1].0), "overlap: core", core)?;
        let sum = |of: fn(&sdf_scheduler::Memory) -> u64, cores: std::ops::Range<usize>| {
            let actors = self.problem.actors.iter().zip(&self.cores).filter(|(_, core)| cores.contains(core));
            actors.map(|(actor, _)| of(&actor.memory)).sum::<u64>() <= of(&self.problem.machine.memory)
        };
        let (own, group) = (core..core + 1, core / 4 * 4..core / 4 * 4 + 4);
        let fits = sum(|m| m.code, own.clone()) && sum(|m| m.data, own) && sum(|m| m.sram, group);
        require(fits, "memory: core", core)
    }

    fn edge(&self, index: usize) -> Result<(), String> {
        let edge = self.problem.edges[index];
        let transfer = if self.cores[edge.from] == self.cores[edge.to] { 0 } else { self.transfers[edge.from] };
        let arrives = |n| self.run_for(edge.from, n) + self.windows[edge.from] + transfer;
        let mut frames = 0..self.periods[edge.from].lcm(&self.periods[edge.to]);
        require(frames.all(|n| arrives(n) <= self.run_for(edge.to, n + edge.delay as i64)), "early read: edge", index)
    }
}

pub fn placements(schedule: &Schedule) -> Vec<Placement> {
    schedule.jobs.iter().map(|job| (job.core, job.period, job.start)).collect()
}

/// Panics unless the schedule is valid and says true things about itself.
pub fn assert_valid(problem: &Problem, schedule: &Schedule) {
    assert_eq!(latency(problem, &placements(schedule)), Ok(schedule.latency), "{problem:?}\n{schedule:?}");
    assert!((1..=schedule.latency).contains(&schedule.lower_bound), "{problem:?}\n{schedule:?}");
    let cores: Vec<usize> = schedule.jobs.iter().map(|job| job.core).collect();
    for (actor, job) in schedule.jobs.iter().enumerate() {
        assert_eq!((job.window as i64, job.transfer as i64), window_and_transfer(problem, &cores, actor, job.period));
    }
    assert_eq!(schedule.cores.iter().map(|core| core.order.len()).sum::<usize>(), cores.len());
    for core in &schedule.cores {
        let round = (core.round * problem.machine.cycles_per_frame) as i64;
        assert!(core.order.iter().all(|&actor| cores[actor] == core.id));
        assert!(core.order.is_sorted_by_key(|&actor| schedule.jobs[actor].start.rem_euclid(round)));
        assert!(core.memory.data <= problem.machine.memory.data);
    }
    let path = schedule.critical_path.iter();
    let length =
        path.map(|step| (step.transfer + step.blocking + step.waiting + step.compute) as i64 - step.delay as i64);
    let output = schedule.jobs[problem.output];
    assert_eq!(length.sum::<i64>(), output.start + output.window as i64);
}

/// Schedules a problem that must fit, and checks the answer.
pub fn solved(problem: &Problem) -> Schedule {
    let schedule = sdf_scheduler::schedule(problem).unwrap_or_else(|refusal| panic!("{refusal}: {problem:?}"));
    assert_valid(problem, &schedule);
    schedule
}

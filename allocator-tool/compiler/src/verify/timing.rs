//! Every job ends within its window, and every context reaches every wait in time.

use num_integer::Integer;
use sdf_runtime::BOOT_TAG;
use sdf_soc::map::CONTEXTS;
use sdf_soc::timing::Class;
use sdf_wcet::Point;

use super::rounds::Rounds;
use super::supply::{Sleeps, Supply};
use super::{CoreFacts, Violation, require};
use crate::plan::{Core, Cycles, MAX_LAP_ROUNDS, MAX_PATTERN_ROUNDS, Plan};

pub fn check(plan: &Plan, facts: &[CoreFacts], found: &mut Vec<Violation>) {
    let mut visited: Vec<_> = plan.cores.iter().flat_map(|core| &core.visits).map(|visit| visit.actor).collect();
    visited.sort();
    require(visited.into_iter().eq(0..plan.jobs.len()), found, || "a job is not in exactly one loop".into());
    for (core, facts) in plan.cores.iter().zip(facts) {
        let fits = core.visits.len() <= BOOT_TAG as usize && core.contexts.len() <= CONTEXTS;
        require(fits, found, || format!("core {} has too many jobs or contexts", core.id));
        for visit in &core.visits {
            let (job, context) = (&plan.jobs[visit.actor], core.contexts[visit.context]);
            let same = job.core == core.id
                && job.start == context.start + context.round * visit.first_round + visit.offset
                && plan.cycles(job.period) == context.round * visit.every;
            require(same, found, || format!("core {} runs job {} at another time than planned", core.id, visit.actor));
        }

        let mut walk = Walk { plan, core, facts, shortfalls: vec![Cycles::ZERO; core.visits.len()] };
        if let Err(what) = walk.all_contexts() {
            found.push(Violation::Inconsistent(format!("core {} {what}", core.id)));
        }
        let overruns = core.visits.iter().zip(walk.shortfalls).filter(|&(_, by)| by > Cycles::ZERO);
        found.extend(overruns.map(|(visit, by)| Violation::Overrun { actor: visit.actor, by }));
    }
}

/// Follows a core's executors from reset, with every stretch of their code at its slowest.
struct Walk<'a> {
    plan: &'a Plan,
    core: &'a Core,
    facts: &'a CoreFacts,
    /// By tag: the most cycles that a run lacks, for itself or for the executor's work after it.
    shortfalls: Vec<Cycles>,
}

/// Where a context has got to since its last wait.
struct Place {
    /// When that ended.
    since: Cycles,
    /// The job that it started, if any.
    job: Option<usize>,
    point: Point,
    /// The context's own cycles from there to the point.
    spent: Cycles,
}

impl Walk<'_> {
    /// Each context is followed in the time that those before it leave, for as long as anything new can happen.
    fn all_contexts(&mut self) -> Result<(), String> {
        let rounds = (0..self.core.contexts.len()).map(|context| Rounds::of(self.core, context));
        let rounds: Vec<_> = rounds.collect::<Option<_>>().ok_or_else(|| too_long(MAX_LAP_ROUNDS))?;
        let (first, later) = rounds.split_first().ok_or("has no jobs")?;
        let mut sleeps =
            vec![self.context(0, first, first.opening + 2 * first.lap, &Supply::after(&[], Cycles::ZERO))?];
        let Some(longest_lap) = later.iter().map(Rounds::lap_cycles).max() else { return Ok(()) };

        // A context repeats a lap after those before it do, and its last run needs them to have been followed further.
        let margin = longest_lap.max(first.lap_cycles()) * 2;
        let opened = rounds.iter().map(|own| own.start_of(own.opening)).max().unwrap_or_default();
        let end = opened + margin * CONTEXTS as u64 + pattern(&rounds)?;
        for (context, own) in rounds.iter().enumerate().skip(1) {
            let until = end + margin * 2 * (rounds.len() - 1 - context) as u64;
            let count = (until - own.start_of(0)).count().div_ceil(own.context.round.count());
            let supply = Supply::after(&sleeps, self.facts.contexts[context].room);
            sleeps.push(self.context(context, own, count, &supply)?);
        }
        Ok(())
    }

    /// Follows one context through its first `count` rounds.
    fn context(&mut self, context: usize, rounds: &Rounds, count: u64, supply: &Supply) -> Result<Sleeps, String> {
        let stretches = &self.facts.contexts[context].stretches;
        let go = |place: &mut Place, to: Point| -> Result<(), String> {
            let stretch = stretches.get(&(place.point, to));
            place.spent =
                place.spent + *stretch.ok_or_else(|| format!("has no path from {:?} to {to:?}", place.point))?;
            place.point = to;
            Ok(())
        };
        let mut sleeps = Sleeps { spans: Vec::new(), lap: rounds.lap_cycles() };
        // A later context is started before context 0 first waits, and has no cycle until then.
        let reset = Cycles::ZERO - self.plan.cycles(self.plan.first_frame);
        let mut place = Place { since: reset, job: None, point: Point::Entry, spent: Cycles::ZERO };
        if context == 0 {
            go(&mut place, Point::Wait(BOOT_TAG))?;
            let sleep = self.wait(&mut place, reset + self.plan.ready, None, supply);
            sleeps.spans.push(sleep.map_err(|_| "boots too slowly")?);
        }
        for round in 0..count {
            for (tag, release) in rounds.due(round) {
                go(&mut place, Point::Wait(tag as u32))?;
                sleeps.spans.push(self.wait(&mut place, release, Some(tag), supply)?);
                self.run(context, tag, release, supply);
            }
            go(&mut place, Point::Fence)?;
        }
        Ok(sleeps)
    }

    /// The context has come to a wait for `target`, which starts `job`. Gives the time for which it is sure to sleep.
    fn wait(
        &mut self,
        place: &mut Place,
        target: Cycles,
        job: Option<usize>,
        supply: &Supply,
    ) -> Result<std::ops::Range<Cycles>, &'static str> {
        // The hardware compares times by their signed 32-bit difference.
        if target - place.since > Cycles(i32::MAX.into()) {
            return Err("waits longer than its timer can");
        }
        // A stretch counts the wait at its shortest, which is also how long before its target it must issue.
        let shortest = Cycles::from(Class::Wait.cost().issue);
        let offset = place.spent - shortest;
        let lacking = offset + Cycles(1) - supply.between(place.since, target - shortest + Cycles(1));
        match place.job {
            Some(before) => self.shortfalls[before] = lacking.max(self.shortfalls[before]),
            None if lacking > Cycles::ZERO => return Err("is late for its first job"),
            None => {}
        }
        let issue = supply.issue(place.since, offset, target);
        *place = Place { since: target, job, point: place.point, spent: Cycles::ZERO };
        Ok(issue..target)
    }

    /// A job's `mark` must issue by the end of its window. In a later context, so must the check that follows it.
    fn run(&mut self, context: usize, tag: usize, release: Cycles, supply: &Supply) {
        let check = if context == 0 { 0 } else { Class::Store.cost().issue };
        let offset = self.facts.job_cycles[tag] + check.into();
        let end = release + self.plan.jobs[self.core.visits[tag].actor].window;
        let lacking = offset + Cycles(1) - supply.between(release, end + Cycles(1));
        self.shortfalls[tag] = lacking.max(self.shortfalls[tag]);
    }
}

/// The time after which all of a core's contexts repeat together.
fn pattern(rounds: &[Rounds]) -> Result<Cycles, String> {
    let least_round = rounds[1..].iter().map(|own| own.context.round).min().unwrap_or_default();
    let most = u128::from(least_round.count()) * u128::from(MAX_PATTERN_ROUNDS);
    let mut pattern: u128 = 1;
    for own in rounds {
        pattern = pattern.lcm(&own.lap_cycles().count().into());
        if pattern > most {
            return Err(too_long(MAX_PATTERN_ROUNDS));
        }
    }
    Ok(Cycles::of(pattern as u64))
}

fn too_long(rounds: u64) -> String {
    format!("repeats only after more than {rounds} rounds: use blocks that divide each other")
}

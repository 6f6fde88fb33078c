//! Every job fits its window, and every core reaches every wait in time.

use sdf_runtime::BOOT_TAG;
use sdf_wcet::Point;

use super::rounds::{MAX_ROUNDS, Rounds, due};
use super::{CoreFacts, Violation, require};
use crate::plan::{Core, Cycles, Plan};

pub fn check(plan: &Plan, facts: &[CoreFacts], found: &mut Vec<Violation>) {
    let mut visited: Vec<_> = plan.cores.iter().flat_map(|core| &core.visits).map(|visit| visit.actor).collect();
    visited.sort();
    require(visited.into_iter().eq(0..plan.jobs.len()), found, || "a job is not in exactly one loop".into());
    for (core, facts) in plan.cores.iter().zip(facts) {
        require(core.visits.len() <= BOOT_TAG as usize, found, || format!("core {} has too many jobs", core.id));
        for (visit, &cycles) in core.visits.iter().zip(&facts.job_cycles) {
            let job = &plan.jobs[visit.actor];
            let same = job.core == core.id
                && job.start == core.start + core.round * visit.first_round + visit.offset
                && plan.cycles(job.period) == core.round * visit.every;
            require(same, found, || format!("core {} runs job {} at another time than planned", core.id, visit.actor));
            if cycles > job.window {
                found.push(Violation::Overrun { actor: visit.actor, by: cycles - job.window });
            }
        }
        if let Err(what) = walk(plan, core, facts, found) {
            found.push(Violation::Inconsistent(format!("core {} {what}", core.id)));
        }
    }
}

/// Follows the executor from reset, through its opening, and twice round the lap that it then repeats.
fn walk(plan: &Plan, core: &Core, facts: &CoreFacts, found: &mut Vec<Violation>) -> Result<(), String> {
    let stretch = |from, to| {
        facts.stretches.get(&(from, to)).copied().ok_or_else(|| format!("has no path from {from:?} to {to:?}"))
    };
    if stretch(Point::Entry, Point::Wait(BOOT_TAG))? > plan.ready {
        return Err("boots too slowly".into());
    }
    let rounds = Rounds::of(core).ok_or_else(|| {
        format!("repeats only after more than {MAX_ROUNDS} rounds: use blocks that divide each other")
    })?;

    // The last point passed, and the latest time at which that can have been.
    let mut point = Point::Wait(BOOT_TAG);
    let mut time = plan.ready - plan.cycles(plan.first_frame);
    let mut last_job = None;
    let mut lateness = vec![Cycles::ZERO; core.visits.len()];
    for round in 0..rounds.opening + 2 * rounds.lap {
        for (tag, release) in due(core, round) {
            let wait = Point::Wait(tag as u32);
            let late = time + stretch(point, wait)? - release;
            // The hardware compares times by their signed 32-bit difference.
            if release - time > Cycles(i32::MAX.into()) {
                return Err("waits longer than its timer can".into());
            }
            match last_job {
                Some(before) => lateness[before] = late.max(lateness[before]),
                None if late > Cycles::ZERO => return Err("is late for its first job".into()),
                None => {}
            }
            point = wait;
            time = release;
            last_job = Some(tag);
        }
        time = time + stretch(point, Point::Fence)?;
        point = Point::Fence;
    }
    let overruns = core.visits.iter().zip(lateness).filter(|&(_, by)| by > Cycles::ZERO);
    found.extend(overruns.map(|(visit, by)| Violation::Overrun { actor: visit.actor, by }));
    Ok(())
}

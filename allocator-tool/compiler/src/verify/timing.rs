//! Every job fits its window, and every core reaches every wait in time.

use num_integer::Integer;
use sdf_runtime::BOOT_TAG;
use sdf_wcet::Point;

use super::{CoreFacts, Violation, require};
use crate::plan::{Core, Plan};

/// The longest pattern of rounds that is walked.
const MAX_ROUNDS: u64 = 1 << 22;

pub fn check(plan: &Plan, facts: &[CoreFacts], found: &mut Vec<Violation>) {
    let mut visited: Vec<_> = plan.cores.iter().flat_map(|core| &core.visits).map(|visit| visit.actor).collect();
    visited.sort();
    require(visited.into_iter().eq(0..plan.jobs.len()), found, || "a job is not in exactly one loop".into());
    for (core, facts) in plan.cores.iter().zip(facts) {
        require(core.visits.len() <= BOOT_TAG as usize, found, || format!("core {} has too many jobs", core.id));
        for (visit, &cycles) in core.visits.iter().zip(&facts.job_cycles) {
            let job = &plan.jobs[visit.actor];
            let same = job.core == core.id
                && job.start == core.start + visit.first_round as i64 * core.round + visit.offset
                && plan.cycles(job.period) == visit.every as i64 * core.round;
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

/// Follows the executor from reset, through its start, and twice round the pattern that it then repeats.
fn walk(plan: &Plan, core: &Core, facts: &CoreFacts, found: &mut Vec<Violation>) -> Result<(), String> {
    let stretch = |from, to| {
        facts.stretches.get(&(from, to)).copied().ok_or_else(|| format!("has no path from {from:?} to {to:?}"))
    };
    if stretch(Point::Entry, Point::Wait(BOOT_TAG))? > plan.ready {
        return Err("boots too slowly".into());
    }
    let pattern = core
        .visits
        .iter()
        .try_fold(1, |rounds: u64, visit| Some(rounds.lcm(&visit.every)).filter(|&rounds| rounds <= MAX_ROUNDS));
    let pattern = pattern.ok_or_else(|| {
        format!("repeats only after more than {MAX_ROUNDS} rounds: use blocks that divide each other")
    })?;
    let started = core.visits.iter().map(|visit| visit.first_round).max().unwrap_or(0);
    let (mut point, mut time, mut last) = (Point::Wait(BOOT_TAG), plan.ready - plan.cycles(plan.first_frame), None);
    let mut lateness = vec![0; core.visits.len()];
    for round in 0..=started + 2 * pattern {
        for (tag, visit) in core.visits.iter().enumerate() {
            if round < visit.first_round || !(round - visit.first_round).is_multiple_of(visit.every) {
                continue;
            }
            let (wait, release) = (Point::Wait(tag as u32), core.start + round as i64 * core.round + visit.offset);
            let late = time + stretch(point, wait)? - release;
            // The hardware compares times by their signed 32-bit difference.
            if release - time > i32::MAX.into() {
                return Err("waits longer than its timer can".into());
            }
            match last {
                Some(before) => lateness[before] = late.max(lateness[before]),
                None if late > 0 => return Err("is late for its first job".into()),
                None => {}
            }
            (point, time, last) = (wait, release, Some(tag));
        }
        (point, time) = (Point::Fence, time + stretch(point, Point::Fence)?);
    }
    let overruns = core.visits.iter().zip(lateness).filter(|&(_, by)| by > 0);
    found.extend(overruns.map(|(visit, by)| Violation::Overrun { actor: visit.actor, by }));
    Ok(())
}

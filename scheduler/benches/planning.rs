//! How long planning takes and what latency it finds, beside next-fit on the same graphs.

#[path = "../tests/scheduler/support/graphs.rs"]
mod graphs;

use std::time::Instant;

use graphs::{OUT, chain, parallel, rig, spectral, tangle};
use sdf_scheduler::{Problem, Schedule, schedule};

/// Pins each actor in turn to the current core, or to the next if it has no room, at natural periods. The scheduler
/// then only chooses blocks and times the jobs. Each actor is allowed two sends, since its consumers have no core yet.
fn next_fit(problem: &Problem) -> Option<Schedule> {
    let machine = &problem.machine;
    let load = |actor: &sdf_scheduler::Actor| (actor.cost.single + machine.dispatch + 2 * machine.send) / actor.period;
    let mut pinned = problem.clone();
    let (mut core, mut used) = (0, problem.actors[..=OUT].iter().map(load).sum::<u64>());
    for (index, actor) in problem.actors.iter().enumerate().skip(OUT + 1).filter(|(_, actor)| !actor.early) {
        let unit = problem.actors.iter().filter(|other| other.follows == Some(index)).chain([actor]).map(load).sum();
        (core, used) = if used + unit > machine.cycles_per_frame { (core + 1, unit) } else { (core, used + unit) };
        pinned.actors[index].pin = Some(core);
    }
    schedule(&pinned).ok()
}

fn describe(found: Option<&Schedule>) -> String {
    found.map_or("does not fit".into(), |found| format!("{} on {}", found.latency, found.cores.len()))
}

/// The most memory that this process has held, where the system tells.
fn peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().to_owned())
}

fn main() {
    let cases = [
        ("4 x 800 then 4 x 400 cycles", chain(4, &[800, 800, 800, 800, 400, 400, 400, 400])),
        ("Guitar rig with glides and tails", rig(4)),
        ("16 parallel parts, 95% load", parallel(4, 16, 335)),
        ("Spectral stages, period 512", spectral(4)),
        ("Random, 60% load", tangle(1, 50, 4, 60)),
        ("Random, 80% load", tangle(2, 50, 4, 80)),
        ("Random, 75% load", tangle(3, 120, 16, 75)),
        ("Random, 40% load", tangle(4, 500, 64, 40)),
        ("Random, 80% load", tangle(5, 500, 64, 80)),
    ];
    println!("| Graph | Actors | Cores | Planning (s) | Lower bound | Latency (frames) on cores | Next-fit |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (name, problem) in cases {
        let start = Instant::now();
        let found = schedule(&problem).ok();
        let seconds = start.elapsed().as_secs_f64();
        let bound = found.as_ref().map_or(String::new(), |found| found.lower_bound.to_string());
        let (ours, theirs) = (describe(found.as_ref()), describe(next_fit(&problem).as_ref()));
        let (actors, cores) = (problem.actors.len() - 2, problem.cores);
        println!("| {name} | {actors} | {cores} | {seconds:.3} | {bound} | {ours} | {theirs} |");
    }
    if let Some(peak) = peak_memory() {
        println!("\nPeak memory over all of these: {peak}.");
    }
}

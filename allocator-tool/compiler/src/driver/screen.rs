//! Refuses a large graph that cannot fit, long before all of it has been compiled.
//!
//! Every figure here is a lower bound of one that the allocator would be given, so whatever is refused here would be
//! refused there. A small graph is let through: it compiles quickly, and the allocator's refusal is more exact.

use std::collections::BTreeSet;

use num_integer::Integer;
use num_traits::ToPrimitive;
use sdf_design::network::{Actor, Code};
use sdf_scheduler::{Memory, Problem};
use sdf_soc::map::{DATA_BYTES, TILES_PER_SRAM};

use crate::allocate::{Costs, problem};
use crate::bound::{Bounds, bound};
use crate::expand::Expanded;
use crate::plan::{Cycles, Frames, natural_period};
use crate::support::{Diagnostic, Length, Observer, Result, count, grouped};
use crate::toolchain::Toolchain;

/// The most jobs that the scheduler takes.
const MAX_JOBS: usize = 4096;
/// A graph is small up to this many jobs, signals read and words of tables.
const SMALL: [usize; 3] = [96, 512, 1 << 17];
/// Jobs are compiled this many at a time, until their code is known to fit or not to.
const BATCH: usize = 64;

const NOTHING: Bounds = Bounds { cycles: Cycles::ZERO, code_bytes: 0, stack_bytes: 0, room: Cycles::ZERO };

fn is_small(expanded: &Expanded) -> bool {
    let actors = &expanded.network.actors;
    let reads = actors.iter().map(|actor| actor.taps().count()).sum();
    let words = actors.iter().filter_map(Actor::kernel).map(|kernel| kernel.table.len() + kernel.memory).sum();
    [actors.len(), reads, words].iter().zip(SMALL).all(|(&amount, most)| amount <= most)
}

/// Refuses what can be seen to be too big with no compiler.
pub fn at_sight(expanded: &Expanded) -> Result<()> {
    if is_small(expanded) {
        return Ok(());
    }
    let jobs = expanded.network.actors.len();
    if jobs > MAX_JOBS {
        let cause = format!(
            "the graph needs {}, and a build has at most {}",
            count(jobs as u64, "job"),
            grouped(MAX_JOBS as u64)
        );
        let error = refusal(expanded, cause, |_| 1);
        return Err(error.note("each part of a node is a job, and so is what moves its live parameters"));
    }
    let problem = least_problem(expanded, &vec![NOTHING; jobs]);
    check_cycles(expanded, &problem)?;
    check_memory(expanded, &problem)
}

/// Refuses a graph whose code overflows, as soon as enough of it has been compiled to show it. What
/// is compiled here is cached for the build.
pub fn by_sampling(expanded: &Expanded, toolchain: &Toolchain, observer: &dyn Observer) -> Result<()> {
    if is_small(expanded) {
        return Ok(());
    }
    let _step = observer.start("Sizing the effects", Length::Short);
    let actors = &expanded.network.actors;
    let block = expanded.graph.settings.block.map_or(1, u64::from);
    let period = |actor: usize| (actor, Frames(natural_period(&actors[actor]).0.lcm(&block)));
    // Nodes of one effect often share their code, so that one compilation counts for many. Glides never do.
    let glides: BTreeSet<_> = actors.iter().flat_map(|actor| &actor.glides).collect();
    let mut jobs: Vec<_> = (0..actors.len()).map(period).collect();
    jobs.sort_by_key(|(actor, _)| glides.contains(actor));

    let mut known = vec![NOTHING; actors.len()];
    for batch in jobs.chunks(BATCH) {
        // The build will meet the same failure, and explain it.
        let Ok(bounds) = bound(expanded, toolchain, batch) else { return Ok(()) };
        for (&(actor, _), bounds) in batch.iter().zip(bounds) {
            known[actor] = bounds;
        }
        check_memory(expanded, &least_problem(expanded, &known))?;
    }
    Ok(())
}

fn least_problem(expanded: &Expanded, known: &[Bounds]) -> Problem {
    let costs: Vec<_> = known.iter().copied().map(Costs::new).collect();
    problem(expanded, &costs, expanded.graph.settings.cores)
}

/// The fewest cycles a frame that an actor can take: one to load each different signal that it adds up. A user's kernel
/// may ignore an input, and then the compiler drops the sum.
fn least_cycles(actor: &Actor) -> f64 {
    if matches!(&actor.code, Code::Kernel(kernel) if !kernel.path.starts_with("sdf_")) {
        return 0.0;
    }
    let loads = actor.inputs.iter().map(|input| {
        let summed: BTreeSet<_> = input.channels.iter().filter(|taps| taps.len() > 1).flatten().collect();
        summed.len()
    });
    loads.sum::<usize>() as f64 / actor.period.to_f64().unwrap_or(f64::INFINITY)
}

fn check_cycles(expanded: &Expanded, problem: &Problem) -> Result<()> {
    let actors = &expanded.network.actors;
    let cycles: Vec<_> = actors.iter().map(least_cycles).collect();
    let (heaviest, all) = (cycles.iter().copied().fold(0.0, f64::max) as u64, cycles.iter().sum::<f64>() as u64);
    let one_core = problem.machine.cycles_per_frame;
    let all_cores = one_core * problem.cores as u64;
    let cause = if heaviest > one_core {
        let [needed, available] = [heaviest, one_core].map(grouped);
        format!("one sum overloads any core: it needs at least {needed} cycles a frame, and a core has {available}")
    } else if all > all_cores {
        let [needed, available] = [all, all_cores].map(grouped);
        format!(
            "the cores are overloaded: the sums alone need at least {needed} cycles a frame, and they have {available}"
        )
    } else {
        return Ok(());
    };
    Err(refusal(expanded, cause, |actor| cycles[actor] as u64))
}

fn check_memory(expanded: &Expanded, problem: &Problem) -> Result<()> {
    type Bytes = fn(&Memory) -> u64;
    let cores = problem.cores as u64;
    let kinds: [(&str, Bytes, u64); 3] = [
        ("data memory", |memory| memory.data, cores),
        ("code memory", |memory| memory.code, cores),
        ("SRAM", |memory| 4 * memory.sram, cores.div_ceil(TILES_PER_SRAM as u64)),
    ];
    for (kind, bytes, how_many) in kinds {
        let each = bytes(&problem.machine.memory);
        let needs: Vec<_> = problem.actors.iter().map(|actor| bytes(&actor.memory)).collect();
        let total: u64 = needs.iter().sum();
        let (largest, &most) = needs.iter().enumerate().max_by_key(|(_, need)| **need).expect("there is an output");
        if most > each {
            let actor = &expanded.network.actors[largest];
            let (name, [needed, available]) = (&actor.name, [most, each].map(grouped));
            let cause = format!("out of memory: `{name}` needs {needed} bytes of {kind}, and a core has {available}");
            let error = expanded.graph.error_at_setting("", actor.node, cause);
            return Err(error.help(r#"make it smaller, lead fewer edges into it, or use `platform: "host"`"#));
        }
        if total > each * how_many {
            let [needed, available] = [total, each * how_many].map(grouped);
            let cause = format!(
                "out of memory: the graph needs at least {needed} bytes of {kind}, and there are {available} for {}",
                count(cores, "core")
            );
            return Err(refusal(expanded, cause, |actor| needs[actor]));
        }
    }
    Ok(())
}

/// Points at the node whose jobs have the largest `share` of what ran out.
fn refusal(expanded: &Expanded, cause: String, share: impl Fn(usize) -> u64) -> Diagnostic {
    let mut shares = vec![0; expanded.graph.nodes.len()];
    for (index, actor) in expanded.network.actors.iter().enumerate() {
        if let Some(node) = actor.node {
            shares[node] += share(index);
        }
    }
    let largest = (0..shares.len()).rev().filter(|&node| shares[node] > 0).max_by_key(|&node| shares[node]);
    let error = expanded.graph.error_at_setting("", largest, cause);
    error.help(r#"use fewer or smaller nodes and fewer edges, or set `platform: "host"`"#)
}

/// Refuses an actor whose own data is more than a scratchpad. Such an actor may be too large even to link or analyse.
pub fn oversized_actor(expanded: &Expanded) -> Option<Diagnostic> {
    expanded.network.actors.iter().find_map(|actor| {
        let bytes = actor.kernel().map(|kernel| 4 * (kernel.table.len() + kernel.memory) as u64)?;
        (bytes > DATA_BYTES.into()).then(|| {
            let (name, needed, available) = (&actor.name, grouped(bytes), grouped(DATA_BYTES));
            let cause =
                format!("out of memory: `{name}` needs {needed} bytes of data memory, and a core has {available}");
            expanded.graph.error_at_setting("", actor.node, cause).help("make it smaller, or use `platform: \"host\"`")
        })
    })
}

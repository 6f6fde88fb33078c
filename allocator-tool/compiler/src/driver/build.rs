//! Drives the passes from an expanded graph to verified firmware.

use num_integer::Integer;
use sdf_design::Platform;
use sdf_scheduler::Schedule;

use super::{capacity, correct, screen};
use crate::allocate::{Costs, Estimates, allocate_on_best_grid};
use crate::bound::{self, bound};
use crate::check::writable_statics;
use crate::emit::{self, Names};
use crate::expand::Expanded;
use crate::plan::{Frames, Plan, natural_period};
use crate::support::{Diagnostic, Length, Observer, Result, grouped, parallel};
use crate::toolchain::{Target, Toolchain};
use crate::verify::{self, Build, Firmware};

/// How often the allocator may be sent round again with what the final code really costs.
const MAX_ROUNDS: usize = 24;
/// From this round on, it looks for a plan that holds rather than for a better one.
const SETTLING_ROUND: usize = 6;

/// Why there is no build.
pub(super) enum Failure {
    /// A smaller graph might fit.
    TooBig(Diagnostic),
    Other(Diagnostic),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Other(diagnostic)
    }
}

/// Builds and verifies a board graph's firmware.
pub fn build(expanded: &Expanded, observer: &dyn Observer) -> Result<Build> {
    if expanded.network.platform != Platform::Board {
        let error = expanded.graph.error_at_setting("platform", None, "a host graph has no firmware");
        return Err(error.help("play it with `sdf-alloc run`, or remove `platform` to build it for the board"));
    }
    // Advice on a smaller size takes trial builds.
    if expanded.designs.iter().all(|design| design.expansion.size.is_none()) {
        screen::at_sight(expanded)?;
    }
    let toolchain = Toolchain::new(Target::Core, observer)?;
    match attempt(expanded, &toolchain, observer) {
        Ok(build) => {
            warn_of_statics(expanded, &build, observer);
            Ok(build)
        }
        Err(Failure::TooBig(error)) => Err(capacity::advise(expanded, &toolchain, error, observer)),
        Err(Failure::Other(error)) => Err(error),
    }
}

/// Warns of those that the native library did not show.
fn warn_of_statics(expanded: &Expanded, build: &Build, observer: &dyn Observer) {
    let catalogue = &expanded.graph.catalogue;
    let mut known = catalogue.statics.clone();
    for (name, warning) in build.cores.iter().flat_map(|core| writable_statics(&core.elf, &catalogue.user_files)) {
        if !known.contains(&name) {
            observer.warn(&warning);
            known.push(name);
        }
    }
}

pub(super) fn attempt(expanded: &Expanded, toolchain: &Toolchain, observer: &dyn Observer) -> Result<Build, Failure> {
    screen::at_sight(expanded).map_err(Failure::TooBig)?;
    let expanded = &*bound::trust_whole_writers(expanded, toolchain);
    screen::by_sampling(expanded, toolchain, observer).map_err(Failure::TooBig)?;
    let (mut estimates, mut allocated) = first_plan(expanded, toolchain, observer)?;
    let mut violations = Vec::new();
    for round in 0..MAX_ROUNDS {
        let (plan, schedule) = allocated;
        check_latency(expanded, &plan, &schedule)?;
        violations = verify::banks(&plan);
        if violations.is_empty() {
            let names = Names::new(&expanded.network);
            let cores = compile(expanded, toolchain, &plan, &names, observer)?;
            let facts: Vec<_> = cores.iter().map(|core| core.facts.clone()).collect();
            violations = verify::verify(&expanded.network, &plan, &names, &facts);
            if violations.is_empty() {
                return Ok(Build { plan, schedule, cores });
            }
        }
        if !correct::correct(&mut estimates, &schedule, &violations) {
            break;
        }
        allocated =
            correct::replan(expanded, &mut estimates, &schedule, round >= SETTLING_ROUND).map_err(Failure::TooBig)?;
    }
    let error = expanded.graph.error_at_setting("", None, "the verifier rejected the firmware, so none was written");
    let error =
        violations.iter().take(8).fold(error, |error, violation| error.note(violation.describe(&expanded.network)));
    Err(Failure::TooBig(error.help("try other `cores`, `block` or `pin` settings, and please report this graph")))
}

/// Probes the actors and plans with their costs. Blocks are probed only if they may be wanted.
fn first_plan(
    expanded: &Expanded,
    toolchain: &Toolchain,
    observer: &dyn Observer,
) -> Result<(Estimates, (Plan, Schedule)), Failure> {
    let natural: Vec<_> = expanded.network.actors.iter().map(natural_period).collect();
    let probe = |period_for: &dyn Fn(Frames) -> Frames| {
        let _step = observer.start("Bounding the effects", Length::Short);
        let periods: Vec<_> = natural.iter().map(|&own| period_for(own)).collect();
        bound(expanded, toolchain, &periods).map_err(|error| match capacity::oversized_actor(expanded) {
            Some(oversized) => Failure::TooBig(oversized),
            None => Failure::Other(error),
        })
    };
    let plan = |costs: &[Costs]| {
        let _step = observer.start("Scheduling", Length::Short);
        allocate_on_best_grid(expanded, costs).map_err(Failure::TooBig)
    };

    if let Some(block) = expanded.graph.settings.block {
        let bounds = probe(&|own| Frames(own.0.lcm(&block.into())))?;
        let costs: Vec<_> = bounds.into_iter().map(Costs::exact).collect();
        return plan(&costs);
    }

    let mut costs: Vec<_> = probe(&|own| own)?.into_iter().map(Costs::new).collect();
    if let Ok((estimates, (plan, schedule))) = plan(&costs)
        && plan.jobs.iter().zip(&natural).all(|(job, &own)| job.period == own)
        // A plan that needs later contexts may have won only because blocks were thought dearer than they are.
        && (schedule.jobs.iter().all(|job| job.context == 0) || schedule.latency == schedule.lower_bound)
    {
        return Ok((estimates, (plan, schedule)));
    }

    let doubled = probe(&|own| own * 2)?;
    let quadrupled = probe(&|own| own * 4)?;
    for (actor, costs) in costs.iter_mut().enumerate() {
        *costs = costs.with_blocks(doubled[actor], quadrupled[actor]);
    }
    plan(&costs)
}

fn compile(
    expanded: &Expanded,
    toolchain: &Toolchain,
    plan: &Plan,
    names: &Names,
    observer: &dyn Observer,
) -> Result<Vec<Firmware>> {
    let step = observer.start("Compiling and verifying the cores", Length::Counted(plan.cores.len() as u64));
    let one = |core: &_| {
        let program = emit::firmware(&expanded.network, plan, names, core, &expanded.graph.catalogue.user_files);
        let elf = toolchain.elf(&program)?;
        let facts =
            verify::facts(&elf, core, names).map_err(|(actor, error)| bound::explain(expanded, actor, &error))?;
        step.advance(1);
        Ok(Firmware { source: program.main, linker_script: program.linker_script, elf, facts })
    };
    parallel::map(&plan.cores, one).into_iter().collect()
}

fn check_latency(expanded: &Expanded, plan: &Plan, schedule: &Schedule) -> Result<()> {
    let (graph, network) = (&expanded.graph, &expanded.network);
    let declared = Frames(network.declared_delay as u64);
    let frames = plan.latency + declared;
    let ms = frames.milliseconds(network.sample_rate);
    let Some(limit) = graph.settings.max_latency_ms.filter(|&limit| ms > limit * (1.0 + 1e-12)) else { return Ok(()) };
    let longest_step = schedule.critical_path.iter().max_by_key(|step| step.compute + step.blocking);
    let most_delay =
        expanded.designs.iter().enumerate().max_by_key(|(_, design)| design.expansion.delay).map(|(node, _)| node);
    let culprit = if declared > plan.latency {
        most_delay
    } else {
        longest_step.and_then(|step| network.actors[step.actor].node)
    };
    let cause = format!("the latency is {ms:.4} ms ({} frames), beyond the limit of {limit} ms", grouped(frames.0));
    let mut error = graph.error_at_setting("max_latency_ms", culprit, cause);
    error = error.note(format!(
        "{} frames to compute and carry the sound + {} of delay that effects declare",
        plan.latency, network.declared_delay
    ));
    let shorten = culprit.map_or(String::new(), |node| format!(", or shorten what `{}` adds", graph.nodes[node].name));
    Err(error.help(format!("set `max_latency_ms: {}`{shorten}", (ms * 1000.0).ceil() / 1000.0)))
}

//! Drives the passes from an expanded graph to verified firmware.

mod capacity;
mod correct;
mod output;

use num_integer::Integer;
use sdf_design::Platform;
use sdf_scheduler::{Problem, Schedule};
use sdf_soc::image::Image;

pub use output::{default_folder, replace_files, write};

use crate::allocate::{Costs, allocate_on_best_grid, natural_period};
use crate::bound::{self, bound};
use crate::diagnostic::{Diagnostic, Result, grouped};
use crate::emit::{self, Names};
use crate::expand::Expanded;
use crate::parallel;
use crate::plan::{Cycles, Plan};
use crate::progress::Progress;
use crate::toolchain::{Target, Toolchain};
use crate::verify::{self, CoreFacts};

/// How often the allocator may be sent round again with what the final code really costs.
const MAX_ROUNDS: usize = 24;
/// From this round on, it looks for a plan that holds rather than for a better one.
const SETTLING_ROUND: usize = 6;

/// Firmware that the verifier has passed.
pub struct Build {
    pub plan: Plan,
    pub schedule: Schedule,
    /// In the order of the plan's cores.
    pub cores: Vec<Firmware>,
}

pub struct Firmware {
    pub source: String,
    pub linker_script: String,
    pub elf: Vec<u8>,
    pub facts: CoreFacts,
}

/// Why there is no build.
enum Failure {
    /// A smaller graph might fit.
    TooBig(Diagnostic),
    Other(Diagnostic),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Failure {
        Failure::Other(diagnostic)
    }
}

pub fn build(expanded: &Expanded) -> Result<Build> {
    if expanded.network.platform != Platform::Board {
        let error = expanded.graph.error_at_setting("platform", None, "a host graph has no firmware");
        return Err(error.help("play it with `sdf-alloc run`, or remove `platform` to build it for the board"));
    }
    let toolchain = Toolchain::new(Target::Core)?;
    toolchain.cache().tidy();
    match attempt(expanded, &toolchain) {
        Ok(build) => Ok(build),
        Err(Failure::TooBig(error)) => Err(capacity::advise(expanded, &toolchain, error)),
        Err(Failure::Other(error)) => Err(error),
    }
}

fn attempt(expanded: &Expanded, toolchain: &Toolchain) -> Result<Build, Failure> {
    let (mut problem, mut allocated) = first_plan(expanded, toolchain)?;
    let mut violations = Vec::new();
    for round in 0..MAX_ROUNDS {
        let (plan, schedule) = allocated;
        check_latency(expanded, &plan, &schedule)?;
        violations = verify::banks(&plan);
        if violations.is_empty() {
            let names = Names::new(&expanded.network);
            let cores = compile(expanded, toolchain, &plan, &names)?;
            let facts: Vec<_> = cores.iter().map(|core| core.facts.clone()).collect();
            violations = verify::verify(&expanded.network, &plan, &names, &facts);
            if violations.is_empty() {
                return Ok(Build { plan, schedule, cores });
            }
        }
        if !correct::correct(&mut problem, &schedule, &violations) {
            break;
        }
        allocated =
            correct::replan(expanded, &mut problem, &schedule, round >= SETTLING_ROUND).map_err(Failure::TooBig)?;
    }
    let error = expanded.graph.error_at_setting("", None, "the verifier rejected the firmware, so none was written");
    let error =
        violations.iter().take(8).fold(error, |error, violation| error.note(violation.describe(&expanded.network)));
    Err(Failure::TooBig(error.help("try other `cores`, `block` or `pin` settings, and please report this graph")))
}

/// Probes the actors and plans with their costs. Blocks are probed only if they may be wanted.
fn first_plan(expanded: &Expanded, toolchain: &Toolchain) -> Result<(Problem, (Plan, Schedule)), Failure> {
    let natural: Vec<_> = expanded.network.actors.iter().map(natural_period).collect();
    let probe = |period: &dyn Fn(u64) -> u64| {
        bound(expanded, toolchain, &natural.iter().map(|&own| period(own)).collect::<Vec<_>>())
            .map_err(|error| capacity::oversized_actor(expanded).map_or(Failure::Other(error), Failure::TooBig))
    };
    let plan = |costs: &[Costs]| {
        let _progress = Progress::short("Scheduling");
        allocate_on_best_grid(expanded, costs).map_err(Failure::TooBig)
    };
    if let Some(block) = expanded.graph.settings.block {
        return plan(&probe(&|own| own.lcm(&block.into()))?.into_iter().map(Costs::exact).collect::<Vec<_>>());
    }
    let costs: Vec<_> = probe(&|own| own)?.into_iter().map(Costs::new).collect();
    let unblocked =
        plan(&costs).ok().filter(|(_, (plan, _))| plan.jobs.iter().map(|job| job.period).eq(natural.iter().copied()));
    if let Some(planned) = unblocked {
        return Ok(planned);
    }
    let blocks = probe(&|own| 2 * own)?.into_iter().zip(probe(&|own| 4 * own)?);
    plan(&costs.into_iter().zip(blocks).map(|(costs, (two, four))| costs.with_blocks(two, four)).collect::<Vec<_>>())
}

fn compile(expanded: &Expanded, toolchain: &Toolchain, plan: &Plan, names: &Names) -> Result<Vec<Firmware>> {
    let progress = Progress::counted("Compiling and verifying the cores", plan.cores.len() as u64);
    let one = |core: &_| {
        let program = emit::firmware(&expanded.network, plan, names, core, &expanded.graph.catalogue.user_files);
        let elf = toolchain.elf(&program)?;
        let facts =
            verify::facts(&elf, core, names).map_err(|(actor, error)| bound::explain(expanded, actor, &error))?;
        progress.advance(1);
        Ok(Firmware { source: program.main, linker_script: program.linker_script, elf, facts })
    };
    parallel::map(&plan.cores, one).into_iter().collect()
}

fn check_latency(expanded: &Expanded, plan: &Plan, schedule: &Schedule) -> Result<()> {
    let (graph, network) = (&expanded.graph, &expanded.network);
    let frames = plan.latency + network.declared_delay as u64;
    let ms = frames as f64 * 1000.0 / f64::from(network.sample_rate);
    let Some(limit) = graph.settings.max_latency_ms.filter(|&limit| ms > limit * (1.0 + 1e-12)) else { return Ok(()) };
    let longest_step = schedule.critical_path.iter().max_by_key(|step| step.compute + step.blocking);
    let most_delay =
        expanded.designs.iter().enumerate().max_by_key(|(_, design)| design.expansion.delay).map(|(node, _)| node);
    let culprit = if network.declared_delay as u64 > plan.latency {
        most_delay
    } else {
        longest_step.and_then(|step| network.actors[step.actor].node)
    };
    let cause = format!("the latency is {ms:.4} ms ({} frames), beyond the limit of {limit} ms", grouped(frames));
    let mut error = graph.error_at_setting("max_latency_ms", culprit, cause);
    error = error.note(format!(
        "{} frames to compute and carry the sound + {} of delay that effects declare",
        plan.latency, network.declared_delay
    ));
    let shorten = culprit.map_or(String::new(), |node| format!(", or shorten what `{}` adds", graph.nodes[node].name));
    Err(error.help(format!("set `max_latency_ms: {}`{shorten}", (ms * 1000.0).ceil() / 1000.0)))
}

impl Build {
    /// Frames from an input frame to its answer.
    pub fn latency(&self, expanded: &Expanded) -> u64 {
        self.plan.latency + expanded.network.declared_delay as u64
    }

    /// An actor's core, and its tag there.
    pub fn tag(&self, actor: usize) -> (usize, u32) {
        let core = self.plan.jobs[actor].core;
        let visits = self.plan.cores.iter().filter(|own| own.id == core).flat_map(|own| &own.visits);
        (core, visits.take_while(|visit| visit.actor != actor).count() as u32)
    }

    /// The proved time of one run of an actor.
    pub fn job_cycles(&self, actor: usize) -> Cycles {
        let (core, tag) = self.tag(actor);
        self.cores[self.plan.cores.partition_point(|own| own.id < core)].facts.job_cycles[tag as usize]
    }

    /// Each tile's memories.
    pub fn images(&self) -> Result<Vec<Option<Image>>> {
        let mut images = vec![None; self.plan.grid.tiles()];
        for (core, firmware) in self.plan.cores.iter().zip(&self.cores) {
            let image = Image::from_elf(&firmware.elf)
                .map_err(|error| Diagnostic::new(format!("core {}: {error}", core.id)))?;
            images[core.id] = Some(image);
        }
        Ok(images)
    }
}

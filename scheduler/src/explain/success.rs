//! The public schedule for what the search found, with its critical path and bottleneck.

use crate::model::Model;
use crate::model::layout::Layout;
use crate::model::memory::Usage;
use crate::search::Found;
use crate::timing::critical_edges;
use crate::{Bottleneck, Core, Job, Schedule, Step};

pub fn schedule(model: &Model, found: &Found) -> Schedule {
    let starts = &found.solution.starts;
    let mut layout = Layout::new(model, &found.solution.mapping);
    layout.lost.clone_from(&found.solution.lost);
    layout.stretch(model, &found.solution.mapping);
    let mut usage = Usage::default();
    usage.count_actors(model, &layout);
    usage.add_rings(model, &layout, starts);
    let jobs = layout.jobs.iter().zip(starts).map(|(job, &start)| Job {
        core: job.core,
        context: job.context(model),
        period: job.period as u64,
        start,
        cycles: job.cycles as u64,
        window: job.window as u64,
        guard: job.guard as u64,
        transfer: job.transfer as u64,
    });
    let cores = (0..layout.cores()).filter(|&id| layout.is_used(id)).map(|id| {
        let core = &layout.lanes[id];
        let mut order = core.actors.clone();
        order.sort_by_key(|&actor| starts[actor].rem_euclid(core.round * model.frame));
        Core { id, round: core.round as u64, order, memory: usage.cores[id].memory }
    });
    let critical_path = critical_path(model, &layout, starts);
    Schedule {
        jobs: jobs.collect(),
        cores: cores.collect(),
        latency: found.solution.latency as u64,
        lower_bound: found.lower_bound as u64,
        bottleneck: bottleneck(&layout, &critical_path),
        critical_path,
    }
}

fn critical_path(model: &Model, layout: &Layout, starts: &[i64]) -> Vec<Step> {
    let step = |actor: usize, (transfer, blocking, delay): (i64, i64, i64), ready: i64| Step {
        actor,
        transfer: transfer as u64,
        blocking: blocking as u64,
        delay: delay as u64,
        waiting: (starts[actor] - ready + layout.jobs[actor].window - layout.jobs[actor].cycles) as u64,
        compute: layout.jobs[actor].cycles as u64,
    };
    let edges = critical_edges(model, layout, starts);
    let first = edges.last().map_or(model.problem.output, |&edge| model.problem.edges[edge].from);
    let (release, transfer) = (model.release(first, layout.jobs[first].period), model.release(first, 1));
    let rest = edges.iter().rev().map(|&index| {
        let edge = model.problem.edges[index];
        step(edge.to, layout.lag_parts(model, index), starts[edge.from] + layout.lag[index])
    });
    [step(first, (transfer, release - transfer, 0), release)].into_iter().chain(rest).collect()
}

fn bottleneck(layout: &Layout, path: &[Step]) -> Bottleneck {
    let part = |cycles: fn(&Step) -> u64| {
        let worst = path.iter().max_by_key(|step| cycles(step)).map_or(0, |step| step.actor);
        (path.iter().map(cycles).sum::<u64>(), worst)
    };
    let (compute, actor) = part(|step| step.compute);
    let (blocking, blocked) = part(|step| step.blocking);
    let (waiting, waiter) = part(|step| step.waiting);
    let (transfer, receiver) = part(|step| step.transfer);
    match compute.max(blocking).max(waiting).max(transfer) {
        most if most == compute => Bottleneck::Compute { actor },
        most if most == blocking => Bottleneck::Blocking { actor: blocked },
        most if most == waiting => Bottleneck::Waiting { core: layout.jobs[waiter].core },
        _ => Bottleneck::Transfer { actor: receiver },
    }
}

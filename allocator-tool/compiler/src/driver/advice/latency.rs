//! A graph whose latency is over its limit: the limit that it would meet, and the node that adds the most.

use std::cmp::Reverse;

use sdf_scheduler::{Cost, Memory};

use super::Adviser;
use crate::allocate::Estimates;
use crate::driver::attempt::Proved;
use crate::expand::Expanded;
use crate::plan::{Frames, Plan};
use crate::support::{Diagnostic, Length, count, parallel};

/// How many nodes are taken out in turn, to see what that would save: those with the most load and the longest blocks.
const MOST_SUSPECTS: usize = 12;

/// The least `max_latency_ms`, in whole microseconds, that allows a plan which the graph's own limit does not.
pub fn limit_needed(expanded: &Expanded, plan: &Plan) -> Option<f64> {
    let ms = latency(expanded, plan).milliseconds(expanded.network.sample_rate);
    let is_over = expanded.graph.settings.max_latency_ms.is_some_and(|limit| ms > limit * (1.0 + 1e-12));
    is_over.then(|| (ms * 1000.0).ceil() / 1000.0)
}

fn latency(expanded: &Expanded, plan: &Plan) -> Frames {
    plan.latency + Frames(expanded.network.declared_delay as u64)
}

impl Adviser<'_> {
    pub fn on_latency(&self, expanded: &Expanded, proved: &Proved, needed: f64) -> Diagnostic {
        let _step = self.observer.start("Finding what adds the most latency", Length::Short);
        let (graph, plan) = (&expanded.graph, &proved.build.plan);
        let frames = latency(expanded, plan);
        let ms = frames.milliseconds(expanded.network.sample_rate);
        let limit = graph.settings.max_latency_ms.unwrap_or_default();
        let cause = format!("the latency is {ms:.4} ms ({}), beyond the limit of {limit} ms", count(frames.0, "frame"));

        let culprit = culprit(expanded, proved).filter(|&(_, without)| without < frames);
        let mut error = graph.error_at_setting("max_latency_ms", culprit.map(|(node, _)| node), cause).note(format!(
            "{} frames to compute and carry the sound + {} of delay that effects declare",
            plan.latency, expanded.network.declared_delay
        ));
        let mut remedy = format!("set `max_latency_ms: {needed}`");
        if let Some((node, without)) = culprit {
            let name = &graph.nodes[node].name;
            error = error.note(format!("without `{name}` it would be about {}", count(without.0, "frame")));
            remedy += &format!(", or shorten what `{name}` adds");
        }
        error.help(remedy)
    }
}

/// The node whose removal would help most, and the latency that would be left. Of equals, it is the heaviest.
fn culprit(expanded: &Expanded, proved: &Proved) -> Option<(usize, Frames)> {
    let plan = &proved.build.plan;
    let nodes = 0..expanded.graph.nodes.len();
    let declared: Vec<_> = nodes.clone().map(|node| Frames(expanded.declared_delay_without(node))).collect();
    let mut loads = vec![0; declared.len()];
    let mut blocks = vec![0; declared.len()];
    for ((actor, job), estimate) in expanded.network.actors.iter().zip(&plan.jobs).zip(&proved.estimates.problem.actors)
    {
        if let Some(node) = actor.node.filter(|_| !estimate.early) {
            loads[node] += job.cycles.count() / job.period.0;
            blocks[node] = estimate.period.max(blocks[node]);
        }
    }

    // No schedule takes less than a frame, so declared delay may settle it with no trial.
    let least_declared = *declared.iter().min()?;
    let mut suspects: Vec<_> = nodes.filter(|&node| declared[node] < least_declared + plan.latency).collect();
    let frame = u64::from(plan.clock.cycles_per_frame);
    suspects.sort_by_key(|&node| (declared[node], Reverse(loads[node] + (blocks[node].max(1) - 1) * frame)));
    suspects.truncate(MOST_SUSPECTS);

    let without = parallel::map(&suspects, |&node| {
        let scheduled = schedule_without(expanded, &proved.estimates, node);
        declared[node] + scheduled.map_or(plan.latency, |frames| frames.min(plan.latency))
    });
    suspects.into_iter().zip(without).min_by_key(|&(node, frames)| (frames, Reverse(loads[node])))
}

/// The schedule's latency if a node's actors took no time or memory, and gathered no blocks.
fn schedule_without(expanded: &Expanded, estimates: &Estimates, node: usize) -> Option<Frames> {
    let mut problem = estimates.problem.clone();
    for (actor, own) in problem.actors.iter_mut().zip(&expanded.network.actors) {
        if own.node == Some(node) {
            actor.cost = Cost::default();
            actor.memory = Memory::default();
            actor.max_period = None;
            actor.pin = None;
            actor.period = if actor.early { actor.period } else { 1 };
        }
    }
    sdf_scheduler::schedule_with(&problem, &estimates.contexts).ok().map(|schedule| Frames(schedule.latency))
}

//! The refusal for a search that found nothing, taken from the mapping that came closest.

use super::heaviest_first;
use crate::model::layout::Mapping;
use crate::model::memory::{Overflow, Usage};
use crate::model::paths::loop_through;
use crate::model::{Model, div_up, gcd};
use crate::search::judge::{Judge, Score};
use crate::timing::shortfall;
use crate::{MemoryKind, Refusal};

pub fn refusal(model: &Model, closest: &Mapping) -> Refusal {
    let mut judge = Judge::new(model);
    let timed = judge.score(closest, Score::WORST).excess == 0;
    let Judge { layout, list, usage, .. } = &judge;
    let missed =
        model.graph.back.iter().filter(|_| timed).map(|&edge| (shortfall(model, layout, &list.starts, edge), edge));
    if let Some((short, edge)) = missed.max().filter(|&(short, _)| short > 0) {
        return tight_loop(&judge, edge, short);
    }
    if let Some(overflow) = usage.overflows(model).max_by_key(|overflow| overflow.needed - overflow.available) {
        let Overflow { kind, core, needed, available } = overflow;
        let actor = largest_user(&judge, core, kind, timed);
        return Refusal::MemoryFull { kind, core: Some(core), actor, needed, available };
    }
    let has_time = |actor: usize| layout.core_overload(layout.jobs[actor].core) == 0;
    if let Some(actor) = (0..model.actors()).find(|&actor| layout.channel_overload(model, actor) > 0 && has_time(actor))
    {
        let job = layout.jobs[actor];
        return Refusal::ChannelTooSlow {
            actor,
            needed: (job.window + job.transfer) as u64,
            available: (job.period * model.frame) as u64,
        };
    }
    let fills = (0..layout.cores()).map(|core| match layout.core_overload(core) {
        0 => div_up(layout.lanes[core].demand(), layout.lanes[core].round.max(1)),
        overload => model.frame + overload,
    });
    let (needed, core) = fills.zip(0..).max().unwrap_or_default();
    let actors = heaviest_first(model, layout.actors_on(core).collect());
    Refusal::NotFound { core, actors, needed: needed as u64, available: model.frame as u64 }
}

/// The refusal for a back edge whose consumer starts `short` cycles too soon.
fn tight_loop(judge: &Judge, back: usize, short: i64) -> Refusal {
    let Judge { model, layout, .. } = judge;
    let edges = &model.problem.edges;
    let mut path = loop_through(model, layout, back);
    let available: i64 = path.iter().map(|&edge| edges[edge].delay as i64 * model.frame).sum();
    let slowest = (0..path.len()).max_by_key(|&step| edges[path[step]].delay).unwrap_or(0);
    path.rotate_left(slowest);
    let edge = path[0];
    // Delay helps only in whole multiples of the two periods' common divisor.
    let grain = gcd(layout.jobs[edges[edge].from].period, layout.jobs[edges[edge].to].period);
    let delay = (edges[edge].delay as i64 / grain + div_up(short, grain * model.frame)) * grain;
    let actors = path.iter().map(|&edge| edges[edge].to).collect();
    let (needed, available) = ((available + short) as u64, available as u64);
    Refusal::LoopTooTight { actors, edge, needed, available, delay: delay as u64 }
}

/// The actor that takes the most of one memory, counting the rings that it writes if there is a timing.
fn largest_user(judge: &Judge, core: usize, kind: MemoryKind, timed: bool) -> usize {
    let Judge { model, layout, list, .. } = judge;
    let share = |&actor: &usize| {
        let mut usage = Usage::of_actor(model, layout, actor);
        if timed {
            usage.add_rings_of(model, layout, &list.starts, actor);
        }
        usage.used(core, kind)
    };
    (0..model.actors()).max_by_key(share).unwrap_or(0)
}

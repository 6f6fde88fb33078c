//! When a graph does not fit, finds by trial how many taps, bins or partials would.

use sdf_design::expansion::Size;
use sdf_design::{Kind, Value};
use sdf_soc::map::DATA_BYTES;

use super::build::attempt;
use crate::expand::{Expanded, expand};
use crate::support::{Diagnostic, Length, Observer, Quiet, grouped};
use crate::toolchain::Toolchain;

/// The search stops when it is within this fraction of the answer: each trial is a whole build.
const TOLERANCE: usize = 16;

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

/// Adds the advice to `error`, if some node has a size and a smaller one fits.
pub fn advise(expanded: &Expanded, toolchain: &Toolchain, error: Diagnostic, observer: &dyn Observer) -> Diagnostic {
    let sized =
        expanded.designs.iter().enumerate().filter_map(|(node, design)| Some((node, design.expansion.size.as_ref()?)));
    let Some((node, size)) =
        sized.max_by_key(|&(node, size)| (expanded.designs[node].expansion.parts.len(), size.amount))
    else {
        return error;
    };
    let _step = observer.start(&format!("The graph does not fit; finding how many {} would", size.unit), Length::Long);
    let kind = expanded.graph.nodes[node].effect.descriptor.param(&size.param).map(|param| &param.kind);
    let (least, halves_only) = match kind {
        Some(Kind::Whole(range)) => ((range.min as usize).max(1), range.power_of_two),
        _ => (1, false),
    };
    // An effect may refuse some sizes, such as odd ones, and then the next one down stands in.
    let design = |amount: usize| {
        (amount.saturating_sub(1).max(least)..=amount)
            .rev()
            .find_map(|amount| Some((amount, resized(expanded, node, size, amount)?)))
    };
    let fits = |amount| design(amount).is_some_and(|(_, smaller)| attempt(&smaller, toolchain, &Quiet).is_ok());
    let (mut low, mut high) = (size.amount / 2, size.amount);
    if least >= size.amount || !fits(least) {
        return error;
    }
    while low > least && !fits(low) {
        (low, high) = (low / 2, low);
    }
    low = low.max(least);
    while !halves_only && high - low > (low / TOLERANCE).max(1) {
        let middle = low.midpoint(high);
        *(if fits(middle) { &mut low } else { &mut high }) = middle;
    }
    let low = design(low).map_or(low, |(amount, _)| amount);
    let (name, [low, now]) =
        (&expanded.graph.nodes[node].name, [low, size.amount].map(|amount| grouped(amount as u64)));
    error.help(format!("{low} {} would fit in `{name}`, which has {now}: see its `{}`", size.unit, size.param))
}

fn resized(expanded: &Expanded, node: usize, size: &Size, amount: usize) -> Option<Expanded> {
    let mut graph = expanded.graph.clone();
    // These values hold the files' contents, so nothing is read again.
    graph
        .nodes
        .iter_mut()
        .zip(&expanded.designs)
        .for_each(|(node, design)| node.values = design.request.values.clone());
    match graph.nodes[node].values.get_mut(&size.param) {
        Some(Value::List(items)) => items.truncate(amount),
        Some(Value::Response(channels)) => channels.iter_mut().for_each(|taps| taps.truncate(amount)),
        Some(value) => *value = Value::Number(amount as f64),
        None => return None,
    }
    graph.settings.max_latency_ms = None;
    expand(graph, expanded.balance.clone(), expanded.network.sample_rate, &mut |_, _, _| Ok(Value::Absent)).ok()
}

//! When a graph does not fit, finds by trial how many taps, bins or partials would.

use sdf_design::expansion::Size;
use sdf_design::{Kind, Value};

use super::attempt;
use crate::diagnostic::{Diagnostic, grouped};
use crate::expand::{Expanded, expand};
use crate::progress::Progress;
use crate::toolchain::Toolchain;

/// The search stops when it is within this fraction of the answer: each trial is a whole build.
const TOLERANCE: usize = 16;

/// Adds the advice to `error`, if some node has a size and a smaller one fits.
pub fn advise(expanded: &Expanded, toolchain: &Toolchain, error: Diagnostic) -> Diagnostic {
    let sized =
        expanded.designs.iter().enumerate().filter_map(|(node, design)| Some((node, design.expansion.size.as_ref()?)));
    let Some((node, size)) =
        sized.max_by_key(|&(node, size)| (expanded.designs[node].expansion.parts.len(), size.amount))
    else {
        return error;
    };
    let _progress = Progress::long(&format!("The graph does not fit; finding how many {} would", size.unit));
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
    let fits = |amount| design(amount).is_some_and(|(_, smaller)| attempt(&smaller, toolchain).is_ok());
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

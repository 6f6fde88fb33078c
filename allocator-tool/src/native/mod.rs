//! Running a graph on this machine: what `run`, `node` and `set --osc` share.

pub mod live;
pub mod osc;
pub mod patchbay;
mod signals;
mod summary;
mod surface;
mod target;

use sdf_compiler::expand::Expanded;
use sdf_compiler::support::{Diagnostic, Result, plain};
use sdf_design::Platform;
use sdf_host::{Engine, Monitor};

pub use summary::{Health, Latency, Summary};

/// An engine for periods of `block` frames. A board graph is small enough that a second thread would only slow it.
pub fn engine(expanded: &Expanded, block: usize) -> Result<Engine> {
    let (graph, network) = (&expanded.graph, &expanded.network);
    let on_host = network.platform == Platform::Host;
    let threads = if on_host { graph.settings.cores } else { 1 };
    let engine = Engine::try_new(network, block, threads).map_err(|error| explain_in(expanded, error))?;
    if !on_host {
        return Ok(engine);
    }
    let ms = engine.latency() as f64 * 1000.0 / f64::from(network.sample_rate);
    let Some(limit) = graph.settings.max_latency_ms.filter(|&limit| ms > limit * (1.0 + 1e-12)) else {
        return Ok(engine);
    };
    let cause = format!("the latency is {} frames ({ms:.3} ms), over the limit of {limit} ms", engine.latency());
    let error = graph.error_at_setting("max_latency_ms", None, cause);
    Err(error.help("raise the limit, or use smaller transforms and less look-ahead"))
}

/// What went wrong with the engine, JACK or OSC, as a message with its remedy.
pub fn explain(error: sdf_host::Error) -> Diagnostic {
    error.remedy().into_iter().fold(Diagnostic::new(error.to_string()), Diagnostic::help)
}

/// As [`explain`], with the place in the graph if the error has one.
pub fn explain_in(expanded: &Expanded, error: sdf_host::Error) -> Diagnostic {
    let sdf_host::Error::Memory { largest: actor, .. } = error else { return explain(error) };
    let (graph, actor) = (&expanded.graph, &expanded.network.actors[actor]);
    let error = match actor.node {
        Some(node) => explain(error).at(&graph.source, &graph.nodes[node].span),
        None => explain(error),
    };
    error.note(format!("`{}` takes the most, counting the delays on its inputs", actor.name))
}

/// Fails if a kernel has panicked, with its message and the user's line.
pub fn check(expanded: &Expanded, monitor: &Monitor) -> Result<()> {
    let Some((actor, panic)) = monitor.panic() else { return Ok(()) };
    let (graph, actor) = (&expanded.graph, &expanded.network.actors[*actor]);
    let mut error = Diagnostic::new(format!("the code of `{}` panicked: {}", actor.name, plain(&panic.message)));
    if let Some((path, line)) = &panic.place {
        error = match graph.catalogue.user_files.iter().find(|file| file.is_at(path)) {
            Some(file) => error.at(&file.source, &file.source.line(*line as usize)),
            None => error.note(format!("at {path}:{line}, which its kernel calls")),
        };
    }
    if let Some(node) = actor.node {
        error = error.at(&graph.source, &graph.nodes[node].span);
    }
    if expanded.network.platform == Platform::Host && panic.place.is_some() {
        error = error.note(format!("in a host graph `usize` has {} bits, where a core's has 32", usize::BITS));
    }
    Err(error.help("correct that effect, so that no input can make it panic"))
}

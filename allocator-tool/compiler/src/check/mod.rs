//! Pass 2: resolves every name in a graph, and checks every value against its effect's descriptor.

mod catalogue;
mod graph;
mod portability;
mod settings;
mod value;
mod wiring;

pub use catalogue::{Catalogue, Effect};
pub use graph::{Change, Edge, End, Graph, MAX_WIDTH, Node, Preset, Settings, Vertex, beside};
pub use portability::writable_statics;
pub use settings::platform_of;
use value::ValueReader;
pub use value::describe_kind;
pub use wiring::warnings;

use crate::parse::{GraphFile, Literal, Name, Shape};
use crate::support::{Result, Source, grouped};

const MAX_NODES: usize = 2000;
/// The board shows the active one on its LEDs, and keeps every one in memory.
const MAX_PRESETS: usize = 64;

pub fn check(file: &GraphFile, catalogue: Catalogue) -> Result<Graph> {
    let source = &file.source;
    let settings = settings::read(file)?;
    let nodes = at_most(source, file.entries("nodes")?, MAX_NODES, "nodes")?;
    let nodes = nodes.iter().map(|(name, value)| node(source, &catalogue, name, value)).collect::<Result<_>>()?;
    let mut graph =
        Graph { source: source.clone(), catalogue, settings, nodes, edges: Vec::new(), presets: Vec::new() };
    graph.edges = wiring::edges(&graph, file)?;
    for (name, core) in file.entries("pin")? {
        let node = find_node(&graph, source, name)?;
        let number = settings::whole(source, core, "a core's number", 0..=graph.settings.cores - 1)?;
        graph.nodes[node].pin = Some((number, core.span.clone()));
    }
    for (name, changes) in at_most(source, file.entries("presets")?, MAX_PRESETS, "presets")? {
        let changes = changes.entries(source)?.iter().map(|(target, value)| change(&graph, source, target, value));
        graph.presets.push(Preset { name: name.text.clone(), changes: changes.collect::<Result<_>>()? });
    }
    Ok(graph)
}

/// Checks a new value for `target`, which is `node.param`. Both stand in `source`.
pub fn change(graph: &Graph, source: &Source, target: &Name, value: &Literal) -> Result<Change> {
    let Some((node, param)) = target.text.split_once('.') else {
        let cause = format!("`{}` does not name a parameter", target.text);
        return Err(source.error(&target.span, cause).help("write `node.parameter`, as in `drive.drive_db`"));
    };
    let part = |text: &str| Name { text: text.trim().into(), span: target.span.clone() };
    let node = find_node(graph, source, &part(node))?;
    let reader = ValueReader { source, catalogue: &graph.catalogue };
    let descriptor = &graph.nodes[node].effect.descriptor;
    let param = reader.param(descriptor, &part(param))?;
    if !param.live {
        let live: Vec<_> =
            descriptor.params.iter().filter(|param| param.live).map(|param| param.name.as_str()).collect();
        return Err(source
            .error(&target.span, format!("`{}` cannot change while running", target.text))
            .note("it fixes a size, a rate or a table that the firmware and its proof depend on")
            .note(format!(
                "live in {}: {}",
                descriptor.name,
                if live.is_empty() { "nothing".into() } else { live.join(", ") }
            ))
            .help("set it on the node, and build again"));
    }
    let (span, value) = (value.span.clone(), reader.value(&param.name, &param.kind, value)?);
    Ok(Change { node, param: param.name.clone(), value, source: source.clone(), span })
}

fn at_most<'a>(
    source: &Source,
    entries: &'a [(Name, Literal)],
    most: usize,
    what: &str,
) -> Result<&'a [(Name, Literal)]> {
    let Some((name, _)) = entries.get(most) else { return Ok(entries) };
    Err(source.error(&name.span, format!("a graph has at most {} {what}", grouped(most as u64))).help("remove some"))
}

fn find_node(graph: &Graph, source: &Source, name: &Name) -> Result<usize> {
    let names = || graph.nodes.iter().map(|node| node.name.as_str());
    names().position(|known| known == name.text).ok_or_else(|| {
        source.error(&name.span, format!("there is no node `{}`", name.text)).suggest(&name.text, names())
    })
}

fn node(source: &Source, catalogue: &Catalogue, name: &Name, value: &Literal) -> Result<Node> {
    let text = name.text.as_str();
    if matches!(text, "in" | "out" | "") || text != text.trim() || text.contains(['.', '[', ']']) || text.contains("->")
    {
        return Err(source
            .error(&name.span, format!("a node cannot be called {text:?}"))
            .help("choose a name other than `in` and `out`, with no `.`, `->`, `[`, `]` or space at either end"));
    }
    let Shape::Record(Some(effect_name), fields) = &value.shape else {
        return Err(value.expected(source, "an effect, as in `Gain(db: -6)`"));
    };
    let effect = catalogue.find(source, effect_name, false)?;
    let values = ValueReader { source, catalogue }.settings(&effect.descriptor, fields, &value.span)?;
    let span = name.span.start..value.span.end;
    let rates = effect.rates(&values).map_err(|problem| source.error(&span, problem.cause).help(problem.remedy))?;
    let value_spans = fields.iter().map(|(name, value)| (name.text.clone(), name.span.start..value.span.end)).collect();
    Ok(Node { name: name.text.clone(), span, effect, values, value_spans, rates, pin: None })
}

//! Runs the passes that need no cross compiler, and reads the files that they ask for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sdf_design::{Kind, Value};

use crate::check::{self, Catalogue, Graph, beside};
use crate::expand::{Expanded, expand};
use crate::support::{Diagnostic, Observer, Result, Source, grouped};
use crate::toolchain::UserFile;
use crate::{balance, parse};

/// The largest graph file: room for a million taps in a list.
const MAX_GRAPH_BYTES: u64 = 16 << 20;
/// A host graph's rate when neither it nor an input gives one.
const DEFAULT_SAMPLE_RATE: u32 = 48_000;

/// Reads a graph and expands it. `input_rate` serves a host graph that names no rate.
pub fn load(path: &Path, input_rate: Option<u32>, observer: &dyn Observer) -> Result<Expanded> {
    expand_graph(read_graph(path, observer)?, input_rate, observer)
}

/// Parses and checks a graph, compiling the user's effects if it has any.
pub fn read_graph(path: &Path, observer: &dyn Observer) -> Result<Graph> {
    let file = parse::parse(Source::new(path, &sdf_files::read_text_up_to(path, MAX_GRAPH_BYTES)?))?;
    let read = |name: &parse::Name| {
        let contents = Source::read(&beside(path, &name.text));
        contents.map_err(|error| check::unreadable(error, &name.text).at(&file.source, &name.span))
    };
    let sources = file.effect_files.iter().map(read).collect::<Result<_>>()?;
    let catalogue = Catalogue::with_user_files(UserFile::scan_all(sources)?, check::platform_of(&file)?, observer)?;
    let graph = check::check(&file, catalogue)?;
    check::warnings(&graph).for_each(|warning| observer.warn(&warning));
    Ok(graph)
}

/// Balances and expands a graph. `input_rate` serves a host graph that names no rate.
pub fn expand_graph(graph: Graph, input_rate: Option<u32>, observer: &dyn Observer) -> Result<Expanded> {
    let balance = balance::balance(&graph)?;
    let sample_rate = graph.settings.sample_rate.or(input_rate).unwrap_or(DEFAULT_SAMPLE_RATE);
    let mut read_already: BTreeMap<(PathBuf, u64), Value> = BTreeMap::new();
    let mut uses_left: BTreeMap<PathBuf, usize> = BTreeMap::new();
    graph.files().into_iter().for_each(|path| *uses_left.entry(path).or_default() += 1);
    let expanded = expand(graph, balance, sample_rate, &mut |kind, path, rate| {
        let key = (path.to_owned(), if *kind == Kind::Response { rate.to_bits() } else { 0 });
        let contents = read_already.remove(&key).map_or_else(|| read_parameter(kind, path, rate, observer), Ok)?;
        // A response may be very large, so no copy is kept once the last node that names it has it.
        let left = uses_left.entry(path.to_owned()).or_insert(usize::MAX);
        *left = left.saturating_sub(1);
        if *left > 0 {
            read_already.insert(key, contents.clone());
        }
        Ok(contents)
    })?;
    expanded.warnings().for_each(|warning| observer.warn(&warning));
    Ok(expanded)
}

/// The contents of a file that a parameter names.
pub fn read_parameter(kind: &Kind, path: &Path, sample_rate: f64, observer: &dyn Observer) -> Result<Value> {
    if *kind != Kind::Response {
        return Ok(Value::Text(sdf_files::read_text(path)?));
    }
    let response = sdf_files::read_response(path, sample_rate.round().max(1.0) as u32)?;
    if let Some(from) = response.resampled_from {
        let before = grouped(response.taps_in_file as u64);
        let after = grouped(response.channels[0].len() as u64);
        let name = path.display();
        observer.note(&format!("{name}: {before} taps at {from} Hz resampled to {after} at {sample_rate} Hz"));
    }
    if response.non_finite > 0 {
        let cause = format!("{}: {} taps are NaN or infinite, and count as zero", path.display(), response.non_finite);
        observer.warn(&Diagnostic::new(cause));
    }
    Ok(Value::Response(response.channels))
}

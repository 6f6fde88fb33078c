//! Runs the passes that need no cross compiler, and reads the files that they ask for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sdf_design::{Kind, Value};

use crate::catalogue::{Catalogue, UserFile};
use crate::diagnostic::{Diagnostic, Result, Source, grouped};
use crate::expand::{Expanded, expand};
use crate::graph::{Graph, beside};
use crate::{balance, check, parse};

/// The largest graph file: room for a million taps in a list.
const MAX_GRAPH_BYTES: u64 = 16 << 20;
/// A host graph's rate when neither it nor an input gives one.
const DEFAULT_SAMPLE_RATE: u32 = 48_000;

/// Parses and checks a graph, compiling the user's effects if it has any.
pub fn graph(path: &Path) -> Result<Graph> {
    let file = parse::parse(Source::new(path, &sdf_files::read_text_up_to(path, MAX_GRAPH_BYTES)?))?;
    let read = |name: &parse::Name| {
        Source::read(&beside(path, &name.text)).map_err(|error| error.at(&file.source, &name.span))
    };
    let sources = file.effect_files.iter().map(read).collect::<Result<_>>()?;
    let graph = check::check(&file, Catalogue::with_user_files(UserFile::scan_all(sources)?)?)?;
    check::warnings(&graph).for_each(|warning| warning.print_as_warning());
    Ok(graph)
}

/// Balances and expands a graph, and prints its effects' warnings. `input_rate` serves a host graph that names no rate.
pub fn expanded(graph: Graph, input_rate: Option<u32>) -> Result<Expanded> {
    let balance = balance::balance(&graph)?;
    let sample_rate = graph.settings.sample_rate.or(input_rate).unwrap_or(DEFAULT_SAMPLE_RATE);
    let mut read_already: BTreeMap<(PathBuf, u64), Value> = BTreeMap::new();
    let expanded = expand(graph, balance, sample_rate, &mut |kind, path, rate| {
        let key = (path.to_owned(), if *kind == Kind::Response { rate.to_bits() } else { 0 });
        if !read_already.contains_key(&key) {
            read_already.insert(key.clone(), read_parameter(kind, path, rate)?);
        }
        Ok(read_already[&key].clone())
    })?;
    expanded.warnings().for_each(|warning| warning.print_as_warning());
    Ok(expanded)
}

/// Every file that a graph is made from, which no output may replace.
pub fn files_of(graph: &Graph) -> Vec<PathBuf> {
    let values = graph.nodes.iter().flat_map(|node| node.values.values());
    let named = values
        .filter_map(|value| if let Value::Path(path) = value { Some(beside(&graph.source.path, path)) } else { None });
    let effects = graph.catalogue.user_files.iter().map(|file| file.source.path.clone());
    named.chain(effects).chain([graph.source.path.clone()]).collect()
}

/// The contents of a file that a parameter names.
pub fn read_parameter(kind: &Kind, path: &Path, sample_rate: f64) -> Result<Value> {
    if *kind != Kind::Response {
        return Ok(Value::Text(sdf_files::read_text(path)?));
    }
    let response = sdf_files::read_response(path, sample_rate.round().max(1.0) as u32)?;
    if let Some(from) = response.resampled_from {
        let taps = [response.taps_in_file, response.channels[0].len()].map(|taps| grouped(taps as u64));
        eprintln!(
            "note: {}: {} taps at {from} Hz resampled to {} at {sample_rate} Hz",
            path.display(),
            taps[0],
            taps[1]
        );
    }
    if response.non_finite > 0 {
        let cause = format!("{}: {} taps are NaN or infinite, and count as zero", path.display(), response.non_finite);
        Diagnostic::new(cause).print_as_warning();
    }
    Ok(Value::Response(response.channels))
}

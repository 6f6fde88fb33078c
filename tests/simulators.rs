//! The simulator and the RTL, on real firmware: the same samples, and the same cycle for every firing and transfer.

use std::path::Path;

use serde_json::Value;

use crate::support::{Channels, Folder, board_graphs, noise, repository};

/// The output, and the trace's slices in order of their text.
fn traced(graph: &Path, frames: usize, options: &[&str]) -> (Channels, Vec<String>) {
    let folder = Folder::new();
    let options = [options, &["--trace", "trace.json", "--keep-latency"]].concat();
    let (_, output) = folder.play("sim", graph.to_str().unwrap(), &[noise(1, frames, 0.3)], &options);
    let trace = std::fs::read_to_string(folder.path("trace.json")).unwrap();
    let mut slices: Vec<_> = trace
        .lines()
        .filter(|line| line.contains(r#""ph":"X""#))
        .map(|line| line.trim_end_matches(',').to_owned())
        .collect();
    slices.sort();
    (output, slices)
}

#[track_caller]
pub fn assert_agree(graph: &Path, frames: usize, options: &[&str], rtl_options: &[&str]) -> Channels {
    let (ours, our_slices) = traced(graph, frames, options);
    let (theirs, their_slices) = traced(graph, frames, &[options, rtl_options, &["--rtl"]].concat());
    let difference = our_slices.iter().zip(&their_slices).find(|(our, their)| our != their);
    assert_eq!((difference, our_slices.len()), (None, their_slices.len()), "{}", graph.display());
    assert!(ours == theirs, "{}", graph.display());
    assert!(!our_slices.is_empty() && ours.iter().flatten().any(|&sample| sample != 0.0), "{}", graph.display());
    ours
}

#[test]
fn both_agree_on_every_board_graph() {
    let graphs = board_graphs(&repository("graphs"));
    assert!(graphs.len() >= 15);
    for graph in graphs {
        let latency = Folder::new().json(&["build", graph.to_str().unwrap()])["latency"]["frames"].as_u64().unwrap();
        assert_agree(&graph, latency as usize + 128, &[], &[]);
    }
}

#[test]
fn both_agree_on_live_changes_and_the_counters_wrap_is_harmless() {
    let (graph, frames) = (repository("graphs/guitar.ron"), 1100);
    let folder = Folder::new();
    let (report, unchanged) =
        folder.play("sim", graph.to_str().unwrap(), &[noise(1, frames, 0.3)], &["--keep-latency"]);
    let start = 0u32.wrapping_sub(report["measured"]["cycles"].as_u64().unwrap() as u32 - 100_000).to_string();
    let options = ["--preset", "0:lead", "--set", "0:drive.level_db=-40"];
    let changed = assert_agree(&graph, frames, &options, &["--counter-start", &start]);
    assert!(changed != unchanged);
    assert!(changed == traced(&graph, frames, &[&options[..], &["--counter-start", &start]].concat()).0);
}

#[test]
fn a_trace_has_the_graphs_names_and_replaces_nothing_else() {
    let folder =
        Folder::with_graph(r#"(nodes: {"a \"b\"": Task}, connections: ["in -> a \"b\" -> out"], pin: {"a \"b\"": 1})"#);
    folder.play("sim", "graph.ron", &[noise(1, 480, 0.3)], &["--trace", "trace.json", "--trace-seconds", "0.001"]);
    let trace: Value = serde_json::from_slice(&std::fs::read(folder.path("trace.json")).unwrap()).unwrap();
    let count =
        |name: &str| trace["traceEvents"].as_array().unwrap().iter().filter(|event| event["name"] == name).count();
    assert_eq!([count("a \"b\""), count("a \"b\" to core 0")], [48, 48]);
    for (trace, phrase) in
        [("in.wav", "would overwrite"), ("graph.ron", "would overwrite"), ("./new.wav", "would both go to")]
    {
        folder.run(&["sim", "graph.ron", "-i", "in.wav", "-o", "new.wav", "--trace", trace]).refused(&[phrase]);
    }
}

//! `run` under a cap on memory: what is too large is refused with its size, and what fits is played.

use std::process::Command;

use crate::support::{Folder, Ran, impulse};

/// Runs `in -> a -> out`, with this many frames on its first edge, under `ulimit -v`.
fn run_capped(mebibytes: usize, settings: &str, node: &str, frames: usize) -> Ran {
    let connections = format!(r#""in -[{frames}]-> a", "a -> out""#);
    let folder = Folder::with_graph(&format!(
        r#"(platform: "host", {settings}, nodes: {{"a": {node}}}, connections: [{connections}])"#
    ));
    folder.write_wav("in.wav", 48_000, &[impulse(100)]);
    if node.contains("ir.wav") {
        folder.write_wav("ir.wav", 48_000, &[impulse(1_100_000)]);
    }
    let script = format!(r#"ulimit -v {} && exec "$0" run graph.ron -i in.wav -o out.wav --tail 0"#, mebibytes << 10);
    Ran::of(Command::new("sh").current_dir(folder.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_sdf-alloc")]))
}

#[test]
fn rings_lines_and_responses_that_are_too_large_are_refused_with_their_size() {
    let refusal = ["of memory, and only", "`a", "graph.ron:1"];
    run_capped(1024, "inputs: 64", "Gain", 1 << 24).refused(&refusal).refused(&["takes 8.0"]);
    run_capped(1024, "inputs: 64, sample_rate: 768000", "Delay(time_ms: 10000)", 1)
        .refused(&refusal)
        .refused(&["takes 3.6"]);
    run_capped(1024, "inputs: 64", r#"Convolution(ir: "ir.wav")"#, 1).refused(&refusal);
    run_capped(1024, "inputs: 64", r#"Fir(file: "ir.wav")"#, 1).refused(&refusal);
}

#[test]
fn what_fits_is_played_however_many_threads_it_asks_for() {
    // 256 MiB of rings, each just over a power of two.
    run_capped(400, "inputs: 64, cores: 1024", "Fir(taps: [1])", 1 << 19).succeeded();
}

/// Its spectrum, which is searched for the loudest frequency, would alone take 160 MiB in one piece.
#[test]
fn a_long_response_is_designed_in_little_more_than_its_own_memory() {
    run_capped(200, "inputs: 1", r#"Convolution(ir: "ir.wav")"#, 1).succeeded();
}

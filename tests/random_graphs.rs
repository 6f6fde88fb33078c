//! Random graphs of tasks that are known to fit: each must build, and play exactly what its report says.
//!
//! `SDF_RANDOM_GRAPHS` sets how many there are.

#[path = "../scheduler/tests/scheduler/support/witness.rs"]
mod witness;

use crate::support::{Folder, noise, repository};
use witness::{IN, OUT, Overheads, Witness};

const USUAL_GRAPHS: u64 = 24;
/// The tests that share the graphs, so that they run side by side.
const SHARES: u64 = 2;
/// Frames of sound to compare: several laps of the longest block.
const FRAMES: usize = 200;
/// More than any of these graphs' latencies, which the default limit of 15 ms holds to 720 frames.
const PADDING: usize = 720;
/// What the generated code costs around a task's own cycles, where it has to sum its edges.
const OVERHEADS: Overheads =
    Overheads { job: 40, sample: 11, send: 12, skip: 6, channel_fixed: 20, channel_per_word: 4 };

fn name(task: usize) -> String {
    match task {
        IN => "in".into(),
        OUT => "out".into(),
        _ => format!("t{task}"),
    }
}

fn graph_text(witness: &Witness) -> String {
    let mut text = format!("(\n    cores: {},\n    nodes: {{\n", witness.cores);
    for (index, task) in witness.tasks.iter().enumerate().skip(OUT + 1) {
        text += &format!("        \"{}\": Task(cycles: {}, block: {}),\n", name(index), task.cycles, task.block);
    }
    text += "    },\n    connections: [\n";
    for &(from, to, delay) in &witness.edges {
        let arrow = if delay == 0 { "->".into() } else { format!("-[{delay}]->") };
        text += &format!("        \"{} {arrow} {}\",\n", name(from), name(to));
    }
    text + "    ],\n)\n"
}

/// A task passes on the sum of its edges. Loops make that grow, so this stops before any signal reaches full scale.
fn expected(witness: &Witness, input: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..witness.tasks.len()).collect();
    order.sort_by_key(|&task| witness.tasks[task].start);
    let mut signals = vec![Vec::new(); order.len()];
    for (frame, &sample) in input.iter().enumerate() {
        for &task in &order {
            let edges = witness.edges.iter().filter(|edge| edge.1 == task && edge.2 as usize <= frame);
            let sum: f64 = edges.map(|&(from, _, delay)| signals[from][frame - delay as usize]).sum();
            if sum.abs() >= 1.0 {
                return signals.swap_remove(OUT);
            }
            signals[task].push(if task == IN { sample } else { sum });
        }
    }
    signals.swap_remove(OUT)
}

fn check(seed: u64) -> Result<(), String> {
    let witness = Witness::new(seed, &OVERHEADS);
    let text = graph_text(&witness);
    let fail = |what: &str| Err(format!("seed {seed}: {what}\n{text}"));
    let folder = Folder::with_graph(&text);
    let input = noise(seed, FRAMES, 1e-4);
    folder.write_wav("in.wav", 48_000, &[[&input[..], &[0.0; PADDING]].concat()]);
    let ran =
        folder.run(&["sim", "graph.ron", "-i", "in.wav", "-o", "out.wav", "--tail", "0", "--keep-latency", "--json"]);
    if ran.code != Some(0) {
        return fail(&ran.stderr);
    }
    let report: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    if report["measured"]["deadline_misses"] != 0 || report["measured"]["collisions"] != 0 {
        return fail(&report["measured"].to_string());
    }
    let sound = expected(&witness, &input);
    assert!(sound.iter().any(|&sample| sample != 0.0), "seed {seed} has nothing to compare");
    let latency = report["latency"]["frames"].as_u64().unwrap() as usize;
    if !folder.read_wav("out.wav")[0].starts_with(&[vec![0.0; latency], sound].concat()) {
        return fail(&format!("the output is not the graph's sound, {latency} frames late"));
    }
    Ok(())
}

fn check_share(share: u64) {
    let count = std::env::var("SDF_RANDOM_GRAPHS").map_or(USUAL_GRAPHS, |count| count.parse().expect("a count"));
    let seeds = (share..count).step_by(SHARES as usize);
    let failures = seeds.filter_map(|seed| check(seed).err()).inspect(|failure| eprintln!("{failure}"));
    assert_eq!(failures.count(), 0, "graphs that failed");
}

#[test]
fn even_seeds_build_and_play_on_time() {
    check_share(0);
}

#[test]
fn odd_seeds_build_and_play_on_time() {
    check_share(1);
}

#[test]
fn a_tight_loop_through_mixed_blocks_is_accepted() {
    Folder::new().run(&[repository("tests/tight-loop.ron")]).succeeded();
}

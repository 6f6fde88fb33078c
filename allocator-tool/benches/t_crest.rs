//! The cost of the eight classic effects and the latency of eight chains, beside T-CREST's published figures.

#[path = "../../tests/t_crest/published.rs"]
mod published;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// The report of simulating a graph of `graphs/t-crest` on the built-in phrase.
fn simulate(name: &str) -> Value {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let graph = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../graphs/t-crest/{name}.ron"));
    let mut command = Command::new(env!("CARGO_BIN_EXE_sdf-alloc"));
    let output = command.current_dir(&folder).arg("sim").arg(graph).args(["--tail", "0", "--json"]).output();
    let output = output.expect("the tool starts");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).expect("a report")
}

fn figure(report: &Value, node: &str, key: &str) -> f64 {
    let nodes = report["nodes"].as_array().into_iter().flatten();
    nodes.filter(|entry| entry["name"] == node).find_map(|entry| entry[key].as_f64()).expect("a figure")
}

fn main() {
    println!(
        "Cycles a stereo frame at 80 MHz and 52,083 Hz. The clock and the chip are T-CREST's; the instruction set"
    );
    println!(
        "and word length differ. Live parameters are glided by a job of their own, which T-CREST does not have.\n"
    );
    println!("| Effect | Bound | Slowest firing | Live parameters | T-CREST's bound | T-CREST's measured |");
    println!("|---|---:|---:|---:|---:|---:|");
    let report = simulate("classic-effects");
    let rows = published::EFFECTS.map(|(name, bound, measured)| {
        let [ours, gliding] = ["wcet_cycles", "control_per_frame"].map(|key| figure(&report, name, key));
        (name, [ours, figure(&report["measured"], name, "max_cycles"), gliding, bound as f64, measured as f64])
    });
    let sums = std::array::from_fn(|column| rows.iter().map(|(_, row)| row[column]).sum());
    for (name, row) in rows.into_iter().chain([("sum", sums)]) {
        println!("| {name} | {} |", row.map(|cycles| format!("{cycles:.0}")).join(" | "));
    }

    println!(
        "\nLatency in frames. T-CREST adds a 128-frame I/O buffer to these figures; ours include all buffering.\n"
    );
    println!("| Chain | Cores | Frames | T-CREST's cores | T-CREST's frames |");
    println!("|---|---:|---:|---:|---:|");
    for (name, their_cores, their_frames) in published::CHAINS {
        let report = simulate(name);
        let (cores, frames) = (report["cores"].as_array().map_or(0, Vec::len), &report["latency"]["frames"]);
        println!("| {name} | {cores} | {frames} | {their_cores} | {their_frames} |");
    }
}

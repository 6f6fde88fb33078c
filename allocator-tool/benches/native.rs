//! `sdf-alloc run` as a user would time it: the guitar rig's speed, threads, and memory over an hour.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use sdf_files::{Bits, Sound, WavWriter, write_sound};

const RATE: u32 = 48_000;

fn noise(frames: u32, peak: f64) -> Vec<f64> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..frames).map(|_| (2.0 * random.f64() - 1.0) * peak).collect()
}

/// Runs a graph on `seconds` of noise, and prints a row.
fn row(folder: &Path, what: &str, graph: &Path, seconds: u32) {
    let (mut writer, second) =
        (WavWriter::create(folder.join("in.wav"), RATE, 1, Bits::Int16).unwrap(), noise(RATE, 0.3));
    (0..seconds).for_each(|_| writer.write(&second).unwrap());
    writer.finish().unwrap();

    let (mut command, start) = (Command::new(env!("CARGO_BIN_EXE_sdf-alloc")), Instant::now());
    command.current_dir(folder).arg("run").arg(graph).args([
        "-i",
        "in.wav",
        "-o",
        "/dev/null",
        "--tail",
        "0",
        "--json",
    ]);
    let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut kilobytes = 0;
    while process.try_wait().unwrap().is_none() {
        kilobytes = peak_kilobytes(process.id()).unwrap_or(kilobytes);
        std::thread::sleep(Duration::from_millis(5));
    }
    let speed = f64::from(seconds) / start.elapsed().as_secs_f64();
    let report: serde_json::Value = serde_json::from_slice(&process.wait_with_output().unwrap().stdout).unwrap();
    let load = 100.0 * report["measured"]["load"].as_f64().expect("the graph ran");
    println!(
        "| {what} | {seconds} | {} | {speed:.0} | {load:.2}% | {:.1} |",
        report["threads"],
        kilobytes as f64 / 1024.0
    );
}

fn peak_kilobytes(process: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let (folder, graph) = (folder.path(), folder.path().join("graph.ron"));
    write_sound(folder.join("ir.wav"), &Sound::new(RATE, vec![noise(RATE, 0.005)]), Bits::Float).unwrap();
    let write_graph = |settings: &str| {
        let nodes = r#"nodes: {"room": Convolution(ir: "ir.wav")}, connections: ["in -> room -> out"]"#;
        std::fs::write(&graph, format!(r#"(platform: "host", {settings}, {nodes})"#)).unwrap();
    };

    println!(
        "`sdf-alloc run` at 48 kHz. Speed is by the wall clock, with loading and reading; load is the engine's alone.\n"
    );
    println!("| Graph | Seconds | Threads | Times real time | Load | Peak MiB |\n|---|---|---|---|---|---|");
    row(folder, "guitar.ron", &Path::new(env!("CARGO_MANIFEST_DIR")).join("../graphs/guitar.ron"), 60);
    write_graph("block: 256");
    [60, 3600].into_iter().for_each(|seconds| row(folder, "a 1 s response, block 256", &graph, seconds));
    for cores in [1, 2] {
        write_graph(&format!("block: 256, inputs: 64, cores: {cores}"));
        row(folder, "64 channels of the same", &graph, 20);
    }
}

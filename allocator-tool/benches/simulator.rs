//! The simulator's speed and memory beside Verilator's, on `graphs/guitar.ron`.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use sdf_files::{Bits, Sound};
use serde_json::Value;

const SAMPLE_RATE: u32 = 48_000;

struct Run {
    cycles_per_second: f64,
    real_time: f64,
    /// The tool's own peak, where the system tells it.
    peak_mib: Option<f64>,
}

fn peak_mib(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kib.parse::<f64>().ok()? / 1024.0)
}

fn simulate(seconds: f64, options: &[&str]) -> Run {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let mut random = fastrand::Rng::with_seed(1);
    let noise = (0..(seconds * f64::from(SAMPLE_RATE)) as usize).map(|_| 0.2 * (random.f64() - 0.5)).collect();
    sdf_files::write_sound(folder.path().join("in.wav"), &Sound::new(SAMPLE_RATE, vec![noise]), Bits::Float)
        .expect("the input is written");
    let mut command = Command::new(env!("CARGO_BIN_EXE_sdf-alloc"));
    command.current_dir(&folder).arg("sim").arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("../graphs/guitar.ron"));
    command.args(["-i", "in.wav", "--tail", "0", "--out-dir", "out"]).args(options);
    let mut tool = command.stdout(Stdio::null()).spawn().expect("the tool starts");
    let mut peak = None;
    while tool.try_wait().expect("the tool runs").is_none() {
        peak = peak_mib(tool.id()).or(peak);
        std::thread::sleep(Duration::from_millis(20));
    }
    assert!(tool.wait().expect("the tool ends").success());
    let report = std::fs::read(folder.path().join("out/report.json")).expect("a report");
    let report: Value = serde_json::from_slice(&report).expect("JSON");
    let figure = |value: &Value| value.as_f64().expect("a figure");
    let cycles_per_second = figure(&report["measured"]["cycles"]) / figure(&report["measured"]["seconds"]);
    let core_hz = figure(&report["cycles_per_frame"]) * f64::from(SAMPLE_RATE);
    Run { cycles_per_second, real_time: cycles_per_second / core_hz, peak_mib: peak }
}

fn main() {
    // This fills the cache, so that compiling the firmware adds nothing to the memory below.
    simulate(0.01, &[]);
    let verilator = simulate(0.1, &["--rtl"]);
    let rows = [("Simulator", 2.0, simulate(2.0, &[])), ("Simulator", 20.0, simulate(20.0, &[]))];
    println!("`graphs/guitar.ron` on noise, on one thread. Time is that of simulating alone.\n");
    println!("| Model | Input, s | Million cycles a second | Times real time | Times Verilator | Peak memory, MiB |");
    println!("|---|---:|---:|---:|---:|---:|");
    let baseline = verilator.cycles_per_second;
    // Verilator's model is another process, whose memory is not counted.
    for (name, seconds, run) in [("Verilator", 0.1, Run { peak_mib: None, ..verilator })].into_iter().chain(rows) {
        let (speed, memory) = (run.cycles_per_second, run.peak_mib.map_or("-".into(), |mib| format!("{mib:.1}")));
        println!(
            "| {name} | {seconds} | {:.2} | {:.3} | {:.0} | {memory} |",
            speed / 1e6,
            run.real_time,
            speed / baseline
        );
    }
}

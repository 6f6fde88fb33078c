//! The CPU time and peak memory of each command at the manual's limits, and at a tenth of them, with 1 GB to use.

#[path = "../../tests/limits/cases.rs"]
mod cases;

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};

use sdf_files::{Bits, Sound};
use wait4::Wait4;

/// Seconds of CPU after which a command is given up.
const PATIENCE: u32 = 30;

/// Runs the tool, and says what that took. A refusal is marked, and so is any other end but success.
fn measure(folder: &Path, arguments: &[&str]) -> String {
    let limits = format!("ulimit -v 1000000 && ulimit -t {PATIENCE} && exec \"$@\"");
    let mut command = Command::new("sh");
    command.args(["-c", &limits, "sh", env!("CARGO_BIN_EXE_sdf-alloc")]).args(arguments).current_dir(folder);
    command.stdout(Stdio::null()).stderr(File::create(folder.join("messages")).unwrap());
    let ended = command.spawn().unwrap().wait4().unwrap();
    let seconds = (ended.rusage.utime + ended.rusage.stime).as_secs_f64();
    let mark = match ended.status.code() {
        Some(0) => String::new(),
        Some(1) => " R".into(),
        _ => format!(" **{}**", ended.status),
    };
    format!("{seconds:.2} s, {} MB{mark}", ended.rusage.maxrss / 1_000_000)
}

/// What `check`, `run` and a build take. Only the graph at its limit is built, since a smaller one may fit.
fn graph_row(make: fn(usize) -> cases::Graph) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    sdf_files::write_sound(folder.join("in.wav"), &Sound::new(48_000, vec![vec![0.1; 16]]), Bits::Float).unwrap();
    let (mut checks, mut runs) = (Vec::new(), Vec::new());
    for parts in [10, 1] {
        make(parts).write(folder, "host");
        checks.push(measure(folder, &["check", "graph.ron"]));
        runs.push(measure(folder, &["run", "graph.ron", "-i", "in.wav", "-o", "out.wav", "--tail", "0"]));
    }
    let graph = make(1);
    graph.write(folder, "de2-115");
    let build = if graph.is_wide { String::new() } else { measure(folder, &["graph.ron"]) };
    [checks, runs, vec![build]].concat()
}

fn main() {
    // Words after `--` choose rows.
    let words: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let is_wanted = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    // The libraries for the cores are built once, and are no part of any row.
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("graph.ron"), r#"(connections: ["in -> out"])"#).unwrap();
    Command::new(env!("CARGO_BIN_EXE_sdf-alloc")).arg("graph.ron").current_dir(&folder).output().unwrap();

    println!("| Limit | `check`, a tenth | `check` | `run`, a tenth | `run` | Build |\n|---|--:|--:|--:|--:|--:|");
    for (name, make) in cases::GRAPHS.iter().filter(|case| is_wanted(case.0)) {
        println!("| {name} | {} |", graph_row(*make).join(" | "));
    }
    for (name, make) in cases::SDF3_FILES.iter().filter(|case| is_wanted(case.0)) {
        let [tenth, whole] = [10, 1].map(|parts| {
            std::fs::write(folder.path().join("graph.xml"), make(parts)).unwrap();
            measure(folder.path(), &["check", "graph.xml"])
        });
        println!("| {name} | {tenth} | {whole} | | | |");
    }
}

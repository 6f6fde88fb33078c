//! Host graphs through the command, in CPU time: an equaliser beside ffmpeg's, the other floating-point kernels, and how
//! the cost grows with the block and with the graph.

use std::path::Path;
use std::process::{Command, Stdio};

use sdf_files::{Bits, Sound, read_sound, write_sound};

const RATE: usize = 48_000;
/// Frequency, Q and gain of ten peaks, an octave apart.
const BANDS: [(f64, f64, f64); 10] = [
    (31.0, 1.4, 4.0),
    (62.0, 4.0, -6.0),
    (125.0, 2.0, -3.0),
    (250.0, 1.0, 2.0),
    (500.0, 1.4, -2.0),
    (1000.0, 0.7, 1.0),
    (2000.0, 3.0, -4.0),
    (4000.0, 1.4, 3.0),
    (8000.0, 2.0, -5.0),
    (16_000.0, 0.7, 2.0),
];

/// The user and system time of this process's finished children, which Linux counts in hundredths of a second.
fn children_seconds() -> f64 {
    let status = std::fs::read_to_string("/proc/self/stat").unwrap();
    let after_name = status.rsplit_once(')').unwrap().1.split_whitespace();
    after_name.skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}

fn cpu_seconds(command: &mut Command) -> f64 {
    let before = children_seconds();
    let output = command.stdin(Stdio::null()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    children_seconds() - before
}

fn best_of_three(command: &mut Command) -> f64 {
    (0..3).map(|_| cpu_seconds(command)).fold(f64::INFINITY, f64::min)
}

/// Makes `in.wav`.
fn write_noise(folder: &Path, channels: usize, frames: usize, peak: f64) {
    let mut random = fastrand::Rng::with_seed(1);
    let noise = |_| (0..frames).map(|_| (2.0 * random.f64() - 1.0) * peak).collect();
    let sound = Sound::new(RATE as u32, (0..channels).map(noise).collect());
    write_sound(folder.join("in.wav"), &sound, Bits::Float).unwrap();
}

/// Plays `in.wav` through these nodes in series, on one thread. `more` is any further connections.
fn ours(folder: &Path, settings: &str, nodes: &[String], more: &str, output: &str) -> Command {
    let named: String = nodes.iter().enumerate().map(|(index, node)| format!(r#""n{index}": {node},"#)).collect();
    let path: String = (0..nodes.len()).map(|index| format!("n{index} -> ")).collect();
    let graph = format!(
        r#"(platform: "host", cores: 1, {settings}, nodes: {{{named}}}, connections: ["in -> {path}out", {more}])"#
    );
    std::fs::write(folder.join("graph.ron"), graph).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_sdf-alloc"));
    command.current_dir(folder).args(["run", "graph.ron", "-i", "in.wav", "--tail", "0", "-o", output]);
    command
}

fn ffmpeg(folder: &Path, filters: &str, output: &str) -> Command {
    let mut command = Command::new("ffmpeg");
    command.current_dir(folder).args(["-v", "error", "-y", "-threads", "1", "-filter_threads", "1", "-i", "in.wav"]);
    command.args(["-af", filters, "-c:a", "pcm_f32le", "-f", "wav", output]);
    command
}

fn equalizer(folder: &Path) {
    const SECONDS: usize = 120;
    let bands = BANDS.map(|(hz, q, db)| format!("Filter(kind: Peak, freq_hz: {hz}, q: {q}, gain_db: {db})"));
    let eq = [format!("Eq(bands: [{}])", bands.join(", "))];
    let peer = BANDS.map(|(hz, q, db)| format!("equalizer=f={hz}:t=q:w={q}:g={db}:precision=f64")).join(",");

    // The two must be doing the same work.
    write_noise(folder, 8, RATE, 1e-3);
    cpu_seconds(&mut ours(folder, "inputs: 8", &eq, "", "ours.wav"));
    cpu_seconds(&mut ffmpeg(folder, &peer, "peer.wav"));
    let [found, expected] =
        ["ours.wav", "peer.wav"].map(|name| read_sound(folder.join(name)).unwrap().channels.concat());
    assert_eq!(found.len(), expected.len());
    let error: f64 = found.iter().zip(&expected).map(|(a, b)| (a - b).powi(2)).sum();
    let snr = 10.0 * (expected.iter().map(|sample| sample * sample).sum::<f64>() / error).log10();
    assert!(snr >= 120.0, "the outputs agree to only {snr:.0} dB");

    write_noise(folder, 8, SECONDS * RATE, 0.1);
    println!(
        "CPU seconds of the whole process for {SECONDS} s of 8 channels at 48 kHz, from a float WAV file to another in"
    );
    println!("/dev/null: the best of three. On -60 dBFS noise the two outputs agree to {snr:.0} dB.\n");
    println!("| Work | sdf-alloc | ffmpeg | Ours / ffmpeg | Target |\n|---|--:|--:|--:|---|");
    let rows = [("10 peaks in f64", &eq[..], &peer[..], Some(0.5)), ("Reading and writing alone", &[], "anull", None)];
    for (work, nodes, filters, target) in rows {
        let own = best_of_three(&mut ours(folder, "inputs: 8", nodes, "", "/dev/null"));
        let peer = best_of_three(&mut ffmpeg(folder, filters, "/dev/null"));
        let verdict = |most: f64| format!("at most {most}: {}", if own <= most * peer { "met" } else { "MISSED" });
        println!("| {work} | {own:.2} | {peer:.2} | {:.2} | {} |", own / peer, target.map_or(String::new(), verdict));
    }
}

fn kernels(folder: &Path) {
    const SECONDS: usize = 30;
    write_noise(folder, 1, SECONDS * RATE, 0.1);
    println!("\n| Mono, block 64, with reading and writing | Times real time |\n|---|--:|");
    let fir = ("`Fir`, 4096 taps".into(), format!("Fir(taps: {:?})", [1e-4; 4096]));
    let transforms = [256, 1024, 4096].map(|size| {
        (
            format!("`SlidingDft` with `Gate`, {size} points"),
            format!("SlidingDft(size: {size}, op: Gate(threshold_db: -40))"),
        )
    });
    for (what, node) in [fir].into_iter().chain(transforms) {
        let seconds = cpu_seconds(&mut ours(folder, "block: 64", &[node], "", "/dev/null"));
        println!("| {what} | {:.1} |", SECONDS as f64 / seconds);
    }
}

fn growth(folder: &Path) {
    let gains = |count: usize| vec!["Gain(db: -0.01)".to_owned(); count];
    println!("\n| `Gain`s in series | Channels | Block | Input, s | CPU, s |\n|---|--:|--:|--:|--:|");
    write_noise(folder, 1, 10 * RATE, 0.001);
    for block in [32, 4096] {
        let mut command = ours(folder, &format!("block: {block}"), &gains(20), r#""n19 -[1]-> n0""#, "/dev/null");
        println!("| 20, in a loop of one frame | 1 | {block} | 10 | {:.2} |", best_of_three(&mut command));
    }
    write_noise(folder, 64, RATE / 10, 0.1);
    for count in [200, 2000] {
        let mut command = ours(folder, "inputs: 64", &gains(count), "", "/dev/null");
        println!("| {count} | 64 | 1024 | 0.1 | {:.2} |", cpu_seconds(&mut command));
    }
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    equalizer(folder.path());
    kernels(folder.path());
    growth(folder.path());
}

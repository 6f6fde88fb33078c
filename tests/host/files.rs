//! Host graphs on files.

use std::io::Read;
use std::process::{Command, Stdio};

use super::formulas::convolve;
use crate::support::{Folder, impulse, noise};

fn host_graph(settings: &str, node: &str) -> String {
    format!(r#"(platform: "host", {settings} nodes: {{"it": {node}}}, connections: ["in -> it -> out"])"#)
}

fn snr_db(expected: &[f64], found: &[f64]) -> f64 {
    assert_eq!(expected.len(), found.len());
    let error: f64 = expected.iter().zip(found).map(|(a, b)| (a - b).powi(2)).sum();
    10.0 * (expected.iter().map(|sample| sample * sample).sum::<f64>() / error).log10()
}

#[test]
fn every_block_gives_the_same_sound() {
    let folder = Folder::new();
    let input = [noise(1, 12_000, 0.5)];
    folder.write_wav("ir.wav", 48_000, &[noise(2, 9000, 0.02)]);
    let play = |block: usize| {
        let nodes = r#""room": Convolution(ir: "ir.wav"), "task": Task(block: 20), "slide": SlidingDft(size: 64), "back": Gain(db: -30)"#;
        let connections = r#""in -> room -> task -> slide -> out", "slide -> back -[700]-> room""#;
        folder.write(
            "graph.ron",
            format!(r#"(platform: "host", block: {block}, nodes: {{{nodes}}}, connections: [{connections}])"#),
        );
        let (report, output) = folder.play("run", "graph.ron", &input, &["--set", "0.1:room.gain_db=-6"]);
        assert_eq!(report["block"], block);
        output
    };
    let expected = play(64);
    for block in [1, 48, 96, 100] {
        assert!(play(block) == expected, "block {block}");
    }
}

#[test]
fn a_hot_response_is_convolved_exactly_and_not_clipped_at_any_rate() {
    let (taps, input) = (noise(3, 1500, 1.0), noise(4, 3000, 8.0));
    for block in [64, 1024] {
        let folder = Folder::with_graph(&host_graph(&format!("block: {block},"), r#"Convolution(ir: "ir.wav")"#));
        folder.write_wav("ir.wav", 22_050, std::slice::from_ref(&taps));
        folder.write_wav("in.wav", 22_050, std::slice::from_ref(&input));
        let ran = folder.run(&["run", "graph.ron", "-i", "in.wav", "-o", "out.wav", "--tail", "0"]).succeeded();
        assert!(ran.stdout.contains("22,050 Hz") && ran.stdout.contains("no guarantee"), "{}", ran.stdout);
        assert!(ran.stderr.contains("normalize"), "{}", ran.stderr);
        assert!(snr_db(&convolve(&taps, &input), &folder.read_wav("out.wav")[0]) > 110.0);
    }
}

#[test]
fn sixty_four_channels_keep_apart_on_several_threads() {
    let folder = Folder::with_graph(&host_graph("inputs: 64, cores: 3,", r#"Convolution(ir: "ir.wav")"#));
    let [taps, input] = [(0, 100), (64, 300)]
        .map(|(seed, frames)| Vec::from_iter((0..64).map(|channel| noise(seed + channel, frames, 0.1))));
    folder.write_wav("ir.wav", 48_000, &taps);
    let (report, output) = folder.play("run", "graph.ron", &input, &[]);
    assert_eq!(report["threads"], 3);
    assert!((0..64).all(|channel| snr_db(&convolve(&taps[channel], &input[channel]), &output[channel]) > 110.0));
}

#[test]
fn the_largest_sliding_dft_returns_its_input_aligned() {
    let (folder, input) = (Folder::with_graph(&host_graph("", "SlidingDft(size: 4096)")), [noise(5, 6000, 0.5)]);
    let (report, output) = folder.play("run", "graph.ron", &input, &[]);
    assert_eq!(report["latency"]["frames"], 2048);
    assert!(snr_db(&input[0], &output[0]) > 120.0);
    folder.write("graph.ron", host_graph("max_latency_ms: 10,", "SlidingDft(size: 4096)"));
    folder.run(&["run", "graph.ron"]).refused(&["2048 frames", "limit of 10 ms"]);
}

#[test]
fn a_nan_is_reported_and_does_not_spread() {
    let folder = Folder::with_graph(&host_graph("", r#"Convolution(ir: "ir.txt")"#));
    folder.write("ir.txt", "0.5\n0.25\n");
    folder.write_wav("in.wav", 48_000, &[vec![1.0, f64::NAN, 1.0]]);
    let ran = folder.run(&["run", "graph.ron", "-i", "in.wav", "-o", "out.wav"]).succeeded();
    assert!(ran.stderr.contains("NaN"), "{}", ran.stderr);
    assert_eq!(folder.read_wav("out.wav")[0][..4], [0.5, 0.25, 0.5, 0.25]);
}

/// Subnormals are what would make the silence slow, so a tail that never holds one has a steady cost.
#[test]
fn a_fading_loop_reaches_silence_without_subnormals() {
    let nodes = r#"{"half": Gain(db: -6)}, connections: ["in -> half -> out", "half -[10]-> half"]"#;
    let folder = Folder::with_graph(&format!(r#"(platform: "host", nodes: {nodes})"#));
    let output = folder.play("run", "graph.ron", &[impulse(3000)], &[]).1.remove(0);
    assert!(output[1000] > 0.0 && output[2000] == 0.0);
    assert!(!output.iter().any(|&sample| (sample as f32).is_subnormal()));
}

#[test]
fn the_tail_of_the_last_frame_is_kept() {
    let folder = Folder::with_graph(&host_graph("", "Delay(time_ms: 10, feedback: 0.5, mix: 1)"));
    folder.write_wav("in.wav", 48_000, &[vec![0.0, 0.5]]);
    folder.run(&["run", "graph.ron", "-i", "in.wav", "-o", "out.wav"]).succeeded();
    assert!((folder.read_wav("out.wav")[0][1 + 3 * 480] - 0.125).abs() < 1e-4);
    folder.run(&["run", "graph.ron", "-i", "in.wav", "-o", "in.wav"]).refused(&["would overwrite"]);
}

/// At 1 kHz, to be quick. The output goes to a pipe, so the process waits while its peak memory is read.
#[test]
fn an_hour_takes_no_more_memory_than_a_minute() {
    const MINUTE: usize = 60_000;
    let folder = Folder::with_graph(&host_graph("", r#"Convolution(ir: "ir.wav")"#));
    folder.write_wav("ir.wav", 1000, &[noise(6, 2000, 0.01)]);
    folder.write_wav("in.wav", 1000, &[noise(7, MINUTE, 0.5).repeat(61)]);
    assert!(Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let mut command = folder.command();
    command.args(["run", "graph.ron", "-i", "in.wav", "-o", "pipe"]).stdout(Stdio::null()).stderr(Stdio::null());
    let mut process = command.spawn().unwrap();
    let mut pipe = std::fs::File::open(folder.path("pipe")).unwrap();
    let [minute, hour] = [1, 59].map(|minutes| {
        pipe.read_exact(&mut vec![0; minutes * MINUTE * size_of::<f32>()]).unwrap();
        let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).unwrap();
        status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse::<u64>().unwrap()
    });
    pipe.read_to_end(&mut Vec::new()).unwrap();
    assert!(process.wait().unwrap().success());
    assert!(hour <= minute + 256, "{minute} KiB, and then {hour}");
}

#[test]
fn a_response_is_chosen_cut_and_normalised_and_its_silence_is_mentioned() {
    let node = r#"Convolution(ir: "ir.wav", channel: 1, max_taps: 48002, normalize: true)"#;
    let folder = Folder::with_graph(&host_graph("", node));
    folder.write_wav("ir.wav", 48_000, &[vec![1.0], [vec![0.0; 48_000], vec![3.0, 1.0, 5.0]].concat()]);
    let (report, output) = folder.play("run", "graph.ron", &[impulse(48_003)], &[]);
    assert!(snr_db(&[0.375, 0.125, 0.0], &output[0][48_000..]) > 110.0);
    assert!(report["notes"].to_string().contains("1000 ms of silence"), "{report}");
}

#[test]
fn spectral_operations_scale_or_drop_a_tone() {
    let tone = [Vec::from_iter((0..2000).map(|frame| 0.1 * (std::f64::consts::TAU * f64::from(frame) / 16.0).sin()))];
    let operations = [
        ("Eq(points: [(100, -20), (20000, -20)])", 0.1),
        ("Gate(threshold_db: -40)", 1.0),
        ("Gate(threshold_db: -10)", 0.0),
    ];
    for (operation, gain) in operations {
        let folder = Folder::with_graph(&host_graph("", &format!("SlidingDft(size: 128, op: {operation})")));
        let output = folder.play("run", "graph.ron", &tone, &[]).1;
        assert!((500..1500).all(|frame| (output[0][frame] - gain * tone[0][frame]).abs() < 1e-6), "{operation}");
    }
}

/// A loop of one frame fires once for each frame. If a firing looked at more of its buffers than that frame, its cost
/// would grow with the block, and so would this count.
#[test]
fn a_tight_loop_looks_at_each_sample_once_whatever_the_block() {
    let saturated = |block: usize| {
        let nodes = r#"{"a": Gain(db: 12), "b": Gain}, connections: ["in -> a -> b -> out", "b -[1]-> a"]"#;
        let folder = Folder::with_graph(&format!(r#"(platform: "host", block: {block}, nodes: {nodes})"#));
        let (report, _) = folder.play("run", "graph.ron", &[vec![2e9; 4096]], &[]);
        report["measured"]["saturated_samples"].clone()
    };
    assert_eq!([saturated(32), saturated(4096)], [2 * 4096, 2 * 4096]);
}

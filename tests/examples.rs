//! The small example graphs, and the guitar rig.

use std::f64::consts::TAU;

use crate::support::{Folder, impulse, noise, repository};

fn graph(name: &str) -> String {
    repository(&format!("graphs/{name}.ron")).to_str().unwrap().into()
}

fn peak(signal: &[f64]) -> f64 {
    signal.iter().fold(0.0, |peak, x| x.abs().max(peak))
}

#[test]
fn the_small_examples_play_and_then_fall_silent() {
    for name in ["echo", "feedback", "oversampled-drive", "stereo"] {
        let (folder, input) = (Folder::new(), [noise(1, 500, 0.3)]);
        let (_, output) = folder.play("run", &graph(name), &input, &["--tail", "7"]);
        for channel in &output {
            assert!(peak(channel) > 0.1, "{name}");
            assert_eq!(peak(&channel[channel.len() - 24_000..]), 0.0, "{name}");
        }
    }
}

#[test]
fn a_resonant_filter_swept_inside_a_feedback_loop_recovers() {
    let folder = Folder::with_graph(
        r#"(nodes: {"filter": Filter(freq_hz: 20, q: 20), "loop": Gain(db: -0.92)},
            connections: ["in -> filter -> out", "filter -> loop -[32]-> filter"],
            presets: {"low": {}, "high": {"filter.freq_hz": 20000}, "calm": {"filter.freq_hz": 1000, "filter.q": 0.7}})"#,
    );
    let presets = (1..20).map(|step| format!("{}:{}", 0.05 * f64::from(step), ["low", "high"][step as usize % 2]));
    let presets: Vec<_> = presets.chain(["1:calm".into()]).collect();
    let options: Vec<_> = presets.iter().flat_map(|preset| ["--preset", preset]).chain(["--tail", "1"]).collect();
    let (_, output) = folder.play("run", "graph.ron", &[noise(2, 48_000, 1.0)], &options);
    assert!(peak(&output[0][..48_000]) > 0.9);
    assert_eq!(peak(&output[0][84_000..]), 0.0);
}

#[test]
fn the_guitar_rig_spreads_over_the_cores_within_half_a_millisecond() {
    let (folder, input) = (Folder::new(), [impulse(3000)]);
    let (report, simulated) = folder.play("sim", &graph("guitar"), &input, &["--preset", "0.01:lead"]);
    let frames = |key: &str| report["latency"][key].as_u64().unwrap();
    assert!(frames("frames") <= 24 && frames("frames") - frames("declared_frames") <= 8, "{}", report["latency"]);
    assert!(report["cores"].as_array().unwrap().len() >= 3);
    assert!(peak(&simulated[1]) > 0.0);
    assert!(simulated == folder.play("run", &graph("guitar"), &input, &["--preset", "0.01:lead"]).1);
}

#[test]
fn the_guitar_presets_are_about_as_loud_and_do_not_clip() {
    // A low E, with harmonics that fall and die as a plucked string's do.
    let partial = |time: f64, number: f64| (TAU * 82.4 * number * time).sin() * (-time * number).exp() / number;
    let note = |frame: i32| (1..30).map(|number| 0.3 * partial(f64::from(frame) / 48_000.0, number.into())).sum();
    let (folder, input) = (Folder::new(), [[vec![0.0; 4800], (0..24_000).map(note).collect()].concat()]);
    let presets: [&[&str]; 4] = [&[], &["--preset", "0:clean"], &["--preset", "0:crunch"], &["--preset", "0:lead"]];
    for options in presets {
        let (_, output) = folder.play("run", &graph("guitar"), &input, options);
        let db = 10.0 * (output[0].iter().map(|x| x * x).sum::<f64>() / 24_000.0).log10();
        assert!((-24.0..-12.0).contains(&db) && output.iter().all(|side| peak(side) < 0.9), "{options:?}: {db} dB");
    }
}

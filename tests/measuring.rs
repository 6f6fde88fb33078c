//! `sdf-alloc measure` and `compensate`, against formulas.

use std::f64::consts::TAU;

use serde_json::Value;

use crate::support::Folder;

fn response(measured: &Value) -> Vec<(f64, f64)> {
    serde_json::from_value(measured["response"].clone()).unwrap()
}

#[test]
fn a_filter_measures_as_designed_and_as_late_as_reported() {
    let folder = Folder::with_graph(
        r#"(nodes: {"eq": Filter(kind: Peak, freq_hz: 300, q: 2, gain_db: 12)}, connections: ["in -> eq -> out"], block: 8)"#,
    );
    let measured = folder.json(&["measure", "graph.ron", "--level", "-20"]);
    let response = response(&measured);
    assert_eq!((response[0].0, response[response.len() - 1].0), (20.0, 20_000.0));
    for (hz, db) in response {
        // The analogue prototype, at the frequency that the bilinear transform maps here.
        let warped = |hz: f64| (TAU * hz / 96_000.0).tan();
        let (w, a) = (warped(hz) / warped(300.0), 10f64.powf(12.0 / 40.0));
        let expected = 20.0 * ((1.0 - w * w).hypot(w * a / 2.0) / (1.0 - w * w).hypot(w / a / 2.0)).log10();
        assert!((db - expected).abs() < 0.1, "{db} dB at {hz} Hz, not {expected}");
    }
    assert_eq!(measured["latency_frames"], folder.json(&["graph.ron"])["latency"]["frames"]);
    assert!(measured["thd_db"].as_f64().unwrap() < -100.0);
    for name in ["response.svg", "harmonics.svg", "impulse.svg", "impulse.wav", "response.frd"] {
        assert!(folder.path("build/graph/measure").join(name).is_file(), "{name}");
    }
}

#[test]
fn a_shaper_distorts_as_its_fourier_series_says() {
    const STEPS: usize = 1024;
    let shaper = |x: f64| 3.0 * x / (1.0 + 2.0 * x.abs());
    // The size of harmonic `n` of a function of an angle, of which the high tone's gain is one too.
    let term = |n: usize, wave: &dyn Fn(f64) -> f64| {
        let angles = (0..STEPS).map(|step| TAU * step as f64 / STEPS as f64);
        angles.map(|angle| wave(angle.cos()) * (n as f64 * angle).cos()).sum::<f64>() / STEPS as f64
    };
    let level = 10f64.powf(-6.0 / 20.0);
    let tone = |n| term(n, &|x| shaper(level * x));
    let thd = (2..=20).map(|n| tone(n).powi(2)).sum::<f64>().sqrt() / tone(1);
    let sideband = |n| term(n, &|low| term(1, &|high| shaper(level * (0.8 * low + 0.2 * high))));
    let imd = (1..=10).map(|n| (2.0 * sideband(n)).powi(2)).sum::<f64>().sqrt() / sideband(0);

    let folder = Folder::with_graph(
        r#"(platform: "host", nodes: {"fuzz": Distortion(amount: 0.5, level_db: 0)}, connections: ["in -> fuzz -> out"])"#,
    );
    let measured = folder.json(&["measure", "graph.ron"]);
    for (key, ratio) in [("thd_db", thd), ("imd_db", imd)] {
        let (db, expected) = (measured[key].as_f64().unwrap(), 20.0 * ratio.log10());
        assert!((db - expected).abs() < 0.1, "{key} is {db}, not {expected}");
    }
}

#[test]
fn a_recording_is_timed_against_its_reference_channel() {
    let folder = Folder::new();
    folder.run(&["measure", "--stimulus", "sweep.wav", "--rate", "16000"]).succeeded();
    let played = &folder.read_wav("sweep.wav")[0];
    let heard = |delay: usize, gain: f64| {
        let samples = std::iter::repeat_n(0.0, delay).chain(played.iter().map(|sample| gain * sample));
        samples.chain(std::iter::repeat_n(0.0, 9000 - delay)).collect()
    };
    folder.write_wav("take 1.wav", 16_000, &[heard(8077, 0.1), heard(8000, 1.0)]);
    let measured = folder.json(&["measure", "take 1.wav", "--reference", "1"]);
    assert_eq!(measured["latency_frames"], 77);
    assert!(response(&measured).iter().all(|point| (point.1 + 20.0).abs() < 0.1));
    folder.run(&["measure", "take 1.wav", "--channel", "2"]).refused(&["no channel 2", "0 to 1"]);
    folder.run(&["measure", "take 1.wav", "--tail", "5"]).refused(&["take 1.wav", "same settings"]);
}

#[test]
fn a_corrected_loudspeaker_measures_flat() {
    let speaker = r#""speaker": Eq(bands: [
        Filter(kind: HighPass, freq_hz: 80, q: 1.1), Filter(kind: Peak, freq_hz: 450, q: 3, gain_db: -7),
        Filter(kind: Peak, freq_hz: 2400, q: 4, gain_db: 8), Filter(kind: LowPass, freq_hz: 9000)])"#;
    let graph = |nodes: &str, chain: &str| {
        format!(r#"(platform: "host", nodes: {{{speaker}, {nodes}}}, connections: ["in -> {chain} -> out"])"#)
    };
    let folder = Folder::with_graph(&graph("", "speaker"));
    folder.write("fixed.ron", graph(r#""fix": Convolution(ir: "fix.wav")"#, "fix -> speaker"));
    let spread = |graph: &str| {
        let measured = folder.json(&["measure", graph, "--smoothing", "1/6"]);
        let levels = response(&measured).into_iter().filter(|point| (60.0..=12_000.0).contains(&point.0));
        let (least, most) = levels.fold((f64::MAX, f64::MIN), |(least, most), (_, db)| (db.min(least), db.max(most)));
        (most - least, measured["latency_frames"].clone())
    };
    assert!(spread("graph.ron").0 > 12.0);
    for (source, phase) in [("response.frd", "minimum"), ("impulse.wav", "linear")] {
        let source = format!("build/graph/measure/{source}");
        let range = ["--low", "60", "--high", "12000"];
        let designed = folder.json(&[&["compensate", &source, "-o", "fix.wav", "--phase", phase][..], &range].concat());
        let (db, latency) = spread("fixed.ron");
        assert!(db < 1.0, "{phase} phase leaves {db} dB");
        assert!(latency.as_u64().unwrap().abs_diff(designed["delay_frames"].as_u64().unwrap()) <= 1, "{latency}");
    }
    assert!(std::fs::read_to_string(folder.path("fix.svg")).unwrap().contains("Before"));
}

#[test]
fn compensate_keeps_its_input_and_names_its_limits() {
    let folder = Folder::new();
    folder.write_wav("room.wav", 48_000, &[vec![1.0, 0.5], vec![1.0, 0.0]]);
    folder.run(&["compensate", "room.wav", "-o", "./room.wav", "--channel", "0"]).refused(&["room.wav"]);
    assert_eq!(folder.read_wav("room.wav")[0], [1.0, 0.5]);
    folder.run(&["compensate", "room.wav", "-o", "fix.wav"]).refused(&["2 channels", "--channel"]);
    folder.write("dip.frd", "20 0\n500 0\n1000 -20\n2000 0\n20000 0\n");
    folder.run(&["compensate", "dip.frd", "-o", "fix.wav", "--high", "22000"]).refused(&["20 to 20000"]);
    let capped = folder.run(&["compensate", "dip.frd", "-o", "fix.wav"]).succeeded();
    assert!(capped.stderr.contains("raise `--max-boost`"), "{}", capped.stderr);
}

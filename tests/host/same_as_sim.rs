//! A board graph gives the same bytes natively as from its firmware.

use crate::support::{Folder, board_graphs, noise, repository};

/// Returns the bytes, and what `run` said.
fn both(folder: &Folder, graph: &str, options: &[&str]) -> (Vec<u8>, String) {
    let [(simulated, _), native] = ["sim", "run"].map(|command| {
        let ran = folder.run(&[&[command, graph, "-i", "in.wav", "-o", "out.wav"], options].concat()).succeeded();
        (std::fs::read(folder.path("out.wav")).unwrap(), ran.stderr)
    });
    assert!(simulated == native.0, "{graph} with {options:?}");
    native
}

/// The first preset's name, from the text of a graph.
fn first_preset(graph: &str) -> Option<&str> {
    graph.split_once("presets:")?.1.split('"').nth(1)
}

#[test]
fn every_example_with_a_change_of_preset() {
    let folder = Folder::new();
    // Loud enough to clip, and at another rate, so that the conversions are compared too.
    folder.write_wav("in.wav", 44_100, &[noise(1, 4000, 1.1), noise(2, 4000, 0.3)]);
    let graphs = board_graphs(&repository("graphs"));
    assert!(graphs.len() >= 15);
    for path in graphs {
        let text = std::fs::read_to_string(&path).unwrap();
        let preset = first_preset(&text).map(|name| format!("--preset=0.03:{name}"));
        let options: Vec<_> = ["--tail=0.02"].into_iter().chain(preset.as_deref()).collect();
        both(&folder, path.to_str().unwrap(), &options);
        assert!(folder.read_wav("out.wav")[0].iter().any(|&sample| sample != 0.0), "{path:?}");
    }
}

#[test]
fn timed_values_and_kept_latency_in_a_multi_rate_loop() {
    let folder = Folder::with_graph(
        r#"(
            nodes: {
                "up": Upsample(factor: 2), "drive": Overdrive, "down": Downsample(factor: 2),
                "block": Task(block: 6), "back": Gain(db: -9), "tone": Filter(kind: LowPass),
            },
            connections: ["in -> up -> drive -> down -> block -> tone -> out", "tone -> back -[100]-> up"],
        )"#,
    );
    folder.write_wav("in.wav", 48_000, &[noise(3, 6000, 0.5)]);
    let plain = both(&folder, "graph.ron", &["--tail=0", "--keep-latency", "--bits=24"]).0;
    let changes = ["--set=0.02:drive.drive_db=3", "--set=0.02:tone.freq_hz=5000", "--set=0.05:drive.bypass=true"];
    assert!(
        both(&folder, "graph.ron", &[&["--tail=0", "--keep-latency", "--bits=24"], &changes[..]].concat()).0 != plain
    );
}

#[test]
fn a_users_effect_follows_its_parameter() {
    let (folder, graph) = (Folder::new(), repository("graphs/own-effects/crush.ron"));
    folder.write_wav("in.wav", 48_000, &[noise(4, 4000, 0.5)]);
    let play = |options: &[&str]| both(&folder, graph.to_str().unwrap(), options).0;
    assert!(play(&["--tail=0", "--set=0.02:crush.bits=2"]) != play(&["--tail=0"]));
}

#[test]
fn clipping_saturates_and_is_counted() {
    let folder = Folder::with_graph(r#"(nodes: {"loud": Gain(db: 12)}, connections: ["in -> loud -> out"])"#);
    folder.write_wav("in.wav", 48_000, &[vec![0.89, -0.89, 0.1]]);
    assert!(both(&folder, "graph.ron", &[]).1.contains("2 samples clipped at the DAC"));
    assert_eq!(folder.read_wav("out.wav")[0][..2], [1.0 - 0.5f64.powi(23), -1.0]);
}

#[test]
fn changes_after_glides_have_come_to_rest() {
    let folder = Folder::with_graph(r#"(nodes: {"level": Gain}, connections: ["in -> level -> out"])"#);
    folder.write_wav("in.wav", 48_000, &[noise(5, 48_000, 0.2)]);
    let changed = both(&folder, "graph.ron", &["--set=0.3:level.db=-9", "--set=0.7:level.db=3"]).0;
    assert!(changed != both(&folder, "graph.ron", &["--set=0.3:level.db=-9"]).0);
}

//! The sound leaves exactly as late as the report says, and is the same wherever it is computed.

use crate::support::{Folder, impulse, node, noise};

#[test]
fn a_wire_takes_one_frame() {
    let folder = Folder::with_graph(r#"(connections: ["in -> out"])"#);
    let input = noise(1, 200, 1.0);
    let (report, output) = folder.play("sim", "graph.ron", std::slice::from_ref(&input), &["--keep-latency"]);
    assert_eq!(report["latency"]["frames"], 1);
    assert_eq!(output[0], [&[0.0], &input[..]].concat());
}

#[test]
fn an_impulse_leaves_exactly_as_late_as_reported() {
    let folder = Folder::with_graph(
        r#"(nodes: {"a": Task(cycles: 1200), "b": Task(cycles: 9000, block: 8), "c": Task(cycles: 900)},
            connections: ["in -> a -> b -> c -> out"])"#,
    );
    let (report, output) = folder.play("sim", "graph.ron", &[impulse(100)], &["--keep-latency"]);
    let latency = report["latency"]["frames"].as_u64().unwrap() as usize;
    assert_eq!(output[0], [vec![0.0; latency], impulse(100)].concat());
    assert!(node(&report, "b")["wcet_cycles"].as_u64().unwrap() >= 9000);
}

/// A fork, a join, a change of rate, a loop and a delay line, with `settings` added.
fn mixed_graph(settings: &str) -> String {
    format!(
        r#"(inputs: 2, {settings}
            nodes: {{
                "up": Upsample(factor: 3), "drive": Overdrive(drive_db: 12, level_db: -18), "down": Downsample(factor: 3),
                "trem": Tremolo(rate_hz: 19), "echo": Delay(time_ms: 2, feedback: 0.5), "sum": Gain(db: -9), "back": Filter,
            }},
            connections: ["in -> up -> drive -> down -> sum -> out", "in -> trem -> echo -> sum", "sum -> back -[200]-> sum"])"#
    )
}

#[test]
fn the_sound_is_the_same_on_any_cores_and_at_any_block_size() {
    let input = [noise(1, 1500, 0.5), noise(2, 1500, 0.5)];
    let play = |settings: &str| Folder::with_graph(&mixed_graph(settings)).play("sim", "graph.ron", &input, &[]);
    let (report, expected) = play("");
    assert!(expected[0].iter().any(|sample| sample.abs() > 0.05));
    let spread = r#"pin: {"up": 3, "drive": 2, "down": 1, "trem": 1, "echo": 2, "sum": 3, "back": 0},"#;
    for settings in
        [spread, "block: 7, cores: 2,", &format!("block: 32, {spread}"), r#"cores: 9, pin: {"drive": 8, "echo": 4},"#]
    {
        let (other, output) = play(settings);
        assert_ne!((&other["latency"]["frames"], &other["cores"]), (&report["latency"]["frames"], &report["cores"]));
        assert!(output == expected, "{settings}");
    }
}

#[test]
fn a_loop_takes_exactly_its_tokens_wherever_it_runs() {
    for pin in ["", r#"pin: {"sum": 1, "slow": 2},"#] {
        let folder = Folder::with_graph(&format!(
            r#"({pin} nodes: {{"sum": Task(cycles: 700), "slow": Task(cycles: 3000, block: 4)}},
                connections: ["in -[3]-> sum -> out", "sum -> slow -[13]-> sum"])"#
        ));
        let (_, output) = folder.play("sim", "graph.ron", &[impulse(60)], &[]);
        let expected: Vec<_> = (0..60).map(|frame| if frame % 13 == 3 { 0.5 } else { 0.0 }).collect();
        assert_eq!(output[0], expected);
    }
}

#[test]
fn parallel_paths_are_aligned_for_declared_delay() {
    // The left output passes the resamplers, and the right does not.
    for (first, second) in [("Upsample", "Downsample"), ("Downsample", "Upsample")] {
        let folder = Folder::with_graph(&format!(
            r#"(outputs: 2, nodes: {{"a": {first}(factor: 3), "b": {second}(factor: 3)}},
                connections: ["in -> a -> b -> out.0", "in -> out.1"])"#
        ));
        let tone = (0..2000).map(|frame| 0.5 * (f64::from(frame) * 0.1).sin()).collect();
        let (report, output) = folder.play("sim", "graph.ron", &[tone], &[]);
        assert!(report["latency"]["declared_frames"].as_u64().unwrap() > 0);
        // A slip of one frame would differ by 0.05.
        let worst = (200..1800).map(|frame| (output[0][frame] - output[1][frame]).abs()).fold(0.0, f64::max);
        assert!(worst < 0.01, "{first}: {worst}");
    }
}

#[test]
fn declared_delay_inside_a_loop_is_not_latency() {
    let folder = Folder::with_graph(
        r#"(nodes: {"sum": Task, "up": Upsample(factor: 2), "down": Downsample(factor: 2), "less": Gain(db: -6)},
            connections: ["in -> sum -> out", "sum -[100]-> up -> down -> less -> sum"])"#,
    );
    let (report, output) = folder.play("sim", "graph.ron", &[impulse(200)], &[]);
    assert_eq!(report["latency"]["declared_frames"], 0);
    folder.write("alone.ron", r#"(nodes: {"up": Upsample(factor: 2), "down": Downsample(factor: 2)}, connections: ["in -> up -> down -> out"])"#);
    let declared = folder.json(&["alone.ron"])["latency"]["declared_frames"].as_u64().unwrap() as usize;
    let echo = (1..200).max_by(|&a, &b| output[0][a].total_cmp(&output[0][b])).unwrap();
    assert_eq!((output[0][0], echo), (0.5, 100 + declared));
}

#[test]
fn a_channel_between_cores_costs_them_at_most_40_cycles() {
    let cycles = |core: usize| {
        let folder = Folder::with_graph(&format!(
            r#"(inputs: 2, block: 1, sample_rate: 52083, pin: {{"a": 1, "b": {core}}},
                nodes: {{"a": Task(cycles: 700), "b": Task(cycles: 700)}}, connections: ["in -> a -> b -> out"])"#
        ));
        let report = folder.json(&["graph.ron"]);
        let crosses = report["noc"]["channels"]
            .as_array()
            .unwrap()
            .iter()
            .any(|channel| channel["from"] == "a" && channel["to"] == "b");
        assert_eq!(crosses, core != 1);
        ["a", "b"].map(|name| node(&report, name)["wcet_cycles"].as_i64().unwrap()).iter().sum::<i64>()
    };
    let cost = cycles(2) - cycles(1);
    assert!((1..=40).contains(&cost), "{cost}");
}

#[test]
fn sums_saturate_and_clips_are_counted() {
    let folder = Folder::with_graph(r#"(nodes: {"hot": Gain(db: 12)}, connections: ["in -> hot -> out"])"#);
    let tone: Vec<_> = (0..480).map(|frame| 0.891 * (f64::from(frame) * 0.13).sin()).collect();
    let (report, output) = folder.play("sim", "graph.ron", std::slice::from_ref(&tone), &[]);
    for (x, y) in tone.iter().zip(&output[0]) {
        assert!(((x * 10f64.powf(0.6)).clamp(-1.0, 1.0) - y).abs() < 1e-5);
    }
    assert!(report["measured"]["clipped_samples"].as_u64().unwrap() > 300);
    assert!(folder.run(&["sim", "graph.ron", "-i", "in.wav"]).succeeded().stderr.contains("clipped at the DAC"));
}

#[test]
fn the_echoes_of_the_last_frame_are_in_the_output() {
    let folder = Folder::with_graph(
        r#"(nodes: {"echo": Delay(time_ms: 5, feedback: 0.5, mix: 1)}, connections: ["in -> echo -> out"])"#,
    );
    folder.write_wav("in.wav", 48_000, &[impulse(10).into_iter().rev().collect()]);
    folder.run(&["sim", "graph.ron", "-i", "in.wav", "-o", "out.wav"]).succeeded();
    let output = &folder.read_wav("out.wav")[0];
    for echo in 1..=10 {
        assert!((output[9 + 240 * echo] - 0.5f64.powi(echo as i32)).abs() < 1e-5);
    }
}

/// Six bands of four heavy tasks and a filter each: too much for nine cores.
fn six_bands(cores: usize) -> String {
    let (mut nodes, mut connections) = (String::new(), String::new());
    for band in 0..6 {
        let stages: Vec<_> = (0..4).map(|stage| format!("band {band} task {stage}")).collect();
        nodes.extend(
            stages
                .iter()
                .zip(0..)
                .map(|(name, stage)| format!("{name:?}: Task(cycles: {}),", 500 + 37 * ((4 * band + stage) % 9))),
        );
        nodes += &format!("\"filter {band}\": Filter(kind: BandPass, freq_hz: {}),", 200 << band);
        connections += &format!("\"in -> {} -> filter {band} -> out\",", stages.join(" -> "));
    }
    format!("(cores: {cores}, nodes: {{{nodes}}}, connections: [{connections}])")
}

#[test]
fn sixteen_cores_build_and_simulate() {
    let (folder, input) = (Folder::with_graph(&six_bands(16)), [noise(4, 300, 0.5)]);
    let (report, output) = folder.play("sim", "graph.ron", &input, &[]);
    assert!(report["cores"].as_array().unwrap().len() > 9);
    assert_eq!(output, folder.play("run", "graph.ron", &input, &[]).1);
}

#[test]
fn more_cores_never_raise_the_latency() {
    let latencies = [2, 3, 4, 5, 64].map(|cores| {
        let folder = Folder::with_graph(&format!(
            r#"(cores: {cores}, connections: ["in -> a -> e -> out", "in -> b -> e", "in -> c -> e", "in -> d -> e"],
                nodes: {{"a": {task}, "b": {task}, "c": {task}, "d": {task}, "e": Task(cycles: 250)}})"#,
            task = "Task(cycles: 540)"
        ));
        folder.json(&["graph.ron"])["latency"]["frames"].as_u64().unwrap()
    });
    assert!(latencies.iter().rev().is_sorted() && latencies[0] > latencies[4], "{latencies:?}");
}

#[test]
fn four_long_and_four_short_tasks_fit_four_cores() {
    let nodes: String =
        (0..8).map(|task| format!("\"{task}\": Task(cycles: {}),", if task < 4 { 800 } else { 400 })).collect();
    let folder = Folder::with_graph(&format!(
        r#"(nodes: {{{nodes}}}, connections: ["in -> 0 -> 1 -> 2 -> 3 -> 4 -> 5 -> 6 -> 7 -> out"])"#
    ));
    let input = [noise(5, 100, 1.0)];
    assert_eq!(folder.play("sim", "graph.ron", &input, &[]).1, input);
}

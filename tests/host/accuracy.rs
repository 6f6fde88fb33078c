//! Host graphs against `f64` formulas: 120 dB at any level and frequency, between nodes, and after a live change.

use std::f64::consts::PI;

use fastrand::Rng;

use super::formulas::{Band, Formula, KINDS, as_stored, between, from_db, tone};
use crate::support::{Channels, Folder, impulse, noise, snr};

const RATE: f64 = 48_000.0;
/// Frames that a live change takes.
const RAMP: usize = 2048;

/// Nodes `n0`, `n1` and so on, in series.
fn series(settings: &str, nodes: &[String]) -> Folder {
    let named: String = nodes.iter().enumerate().map(|(index, node)| format!(r#""n{index}": {node},"#)).collect();
    let path: String = (0..nodes.len()).map(|index| format!("n{index} -> ")).collect();
    Folder::with_graph(&format!(
        r#"(platform: "host", {settings} nodes: {{{named}}}, connections: ["in -> {path}out"])"#
    ))
}

fn nodes(formulas: &[Formula]) -> Vec<String> {
    formulas.iter().map(|formula| formula.node(RATE)).collect()
}

fn apply(formulas: &[Formula], input: &[f64]) -> Vec<f64> {
    formulas.iter().fold(input.to_vec(), |sound, formula| formula.apply(&sound, RATE))
}

fn play(folder: &Folder, input: &[Vec<f64>], options: &[&str]) -> Channels {
    folder.play("run", "graph.ron", input, options).1
}

/// The SNR from frame `first` on.
fn snr_from(first: usize, output: &[f64], exact: &[f64]) -> f64 {
    assert_eq!(output.len(), exact.len());
    snr(&output[first..], |frame| exact[first + frame])
}

fn random_formula(random: &mut Rng, case: usize, rate: f64) -> Formula {
    match case % 16 {
        kind @ 0..8 => Formula::Filter(Band::random(random, KINDS[kind], rate)),
        8..12 => {
            // The cookbook's direct form cannot itself hold 120 dB through several deep stop bands in a row.
            let kinds = (0..random.usize(..=12)).map(|band| (case + band) % 8).collect::<Vec<_>>();
            let kinds =
                kinds.iter().enumerate().map(|(band, &kind)| KINDS[if band == 0 { kind } else { 4 + kind % 4 }]);
            Formula::Eq(kinds.map(|kind| Band::random(random, kind, rate)).collect(), -60.0 * random.f64())
        }
        12 | 13 => {
            // A Hann window is a low-pass with a very deep stop band.
            let length = between(random, 1.0, 400.0) as usize;
            let window = |tap: usize| (PI * (tap as f64 + 0.5) / length as f64).sin().powi(2) / length as f64;
            Formula::Fir((0..length).map(window).collect())
        }
        _ => Formula::Delay {
            frames: between(random, 2.0, 1500.0) as usize,
            feedback: between(random, 0.01, 0.99),
            mix: between(random, 0.001, 1.0),
        },
    }
}

#[test]
fn filters_reach_120_db_at_any_level_frequency_and_rate() {
    const CASES: usize = 64;
    const FRAMES: usize = 4000;
    let mut random = Rng::with_seed(1);
    let mut worst = f64::INFINITY;
    for rate in [8000.0, 44_100.0, 48_000.0, 192_000.0].repeat(2) {
        let formulas: Vec<_> = (0..CASES).map(|case| random_formula(&mut random, case, rate)).collect();
        let signal = |case: usize| {
            let db = -between(&mut random, 1.0, 100.0);
            match case / 16 {
                0 => as_stored(noise(case as u64, FRAMES, 1.0).iter().map(|sample| sample * from_db(db))),
                _ => tone(between(&mut random, 5.0 / rate, 0.499), db, FRAMES),
            }
        };
        let input: Channels = (0..CASES).map(signal).collect();

        let nodes: String = (0..CASES).map(|case| format!(r#""n{case}": {},"#, formulas[case].node(rate))).collect();
        let paths: String =
            (0..CASES).map(|case| format!(r#""in.{case} -> n{case}", "n{case} -> out.{case}","#)).collect();
        let graph = format!(r#"(platform: "host", inputs: {CASES}, nodes: {{{nodes}}}, connections: [{paths}])"#);
        let folder = Folder::with_graph(&graph);
        folder.write_wav("in.wav", rate as u32, &input);
        folder.run(&["run", "graph.ron", "-i", "in.wav", "-o", "out.wav", "--tail", "0"]).succeeded();

        for ((formula, input), output) in formulas.iter().zip(&input).zip(folder.read_wav("out.wav")) {
            // The second half alone shows a stop band, which the onset would drown.
            let exact = formula.apply(input, rate);
            let found = snr_from(0, &output, &exact).min(snr_from(FRAMES / 2, &output, &exact));
            assert!(found >= 120.0, "{found:.1} dB at {rate} Hz from {}", formula.node(rate));
            worst = worst.min(found);
        }
    }
    println!("the worst SNR is {worst:.1} dB");
}

/// What lies between the nodes must hold the tone in full beside a hum that is 100 dB louder.
#[test]
fn a_quiet_tone_survives_a_chain_beside_a_loud_hum_on_any_number_of_channels() {
    let high_pass = Band { kind: "HighPass", hz: 2000.0, q: 0.7, db: 0.0 };
    let formulas = [
        Formula::Gain(-3.3),
        Formula::Filter(Band { kind: "Peak", hz: 40.0, q: 8.0, db: 7.0 }),
        Formula::Delay { frames: 17, feedback: 0.3, mix: 0.4 },
        Formula::Fir(vec![0.7, 0.2, 0.1]),
        Formula::Eq(vec![high_pass; 4], 1.5),
    ];
    for channels in [1, 2, 3, 4, 7, 9] {
        let mixed = |channel: usize| {
            let (hum, quiet) = (tone(50.0 / RATE, 0.0, 3000), tone(0.1 + 0.01 * channel as f64, -100.0, 3000));
            as_stored(hum.iter().zip(quiet).map(|(hum, quiet)| hum + quiet))
        };
        let input: Channels = (0..channels).map(mixed).collect();
        let output = play(&series(&format!("inputs: {channels},"), &nodes(&formulas)), &input, &[]);
        for (input, output) in input.iter().zip(&output) {
            let found = snr_from(1500, output, &apply(&formulas, input));
            assert!(found >= 120.0, "{found:.1} dB on {channels} channels");
        }
    }
}

#[test]
fn each_channel_of_an_eq_file_has_its_own_bands() {
    let folder = series("inputs: 6,", &[r#"Eq(file: "eq.txt")"#.into()]);
    let lines = [
        "Filter 1: ON PK Fc 30 Hz Gain 6 dB Q 4",
        "Channel: 5",
        "Preamp: -7 dB",
        "Filter 2: ON PK Fc 900 Hz Gain -9 dB Q 2",
    ];
    folder.write("eq.txt", lines.join("\n"));
    let bands = [Band { kind: "Peak", hz: 30.0, q: 4.0, db: 6.0 }, Band { kind: "Peak", hz: 900.0, q: 2.0, db: -9.0 }];
    let input: Channels = (0..6).map(|seed| noise(seed, 2000, 1e-3)).collect();
    for (channel, output) in play(&folder, &input, &[]).iter().enumerate() {
        let formula = if channel == 4 { Formula::Eq(bands.into(), -7.0) } else { Formula::Filter(bands[0]) };
        assert!(snr_from(0, output, &formula.apply(&input[channel], RATE)) >= 120.0, "channel {channel}");
    }
}

#[test]
fn once_a_change_has_settled_the_accuracy_is_whole() {
    let chain = |hz: f64, q: f64, db: f64, frames: usize, mix: f64| {
        [
            Formula::Filter(Band { kind: "LowShelf", hz, q, db }),
            Formula::Eq(vec![], db),
            Formula::Delay { frames, feedback: mix / 4.0, mix },
            Formula::Gain(3.5 * db),
        ]
    };
    let (before, after) =
        (chain(5000.0, 0.5, 3.0, 96, 0.1), chain(812.345_678_9, 1.234_567_89, -29.876_543_21, 48, 0.7));
    let values = [
        ("n0.freq_hz", 812.345_678_9),
        ("n0.q", 1.234_567_89),
        ("n0.gain_db", -29.876_543_21),
        ("n1.gain_db", -29.876_543_21),
        ("n2.time_ms", 1.0),
        ("n2.feedback", 0.7 / 4.0),
        ("n2.mix", 0.7),
        ("n3.db", 3.5 * -29.876_543_21),
    ];
    let preset: String = values.iter().map(|(name, value)| format!(r#""{name}": {value},"#)).collect();
    let folder = series(&format!(r#"inputs: 3, presets: {{"other": {{{preset}}}}},"#), &nodes(&before));
    let sets: Vec<_> = values.iter().map(|(name, value)| format!("--set=0.01:{name}={value}")).collect();
    let input: Channels = (0..3).map(|seed| noise(seed, 9000, 0.01)).collect();
    let there_and_back = vec!["--preset=0.01:other", "--preset=0.03:default"];
    for (options, formulas) in [
        (sets.iter().map(String::as_str).collect(), &after),
        (vec!["--preset=0.01:other"], &after),
        (there_and_back, &before),
    ] {
        let found = snr_from(7000, &play(&folder, &input, &options)[2], &apply(formulas, &input[2]));
        assert!(found >= 135.0, "{found:.1} dB after {options:?}");
    }
}

#[test]
fn gains_mixes_and_bypass_follow_an_ideal_ramp_on_every_frame() {
    let input = [tone(1000.0 / RATE, -6.0, 4000)];
    let dry = |frame: usize| input[0][frame];
    let echo = |frame: usize| frame.checked_sub(12).map_or(0.0, dry);
    let progress = |frame: usize| ((frame as f64 - 479.0) / RAMP as f64).clamp(0.0, 1.0);
    let to_minus_20 = |frame: usize| dry(frame) * from_db(-20.0 * progress(frame));
    let to_echo = |frame: usize| dry(frame) + progress(frame) * (echo(frame) - dry(frame));
    let to_dry = |frame: usize| dry(frame) * (0.1 + 0.9 * progress(frame));
    type Formula<'a> = &'a dyn Fn(usize) -> f64;
    let cases: [(&str, &str, Formula); 8] = [
        ("Gain", "db=-20", &to_minus_20),
        ("Eq", "gain_db=-20", &to_minus_20),
        (r#"Convolution(ir: "one.txt")"#, "gain_db=-20", &to_minus_20),
        ("Delay(time_ms: 0.25, feedback: 0, mix: 0)", "mix=1", &to_echo),
        (r#"Convolution(ir: "late.txt", mix: 0)"#, "mix=1", &to_echo),
        ("Gain(db: -20)", "bypass=true", &to_dry),
        ("Eq(gain_db: -20)", "bypass=true", &to_dry),
        ("Fir(taps: [0.1])", "bypass=true", &to_dry),
    ];
    for (node, change, exact) in cases {
        let folder = series("", &[node.into()]);
        folder.write("one.txt", "1\n");
        folder.write("late.txt", "0\n".repeat(12) + "1\n");
        let output = play(&folder, &input, &[&format!("--set=0.01:n0.{change}")]).remove(0);
        assert!(snr(&output, exact) >= 120.0, "{node} with {change}");
        assert!(!change.starts_with("bypass") || output[480 + RAMP..] == input[0][480 + RAMP..], "{node}");
    }
}

#[test]
fn a_moving_filter_or_delay_time_adds_no_steps() {
    let input = [tone(1000.0 / RATE, -6.0, 6000)];
    for (node, change) in [
        ("Filter(kind: Peak, freq_hz: 1000)", "gain_db=-20"),
        ("Filter(freq_hz: 3000)", "freq_hz=400"),
        ("Delay(time_ms: 10, feedback: 0, mix: 1)", "time_ms=5.5"),
    ] {
        let mut sound = play(&series("", &[node.into()]), &input, &[&format!("--set=0.05:n0.{change}")]).remove(0);
        // This notch removes the tone, and thrice over, its neighbours too.
        for _ in 0..3 {
            sound = super::formulas::convolve(&[0.25, -0.5 * (2.0 * PI * 1000.0 / RATE).cos(), 0.25], &sound);
        }
        let peak = sound[2000..].iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
        assert!(peak < from_db(-85.0), "{node} with {change}: {:.1} dB", 20.0 * peak.log10());
    }
}

#[test]
fn no_period_changes_a_bit_while_values_move() {
    let nodes = [
        "Limiter",
        "Upsample",
        "Filter(kind: HighShelf, gain_db: 3)",
        "Downsample",
        "Task(block: 20)",
        "Delay(time_ms: 3, max_time_ms: 4)",
        "Fir(taps: [0.1, 0.2, 0.3, 0.4, -0.5, 0.6, -0.7, 0.8, -0.9, 0.1, 0.2])",
        "Eq(bands: [Filter(freq_hz: 9000)])",
    ];
    let changes = [
        "0.01:n2.freq_hz=300",
        "0.02:n5.time_ms=4",
        "0.025:n5.time_ms=0.1",
        "0.03:n7.gain_db=-9",
        "0.05:n6.bypass=true",
    ];
    let options: Vec<_> = changes.iter().flat_map(|change| ["--set", change]).collect();
    let input: Channels = (0..5).map(|seed| noise(seed, 5000, 0.3)).collect();
    let at = |block: usize, options: &[&str]| {
        play(&series(&format!("inputs: 5, block: {block},"), &nodes.map(String::from)), &input, options)
    };
    let expected = at(4096, &options);
    assert!(expected != at(4096, &[]));
    for block in [1, 7, 100] {
        assert!(at(block, &options) == expected, "block {block}");
    }
}

#[test]
fn tails_end_in_exact_silence() {
    for node in
        ["Filter(kind: BandPass, q: 5)", "Eq(bands: [Filter(q: 0.1), Filter])", "Delay(time_ms: 1, feedback: 0.7)"]
    {
        let output = play(&series("", &[node.into()]), &[impulse(8000)], &[]).remove(0);
        let last = output.iter().rposition(|&sample| sample != 0.0).unwrap();
        // It is the kernel that ends it, long before the output's format would.
        assert!((1e-26..1e-18).contains(&output[last].abs()), "{node}: {:e} at {last}", output[last]);
    }
}

#[test]
fn mix_does_not_clip_a_loud_convolution() {
    let folder = series("", &[r#"Convolution(ir: "ir.txt", mix: 0.75)"#.into()]);
    folder.write("ir.txt", "1000\n");
    assert_eq!(play(&folder, &[vec![2.0]], &[]), [[1500.5]]);
}

//! Random graphs of real effects, with random places, blocks and changes: the firmware must keep every deadline, and sound
//! exactly as the native run does once its reported latency is taken off.
//!
//! `SDF_RANDOM_RIGS` sets how many there are.

use fastrand::Rng;

use crate::support::{Folder, noise};

const USUAL_RIGS: u64 = 6;

/// Each is a chain that keeps its rate.
const PEDALS: &[&[&str]] = &[
    &["Gain(db: -3)"],
    &["Filter(kind: Peak, gain_db: 6)"],
    &["Tremolo(rate_hz: 15)"],
    &["Vibrato"],
    &["Delay(time_ms: 3)"],
    &["Wah"],
    &["Compressor"],
    &["Limiter(ceiling_db: -30, lookahead_ms: 0.3)"],
    &["Flanger"],
    &["Fir(taps: [0.5, 0.25, -0.125])"],
    &[r#"Convolution(ir: "ir.wav")"#],
    &["Stft(size: 32, op: Gate(threshold_db: -50))"],
    &["SlidingDft(size: 14, op: Eq(points: [(1000, 0), (9000, -9)]))"],
    &["Task(cycles: 900, block: 3)"],
    &["Task(cycles: 9000, block: 20)"],
    &["Upsample(factor: 2)", "Overdrive", "Downsample(factor: 2)"],
    &["Downsample(factor: 3)", "Distortion", "Upsample(factor: 3)"],
];

/// A graph, and its nodes that have `bypass`.
fn rig(random: &mut Rng) -> (String, Vec<String>) {
    let (mut nodes, mut connections, mut pins, mut bypassable) = (String::new(), String::new(), String::new(), vec![]);
    let (channels, mut ends) = (random.usize(1..=2), vec!["in".to_owned()]);
    for pedal in 0..random.usize(2..=6 - channels) {
        let chain = random.choice(PEDALS).unwrap();
        let names: Vec<_> = (0..chain.len()).map(|part| format!("p{pedal}{part}")).collect();
        nodes.extend(names.iter().zip(*chain).map(|(name, effect)| format!(r#""{name}": {effect}, "#)));
        let source = random.choice(&ends).unwrap().clone();
        let arrow = if random.u8(..4) == 0 { format!("-[{}]->", random.u32(1..40)) } else { "->".into() };
        connections += &format!(r#""{source} {arrow} {} -> out", "#, names.join(" -> "));
        if random.u8(..5) == 0 {
            let last = &names[names.len() - 1];
            nodes += &format!(r#""back{pedal}": Gain(db: -20), "#);
            connections += &format!(r#""{last} -> back{pedal} -[{}]-> {}", "#, random.u32(200..300), names[0]);
        }
        if random.u8(..3) == 0 {
            pins += &format!(r#""{}": {}, "#, names[0], random.u8(1..4));
        }
        bypassable.push(names[names.len() / 2].clone());
        ends.push(names[names.len() - 1].clone());
    }
    let block =
        if random.u8(..3) == 0 { format!("block: {},", random.choice([2, 3, 12, 32]).unwrap()) } else { "".into() };
    let settings = format!("inputs: {channels}, max_latency_ms: 100, {block} pin: {{{pins}}}");
    (format!("({settings},\nnodes: {{{nodes}}},\nconnections: [{connections}])"), bypassable)
}

#[test]
fn the_firmware_sounds_as_the_native_run_does() {
    let count = std::env::var("SDF_RANDOM_RIGS").map_or(USUAL_RIGS, |count| count.parse().expect("a count"));
    let mut refused = 0;
    for seed in 0..count {
        let mut random = Rng::with_seed(seed);
        let (text, bypassable) = rig(&mut random);
        let folder = Folder::with_graph(&text);
        folder.write_wav("ir.wav", 48_000, &[noise(seed, 300, 0.05)]);
        let built = folder.run(&["graph.ron"]);
        // Pins and blocks can ask for more than a core has.
        if built.code == Some(1) && built.stderr.contains("overload") {
            refused += 1;
            continue;
        }
        assert_eq!(built.code, Some(0), "seed {seed}: {text}\n{}", built.stderr);
        let change = format!("--set=0.04:{}.bypass=true", random.choice(bypassable).unwrap());
        let input = [noise(seed, 3000, 0.1), noise(!seed, 3000, 0.1)];
        let [firmware, native] = ["sim", "run"].map(|command| folder.play(command, "graph.ron", &input, &[&change]).1);
        assert!(firmware == native && native[0].iter().any(|&sample| sample != 0.0), "seed {seed}: {text}");
    }
    println!("{refused} of {count} did not fit");
    assert!(3 * refused <= count);
}

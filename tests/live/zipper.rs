//! A change moves on every frame: on both platforms, at any rate, in any block, and in a user's effect.

use super::RAMP_FRAMES;
use crate::support::{Folder, noise};

/// A user's effect that knows nothing of ramps.
const OWN: &str = "
use sdf_effects::prelude::*;

/// A level.
#[effect]
pub struct Level {
    /// Its change.
    #[param(unit = \"dB\", range = -60..=0, default = 0, live)]
    db: f64,
}

#[host]
impl Effect for Level {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(Times { gain: Gain::from_db(self.db) });
        Ok(())
    }
}

#[kernel]
pub struct Times {
    gain: Gain,
}

impl Kernel for Times {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        io.map(|_, sample| sample * self.gain);
    }
}
";

/// The frame of a change at 0.05 s.
const START: usize = 2400;
const FRAMES: usize = START + RAMP_FRAMES + 400;

#[test]
fn a_gain_and_a_bypass_follow_their_formulas_on_every_frame() {
    let gain: fn(f64) -> f64 = |share| 0.1f64.powf(share);
    let bypass: fn(f64) -> f64 = |share| 0.1 + 0.9 * share;
    let cases = [
        ("de2-115", "Gain", "db=-20", gain),
        ("host", "Gain", "db=-20", gain),
        ("host", "Gain(db: -20)", "bypass=true", bypass),
        ("host", r#"Convolution(ir: "tap.txt")"#, "bypass=true", bypass),
        ("host", "Level", "db=-20", gain),
    ];
    for (platform, effect, change, factor) in cases {
        let own = if effect == "Level" { r#""own.rs""# } else { "" };
        let folder = Folder::with_graph(&format!(
            r#"(platform: "{platform}", effects: [{own}], nodes: {{"n": {effect}}}, connections: ["in -> n -> out"])"#
        ));
        std::fs::write(folder.path("own.rs"), OWN).unwrap();
        std::fs::write(folder.path("tap.txt"), "0.1\n").unwrap();
        let output = folder.play("run", "graph.ron", &[vec![0.5; FRAMES]], &[&format!("--set=0.05:n.{change}")]).1;
        for (frame, found) in output[0][..FRAMES].iter().enumerate() {
            let share = ((frame + 1).saturating_sub(START) as f64 / RAMP_FRAMES as f64).min(1.0);
            // One frame's worth of either change is at least eight times what is allowed here.
            let error = found / (0.5 * factor(share)) - 1.0;
            assert!(error.abs() < 5e-5, "{effect} on {platform}, at frame {frame}: {error}");
        }
    }
}

#[test]
fn neither_the_rate_nor_the_block_changes_a_move() {
    let graph = |fields: &str| {
        Folder::with_graph(&format!(
            r#"({fields} max_latency_ms: 20,
                nodes: {{"up": Upsample(factor: 3), "fast": Gain, "back": Downsample(factor: 3), "plain": Tremolo,
                         "down": Downsample(factor: 3), "slow": Gain, "forth": Upsample(factor: 3)}},
                connections: ["in -> up -> fast -> back -> plain -> out", "in -> down -> slow -> forth -> out"])"#
        ))
    };
    let input = [noise(1, FRAMES, 0.3)];
    let options = ["--set=0.05:fast.db=-20", "--set=0.05:slow.db=-40", "--set=0.05:plain.depth=1"];
    let native = graph("").play("run", "graph.ron", &input, &options).1;
    assert!(native != graph("").play("run", "graph.ron", &input, &[]).1);
    // Runs within a tick, across ticks, and too long for the glides to spread their ramps.
    for block in [2, 3, 17] {
        let simulated = graph(&format!("block: {block},")).play("sim", "graph.ron", &input, &options).1;
        assert!(simulated == native, "block {block}");
    }
}

//! `usize` has a core's 32 bits natively too, and a panic there gives its message and line.

use super::{place, play, set_graph, with_effects};
use crate::support::{Folder, noise};

/// As in the effect.
const CASES: usize = 40;

#[test]
fn usize_gives_the_same_samples_natively_with_no_warning() {
    let folder = with_effects("width.rs", r#"nodes: {"n": Width}, connections: ["in -> n -> out"]"#);
    let input = noise(1, 30 * CASES, 0.99);
    let [(simulated, said_by_sim), (native, said_by_run)] =
        ["sim", "run"].map(|command| play(&folder, command, &input));
    assert!(!said_by_sim.contains("warning") && !said_by_run.contains("warning"), "{said_by_sim}{said_by_run}");
    for (frame, (simulated, native)) in simulated[0].iter().zip(&native[0]).enumerate() {
        assert_eq!(simulated, native, "case {} in frame {frame}", frame % CASES);
    }
    for frame in (1..input.len()).step_by(CASES) {
        let raw = (input[frame] * f64::from(1 << 26)) as i32;
        assert_eq!(native[0][frame] * f64::from(1 << 23), f64::from(raw as u32 % 7));
    }
}

#[test]
fn the_examples_get_no_warning() {
    for name in ["crush", "duck", "lofi", "robot"] {
        let graph = crate::support::repository(&format!("graphs/own-effects/{name}.ron"));
        let ran = Folder::new().run(&["check", graph.to_str().unwrap()]).succeeded();
        assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
    }
}

#[test]
fn a_panic_under_run_gives_its_message_and_line() {
    let folder = with_effects("faulty.rs", "");
    for (fault, line, message) in [
        (0, "STEPS[", "index out of bounds: the len is 4 but the index is 5"),
        (1, "assert!(", "assertion failed: index + 1 < 3"),
        (2, "panic!(", "too loud: 5"),
        (3, "self.line.read(", "index out of bounds"),
    ] {
        let nodes = format!(r#"nodes: {{"n": Panics(fault: {fault})}}, connections: ["in -> n -> out"]"#);
        set_graph(&folder, "faulty.rs", &nodes);
        folder.write_wav("in.wav", 48_000, &[vec![5.0 / 8.0]]);
        let ran = folder.run(&["run", "graph.ron", "-i", "in.wav", "-o", "out.wav"]);
        ran.refused(&["`n` panicked", message, &place(&folder, "faulty.rs", line), "graph.ron:1:"]);
    }
}

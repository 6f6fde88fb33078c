//! Users' own effects, from a folder outside the checkout.

use crate::support::{Folder, node, noise, repository};

/// A folder with an example from `graphs/own-effects` as its graph, and the examples' Rust files.
fn example(name: &str) -> Folder {
    let read = |file: &str| std::fs::read_to_string(repository("graphs/own-effects").join(file)).unwrap();
    let folder = Folder::with_graph(&read(&format!("{name}.ron")));
    ["crush.rs", "duck.rs", "lofi.rs"].iter().for_each(|file| folder.write(file, read(file)));
    folder
}

fn crushed(sample: f64, bits: i32) -> f64 {
    let steps = 2f64.powi(bits - 1);
    (sample * steps + 0.5).floor() / steps
}

#[test]
fn a_bit_crusher_of_30_lines_builds_and_sounds_the_same_on_the_rtl() {
    let folder = example("crush");
    assert!(std::fs::read_to_string(folder.path("crush.rs")).unwrap().lines().count() <= 30);
    let input = [noise(1, 100, 0.9)];
    let (report, output) = folder.play("sim", "graph.ron", &input, &[]);
    assert_eq!(output[0], input[0].iter().map(|&sample| crushed(sample, 6)).collect::<Vec<_>>());
    assert_eq!(node(&report, "crush")["wcet_cycles"], report["measured"]["nodes"][0]["max_cycles"]);
    assert_eq!(folder.play("sim", "graph.ron", &input, &["--rtl"]).1, output);
    assert!(folder.run(&["effects", "--from", "crush.rs", "Crush"]).succeeded().stdout.contains("1 to 24 bits"));
}

#[test]
fn an_effect_can_change_the_rate() {
    let input = [noise(2, 600, 0.9)];
    let (report, output) = example("lofi").play("sim", "graph.ron", &input, &[]);
    assert_eq!(output[0], (0..600).map(|frame| crushed(input[0][frame / 6 * 6], 8)).collect::<Vec<_>>());
    assert_eq!(node(&report, "crush")["block"], 6);
}

#[test]
fn an_effect_can_have_a_second_input() {
    let folder = example("duck");
    folder.write(
        "graph.ron",
        r#"(inputs: 2, outputs: 1, effects: ["duck.rs"], nodes: {"duck": Duck(depth: 1, release_ms: 1)},
            connections: ["in.0 -> duck -> out", "in.1 -> duck.side"])"#,
    );
    let side = (0..400).map(|frame| if frame < 100 { 0.75 } else { 0.0 }).collect();
    let (_, output) = folder.play("sim", "graph.ron", &[vec![0.5; 400], side], &[]);
    for (frame, sample) in output[0].iter().enumerate() {
        let level = 0.75 * (-(frame.saturating_sub(99) as f64) / 48.0).exp();
        assert!((sample - 0.5 * (1.0 - level)).abs() < 1e-5, "{frame}");
    }
}

/// An effect with two outputs and a line in the SRAM. `BODY` stands on line 17, and `DESIGN` on line 7.
const TEMPLATE: &str = "use sdf_effects::prelude::*;
#[effect(outputs(main, late))]
struct Mine { #[param(unit = \"\", range = 1..=99, default = 5, live)] size: usize }
#[host]
impl Effect for Mine {
    fn design(&self, node: &mut Node) -> Designed {
        DESIGN
        node.single(Work).sram(self.size);
        Ok(())
    }
}
#[kernel]
struct Work;
impl Kernel for Work {
    type State = usize;
    fn fire(&self, at: &mut usize, io: &mut Io) { let mut x = io.inputs[0][0].raw();
        BODY
        io.outputs[0][0] = Sample::saturate(x);
        io.outputs[1][0] = Sample::from_raw(io.sram.read(*at));
        io.sram.write(*at, x);
        *at = wrap(*at + 1, io.sram.len());
    }
}";

fn mine(design: &str, body: &str, settings: &str) -> Folder {
    let folder = Folder::with_graph(&format!(
        r#"(outputs: 2, effects: ["my effects/fn.rs"], nodes: {{"mine": Mine}}, {settings}
            connections: ["in -> mine -> out.0", "mine.late -> out.1"])"#
    ));
    folder.write("my effects/fn.rs", TEMPLATE.replace("DESIGN", design).replace("BODY", body));
    folder
}

#[test]
fn an_effect_can_have_two_outputs_and_keep_state_in_the_sram() {
    let input = noise(3, 50, 0.9);
    let (_, output) = mine("", "", "").play("sim", "graph.ron", std::slice::from_ref(&input), &[]);
    assert_eq!(output, [input.clone(), [&[0.0; 5], &input[..45]].concat()]);
}

#[test]
fn code_with_no_bound_is_refused_at_the_users_line() {
    let recursive =
        "#[inline(never)] fn f(n: i32) -> i32 { if n < 2 { n } else { f(n - 1) ^ f(n / 2) * 3 } } x = f(x);";
    for (body, cause, remedy) in [
        ("while x != 0 { x = x.wrapping_mul(x) ^ io.inputs[0][0].raw(); }", "this loop has no bound", "constant limit"),
        (recursive, "is recursive", "as a loop"),
        ("x = [1, 2, 3, 4][x as usize];", "can panic", "mask"),
        ("x = 1000 / x;", "can panic", "checked_div"),
    ] {
        mine("", body, "").run(&["graph.ron"]).refused(&["my effects/fn.rs:17:", "graph.ron:1:", cause, remedy]);
    }
}

#[test]
fn mistakes_in_rust_point_at_the_users_line() {
    for (design, body, phrases) in [
        ("", "x = \"loud\";", ["my effects/fn.rs:17:", "mismatched types"]),
        ("", "x = x +;", ["my effects/fn.rs:17:", "not valid Rust"]),
        ("", "x += Vec::<i32>::new().len() as i32;", ["my effects/fn.rs:17:", "`#[host]`"]),
        ("assert!(self.size > 9, \"too small\");", "", ["fn.rs:7:", "too small"]),
    ] {
        mine(design, body, "").run(&["graph.ron"]).refused(&phrases);
    }
}

#[test]
fn a_live_value_that_would_change_a_size_is_refused() {
    mine("", "", r#"presets: {"big": {"mine.size": 9}},"#).run(&["graph.ron"]).refused(&[
        "graph.ron:1:",
        "while running",
        "size",
    ]);
}

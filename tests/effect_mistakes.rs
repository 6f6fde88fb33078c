//! Mistakes in users' effects: each is refused with its true cause at the user's own line, and its remedy works.

use crate::support::Folder;

const EFFECT: &str = "use sdf_effects::prelude::*;
// top
#[effect]
struct Mine {
    #[param(unit = \"\", range = 1..=99, default = 5)]
    size: u32,
}
#[host]
impl Effect for Mine {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(Work { size: self.size as _ }).sram(20_000);
        Ok(())
    }
}
#[kernel]
struct Work { size: i32 }
#[state]
struct Past { last: [i32; 32] }
impl Kernel for Work {
    type State = Past;
    fn fire(&self, past: &mut Past, io: &mut Io) {
        let mut x = io.inputs[0][0].raw();
        past.last[x as usize & 31] = x;
        // body
        io.outputs[0][0] = Sample::saturate(x);
    }
}";

const BODY_LINE: usize = 24;

/// A folder whose effect has each first text replaced by the second.
fn effect(edits: &[(&str, &str)]) -> Folder {
    let folder = Folder::with_graph(r#"(effects: ["mine.rs"], nodes: {"m": Mine}, connections: ["in -> m -> out"])"#);
    folder.write("mine.rs", edits.iter().fold(EFFECT.to_owned(), |text, (old, new)| text.replacen(old, new, 1)));
    folder
}

#[track_caller]
fn refused(edits: &[(&str, &str)], line: usize, phrases: &[&str]) {
    let ran = effect(edits).run(&["graph.ron"]).refused(&[&format!("--> mine.rs:{line}:")]).refused(phrases);
    for inside in ["user_effects", "file_mine", "main.rs", "sdf_runtime", "/rustc/", "trait bound", "delay time"] {
        assert!(!ran.stderr.contains(inside), "{}", ran.stderr);
    }
}

#[test]
fn a_library_routine_with_no_bound_is_named_and_its_stand_in_builds() {
    for (body, cause, remedy, mended) in [
        (
            "x = (x as f32 % past.last[0] as f32) as i32;",
            "the remainder of two floats",
            "x - (x / y) as i32 as f32 * y",
            "let (a, y) = (x as f32, past.last[0] as f32); x = (a - (a / y) as i32 as f32 * y) as i32;",
        ),
        (
            "let mut a = past.last; a.sort_unstable(); x = a[16];",
            "sorting",
            "a pass each way",
            "let a = &mut past.last; let mut order = |i: usize| (a[i - 1], a[i]) = (a[i - 1].min(a[i]), a[i - 1].max(a[i])); \
             (1..32).for_each(&mut order); (1..32).rev().for_each(order); x = a[16];",
        ),
        (
            "x = ((i64::from(x) << 20) / i64::from(past.last[0].max(1))) as i32;",
            "wider than 32",
            "32-bit",
            "x /= past.last[0].max(1);",
        ),
        (
            "x = x.clamp(past.last[0], past.last[1]);",
            "`clamp`",
            "x.max(low).min(high)",
            "x = x.max(past.last[0]).min(past.last[1]);",
        ),
        ("x = x.ilog2() as i32;", "logarithm", "x.max(1)", "x = x.max(1).ilog2() as i32;"),
        ("x = x.isqrt();", "negative", "unsigned_abs", "x = x.unsigned_abs().isqrt() as i32;"),
        ("assert!(x > 0);", "can panic", "remove the `assert!`", ""),
    ] {
        refused(&[("// body", body)], BODY_LINE, &[cause, remedy]);
        effect(&[("// body", mended)]).json(&["graph.ron"]);
    }
}

#[test]
fn variables_that_no_core_holds_are_found() {
    for length in ["20_000", "1 << 21"] {
        let body = format!(
            "let mut a = [0; {length}]; a[x as usize % ({length})] = x; x = a[past.last[0] as usize % ({length})];"
        );
        refused(&[("// body", &body)], BODY_LINE, &["the local variables of `m`", "65,536", "`io.sram`"]);
    }
    refused(&[("[i32; 32]", "[i32; 20_000]")], 20, &["the state of `m` takes 80,000 bytes", "`io.sram`"]);
    let in_sram = "io.sram.write(x as usize % 20_000, x); x = io.sram.read(past.last[0] as usize % 20_000);";
    effect(&[("// body", in_sram)]).json(&["graph.ron"]);
}

#[test]
fn the_divide_between_host_and_core_is_explained() {
    refused(&[("#[host]", "")], 9, &["not marked `#[host]`", "put `#[host]` on the line above"]);
    let helper = "fn curve(x: f64) -> f64 { x.exp() }";
    refused(&[("// top", helper)], 2, &["the cores have no `exp`", "put `#[host]` above line 2"]);
    refused(&[("// top", "use std::f64::consts::PI;")], 2, &["write `core::`"]);
    refused(&[("// body", "x = (x as f32).sin() as i32;")], BODY_LINE, &["no `sin`", "`.table(..)`"]);
    refused(&[("// body", "println!(\"{x}\");")], BODY_LINE, &["cannot print"]);
    let edits = [("// top", "#[host] fn half(x: i32) -> i32 { x / 2 }"), ("// body", "x = half(x);")];
    refused(&edits, BODY_LINE, &["`half` belongs to the host's half", "remove its `#[host]`"]);
    effect(&[("// top", &format!("use core::f64::consts::PI; #[host] {helper}"))]).json(&["graph.ron"]);
}

#[test]
fn a_broken_rule_of_the_prelude_is_named() {
    for (old, new, line, phrase) in [
        ("#[kernel]", "", 16, "put `#[kernel]` on the line above"),
        ("#[state]", "", 18, "put `#[state]` on the line above"),
        ("size: i32", "size: f32", 16, "`f32` cannot be a kernel or one of its fields"),
        ("[i32; 32] }", "[i32; 32], level: f32 }", 18, "`f32` cannot be a kernel's state"),
        ("size: u32", "size: f32", 6, "`f32` cannot be a parameter"),
        ("#[kernel]", "#[kernel] #[derive(Clone)]", 15, "remove `Clone`"),
        ("// body", "x = −x;", BODY_LINE, "U+2212"),
        ("// top", "#[effect] struct Other;", 2, "`Other` has no design"),
        ("use sdf_effects::prelude::*;", "", 17, "`use sdf_effects::prelude::*;`"),
    ] {
        refused(&[(old, new)], line, &[phrase]);
    }
}

#[test]
fn a_file_is_told_that_it_stands_alone() {
    for (top, remedy) in [
        ("mod util;", "write `mod util { ... }`"),
        ("include!(\"table.rs\");", "paste the text in"),
        ("use crate::util::half;", "`super::`"),
        ("use rand::Rng;", "no module or crate `rand`"),
    ] {
        refused(&[("// top", top)], 2, &["stands alone", remedy]);
    }
    let edits = [("// top", "mod util { pub fn half(x: i32) -> i32 { x / 2 } }"), ("// body", "x = util::half(x);")];
    effect(&edits).json(&["graph.ron"]);
}

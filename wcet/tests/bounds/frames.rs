//! Stack slots: which of them a store may change, and which hold saved registers.

use fastrand::Rng;
use sdf_wcet::Cause;

use crate::rig::{Built, assemble, build};

const SAVES: &str = include_str!("programs/saves.c");
const FRAMES: &str = include_str!("programs/frames.c");
/// The last needs GCC's library, which is not built for the bit-manipulation extensions.
const LEVELS: [&[&str]; 5] =
    [&["-O0"], &["-O1"], &["-O2"], &["-O2", "-g0"], &["-Os", "-msave-restore", "-march=rv32im"]];
/// Each loop that these programs lengthen goes round 100 times.
const SLOW_CYCLES: u64 = 300;

fn functions<'a>(source: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    let words = source.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(move |word| word.starts_with(prefix) && *word != prefix)
}

/// Describes the run of `function(0)` if it exceeds the bound. A refusal is as good as a bound.
fn excess(built: &Built, function: &str) -> Option<String> {
    let run = built.run(function, [0; 4], &mut Rng::with_seed(0));
    assert!(run.cycles > SLOW_CYCLES, "{function} should take its slow way");
    let bound = built.program.bound(function).ok()?;
    (run.cycles > bound.cycles).then(|| format!("{function}: bound {}, run {}", bound.cycles, run.cycles))
}

fn assert_none_exceeded(source: &str, prefix: &str, levels: &[&[&str]]) {
    let mut exceeded = Vec::new();
    for flags in levels {
        let built = build("test.c", source, flags);
        let here = functions(source, prefix).filter_map(|function| excess(&built, function));
        exceeded.extend(here.map(|excess| format!("{excess} at {flags:?}")));
    }
    assert!(exceeded.is_empty(), "{exceeded:#?}");
}

#[test]
fn a_preserved_register_stored_as_data_is_not_a_save() {
    // The routines of `-msave-restore` would undo each assignment to `s1`.
    assert_none_exceeded(SAVES, "data_", &LEVELS[..4]);
}

#[test]
fn the_unwind_tables_expose_a_store_that_only_looks_like_a_save() {
    for flags in [&["-O2"][..], &["-O2", "-g0", "-fasynchronous-unwind-tables"]] {
        assert_eq!(excess(&build("test.c", SAVES, flags), "seemingly_saved"), None);
    }
}

#[test]
fn a_slot_is_seen_to_change_however_its_address_gets_there() {
    assert_none_exceeded(FRAMES, "changed_", &LEVELS);
}

#[test]
fn real_saves_outlive_a_store_through_any_index() {
    for flags in LEVELS {
        let built = build("test.c", FRAMES, flags);
        for function in functions(FRAMES, "kept_") {
            let (bound, slowest) = built.check(function, [[0; 4], [3; 4]]);
            assert_eq!(bound, slowest, "{function} at {flags:?}");
        }
    }
}

/// Calls `g` three times, counting in `s1`.
const CALLER: &str = "function f; addi sp, sp, -16; sw ra, 12(sp); sw s1, 8(sp); li s1, 3
    1: call g; addi s1, s1, -1; bnez s1, 1b; lw ra, 12(sp); lw s1, 8(sp); addi sp, sp, 16; ret";
/// Stores 100 at `sp + a0`.
const SCRIBBLE: &str = "add t1, a0, sp; li t2, 100; sw t2, 0(t1)";

#[test]
fn a_register_may_be_both_saved_and_stored_as_data() {
    for stores in ["sw s1, 12(sp); sw s1, 0(sp)", "sw s1, 0(sp); sw s1, 12(sp)"] {
        for to in ["s1", "t1"] {
            let count = format!("lw {to}, 0(sp); andi t1, {to}, 127; 1: beqz t1, 2f; addi t1, t1, -1; j 1b; 2:");
            let g = format!("addi sp, sp, -16; {stores}; {SCRIBBLE}; {count} lw s1, 12(sp); addi sp, sp, 16; ret");
            let (_, slowest) = assemble(&format!("{CALLER}; function g; {g}")).check("f", [[0; 4]]);
            assert!(slowest > 3 * SLOW_CYCLES, "{stores}, {to}");
        }
    }
}

#[test]
fn outlined_code_may_save_and_restore() {
    let source = format!(
        "{CALLER}; function g; jal t0, save; {SCRIBBLE}; jal t0, restore; tail h
        function h; jal t0, save; {SCRIBBLE}; tail finish
        function save; addi sp, sp, -16; sw ra, 12(sp); sw s1, 8(sp); jr t0
        function restore; lw ra, 12(sp); lw s1, 8(sp); addi sp, sp, 16; jr t0
        function finish; lw ra, 12(sp); lw s1, 8(sp); addi sp, sp, 16; ret"
    );
    let (bound, slowest) = assemble(&source).check("f", [[0; 4]]);
    assert_eq!(bound, slowest);
}

#[test]
fn a_slot_stays_in_doubt_from_one_stretch_to_the_next() {
    let executor = |after: &str| {
        let source = format!(
            "function main; li s1, 3; call g; mv t1, s1; 1: addi t1, t1, -1; bnez t1, 1b; fence; j main
            function g; addi sp, sp, -16; sw s1, 0(sp); {SCRIBBLE}; wait zero, 1; lw s1, 0(sp); wait zero, 2
            {after}; addi sp, sp, 16; ret"
        );
        assemble(&source).program.stretches("main").map(|_| ()).map_err(|error| error.cause)
    };
    assert_eq!(executor("nop"), Ok(()));
    assert_eq!(executor("1: addi s1, s1, -1; bnez s1, 1b; li s1, 3"), Err(Cause::UnboundedLoop));
}

//! C, at each level of optimisation.

use sdf_wcet::{Cause, Location};

use crate::rig::{Built, INPUT, build};

const BOUNDED: &str = include_str!("programs/bounded.c");
const UNBOUNDED: &str = include_str!("programs/unbounded.c");
const LEVELS: [&[&str]; 5] =
    [&["-O0"], &["-O1", "-mcmodel=medany"], &["-Os"], &["-O2", "-mno-relax"], &["-O3", "-funroll-loops"]];

/// Enough numbers to reach every count and every case.
fn arguments() -> impl Iterator<Item = [u32; 4]> {
    (0..=41).chain([1 << 31, 0x1234_5678, u32::MAX]).map(|n| [INPUT, n, n, n])
}

fn at_each_level(source: &str, test: impl Fn(&Built, &str)) {
    LEVELS.iter().for_each(|flags| test(&build("test.c", source, flags), flags[0]));
}

fn line_of(source: &str, text: &str) -> Option<u32> {
    source.lines().zip(1..).find(|(line, _)| line.contains(text)).map(|(_, number)| number)
}

#[test]
fn bounds_are_exact_for_one_path_and_close_for_many() {
    let one_path = "straight counted nested triangular butterflies wrapping_counter wide_counter histogram scatter \
                    cases_in_a_loop calls count_by_pointer known_pointer";
    let many_paths = "masked masked_unequal remainder_of shifted least guarded narrow_counters halving each_bit ring search \
                      looked_up cases tail_call sized_array";
    at_each_level(BOUNDED, |built, level| {
        for function in one_path.split_whitespace() {
            let (bound, slowest) = built.check(function, arguments().take(2));
            assert_eq!(bound, slowest, "{function} at {level}");
        }
        for function in many_paths.split_whitespace() {
            let (bound, slowest) = built.check(function, arguments());
            assert!(bound * 100 <= slowest * 102, "{function} at {level}: {bound} against {slowest}");
        }
        built.check("into_a_loop", arguments());
        built.check("in_threes", arguments());
    });
}

#[test]
fn what_has_no_bound_is_refused_at_its_line() {
    let loops = "until_zero any_count polling forever inner escaped_count overwritten_count";
    let others = [
        ("recursive", Cause::Recursion { function: "recursive".into() }),
        ("steps_over", Cause::TooLong),
        ("indirect", Cause::IndirectCall),
        ("traps", Cause::Trap),
        ("any_array", Cause::UnboundedStack),
    ];
    at_each_level(UNBOUNDED, |built, level| {
        for (function, cause) in loops.split(' ').map(|name| (name, Cause::UnboundedLoop)).chain(others.clone()) {
            let error = built.program.bound(function).expect_err(function);
            let line = line_of(UNBOUNDED, &format!("/* {function} */"));
            assert_eq!((&error.cause, error.location().unwrap().line), (&cause, line), "{function} at {level}");
        }
    });
}

#[test]
fn an_error_lists_inlined_frames_and_callers() {
    let error = build("test.c", UNBOUNDED, &["-O2"]).program.bound("caller").unwrap_err();
    let place = |at: &Location| (at.function.clone(), at.line);
    let expected =
        ["until_zero", "inlined", "caller"].map(|f| (f.to_owned(), line_of(UNBOUNDED, &format!("/* {f} */"))));
    assert_eq!(error.locations.iter().map(place).collect::<Vec<_>>(), expected);
    assert!(error.to_string().contains(&format!("test.c:{}: this loop has no bound", expected[0].1.unwrap())));
}

#[test]
fn the_worst_path_takes_the_slowest_case_and_adds_up() {
    let built = build("test.c", BOUNDED, &["-O1"]);
    let path = built.program.worst_path("cases").unwrap();
    assert_eq!(path.bound, built.bound("cases"));
    assert_eq!(path.lines.iter().map(|line| line.cycles).sum::<u64>(), path.bound.cycles);
    let on_path = |text| path.lines.iter().find(|line| line.location.line == line_of(BOUNDED, text));
    assert_eq!(on_path("sum += p[i]").unwrap().executions, 100);
    assert!(on_path("case 5:").is_some() && on_path("case 2:").is_none());
}

#[test]
fn the_deepest_calls_add_up_to_the_stack() {
    let bound = build("test.c", BOUNDED, &["-O0"]).bound("cases_in_a_loop");
    let names: Vec<_> = bound.deepest_calls.iter().map(|frame| frame.function.as_str()).collect();
    assert_eq!(names, ["cases_in_a_loop", "cases", "counted"]);
    assert_eq!(bound.deepest_calls.iter().map(|frame| frame.bytes).sum::<u32>(), bound.stack_bytes);
}

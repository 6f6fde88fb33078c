//! What cannot be mended is warned of, at its line, and still works.

use super::{place, play, set_graph, with_effects};

const DOUBTFUL: &str = r#"nodes: {"n": Doubtful}, connections: ["in -> n -> out"]"#;

/// The warning that holds `phrase`, of which there must be one.
#[track_caller]
fn warning<'a>(said: &'a str, phrase: &str) -> &'a str {
    let found: Vec<_> = said.split("warning: ").filter(|warning| warning.contains(phrase)).collect();
    assert_eq!(found.len(), 1, "{phrase:?} in:\n{said}");
    found[0]
}

#[test]
fn statics_and_what_differs_between_machines_are_named() {
    let folder = with_effects("doubtful.rs", DOUBTFUL);
    let [said_by_run, said_by_sim] = ["run", "sim"].map(|command| play(&folder, command, &[0.0; 8]).1);
    for (phrase, line) in [
        ("the static `SHARED`", "static SHARED"),
        ("the static `INSIDE`", "static INSIDE"),
        ("the static `FROM_A_MACRO`", "FROM_A_MACRO"),
        ("this `cfg`", "#[cfg(target_os"),
        ("a `#[host]` item", "log2(x"),
        ("is larger natively", "size_of::<"),
        ("an address", "as_ptr"),
        ("more than the graph's files", "module_path!"),
        ("computes with a `usize`", "$a $operator $b"),
    ] {
        for said in [&said_by_run, &said_by_sim] {
            assert!(warning(said, phrase).contains(&place(&folder, "doubtful.rs", line)), "{phrase:?} in:\n{said}");
        }
    }
    warning(&said_by_sim, "the static `ON_A_CORE`");
    let report = std::fs::read_to_string(folder.path("build/graph/report.json")).unwrap();
    assert!(report.contains("the static `SHARED`"));
}

#[test]
fn a_host_graph_is_warned_of_statics_alone() {
    let folder = with_effects("doubtful.rs", &format!(r#"platform: "host", {DOUBTFUL}"#));
    let said = folder.run(&["check", "graph.ron"]).succeeded().stderr;
    warning(&said, "the static `SHARED`");
    assert!(!said.contains("may differ from `sim`:"), "{said}");
}

#[test]
fn code_that_cannot_be_rewritten_runs_as_written_and_usize_is_named() {
    let folder = with_effects("faulty.rs", r#"nodes: {"n": Plain}, connections: ["in -> n -> out"]"#);
    let text = std::fs::read_to_string(folder.path("faulty.rs")).unwrap();
    folder.write("faulty.rs", text.replace("io.map(", "let _: &'static u32 = &!1;\nio.map("));
    let (output, said) = play(&folder, "run", &[0.5]);
    assert_eq!(output, [[0.5]]);
    assert!(warning(&said, "cannot give `usize`").contains(&place(&folder, "faulty.rs", "&!1")), "{said}");
}

#[test]
fn a_design_that_changes_and_a_sample_out_of_range_are_warned_of() {
    let folder = with_effects("faulty.rs", "");
    let said = |settings: &str| {
        set_graph(
            &folder,
            "faulty.rs",
            &format!(r#"nodes: {{"n": Plain({settings})}}, connections: ["in -> n -> out"]"#),
        );
        play(&folder, "run", &[0.002, 0.6]).1
    };
    let (changing, loud, plain) = (said("counts: true"), said("shift: 5"), said("shift: 4"));
    warning(&changing, "its design comes out differently");
    warning(&loud, "`n` gave a sample beyond ±16");
    assert!(!plain.contains("differ") && !plain.contains("static"), "{plain}");
}

#[test]
fn a_kernel_that_calls_the_firmwares_own_is_refused() {
    let folder = with_effects("firmware.rs", r#"nodes: {"meddler": Meddler}, connections: ["in -> meddler -> out"]"#);
    folder.run(&["graph.ron"]).refused(&["this `cfg`", "the verifier rejected", "`meddler`"]);
}

//! The default tail covers every change.

use super::{bytes, shell};
use crate::support::Folder;

/// A folder with a graph of one node, and a click 0.2 s into its input, on the last frame.
fn with_click(settings: &str, node: &str) -> Folder {
    let folder =
        Folder::with_graph(&format!(r#"({settings} nodes: {{"n": {node}}}, connections: ["in -> n -> out"])"#));
    folder.write_wav("in.wav", 8000, &[[vec![0.0; 1599], vec![0.5]].concat()]);
    folder
}

#[test]
fn nothing_sounds_after_the_default_tail() {
    let delay = "Delay(time_ms: 100, max_time_ms: 1000, feedback: 0, mix: 1)";
    let cases = [
        (delay, "", "--set 0.01:n.time_ms=800"),
        (delay, "", "--set 0.01:n.feedback=0.7"),
        (delay, "", "--set 0.01:n.feedback=0.2 --set 0.05:n.time_ms=500"),
        (delay, r#"presets: {"far": {"n.time_ms": 500}},"#, "--preset 0.01:far --set 0.05:n.feedback=0.2"),
        // The longer time comes late, and brings back echoes that had passed.
        (delay, "", "--set 0.01:n.feedback=0.5 --set 2:n.feedback=0 --set 2:n.time_ms=1000"),
        ("Reverb(decay_s: 0.2)", "outputs: 2,", "--set 0.01:n.decay_s=2"),
    ];
    for (node, settings, changes) in cases {
        let folder = with_click(&format!(r#"platform: "host", {settings}"#), node);
        let line = format!("sdf-alloc run graph.ron -i in.wav {changes}");
        shell(&folder, &format!("{line} -o default.wav && {line} -o long.wav --tail 11")).succeeded();
        let [default, long] = ["default.wav", "long.wav"].map(|name| folder.read_wav(name).remove(0));
        let (kept, lost) = long.split_at(default.len());
        assert!(kept == default && kept[3200..].iter().any(|sample| sample.abs() > 1e-4), "{changes}");
        assert!(lost.iter().all(|sample| sample.abs() < 1e-6), "{changes}");
    }
}

#[test]
fn sim_ends_where_run_does_whether_or_not_the_length_is_known() {
    let folder = with_click("", "Delay(time_ms: 1, max_time_ms: 50, feedback: 0, mix: 1)");
    folder.write_wav("in.wav", 48_000, &[[vec![0.0; 2399], vec![0.5]].concat()]);
    let options = "graph.ron -i - --set 0.02:n.time_ms=40";
    shell(&folder, &format!("sdf-alloc run {options} -o run.wav <in.wav")).succeeded();
    assert!(folder.read_wav("run.wav")[0][2399 + 1920] > 0.49);
    for feed in ["cat in.wav", "ffmpeg -i in.wav -f aiff -"] {
        shell(&folder, &format!("{feed} | sdf-alloc sim {options} -o sim.wav")).succeeded();
        assert!(bytes(&folder, "sim.wav") == bytes(&folder, "run.wav"), "{feed}");
    }
}

#[test]
fn a_tail_that_is_cut_is_told_of() {
    let folder = with_click(r#"platform: "host","#, "Delay(time_ms: 100, feedback: 0.5)");
    let said =
        |changes: &str| shell(&folder, &format!("sdf-alloc run graph.ron -i in.wav {changes}")).succeeded().stderr;
    assert!(said("--set 0.01:n.feedback=0.95").contains("keeps it all"));
    assert!(!said("").contains("keeps it all"));
}

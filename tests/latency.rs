//! The sound leaves exactly as late as the report says, and is the same wherever it is computed.

use crate::support::{Folder, impulse, node, noise};

#[test]
fn a_wire_takes_one_frame() {
    let folder = Folder::with_graph(r#"(connections: ["in -> out"])"#);
    let input = noise(1, 200, 1.0);
    let (report, output) = folder.play("sim", "graph.ron", std::slice::from_ref(&input), &["--keep-latency"]);
    assert_eq!(report["latency"]["frames"], 1);
    assert_eq!(output[0], [&[0.0], &input[..]].concat());
}

#[test]
fn an_impulse_leaves_exactly_as_late_as_reported() {
    let folder = Folder::with_graph(
        r#"(nodes: {"a": Task(cycles: 1200), "b": Task(cycles: 9000, block: 8), "c": Task(cycles: 900)},
            connections: ["in -> a -> b -> c -> out"])"#,
    );
    let (report, output) = folder.play("sim", "graph.ron", &[impulse(100)], &["--keep-latency"]);
    let latency = report["latency"]["frames"].as_u64().unwrap() as usize;
    assert_eq!(output[0], [vec![0.0; latency], impulse(100)].concat());
    assert!(node(&report, "b")["wcet_cycles"].as_u64().unwrap() >= 9000);
}

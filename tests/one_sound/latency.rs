//! Every latency that the tool prints says whose it is.

use serde_json::json;

use super::with_effects;
use crate::support::{Folder, impulse};

#[test]
fn a_declared_delay_is_the_word_of_its_effect() {
    let nodes = r#"nodes: {"late": Plain(claims: 20), "limit": Limiter}, connections: ["in -> late -> limit -> out"]"#;
    let folder = with_effects("faulty.rs", nodes);
    let text = folder.run(&["graph.ron"]).succeeded().stdout;
    assert!(text.lines().next().unwrap().contains("if your effects are as late as they declare"), "{text}");
    let page = std::fs::read_to_string(folder.path("build/graph/report.html")).unwrap();
    folder.write_wav("in.wav", 48_000, &[impulse(8)]);
    let native = folder.run(&["run", "graph.ron", "-i", "in.wav"]);
    for said in [&text, &page, &native.succeeded().stdout] {
        assert!(said.contains("declares 20 frames of delay. That is the word of faulty.rs"), "{said}");
    }
    let declared = &folder.json(&["graph.ron"])["latency"]["declared_by"];
    assert_eq!(declared[0], json!({"node": "late", "effect": "Plain", "frames": 20, "file": "faulty.rs"}));
    assert_eq!((&declared[1]["node"], &declared[1]["file"]), (&json!("limit"), &json!(null)));
}

#[test]
fn run_headlines_no_latency_but_the_builds() {
    let folder = Folder::with_graph(r#"(nodes: {"limit": Limiter}, connections: ["in -> limit -> out"])"#);
    let built = &folder.json(&["graph.ron"])["latency"];
    let latency = |options| folder.play("run", "graph.ron", &[impulse(8)], options).0["latency"].clone();
    let (native, kept) = (latency(&[]), latency(&["--keep-latency"]));
    assert_eq!((&native["of"], &native["frames"]), (&json!("native"), &built["declared_frames"]));
    assert_eq!((&kept["of"], &kept["frames"]), (&json!("board"), &built["frames"]));

    let text =
        |options: &[&str]| folder.run(&[&["run", "graph.ron", "-i", "in.wav"], options].concat()).succeeded().stdout;
    let plain = text(&[]);
    assert!(!plain.contains("Latency") && plain.contains("`sdf-alloc build` gives the board's latency"), "{plain}");
    assert!(text(&["--keep-latency"]).contains(&format!("Latency {} frames", built["frames"])));
}

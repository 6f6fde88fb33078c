//! `sdf-alloc check`, on RON and on SDF3 XML.

use serde_json::json;

use crate::support::{Folder, Ran};

const PAIR: &str = include_str!("../dataflow/tests/pair.xml");

#[test]
fn xml_gives_exact_periods_in_any_encoding_and_under_any_name() {
    let expected = json!({"repetitions": {"décodeur": 1, "filter": 2}, "period": "5/2", "period_sequential": "4"});
    let windows = format!("\u{feff}{}", PAIR.replace("UTF-8", "UTF-16").replace('\n', "\r\n"));
    let folder = Folder::new();
    folder.write("pair.xml", PAIR);
    folder.write("pair.sdf", windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    folder.write("latin.XML", PAIR.replace("UTF-8", "ISO-8859-1").chars().map(|c| c as u8).collect::<Vec<_>>());
    for name in ["pair.xml", "pair.sdf", "latin.XML"] {
        assert_eq!(folder.json(&["check", name]), expected, "{name}");
    }
}

#[test]
fn bad_xml_graphs_are_refused_at_their_line() {
    let folder = Folder::new();
    for (right, wrong, phrases) in [
        ("Tokens=\"4\"", "Tokens=\"1\"", ["g.xml:15", "`décodeur -> filter -> décodeur`", "needs 2 initial tokens"]),
        ("\"out\" rate=\"1\"", "\"out\" rate=\"3\"", ["g.xml:15", "do not balance", "by 3"]),
        ("\"out\" rate=\"1\"", "\"out\" rate=\"1,0\"", ["g.xml:12", "cyclo-static", "one whole number"]),
        ("\"out\" rate=\"2\"", "\"out\" rate=\"4000000007\"", ["g.xml:14", "limit of 100000000", "smaller rates"]),
    ] {
        folder.write("g.xml", PAIR.replace(right, wrong));
        folder.run(&["check", "g.xml"]).refused(&phrases);
    }
}

#[test]
fn a_missing_time_leaves_the_periods_unknown() {
    let folder = Folder::new();
    folder.write("g.xml", PAIR.replace("<executionTime time=\"2\"/>", ""));
    let ran = folder.run(&["check", "g.xml", "--json"]).succeeded();
    assert!(ran.stdout.contains("\"period\": null") && ran.stderr.contains("`filter` has no execution time"));
}

#[test]
fn ron_is_checked_without_a_compiler() {
    let folder = Folder::with_graph(
        r#"(nodes: {"up": Upsample(factor: 4), "drive": Overdrive, "down": Downsample(factor: 4)},
            connections: ["in -> up -> drive -> down -> out"])"#,
    );
    let ran = Ran::of(folder.command().env("PATH", "").args(["check", "graph.ron", "--json"])).succeeded();
    let expected = json!({"repetitions": {"up": 1, "drive": 4, "down": 1}, "period": null, "period_sequential": null});
    assert_eq!(ran.stdout.parse::<serde_json::Value>().unwrap(), expected);
}

#[test]
fn tasks_state_their_times() {
    let folder = Folder::with_graph(
        r#"(nodes: {"a": Task(cycles: 700), "b": Task(cycles: 201)}, connections: ["in -> a -> b -> out", "b -[2]-> a"])"#,
    );
    let checked = folder.json(&["check", "graph.ron"]);
    assert_eq!([&checked["period"], &checked["period_sequential"]], ["901/2", "700"]);
}

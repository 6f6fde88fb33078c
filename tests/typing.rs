//! Graphs and settings as people type them: read as they were meant, or refused with a correction that works.

use serde_json::Value;

use crate::support::{Folder, impulse, noise};

const GRAPH: &str = r#"(
    platform: "host", sample_rate: 48000, max_latency_ms: 100,
    nodes: {
        "echo": Delay(time_ms: 3.5, feedback: 0.35, bypass: false),
        "tone": Filter(kind: Peak, freq_hz: 2500, gain_db: -6),
        "cab": Fir(file: "new/table.txt"),
        "edge": Fir(taps: [0.5]),
    },
    connections: ["in -> echo -> tone", "tone -[4]-> cab -> edge -> out"],
    presets: {"low": {"tone.freq_hz": 100}},
)"#;

fn folder(graph: &str) -> Folder {
    let folder = Folder::with_graph(graph);
    ["new/table.txt", "IRs/a.txt", "x41.txt"].iter().for_each(|name| folder.write(name, "0.5\n0.25\n"));
    folder
}

fn sound(graph: &str, options: &[&str]) -> Vec<Vec<f64>> {
    folder(graph).play("run", "graph.ron", &[noise(1, 4000, 0.5)], options).1
}

fn retyped(right: &str, typed: &str) -> String {
    assert!(GRAPH.contains(right), "{right}");
    GRAPH.replacen(right, typed, 1)
}

/// The error of a command that must be refused, and the corrected line that it shows.
fn refusal(folder: &Folder, arguments: &[&str]) -> (Value, Option<String>) {
    let ran = folder.run(&[arguments, &["--json"]].concat()).refused(&[]);
    let error = ran.stdout.parse::<Value>().unwrap()["error"].take();
    let mut helps = error["help"].as_array().unwrap().iter();
    let corrected = helps.find_map(|help| help.as_str()?.strip_prefix("corrected: ")).map(String::from);
    (error, corrected)
}

#[test]
fn what_can_mean_only_one_thing_is_read_so() {
    let expected = sound(GRAPH, &[]);
    for (right, typed) in [
        ("3.5", "3.5ms"),
        ("3.5", "3.5 MS"),
        ("3.5", "0.0035s"),
        ("3.5", "3500\u{a0}µs"),
        ("3.5", "35e−1"),
        ("0.35", "35%"),
        ("-6", "-6dB"),
        ("-6", "−6 db"),
        ("-6", "–6"),
        ("2500", "2.5k"),
        ("2500", "2.5 kHz"),
        ("2500", "0x9c4"),
        ("2500", "2_500.0f64"),
        ("48000", "48k"),
        ("100,", "0.1 s,"),
        ("time_ms: ", "time_ms = "),
        ("\"echo\": ", "\"echo\" = "),
        ("nodes: {", "nodes: { # it's a \"note"),
        ("(\n", "#![enable(implicit_some)]\n#! note\n/* a /* b */ \" */ (\n"),
        ("    nodes: ", "\u{a0}\u{202f}nodes:\u{200b}\u{3000}"),
        ("in -> echo", "in\u{a0}->\u{a0}echo"),
        ("new/table", r"new\table"),
        ("new/table", r"new\\table"),
        ("new/table", r"IRs\a"),
        ("new/table", r".\x41"),
        ("new/table", r"new/t\u{61}ble"),
        ("\"new/table.txt\"", r##"r#"new\table.txt"#"##),
    ] {
        assert!(sound(&retyped(right, typed), &[]) == expected, "{typed}");
    }
}

#[test]
fn a_slip_gets_its_cause_and_a_line_that_mends_it() {
    let expected = sound(GRAPH, &[]);
    for (right, typed, cause) in [
        ("3.5", "3,5", "cannot hold a comma"),
        ("3.5", "3,5ms", "cannot hold a comma"),
        ("2500", "2 500", "cannot hold a space"),
        ("2500", "2\u{202f}500 Hz", "cannot hold a space"),
        ("2500", "2'500", "apostrophe"),
        ("2500", "\"2.5k\"", "text in quotes"),
        ("-6", "- 6", "a sign stands apart"),
        ("false", "False", "a name will not do"),
        ("false", "0", "a number will not do"),
        ("3.5,", "3.5", "a comma is missing"),
        ("3.5,", "3.5ms", "a comma is missing"),
        ("3.5,", "3.5;", "semicolon"),
        ("3.5,", "3.5,,", "a comma too many"),
        ("-6),", "-6)", "a comma is missing"),
        ("-6),", "-6,", "`(` is never closed"),
        ("-6),", "-6],", "`)` should stand here"),
        ("-6),", "-6)),", "more brackets"),
        ("[0.5]", "[0.5", "`[` is never closed"),
        ("[0.5]", "0.5", "a number will not do"),
        ("time_ms:", "time_ms", "a colon is missing"),
        ("time_ms:", "time ms:", "cannot hold a space"),
        ("time_ms:", "time_ms =>", "an arrow"),
        ("time_ms:", "\"time_ms\":", "takes no quotes"),
        ("\"tone\":", "\"tone\"", "a colon is missing"),
        ("\"tone\":", "\"tone:", "no closing quote"),
        ("\"tone\":", "tone\":", "a quote is missing"),
        ("\"tone\":", "'tone':", "these quotes"),
        ("\"tone\":", "“tone”:", "these quotes"),
        ("\"tone\":", "\"tone”:", "this quote does not close"),
        ("Fir(taps: [0.5])", "Fir{taps: [0.5]}", "round brackets"),
        ("{\"tone.freq_hz\": 100}", "[\"tone.freq_hz\": 100]", "cannot hold names"),
        ("\"tone.freq_hz\"", "tone.freq_hz", "not in quotes"),
        ("\"host\"", "host", "a name will not do"),
        ("\"new/table.txt\"", "new/table.txt", "not in quotes"),
        ("\"new/table.txt\"", "./new/table.txt", "not in quotes"),
        ("\"in -> echo -> tone\"", "in -> echo -> tone", "not in quotes"),
        ("in -> echo -> tone", "in → echo –> tone", "an arrow here"),
        ("in -> echo -> tone", "in --> echo > tone", "an arrow here"),
        ("-[4]->", "[4]=>", "an arrow here"),
        ("    nodes: {", "    ; note\n    nodes: {", "a comment cannot start"),
        ("}},\n)", "}},\n),", "nothing can follow"),
    ] {
        let graph = retyped(right, typed);
        let (error, corrected) = refusal(&folder(&graph), &["check", "graph.ron"]);
        assert!(error["message"].as_str().unwrap().contains(cause), "{typed}: {error}");
        let mut lines: Vec<_> = graph.lines().collect();
        lines[error["line"].as_u64().unwrap() as usize - 1] = corrected.as_deref().expect(typed);
        assert!(sound(&lines.join("\n"), &[]) == expected, "{typed}: {error}");
    }
}

#[test]
fn what_could_mean_two_things_is_not_guessed() {
    for (right, typed, phrase) in [
        ("2500", "2,500", "`2500` or `2.500`"),
        ("2500", "2k5", "not one number"),
        ("2500", "2.500.0", "is not a number"),
        ("2500", "5000/2", "no arithmetic"),
        ("2500", "2500 mHz", "is in Hz"),
        ("3.5", "3.5 Hz", "is in ms"),
        ("3.5", "168 samples", "is in ms"),
        ("0.35", "-9dB", "a plain number"),
        ("nodes:", "block: 1k, nodes:", "`1000` or `1024`"),
        ("new/table.txt", r"C:\new\table.wav", "copy the file beside the graph, and write \"table.wav\""),
        ("new/table.txt", r"C:\IRs\a.wav", "a Windows path"),
    ] {
        let ran = folder(&retyped(right, typed)).run(&["check", "graph.ron"]).refused(&[phrase]);
        assert!(!ran.stderr.contains("corrected"), "{}", ran.stderr);
    }
}

#[test]
fn a_list_that_is_spaced_as_if_it_had_decimal_commas_gets_a_warning() {
    for (list, is_doubtful) in
        [("[0,5, -0,2]", true), ("[1, 0,5]", true), ("[0,5,0,2]", false), ("[0, 5, 0, 2]", false)]
    {
        let ran = folder(&retyped("[0.5]", list)).run(&["check", "graph.ron"]).succeeded();
        assert_eq!(ran.stderr.contains("starts a new number"), is_doubtful, "{list}");
    }
}

#[test]
fn a_long_list_is_read_as_a_short_one_is() {
    let taps: Vec<_> = noise(2, 100, 0.1).iter().map(f64::to_string).collect();
    let list = |last: &str| retyped("[0.5]", &format!("[{}, # note\n{last}]", taps.join(", ")));
    // With its type named, the last number is not plain.
    assert!(sound(&list("0.25,"), &[]) == sound(&list("0.25f64"), &[]));
    folder(&list("17")).run(&["check", "graph.ron"]).refused(&["graph.ron:8:1", "17 is out of range"]);
}

#[test]
fn a_deadlock_is_mended_by_the_line_that_it_shows() {
    for chain in ["a -> b -> a", "a -> b -[4]-> a"] {
        let graph =
            format!(r#"(nodes: {{"a": Gain, "b": Task(block: 16)}}, connections: ["in -> a -> out", "{chain}"])"#);
        let (_, corrected) = refusal(&Folder::with_graph(&graph), &["check", "graph.ron"]);
        assert!(corrected.as_ref().unwrap().contains("\"a -> b -[16]-> a\""));
        Folder::with_graph(&corrected.unwrap()).json(&["check", "graph.ron"]);
    }
}

#[test]
fn the_command_line_is_read_as_a_graph_is() {
    let expected = sound(GRAPH, &["--set", "0.01:tone.gain_db=-4.5"]);
    assert!(expected != sound(GRAPH, &[]));
    for typed in ["0.01:tone.gain_db=-4.5dB", "10ms:tone.gain_db = −4.5\u{a0}dB"] {
        assert!(sound(GRAPH, &["--set", typed]) == expected, "{typed}");
    }
    let folder = folder(GRAPH);
    folder.write_wav("in.wav", 48_000, &[impulse(8)]);
    for typed in ["0.01:tone.gain_db=-4,5", "0,01:tone.gain_db=-4.5"] {
        let (_, corrected) = refusal(&folder, &["run", "graph.ron", "-i", "in.wav", "-o", "out.wav", "--set", typed]);
        assert_eq!(corrected.unwrap(), "0.01:tone.gain_db=-4.5");
    }
}

//! Files in and out: as people save them, written whole, and never at the cost of the user's own.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::support::{Folder, Ran, node, noise};

const GRAPH: &str = "// Für Elise\n(\n    nodes: {\"café\": Task(cycles: 900), \"b\": Task(cycles: 900)},\n    connections: [\"in -> café -> b -> out\"],\n)\n";

/// Every file below a folder.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            files.extend(
                contents(&entry.path())
                    .into_iter()
                    .map(|(path, bytes)| (Path::new(&entry.file_name()).join(path), bytes)),
            );
        } else {
            files.insert(entry.file_name().into(), std::fs::read(entry.path()).unwrap());
        }
    }
    files
}

#[test]
fn a_graph_reads_the_same_however_it_was_saved() {
    let folder = Folder::with_graph(GRAPH);
    let expected = folder.json(&["graph.ron"]);
    assert_eq!(node(&expected, "café")["effect"], "Task");
    let utf16 = |order: fn(u16) -> [u8; 2]| format!("\u{feff}{GRAPH}").encode_utf16().flat_map(order).collect();
    let savings: [Vec<u8>; 7] = [
        format!("\u{feff}{GRAPH}").into(),
        GRAPH.replace('\n', "\r\n").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        GRAPH.chars().map(|c| c as u8).collect(),
        GRAPH.replace("900", "9.0e2").replace(" -> ", "->").into(),
        format!(
            "#![enable(implicit_some)]\n{}",
            GRAPH.replace("(\n", "Graph(block: None, cores: Some(4), /* nodes: */\n")
        )
        .into(),
    ];
    for (index, saved) in savings.iter().enumerate() {
        let name = format!("mes graphes é {index}/graph.ron");
        folder.write(&name, saved);
        assert_eq!(folder.json(&[&name]), expected, "{index}");
    }
}

#[test]
fn any_name_is_harmless_in_rust() {
    let names = ["fn", "</script><b>x", "a\"b\\c */ #", "1", "Fn", "日本", "self\n}", "run"];
    let nodes: String = names.iter().map(|name| format!("{name:?}: Task(cycles: 300),")).collect();
    let folder = Folder::with_graph(&format!(
        "(nodes: {{{nodes}}}, connections: [{:?}])",
        format!("in -> {} -> out", names.join(" -> "))
    ));
    let input = [noise(1, 50, 1.0)];
    let (report, output) = folder.play("sim", "graph.ron", &input, &[]);
    assert_eq!(output, input);
    assert!(names.iter().all(|name| node(&report, name)["effect"] == "Task"));
}

#[test]
fn builds_at_once_and_from_different_places_give_the_same_bytes() {
    // A cycle count of its own, so that no earlier run has left these programs in the cache.
    let graph = GRAPH.replace("900", &(900 + std::process::id() % 400).to_string());
    let (here, there) = (Folder::with_graph(&graph), Folder::with_graph(&graph));
    std::thread::scope(|scope| {
        for folder in [&here, &here, &there] {
            scope.spawn(|| folder.run(&["graph.ron"]).succeeded());
        }
    });
    let built = contents(&here.path("build/graph"));
    assert!(
        ["core0.rs", "core0.elf", "Cargo.toml", "report.json", "report.html"]
            .iter()
            .all(|name| built.contains_key(Path::new(name)))
    );
    assert!(built == contents(&there.path("build/graph")));
    let home = std::env::home_dir().unwrap().join("").to_string_lossy().into_owned();
    for (path, bytes) in built {
        assert!(!String::from_utf8_lossy(&bytes).contains(&home), "{} holds a local path", path.display());
    }
}

#[test]
fn a_failed_build_keeps_the_last_good_one() {
    let folder = Folder::with_graph(GRAPH);
    folder.run(&["graph.ron"]).succeeded();
    let before = contents(&folder.path("build"));
    folder.write("graph.ron", GRAPH.replace("900", "9000"));
    folder.run(&["graph.ron"]).refused(&["overloads"]);
    assert!(before == contents(&folder.path("build")));
}

#[test]
fn the_tool_removes_its_own_stale_files_and_no_others() {
    let folder = Folder::with_graph(GRAPH);
    folder.run(&["graph.ron", "--out-dir", "out"]).succeeded();
    assert!(folder.path("out/core1.elf").exists());
    folder.write("out/core3.rs", "mine");
    folder.write("graph.ron", GRAPH.replace("900", "9"));
    folder.run(&["graph.ron", "--out-dir", "out"]).succeeded();
    assert!(!folder.path("out/core1.elf").exists() && folder.path("out/core3.rs").exists());

    folder.write("Cargo.toml", "mine");
    folder.run(&["graph.ron", "--out-dir", "."]).refused(&["Cargo.toml is in the way"]);
    assert_eq!(std::fs::read(folder.path("Cargo.toml")).unwrap(), b"mine");
    assert!(!folder.path("core0.rs").exists());
}

#[test]
fn no_output_replaces_an_input() {
    let folder = Folder::with_graph(GRAPH);
    folder.write_wav("in.wav", 48_000, &[noise(1, 50, 1.0)]);
    let before = ["in.wav", "graph.ron"].map(|name| std::fs::read(folder.path(name)).unwrap());
    for command in ["sim", "run"] {
        for output in ["./in.wav", "graph.ron"] {
            folder.run(&[command, "graph.ron", "-i", "in.wav", "-o", output]).refused(&[]);
        }
    }
    assert_eq!(before, ["in.wav", "graph.ron"].map(|name| std::fs::read(folder.path(name)).unwrap()));
}

#[test]
fn input_is_converted_with_a_note() {
    let folder = Folder::with_graph(r#"(connections: ["in -> out"])"#);
    let tone = |rate: f64, frames, peak: f64| {
        (0..frames).map(|frame| peak * (f64::from(frame) * 6000.0 / rate).sin()).collect::<Vec<_>>()
    };
    folder.write_wav("in.wav", 44_100, &[tone(44_100.0, 4410, 0.2), tone(44_100.0, 4410, 0.6)]);
    let ran = folder
        .run(&["sim", "graph.ron", "-i", "in.wav", "-o", "out.wav", "--tail", "0.01", "--bits", "16"])
        .succeeded();
    assert!(ran.stderr.contains("from 44100 Hz") && ran.stderr.contains("averaged"), "{}", ran.stderr);
    let (output, expected) = (&folder.read_wav("out.wav")[0], tone(48_000.0, 4800, 0.4));
    assert_eq!(output.len(), 4800 + 480);
    assert!((300..4500).all(|frame| (output[frame] - expected[frame]).abs() < 1e-4));
}

#[test]
fn a_missing_toolchain_is_named_with_its_one_command() {
    let folder = Folder::with_graph(GRAPH);
    Ran::of(folder.command().env("PATH", "").arg("graph.ron"))
        .refused(&["rustup target add riscv32im-unknown-none-elf"]);
    Ran::of(folder.command().env("PATH", "").args(["check", "graph.ron"])).succeeded();
}

#[test]
fn help_version_completions_and_colour() {
    let folder = Folder::new();
    assert!(folder.run(&["--help"]).succeeded().stdout.contains("Examples:"));
    assert!(folder.run(&["--version"]).succeeded().stdout.contains(env!("CARGO_PKG_VERSION")));
    assert!(folder.run(&["completions", "bash"]).succeeded().stdout.contains("--keep-latency"));
    let coloured = |no_colour| {
        Ran::of(folder.command().env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_colour).arg("effects"))
            .stdout
            .contains('\x1b')
    };
    assert!(coloured("") && !coloured("1"));
}

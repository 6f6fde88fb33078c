//! `sdf-alloc wcet`, on C and on the firmware of a graph.

use std::process::Command;

use crate::support::{Folder, Ran, node, noise, repository};

/// The first block of `language` in the manual page.
fn from_manual(language: &str) -> String {
    let page = std::fs::read_to_string(repository("docs/wcet.md")).unwrap();
    let (_title, block) = page.split(&format!("```{language}")).nth(1).unwrap().split_once('\n').unwrap();
    block.split("```").next().unwrap().to_owned()
}

/// Compiles `source` by the manual's command, and gives the manual's arguments for the tool.
fn compile(source: &str, more_flags: &[&str]) -> (Folder, Vec<String>) {
    let (folder, script) = (Folder::new(), from_manual("sh"));
    folder.write("fir.c", source);
    let commands: Vec<Vec<_>> = script.lines().map(|line| line.split(' ').map(str::to_owned).collect()).collect();
    let mut gcc = Command::new(&commands[0][0]);
    Ran::of(gcc.args(&commands[0][1..]).args(more_flags).current_dir(folder.path(""))).succeeded();
    (folder, commands[1][1..].to_vec())
}

#[test]
fn the_manuals_example_gives_its_worst_path_and_its_assumptions() {
    let (folder, arguments) = compile(&from_manual("c"), &[]);
    let (text, json) = (folder.run(&arguments).succeeded().stdout, folder.json(&["wcet", "fir.elf", "fir"]));
    assert!(text.starts_with(&format!("fir: at most {} cycles and 0 bytes of stack", json["wcet_cycles"])), "{text}");
    assert!(text.contains("  fir.c:5 "), "{text}");
    assert_eq!((&json["function"], &json["stack_bytes"]), (&"fir".into(), &0.into()));
    let path = json["worst_path"].as_array().unwrap();
    assert_eq!(json["wcet_cycles"], path.iter().map(|line| line["cycles"].as_u64().unwrap()).sum::<u64>());
    assert_eq!(path.iter().find(|line| line["line"] == 5).unwrap()["executions"], 64);
    let page = std::fs::read_to_string(repository("docs/wcet.md")).unwrap().replace('`', "");
    for assumption in sdf_wcet::ASSUMPTIONS {
        assert!(text.contains(assumption) && page.contains(assumption), "{assumption}");
    }
}

#[test]
fn a_long_path_is_cut_short_unless_all_is_asked_for() {
    let source = format!("volatile int x;\nvoid fir(void) {{\nvolatile int y = 1;\n{}}}\n", "x = y;\n".repeat(30));
    let (folder, _) = compile(&source, &[]);
    let rows = |options: &[&str]| {
        let text = folder.run(&[&["wcet", "fir.elf", "fir"], options].concat()).succeeded().stdout;
        assert!(text.contains("Deepest stack"), "{text}");
        (text.matches("fir.c:").count(), text.contains("--all"))
    };
    assert_eq!(rows(&[]), (20, true));
    assert!(matches!(rows(&["--all"]), (30.., false)));
}

#[test]
fn a_loop_without_a_limit_is_refused_at_its_line() {
    let source = from_manual("c").replace("if (taps > 64) taps = 64;", "");
    let (folder, arguments) = compile(&source, &[]);
    folder.run(&arguments).refused(&["this loop has no bound", "fir.c:4", "i < taps", "constant limit"]);
    let json = folder.run(&["wcet", "fir.elf", "fir", "--json"]).refused(&[]).stdout;
    assert_eq!(serde_json::from_str::<serde_json::Value>(&json).unwrap()["error"]["line"], 4);
    // The source may have gone since, or never have been recorded.
    folder.write("fir.c", "");
    folder.run(&arguments).refused(&["in `fir` at fir.c:4"]);
    compile(&source, &["-g0"]).0.run(&arguments).refused(&["in `fir` at 0x", "-g"]);
}

#[test]
fn a_wrong_name_or_file_is_refused() {
    let (folder, arguments) = compile(&from_manual("c"), &[]);
    folder.run(&["wcet", "fir.elf", "fri"]).refused(&["no function `fri`", "did you mean `fir`?"]);
    folder.run(&["wcet", "fir.c", "fir"]).refused(&["fir.c", "not an ELF file"]);
    folder.run(&["wcet", "absent.elf", "fir"]).refused(&["cannot read absent.elf"]);
    compile(&from_manual("c"), &["-march=rv64im", "-mabi=lp64"]).0.run(&arguments).refused(&["Riscv64", "-mabi=ilp32"]);
}

/// Ordinary Rust whose loops and copies depend on the sound, within limits.
const IDIOMS: &str = "
use core::hint::black_box;
use sdf_effects::prelude::*;

/// Works hard and changes nothing.
#[effect]
struct Idioms {}

#[host]
impl Effect for Idioms {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(Busy {});
        Ok(())
    }
}

#[kernel]
struct Busy {}

impl Kernel for Busy {
    type State = ();

    fn fire(&self, _: &mut (), io: &mut Io) {
        io.map(|_, x| {
            black_box(idioms(x.raw() as usize >> 4));
            x
        });
    }
}

#[unsafe(no_mangle)]
#[inline(never)]
fn idioms(n: usize) -> usize {
    let (mut ring, block) = (black_box([n; 16]), black_box([1; 4]));
    let at = n & 15;
    let first = (16 - at).min(4);
    ring[at..at + first].copy_from_slice(&block[..first]);
    ring[..4 - first].copy_from_slice(&block[first..]);
    let (mut voices, mut sum) = (n & 0xff, n.wrapping_pow(n as u32 & 15));
    while voices != 0 {
        sum ^= ring[voices.trailing_zeros() as usize];
        voices &= voices - 1;
    }
    for chunk in ring[..n.min(7)].chunks(3) {
        chunk.iter().for_each(|&word| sum ^= black_box(word));
    }
    sum
}
";

#[test]
fn rust_in_a_graphs_firmware_is_bounded_and_keeps_to_its_bound() {
    let folder =
        Folder::with_graph(r#"(effects: ["idioms.rs"], nodes: {"x": Idioms}, connections: ["in -> x -> out"])"#);
    folder.write("idioms.rs", IDIOMS);
    let (report, _) = folder.play("sim", "graph.ron", &[noise(1, 4000, 1.0)], &[]);
    let (bound, slowest) = (&node(&report, "x")["wcet_cycles"], &node(&report["measured"], "x")["max_cycles"]);
    assert!(slowest.as_u64().unwrap() <= bound.as_u64().unwrap(), "{slowest} against {bound}");
    let elf = format!("build/graph/core{}.elf", node(&report, "x")["cores"][0]);
    let alone = folder.json(&["wcet", &elf, "idioms"]);
    assert!(alone["wcet_cycles"].as_u64() < bound.as_u64() && alone["stack_bytes"].as_u64() >= Some(80), "{alone}");
    let is_own = |line: &serde_json::Value| line["file"].as_str().is_some_and(|file| file.ends_with("idioms.rs"));
    assert!(alone["worst_path"].as_array().unwrap().iter().any(is_own), "{alone}");

    // The library's wide division is refused at the user's line, with its own remedy.
    let dividing = IDIOMS.replace("let at = n & 15;", "let at = (black_box(u64::MAX) / (n as u64 | 1)) as usize & 15;");
    folder.write("idioms.rs", &dividing);
    let line = dividing.lines().position(|line| line.contains("u64::MAX")).unwrap() + 1;
    folder.run(&["graph.ron"]).refused(&[&format!("idioms.rs:{line}"), "reciprocal"]);
}

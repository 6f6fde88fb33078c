//! One real build, which the tests break in its plan and in its machine code.

mod code;
mod late;
mod mutant;
mod plans;

use std::sync::LazyLock;

use super::Build;
use crate::driver::{build, load};
use crate::expand::Expanded;
use crate::support::Quiet;

const GRAPH: &str = r#"(
    nodes: {"a": Task(cycles: 500), "b": Task(cycles: 600), "c": Task(cycles: 3000, block: 4), "d": Task(cycles: 700)},
    connections: ["in -> a -> b -> c -> out", "in -> d -> out", "d -[600]-> out"],
    pin: {"a": 1, "b": 1, "c": 2, "d": 3},
)"#;

type Built = (Expanded, Build);

static BUILT: LazyLock<Built> = LazyLock::new(|| built(GRAPH));

fn built(graph: &str) -> Built {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("graph.ron");
    std::fs::write(&path, graph).unwrap();
    let expanded = load(&path, None, &Quiet).unwrap();
    let build = build(&expanded, &Quiet).unwrap();
    (expanded, build)
}

fn actor(name: &str) -> usize {
    BUILT.0.network.actors.iter().position(|actor| actor.name == name).unwrap()
}

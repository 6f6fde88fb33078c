//! One real build, which the tests break in its plan and in its machine code.

mod code;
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

static BUILT: LazyLock<(Expanded, Build)> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("graph.ron");
    std::fs::write(&path, GRAPH).unwrap();
    let expanded = load(&path, None, &Quiet).unwrap();
    let build = build(&expanded, &Quiet).unwrap();
    (expanded, build)
});

fn actor(name: &str) -> usize {
    BUILT.0.network.actors.iter().position(|actor| actor.name == name).unwrap()
}

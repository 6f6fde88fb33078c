//! Effects that are built on the host platform's floating-point algorithms, and have no kernels for the board.

pub mod sliding_dft;

use crate::prelude::*;

fn require_host(node: &Node) -> Designed {
    if node.platform() == Platform::Host {
        return Ok(());
    }
    Err(Problem::new("", "this effect runs only on the host", r#"set `platform: "host"`, and use `sdf-alloc run`"#))
}

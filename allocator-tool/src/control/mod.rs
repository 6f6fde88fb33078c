//! The host's side of live control: from `node.param=value` to the words that glides take, and the bytes for them.

mod arguments;
mod board;
mod script;
mod tail;
mod tuning;

use sdf_design::network::{Code, Network};

pub use arguments::{assignment, preset_named};
pub use board::Board;
pub use script::Script;
pub use tail::Tail;
pub use tuning::Tuning;

/// The actor that listens. A network with no live word has none.
pub fn listener(network: &Network) -> Option<usize> {
    network.actors.iter().position(|actor| matches!(actor.code, Code::Listener { .. }))
}

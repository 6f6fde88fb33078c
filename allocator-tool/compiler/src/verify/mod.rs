//! Pass 8: holds the final ELFs and the plan to the promise.
//!
//! It shares no reasoning with the scheduler: it walks through runs, frames and slots one by one. The allocator can
//! then be wrong only by refusing a graph, never by accepting one.

mod build;
mod conduct;
mod facts;
mod memory;
mod network;
mod rounds;
mod streams;
mod supply;
#[cfg(test)]
mod tests;
mod timing;

use sdf_design::network::Network;

pub use build::{Build, Firmware};
pub use facts::CoreFacts;
pub(crate) use facts::facts;
pub(crate) use memory::banks;

use crate::emit::Names;
use crate::plan::{Cycles, Plan};

/// A way in which the firmware could break the promise.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Violation {
    /// A job, with the executor's work after it, can run past its window or into the next job. It lacks this many
    /// cycles of its own.
    Overrun { actor: usize, by: Cycles },
    /// A core's code or data is too large by this many bytes.
    MemoryFull { core: usize, code: u64, data: u64 },
    /// The stack of this actor's context, which is a later one, is smaller than this.
    StackFull { actor: usize, needed: u64 },
    /// A bank cannot hold the rings that the network must reach.
    BankFull { core: usize, by: u64 },
    /// A frame may be read before it has arrived.
    EarlyRead { reader: usize, writer: usize },
    /// A frame may be overwritten before it has been read.
    Overwritten { reader: usize, writer: usize },
    /// Two flits may meet at a router.
    Collision { tile: usize, slot: usize },
    /// A core's machine code does not do what the plan says.
    WrongCode { core: usize, what: String },
    /// The plan contradicts itself or the machine.
    Inconsistent(String),
}

impl Violation {
    pub fn describe(&self, network: &Network) -> String {
        let name = |actor: &usize| &network.actors[*actor].name;
        match self {
            Violation::Overrun { actor, by } => format!("`{}` can take {by} cycles more than its window", name(actor)),
            Violation::MemoryFull { core, code, data } => {
                format!("core {core} lacks {code} bytes of code memory and {data} of data memory")
            }
            Violation::StackFull { actor, needed } => format!("`{}` needs {needed} bytes of stack", name(actor)),
            Violation::BankFull { core, by } => {
                format!("core {core} lacks {by} bytes of memory for what it sends or receives")
            }
            Violation::EarlyRead { reader, writer } => {
                format!("`{}` can read before `{}` has written", name(reader), name(writer))
            }
            Violation::Overwritten { reader, writer } => {
                format!("`{}` can write before `{}` has read", name(writer), name(reader))
            }
            Violation::Collision { tile, slot } => format!("two flits meet at tile {tile} in slot {slot}"),
            Violation::WrongCode { core, what } => format!("the code of core {core} {what}"),
            Violation::Inconsistent(what) => what.clone(),
        }
    }
}

/// Everything that is wrong. `facts` are in the order of the plan's cores.
pub(crate) fn verify(network: &Network, plan: &Plan, names: &Names, facts: &[CoreFacts]) -> Vec<Violation> {
    let mut found = Vec::new();
    memory::check(network, plan, names, facts, &mut found);
    // Code that does not fit its core was not analysed.
    if found.is_empty() {
        conduct::check(network, plan, names, facts, &mut found);
        timing::check(plan, facts, &mut found);
        network::check(network, plan, &mut found);
        streams::check(network, plan, &mut found);
    }
    found
}

fn require(holds: bool, found: &mut Vec<Violation>, what: impl FnOnce() -> String) {
    if !holds {
        found.push(Violation::Inconsistent(what()));
    }
}

//! The host's half of an sdf-alloc effect: parameters in, actors out.
//!
//! An [`Effect`] describes its parameters and designs a [`Node`] from their values: one kernel for most, or a subgraph
//! of them when one core is not enough. The tool joins the nodes into a [`network::Network`] of plain actors, and
//! nothing after that knows about particular effects.

mod descriptor;
mod effect;
#[doc(hidden)]
pub mod expansion;
#[doc(hidden)]
pub mod native;
#[doc(hidden)]
pub mod network;
mod node;
mod part;
#[doc(hidden)]
pub mod plugin;
mod signal;
mod value;

pub use descriptor::{Descriptor, Kind, Param, Range, Rates, Width};
pub use effect::{Described, Designed, Effect, Problem};
pub use node::{Node, Platform};
pub use part::Part;
pub use signal::Signal;
pub use value::{Operation, Parameter, Response, TextFile, Value, Values};

/// This crate's source files, which the tool compiles with users' effects.
#[doc(hidden)]
pub const SOURCES: &[(&str, &str)] = sdf_macros::crate_sources!();

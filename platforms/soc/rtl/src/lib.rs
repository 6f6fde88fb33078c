//! The RTL of the SoC, and what a PC needs to work with it: its sources and parameters, the files that fill its
//! memories, the other end of its loader, and a bench that runs it under Verilator.

mod bench;
mod ledger;
pub mod loader;
pub mod memories;
mod sources;
pub mod verilator;

pub use bench::Rtl;
pub use sources::{SOURCES, Source, parameters};

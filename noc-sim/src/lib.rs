//! A cycle-accurate simulator of the SoC: cores, network, SRAM, audio interface, serial port and keys.
//!
//! It runs firmware images and knows nothing of the plan that they came from, so the misses, collisions and traps that
//! it reports are its own findings.
//!
//! Three things make it fast. Code is translated once into straight runs whose issue times are already summed
//! (`program`). A `wait` is an addition. And a core runs ahead of the others until it touches a word that another tile
//! is known to reach (`sharing`); if that knowledge proves incomplete, the stretch is run again in strict order of time
//! (`run`). The result is always that of the strict order.

mod audio;
mod contexts;
mod core;
mod interface;
mod links;
mod machine;
mod panel;
mod perfetto;
mod program;
mod run;
mod sharing;
mod sram;

pub use perfetto::{TraceNames, TraceWriter};
use sdf_soc::bench::{Bench, BenchError, Outcome, Setup, World};

/// The simulator.
#[derive(Clone, Copy, Debug, Default)]
pub struct Simulator;

impl Bench for Simulator {
    fn run(&self, setup: &Setup, world: &mut dyn World) -> Result<Outcome, BenchError> {
        setup.check()?;
        Ok(run::run(setup, world))
    }
}

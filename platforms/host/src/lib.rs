//! Runs sdf-alloc graphs natively, on files or under JACK.
//!
//! Nothing here is a guarantee: a PC's timing can be measured, but not bounded.

mod engine;
mod error;
pub mod jack;
mod kernels;
mod memory;
pub mod osc;

pub use engine::{Engine, Measured, Monitor, Refusal, Remote};
pub use error::Error;
pub use kernels::Convolver;

//! What firmware does, for ever: when it starts each job, how it sets its tile up, and where each job sends.
//!
//! The bounds say how long code takes. These say that it is the code that was planned, from the machine code alone.

mod affine;
mod executor;
mod flow;
mod job;
mod terms;
mod timetable;

use std::fmt;

pub use job::{Job, Send};
pub use timetable::{Release, Timetable, Write};

/// Why the code could not be followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// The instruction at which it arose.
    pub address: u32,
    pub what: &'static str,
}

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "at {:#x}, {}", self.address, self.what)
    }
}

/// Whether a call leaves a register as it was: `zero`, `sp` and `s0` to `s11`.
fn survives_a_call(register: usize) -> bool {
    matches!(register, 0 | 2 | 8 | 9 | 18..=27)
}

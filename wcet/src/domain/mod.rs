//! What is known about a 32-bit word. Nothing here knows about time, memory or control flow.
//!
//! Every unknown word gets a [`Symbol`] when it first appears. A [`Value`] is a sum of symbols, so that `p + 64` and
//! `p` are known to be 64 apart whatever `p` is. A path's [`Facts`] hold the [`Range`]s that its branches have proved.

mod alu;
mod compare;
mod facts;
mod merge;
mod range;
mod symbols;
#[cfg(test)]
mod tests;
mod transfer;
mod value;

pub use alu::Alu;
pub use compare::Test;
pub use facts::Facts;
pub use merge::Merger;
pub use range::Range;
pub use symbols::{Definition, Symbol, Symbols};
pub use value::Value;

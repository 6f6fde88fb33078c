//! Exact analysis of synchronous dataflow graphs: rates, liveness and period.
//!
//! ```
//! use sdf_dataflow::{Channel, Graph};
//!
//! let mut graph = Graph::default();
//! let (a, b) = (graph.add_actor("a", Some(3)), graph.add_actor("b", Some(2)));
//! graph.add_channel(Channel { from: a, to: b, produce: 2, consume: 1, tokens: 0 });
//! graph.add_channel(Channel { from: b, to: a, produce: 1, consume: 2, tokens: 4 });
//! assert_eq!(graph.repetitions()?, [1, 2]);
//! assert_eq!(graph.period()?.unwrap().to_string(), "5/2");
//! assert_eq!(graph.period_sequential()?.unwrap().to_string(), "4");
//! # Ok::<(), sdf_dataflow::Error>(())
//! ```

mod component;
mod cycle_ratio;
mod error;
mod graph;
mod liveness;
mod period;
mod repetitions;
pub mod sdf3;

pub use error::{Deadlock, Error, Explanation, Inconsistency, RatePath};
pub use graph::{Actor, Channel, Graph};

/// An exact fraction. It prints as `9/2`, or as `5` when it is whole.
pub type Fraction = num_rational::Ratio<u128>;

/// The largest rate, and the most initial tokens on a channel.
pub const MAX_TOKENS: u64 = u32::MAX as u64;
/// The longest firing.
pub const MAX_TIME: u64 = 1_000_000_000_000;
/// The most firings of one actor in an iteration.
pub const MAX_REPETITIONS: u64 = 100_000_000;
/// The most channel accesses in one iteration of a set of interlocking loops, taken on its own.
pub const MAX_LOOP_ACCESSES: u64 = 4_000_000;
/// The most channel accesses in all such sets together.
const MAX_ACCESSES: u64 = 4 * MAX_LOOP_ACCESSES;

//! Runs the passes in order: `load` the four that need no cross compiler, and `attempt` the rest. `build` adds the limit on
//! latency, and `advice` to a refusal.

mod advice;
mod attempt;
mod build;
mod correct;
mod load;
mod output;
mod screen;

pub use build::{build, load_to_build};
pub use load::{expand_graph, load, read_graph, read_parameter};
pub use output::{default_folder, replace_files, write_build};

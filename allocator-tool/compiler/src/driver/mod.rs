//! Runs the passes in order: `load` the four that need no cross compiler, and `build` the rest.

mod build;
mod capacity;
mod correct;
mod load;
mod output;
mod screen;

pub use build::build;
pub use load::{expand_graph, load, read_graph, read_parameter};
pub use output::{default_folder, replace_files, write_build};

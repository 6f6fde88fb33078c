//! The analyser on real machine code, held against runs on the simulator.

mod c;
mod executors;
mod files;
mod frames;
mod generator;
mod machine_code;
mod random;
mod rig;

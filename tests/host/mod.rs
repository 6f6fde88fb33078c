//! `run`, on files and under JACK, and `leader` and `node`.

mod accuracy;
mod files;
mod formulas;
#[path = "../../platforms/host/tests/host/jackd.rs"]
pub mod jackd;
mod live;
mod memory;
mod network;
mod probe;
mod same_as_sim;
mod true_stereo;

//! `run`, on files and under JACK, and `leader` and `node`.

mod files;
#[path = "../../platforms/host/tests/host/jackd.rs"]
pub mod jackd;
mod live;
mod network;
mod probe;
mod same_as_sim;

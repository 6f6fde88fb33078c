//! Live sound through JACK, on one machine or, with NetJACK2, on several.

mod callbacks;
mod client;
mod jackd;
mod library;
mod net;

pub use client::{Client, Ports};
pub use net::{Leader, Link, Node};

//! Live sound through JACK, on one machine or, with NetJACK2, on several.

mod callbacks;
mod client;
mod jackd;
mod library;
mod net;
mod shutdown;

pub use client::{Client, Ports};
#[doc(hidden)]
pub use net::Wired;
pub use net::{Leader, Link, Node};

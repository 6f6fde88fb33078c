//! The sdf-alloc machine, stated once: instructions, timing table, memory map and network geometry.
//!
//! The firmware, the WCET analyser and the simulator all read this crate, and tests hold the RTL to it.
#![cfg_attr(not(feature = "std"), no_std)]

#[cfg(feature = "std")]
pub mod bench;
#[cfg(feature = "std")]
pub mod image;
pub mod isa;
pub mod map;
pub mod noc;
pub mod timing;

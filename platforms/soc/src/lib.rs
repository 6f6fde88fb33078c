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

/// The source files that firmware needs, which the tool compiles into it.
#[doc(hidden)]
#[cfg(feature = "std")]
pub const SOURCES: &[(&str, &str)] = &[
    ("src/isa.rs", include_str!("isa.rs")),
    ("src/lib.rs", include_str!("lib.rs")),
    ("src/map.rs", include_str!("map.rs")),
    ("src/noc.rs", include_str!("noc.rs")),
    ("src/timing.rs", include_str!("timing.rs")),
];

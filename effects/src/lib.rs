//! The fixed-point audio effects of sdf-alloc, and the [`prelude`] for writing your own.
//!
//! Each effect is one file, and one entry in the list below. The modules are public only so that generated firmware can
//! name their kernels.
#![cfg_attr(target_os = "none", no_std)]

#[cfg(not(target_os = "none"))]
use sdf_design::expansion::Entry;

pub mod prelude;

#[doc(hidden)]
pub mod task;

/// Every built-in effect and spectral operation.
#[doc(hidden)]
#[cfg(not(target_os = "none"))]
pub const ALL: &[Entry] = &[
    // Stands in for the user's code.
    Entry::of::<task::Task>(),
];

/// This crate's source files, which the tool compiles into firmware.
#[doc(hidden)]
#[cfg(not(target_os = "none"))]
pub const SOURCES: &[(&str, &str)] = sdf_macros::crate_sources!();

//! The compiler behind `sdf-alloc`: from an effect graph to verified firmware and its report.
//!
//! The passes, in order: `parse`, `check`, `balance`, `expand`, `bound`, `allocate`, `emit`, `verify` and `report`.
//! `driver` runs them. They share the `plan`, the `toolchain` that compiles generated code, and `support`.
//!
//! Nothing here prints: errors are returned, and warnings and progress go to the caller's `support::Observer`.
//! The modules are public only so that the command can reach them.
#![deny(clippy::print_stdout, clippy::print_stderr)]

// The passes.
#[doc(hidden)]
pub mod parse;

#[doc(hidden)]
pub mod check;

#[doc(hidden)]
pub mod balance;

#[doc(hidden)]
pub mod expand;

mod bound;

mod allocate;

mod emit;

#[doc(hidden)]
pub mod verify;

#[doc(hidden)]
pub mod report;

// What runs them, and what they share.
#[doc(hidden)]
pub mod driver;
#[doc(hidden)]
pub mod plan;
#[doc(hidden)]
pub mod support;
#[doc(hidden)]
pub mod toolchain;

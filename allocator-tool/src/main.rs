//! `sdf-alloc`: compiles an audio effect graph to multicore firmware with a proved latency.
//!
//! The passes, in order: [`parse`], [`check`], [`balance`], [`expand`], [`bound`], [`allocate`], [`emit`], [`verify`] and
//! [`report`]. [`load`] drives the first four and [`build`] the next four.

mod allocate;
mod balance;
mod bound;
mod build;
mod catalogue;
mod check;
mod commands;
mod control;
mod diagnostic;
mod emit;
mod expand;
mod graph;
mod load;
mod native;
mod parallel;
mod parse;
mod plan;
mod play;
mod port;
mod progress;
mod report;
mod table;
mod toolchain;
mod verify;

fn main() -> std::process::ExitCode {
    commands::main()
}

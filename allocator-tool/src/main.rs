//! `sdf-alloc`: the command on top of the compiler in `sdf_compiler`.
//!
//! [`commands`] has a file for each subcommand. They [`play`] sound files, run graphs on this machine ([`native`]),
//! [`control`] what is running, and print to the [`terminal`].
#![deny(clippy::print_stdout, clippy::print_stderr)]

mod commands;
mod control;
mod native;
mod play;
mod port;
mod terminal;

fn main() -> std::process::ExitCode {
    commands::main()
}

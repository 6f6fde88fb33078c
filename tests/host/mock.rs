//! Runs live commands on `mock_jack.c`, whose periods pass only when a test says so.

use std::io::Write;
use std::process::{Command, Stdio};

use super::jackd::wait_for;
use super::probe::Live;
use crate::support::{Folder, Ran, repository};

/// As the mock has them.
pub const PERIOD: usize = 2400;
pub const INPUT: f64 = 0.25;

/// The tool, with the mock in place of libjack.
pub fn command(folder: &Folder) -> Command {
    let library = folder.path("mock/libjack.so.0");
    if !library.exists() {
        std::fs::create_dir(folder.path("mock")).unwrap();
        let source = repository("tests/host/mock_jack.c");
        Ran::of(Command::new("cc").args(["-shared", "-fPIC", "-pthread", "-o"]).arg(library).arg(source)).succeeded();
    }
    let mut command = folder.command();
    command.env("LD_LIBRARY_PATH", folder.path("mock")).stdin(Stdio::piped());
    command
}

/// Plays `graph.ron`, and takes OSC.
pub fn run(folder: &Folder) -> Live<'_> {
    Live::of(command(folder), folder, "run", "run graph.ron --jack --osc 127.0.0.1:0", "Live as")
}

pub fn order(live: &mut Live, order: u8) {
    live.process.stdin.as_mut().unwrap().write_all(&[order]).unwrap();
}

/// Runs one period, and gives the last channel's output.
pub fn period(folder: &Folder, live: &mut Live) -> Vec<f64> {
    let heard = || std::fs::read(folder.path("heard.f32")).unwrap_or_default();
    let before = heard().len();
    order(live, b'p');
    let bytes = wait_for("a period", || Some(heard()).filter(|bytes| bytes.len() == before + 4 * PERIOD));
    bytes[before..].as_chunks().0.iter().map(|&word| f32::from_ne_bytes(word).into()).collect()
}

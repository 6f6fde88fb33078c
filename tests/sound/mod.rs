//! Sound in and out of the command, with `ffmpeg` and `sox` at the other end.

mod formats;
mod pipes;
mod tails;

use crate::support::{Folder, Ran, noise};

const COPY: &str = r#"(platform: "host", connections: ["in -> out"])"#;

/// A folder whose graph copies its input, with `in.wav`: `frames` of noise that 16 bits hold exactly.
fn copying(frames: usize) -> (Folder, Vec<f64>) {
    let folder = Folder::with_graph(COPY);
    let sound: Vec<_> = noise(1, frames, 0.5).iter().map(|sample| (sample * 32768.0).round() / 32768.0).collect();
    folder.write_wav("in.wav", 48_000, std::slice::from_ref(&sound));
    (folder, sound)
}

/// Runs a line of bash in the folder. A pipeline fails if any part of it does.
fn shell(folder: &Folder, line: &str) -> Ran {
    let prelude = r#"sdf-alloc() { "$0" "$@"; }; ffmpeg() { command ffmpeg -v error -y "$@"; }"#;
    let mut bash = std::process::Command::new("bash");
    bash.args(["-o", "pipefail", "-c", &format!("{prelude}; {line}"), env!("CARGO_BIN_EXE_sdf-alloc")]);
    Ran::of(bash.current_dir(folder.path("")))
}

fn bytes(folder: &Folder, name: &str) -> Vec<u8> {
    std::fs::read(folder.path(name)).unwrap()
}

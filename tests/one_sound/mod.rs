//! Whatever safe Rust a user's effect holds, `run` gives `sim`'s bytes and the sound depends on the graph alone, or the
//! tool says why not.

mod latency;
mod outputs;
mod warnings;
mod width;

use crate::support::{Channels, Folder, repository};

/// A folder with a file from `tests/one_sound/effects`, and a graph of it with these fields.
fn with_effects(file: &str, fields: &str) -> Folder {
    let folder = Folder::new();
    folder.write(file, std::fs::read(repository("tests/one_sound/effects").join(file)).unwrap());
    set_graph(&folder, file, fields);
    folder
}

fn set_graph(folder: &Folder, file: &str, fields: &str) {
    folder.write("graph.ron", format!(r#"(effects: ["{file}"], {fields})"#));
}

/// The output of `sim` or `run`, and what it wrote to standard error.
fn play(folder: &Folder, command: &str, input: &[f64]) -> (Channels, String) {
    folder.write_wav("in.wav", 48_000, &[input.to_vec()]);
    let ran = folder.run(&[command, "graph.ron", "-i", "in.wav", "-o", "out.wav", "--tail=0"]).succeeded();
    (folder.read_wav("out.wav"), ran.stderr)
}

/// `name:line:` for the first line of a file in the folder that holds `text`.
fn place(folder: &Folder, file: &str, text: &str) -> String {
    let source = std::fs::read_to_string(folder.path(file)).unwrap();
    format!("{file}:{}:", source.lines().position(|line| line.contains(text)).unwrap() + 1)
}

//! The crate as its callers see it, with `sox` as an independent reader and writer.

mod mutation;
mod rates;
mod sound;
mod text;
mod whole;

use std::path::Path;
use std::process::Command;

/// Runs `sox` in `folder`, without dither, and returns its standard output.
fn sox(folder: &Path, arguments: &str) -> Vec<u8> {
    let output =
        Command::new("sox").current_dir(folder).args(["-V1", "-D"]).args(arguments.split_whitespace()).output();
    let output = output.expect("these tests need sox: run scripts/setup.sh");
    assert!(output.status.success(), "sox {arguments}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// File names with the options that make `sox` write each format.
const FORMATS: [(&str, &str); 17] = [
    ("u8.wav", "-b 8"),
    ("s16.wav", "-b 16"),
    ("s24.wav", "-b 24"),
    ("s32.wav", "-b 32"),
    ("plain24.wav", "-t wavpcm -b 24"),
    ("f32.wav", "-e float -b 32"),
    ("f64.wav", "-e float -b 64"),
    ("big16.wav", "-B -b 16"),
    ("bigf32.wav", "-B -e float -b 32"),
    ("mu.wav", "-e u-law"),
    ("a.wav", "-e a-law"),
    ("16.flac", "-b 16"),
    ("24.flac", "-b 24"),
    ("8.aiff", "-b 8"),
    ("24.aiff", "-b 24"),
    ("16.aifc", "-b 16"),
    ("f32.aifc", "-e float -b 32"),
];

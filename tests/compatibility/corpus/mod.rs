//! What the recorder and the tests share. Each module observes one side of a tool, and lists the breaks between what
//! was recorded and what it observes now.

pub mod commands;
pub mod effects;
mod fingerprint;
pub mod flags;
pub mod graphs;
pub mod live;
mod outcome;
pub mod sound;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use sdf_files::{Bits, Sound};
use serde::de::DeserializeOwned;
use serde_json::Value;

pub use outcome::{Outcomes, outcome_breaks};

/// A tool, and a scratch copy of one release's folder for it to work in.
pub struct Trial {
    tool: PathBuf,
    folder: tempfile::TempDir,
}

impl Trial {
    pub fn new(tool: &Path, release: &Path) -> Trial {
        let trial = Trial { tool: tool.into(), folder: tempfile::tempdir().unwrap() };
        for name in files_in(release) {
            std::fs::create_dir_all(trial.path(&name).parent().unwrap()).unwrap();
            std::fs::copy(release.join(&name), trial.path(&name)).unwrap();
        }
        trial
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    /// One of the release's JSON files.
    pub fn read<T: DeserializeOwned>(&self, name: &str) -> T {
        let bytes = std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"));
        serde_json::from_slice(&bytes).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    fn write_wav(&self, name: &str, sample_rate: u32, channels: Vec<Vec<f64>>) {
        sdf_files::write_sound(self.path(name), &Sound::new(sample_rate, channels), Bits::Float).unwrap();
    }

    /// A line of plain words: any `NAME=VALUE` variables, a program, and its arguments.
    fn command(&self, line: &str) -> Command {
        let words: Vec<_> = line.split_whitespace().collect();
        let variables: Vec<_> = words.iter().map_while(|word| word.split_once('=')).collect();
        let (program, arguments) = words[variables.len()..].split_first().unwrap();
        let mut command = Command::new(if *program == "sdf-alloc" { &self.tool } else { Path::new(program) });
        for inherited in ["NO_COLOR", "CLICOLOR_FORCE", "SDF_ALLOC_SECRET"] {
            command.env_remove(inherited);
        }
        command.current_dir(self.folder.path()).envs(variables).args(arguments);
        command
    }

    fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap_or_else(|error| panic!("{line}: {error}; run scripts/setup.sh"))
    }

    /// Runs a line that must succeed, with `--json`.
    fn json(&self, line: &str) -> Value {
        let output = self.run(&format!("{line} --json"));
        assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice(&output.stdout).unwrap()
    }
}

/// Every file below a folder, relative to it and in order.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(files_in(&entry.path()).iter().map(|inner| name.join(inner)));
        } else {
            files.push(name);
        }
    }
    files.sort();
    files
}

//! Runs the lines of a release's `commands.json`, in order and in one folder.

use serde::Deserialize;

use super::outcome::Outcome;
use super::{Outcomes, Trial};

#[derive(Deserialize)]
struct Step {
    command: String,
    /// Files and folders to look for afterwards.
    #[serde(default)]
    writes: Vec<String>,
}

pub fn observe(trial: &Trial) -> Outcomes {
    trial.write_wav("short.wav", 48_000, vec![vec![0.25; 200]]);
    let mut outcomes = Outcomes::new();
    for step in trial.read::<Vec<Step>>("commands.json") {
        let mut outcome = Outcome::of(&trial.run(&step.command));
        for name in step.writes.iter().filter(|name| trial.path(name).exists()) {
            outcome.add_file(name, &std::fs::read(trial.path(name)).unwrap_or_default());
        }
        outcomes.insert(step.command, outcome);
    }
    outcomes
}

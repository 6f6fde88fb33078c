//! The graphs in a release's `graphs.json`, and their latencies.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Trial;

#[derive(Deserialize)]
pub struct Case {
    pub graph: String,
    /// The sample rate and the channels of the sound to play.
    pub rate: u32,
    pub inputs: usize,
    /// How far below the sound any difference must stay.
    pub tolerance_db: f64,
    #[serde(default)]
    host: bool,
    /// Options that choose presets and set values, each for one more playing.
    #[serde(default)]
    pub changes: Vec<String>,
}

pub fn cases(trial: &Trial) -> Vec<Case> {
    trial.read("graphs.json")
}

pub type Latencies = BTreeMap<String, Latency>;

#[derive(Serialize, Deserialize)]
pub struct Latency {
    frames: u64,
    /// A host reports none.
    declared_frames: Option<u64>,
    /// What compiled the firmware. A host's latency does not depend on that.
    compiler: Option<String>,
}

pub fn observe(trial: &Trial) -> Latencies {
    cases(trial).into_iter().map(|case| (case.graph.clone(), latency(trial, &case))).collect()
}

fn latency(trial: &Trial, case: &Case) -> Latency {
    let report = if case.host {
        trial.write_wav("in.wav", case.rate, vec![vec![0.0; 10]; case.inputs]);
        trial.json(&format!("sdf-alloc run {} -i in.wav -o out.wav --tail 0", case.graph))
    } else {
        trial.json(&format!("sdf-alloc build {} --out-dir firmware", case.graph))
    };
    Latency {
        frames: report["latency"]["frames"].as_u64().expect("a report gives `latency.frames`"),
        declared_frames: report["latency"]["declared_frames"].as_u64(),
        compiler: (!case.host).then(|| compiler_of(&std::fs::read(trial.path("firmware/core0.elf")).unwrap())),
    }
}

/// The version that an ELF's debug information names.
fn compiler_of(elf: &[u8]) -> String {
    let text = String::from_utf8_lossy(elf);
    let (_, rest) = text.split_once("rustc version ").expect("firmware names its compiler");
    rest.split(' ').next().unwrap().into()
}

pub fn breaks(recorded: &Latencies, now: &Latencies) -> Vec<String> {
    let mut breaks = Vec::new();
    for (graph, then) in recorded {
        let now = &now[graph];
        if then.declared_frames.is_some() && now.declared_frames != then.declared_frames {
            breaks
                .push(format!("{graph} declares {:?} frames, and did {:?}", now.declared_frames, then.declared_frames));
        }
        if now.frames > then.frames + then.allowance(now) {
            breaks.push(format!("{graph} has a latency of {} frames, and had {}", now.frames, then.frames));
        }
    }
    breaks
}

impl Latency {
    /// Another compiler's code may be slower, so the schedule's part may then grow by a quarter, rounded up.
    fn allowance(&self, now: &Latency) -> u64 {
        let schedule_frames = self.frames - self.declared_frames.unwrap_or(0);
        if now.compiler == self.compiler { 0 } else { schedule_frames.div_ceil(4) }
    }
}

//! The sound of each graph, as written and after each of its changes.

use std::collections::BTreeMap;

use super::Trial;
use super::fingerprint::{Fingerprint, SEGMENT_FRAMES, stimulus};
use super::graphs::{Case, cases};

/// Each channel's fingerprint, by the graph and the options that it was played with.
pub type Sounds = BTreeMap<String, Vec<Fingerprint>>;

/// One playing of a graph.
struct Take {
    name: String,
    tolerance_db: f64,
    channels: Vec<Vec<f64>>,
}

#[allow(dead_code, reason = "only the recorder calls it")]
pub fn observe(trial: &Trial) -> Sounds {
    let fingerprints = |take: &Take| take.channels.iter().map(|samples| Fingerprint::of(samples)).collect();
    takes(trial).map(|take| (take.name.clone(), fingerprints(&take))).collect()
}

pub fn breaks(recorded: &Sounds, trial: &Trial) -> Vec<String> {
    let mut breaks = Vec::new();
    for Take { name, tolerance_db, channels } in takes(trial) {
        if channels.len() != recorded[&name].len() {
            breaks.push(format!("{name} has {} channels, and had {}", channels.len(), recorded[&name].len()));
        }
        for (channel, (then, samples)) in recorded[&name].iter().zip(&channels).enumerate() {
            let db = then.agreement_db(&Fingerprint::of(samples));
            if db < tolerance_db {
                breaks.push(format!("{name}, channel {channel}, agrees to {db:.1} dB, and must to {tolerance_db}"));
            } else if let Some(fault) = unnoticed_fault(then, samples, tolerance_db) {
                breaks.push(format!("{name}, channel {channel}, would pass with {fault}"));
            }
        }
    }
    breaks
}

/// A fingerprint has to tell the right sound from these wrong ones.
fn unnoticed_fault(recorded: &Fingerprint, samples: &[f64], tolerance_db: f64) -> Option<&'static str> {
    let tenth_of_a_db = 10f64.powf(0.1 / 20.0);
    let late = [&[0.0], &samples[..samples.len() - 1]].concat();
    let faults = [
        ("0.1 dB more", recorded.scaled(tenth_of_a_db)),
        ("0.1 dB less", recorded.scaled(1.0 / tenth_of_a_db)),
        ("the other polarity", recorded.scaled(-1.0)),
        ("a frame of delay", Fingerprint::of(&late)),
    ];
    faults.iter().find(|(_, wrong)| recorded.agreement_db(wrong) >= tolerance_db).map(|(fault, _)| *fault)
}

fn takes(trial: &Trial) -> impl Iterator<Item = Take> {
    cases(trial).into_iter().flat_map(|case| play(trial, &case))
}

fn play(trial: &Trial, case: &Case) -> Vec<Take> {
    trial.write_wav("in.wav", case.rate, (0..case.inputs).map(stimulus).collect());
    let take = |name: String, first_frame: usize| {
        trial.json(&format!("sdf-alloc run {name} -i in.wav -o out.wav --tail 0"));
        let output = sdf_files::read_sound(trial.path("out.wav")).unwrap();
        let channels = output.channels.iter().map(|samples| samples[first_frame..].to_vec()).collect();
        Take { name, tolerance_db: case.tolerance_db, channels }
    };
    let mut takes = vec![take(case.graph.clone(), 0)];
    // Where a change ends up is promised, and the shape of its ramp is not.
    takes.extend(case.changes.iter().map(|options| take(format!("{} {options}", case.graph), SEGMENT_FRAMES)));
    takes
}

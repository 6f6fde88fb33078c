//! Records what a released tool does with a corpus folder: `record-release TOOL FOLDER`.
//!
//! `scripts/record-release.sh` runs this among its other steps.

#[path = "../corpus/mod.rs"]
mod corpus;
#[allow(dead_code)]
#[path = "../../../platforms/host/tests/host/jackd.rs"]
mod jackd;

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use corpus::{Trial, commands, effects, flags, graphs, live, outcome_breaks, sound};
use serde::Serialize;
use serde_json::Value;

fn main() {
    let arguments: Vec<_> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [tool, folder] = &arguments[..] else { panic!("usage: record-release TOOL FOLDER") };
    let tool = tool.canonicalize().expect("the released tool exists");
    let trial = || Trial::new(&tool, folder);

    // Each part is observed a second time, so that nothing is frozen which the release itself does not keep to.
    let flags = flags::observe(&trial());
    record(folder, "flags", &flags, flags::breaks(&flags, &trial()));
    let effects = effects::observe(&trial());
    record(folder, "effects", &effects, effects::breaks(&effects, &effects::observe(&trial())));
    let commands = commands::observe(&trial());
    record(folder, "commands", &commands, outcome_breaks(&commands, &commands::observe(&trial())));
    let live = live::observe(&trial());
    record(folder, "live", &live, outcome_breaks(&live, &live::observe(&trial())));
    let latencies = graphs::observe(&trial());
    record(folder, "latency", &latencies, graphs::breaks(&latencies, &graphs::observe(&trial())));
    let sounds = sound::observe(&trial());
    record(folder, "sound", &sounds, sound::breaks(&sounds, &trial()));
}

fn record(folder: &Path, name: &str, observed: &impl Serialize, breaks: Vec<String>) {
    assert!(breaks.is_empty(), "the release does not keep to its own {name}:\n{}", breaks.join("\n"));
    let path = folder.join(format!("recorded/{name}.json"));
    let mut file = File::create_new(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    writeln!(file, "{}", laid_out(&serde_json::to_value(observed).unwrap(), "")).unwrap();
}

/// JSON with each innermost list or object on one line.
fn laid_out(value: &Value, indent: &str) -> String {
    let inner = format!("{indent}  ");
    let is_nested = |item: &Value| item.is_array() || item.is_object();
    match value {
        Value::Array(items) if items.iter().any(is_nested) => {
            let lines: Vec<_> = items.iter().map(|item| format!("{inner}{}", laid_out(item, &inner))).collect();
            format!("[\n{}\n{indent}]", lines.join(",\n"))
        }
        Value::Object(entries) if entries.values().any(is_nested) => {
            let line =
                |(key, item): (&String, _)| format!("{inner}{}: {}", Value::from(&**key), laid_out(item, &inner));
            format!("{{\n{}\n{indent}}}", entries.iter().map(line).collect::<Vec<_>>().join(",\n"))
        }
        flat => flat.to_string(),
    }
}

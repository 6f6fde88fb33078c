//! What a script could rely on when a command ends: its status, its files, and the keys and types of its JSON.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Output;

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// Each command's outcome, by its line or its name.
pub type Outcomes = BTreeMap<String, Outcome>;

#[derive(Serialize, Deserialize)]
pub struct Outcome {
    status: Option<i32>,
    coloured: bool,
    files: BTreeSet<String>,
    /// The types seen at each path, such as `stdout.nodes[].name`.
    keys: BTreeMap<String, BTreeSet<Type>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Type {
    Null,
    Boolean,
    Integer,
    Number,
    String,
    Array,
    Object,
}

impl Outcome {
    pub fn of(output: &Output) -> Outcome {
        const ESCAPE: u8 = 0x1b;
        let coloured = output.stdout.contains(&ESCAPE);
        let mut outcome = Outcome { status: output.status.code(), coloured, files: [].into(), keys: [].into() };
        outcome.add_json("stdout", &output.stdout);
        outcome
    }

    pub fn add_file(&mut self, name: &str, contents: &[u8]) {
        self.files.insert(name.into());
        self.add_json(&format!("({name})"), contents);
    }

    fn add_json(&mut self, source: &str, text: &[u8]) {
        if let Ok(value) = serde_json::from_slice(text) {
            self.add_value(source, &value);
        }
    }

    fn add_value(&mut self, path: &str, value: &Value) {
        let found = match value {
            Value::Null => Type::Null,
            Value::Bool(_) => Type::Boolean,
            Value::Number(number) if number.is_f64() => Type::Number,
            Value::Number(_) => Type::Integer,
            Value::String(_) => Type::String,
            Value::Array(items) => {
                items.iter().for_each(|item| self.add_value(&format!("{path}[]"), item));
                Type::Array
            }
            Value::Object(entries) => {
                entries.iter().for_each(|(key, item)| self.add_value(&format!("{path}.{key}"), item));
                Type::Object
            }
        };
        let types = self.keys.entry(path.into()).or_default();
        types.insert(found);
        // Among fractions, a whole number is chance.
        if types.contains(&Type::Number) {
            types.remove(&Type::Integer);
        }
    }

    fn breaks(&self, now: &Outcome) -> Vec<String> {
        if now.status != self.status {
            return vec![format!("it exits with {:?}, and did with {:?}", now.status, self.status)];
        }
        let mut breaks: Vec<_> =
            self.files.difference(&now.files).map(|name| format!("{name} is not written")).collect();
        if now.coloured != self.coloured {
            breaks.push("its use of colour has changed".into());
        }
        for (path, types) in &self.keys {
            match now.keys.get(path) {
                None => breaks.push(format!("{path} is gone")),
                Some(found) if types.iter().all(|recorded| recorded.is_among(found)) => {}
                Some(found) => breaks.push(format!("{path} is {found:?}, and was {types:?}")),
            }
        }
        breaks
    }
}

impl Type {
    /// A null may become known, and a reader of numbers takes whole ones.
    fn is_among(self, found: &BTreeSet<Type>) -> bool {
        found.contains(&self) || self == Type::Null || self == Type::Number && found.contains(&Type::Integer)
    }
}

pub fn outcome_breaks(recorded: &Outcomes, now: &Outcomes) -> Vec<String> {
    let mut breaks = Vec::new();
    for (command, outcome) in recorded {
        breaks.extend(outcome.breaks(&now[command]).iter().map(|what| format!("`{command}`: {what}")));
    }
    breaks
}

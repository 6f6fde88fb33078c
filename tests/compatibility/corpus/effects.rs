//! The built-in effects, as `effects --json` lists them. Whatever a graph could say, it still can, with the same meaning.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::Trial;

#[derive(Serialize, Deserialize)]
pub struct Effect {
    name: String,
    operation: bool,
    inputs: Vec<String>,
    outputs: Vec<String>,
    params: Vec<Param>,
}

#[derive(Serialize, Deserialize)]
struct Param {
    name: String,
    /// In words. Only this gives a choice's names, and the ranges inside a list.
    values: String,
    unit: Option<String>,
    default: Value,
    required: bool,
    live: bool,
}

pub fn observe(trial: &Trial) -> Vec<Effect> {
    serde_json::from_value(trial.json("sdf-alloc effects")["effects"].take()).unwrap()
}

pub fn breaks(recorded: &[Effect], now: &[Effect]) -> Vec<String> {
    let mut breaks = Vec::new();
    for effect in recorded {
        match now.iter().find(|other| other.name == effect.name && other.operation == effect.operation) {
            None => breaks.push(format!("{} is gone", effect.name)),
            Some(now) => breaks.extend(effect.breaks(now).iter().map(|what| format!("{}: {what}", effect.name))),
        }
    }
    breaks
}

impl Effect {
    fn param(&self, name: &str) -> Option<&Param> {
        self.params.iter().find(|param| param.name == name)
    }

    fn breaks(&self, now: &Effect) -> Vec<String> {
        let mut breaks = Vec::new();
        if !now.inputs.starts_with(&self.inputs) || !now.outputs.starts_with(&self.outputs) {
            breaks.push("its ports have changed".into());
        }
        for param in &self.params {
            let fault = now.param(&param.name).map_or(Some("is gone"), |now| param.fault(now));
            breaks.extend(fault.map(|fault| format!("`{}` {fault}", param.name)));
        }
        for param in now.params.iter().filter(|param| param.required) {
            if !self.param(&param.name).is_some_and(|then| then.required) {
                breaks.push(format!("`{}` is now required", param.name));
            }
        }
        breaks
    }
}

impl Param {
    fn fault(&self, now: &Param) -> Option<&'static str> {
        let (ranges, ranges_now) = (self.ranges(), now.ranges());
        let is_within = |(then, now): (&[f64; 2], &[f64; 2])| now[0] <= then[0] && then[1] <= now[1];
        let is_newly = |limit: &str| now.values.contains(limit) && !self.values.contains(limit);
        if now.unit != self.unit {
            Some("has another unit")
        } else if now.default != self.default && !self.required {
            Some("has another default")
        } else if self.live && !now.live {
            Some("is no longer live")
        } else if ranges_now.len() < ranges.len() || !ranges.iter().zip(&ranges_now).all(is_within) {
            Some("has a narrower range")
        } else if is_newly("power of two") || is_newly("whole number") && !self.values.contains("power of two") {
            Some("takes fewer numbers")
        } else if !self.choices().all(|choice| now.choices().any(|other| other == choice)) {
            Some("has lost a choice")
        } else {
            None
        }
    }

    /// The ends of each "A to B".
    fn ranges(&self) -> Vec<[f64; 2]> {
        let words: Vec<_> = self.values.split([' ', '(', ')', ',']).collect();
        let range = |three: &[&str]| Some([three[0].parse().ok()?, three[2].parse().ok()?]);
        words.windows(3).filter(|three| three[1] == "to").filter_map(range).collect()
    }

    /// The names in backquotes.
    fn choices(&self) -> impl Iterator<Item = &str> {
        self.values.split('`').skip(1).step_by(2)
    }
}

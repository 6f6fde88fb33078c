//! The commands that decide whether other lines apply: `Device`, `If` and `Stage`.

use super::line::Command;
use super::words::{excerpt, problem};
use crate::prelude::*;

/// The stages of playback, in order. Lines belong to the last until a `Stage` says otherwise.
pub const STAGES: [&str; 2] = ["pre-mix", "post-mix"];

/// Follows `Device` lines. A node is no Windows device, so either the graph names one or the file must be for only one.
pub struct Devices<'a> {
    /// The name that the graph gives.
    named: Option<&'a str>,
    /// The patterns of the `Device` line in force, unless that is for all.
    pub section: Option<String>,
    /// With no name given, the section that is taken to be the node's.
    assumed: Option<String>,
    /// Whether a line has changed the sound yet.
    sounded: bool,
    /// Whether any section has fitted the name. `None` before the first.
    any_matched: Option<bool>,
}

impl<'a> Devices<'a> {
    pub fn new(named: Option<&'a str>) -> Self {
        Devices { named, section: None, assumed: None, sounded: false, any_matched: None }
    }

    /// Starts the section of a `Device` line.
    pub fn enter(&mut self, patterns: &str) {
        let for_all = patterns.split(';').any(|pattern| pattern.trim().eq_ignore_ascii_case("all"));
        self.section = (!for_all).then(|| patterns.to_owned());
        if !for_all {
            self.any_matched = Some(self.any_matched == Some(true) || !self.excludes());
        }
    }

    /// Whether the section is known to be another device's: no pattern has all of its words in the name.
    pub fn excludes(&self) -> bool {
        let (Some(name), Some(patterns)) = (self.named, &self.section) else { return false };
        let name = name.to_lowercase();
        let fits =
            |pattern: &str| !pattern.trim().is_empty() && pattern.split_whitespace().all(|word| name.contains(word));
        !patterns.to_lowercase().split(';').any(fits)
    }

    /// Whether a command applies here. It is a problem if that depends on a name that the graph does not give.
    pub fn admits(&mut self, command: Command) -> Result<bool, Problem> {
        if let (None, Some(section)) = (self.named, &self.section) {
            if !self.sounded {
                self.assumed.get_or_insert_with(|| section.clone());
            }
            if !self.assumed.as_ref().is_some_and(|assumed| assumed.eq_ignore_ascii_case(section)) {
                let example = section.split(';').next().unwrap_or_default().trim();
                return Err(problem(
                    format!("this line is for another device than the lines before: `Device: {}`", excerpt(section)),
                    format!("name the one to play on the node, as in `device: {example:?}`"),
                ));
            }
        }
        self.sounded |= command.makes_sound();
        Ok(!self.excludes())
    }

    /// What to warn of, once the file has been read.
    pub fn doubt(&self) -> Option<String> {
        let name = self.named.filter(|_| self.any_matched == Some(false))?;
        Some(format!("no `Device` line fits `{name}`, so only the lines for all devices apply"))
    }
}

/// The `If` lines that are open in one file, outermost first.
#[derive(Default)]
pub struct Conditions(Vec<Branch>);

#[derive(Clone, Copy, PartialEq)]
enum Branch {
    /// Its lines apply.
    Taken,
    /// They do not, but a later `ElseIf` or `Else` may.
    Waiting,
    /// Nothing applies until its `EndIf`.
    Over,
}

impl Conditions {
    /// Whether lines apply here.
    pub fn hold(&self) -> bool {
        self.0.last().is_none_or(|&branch| branch == Branch::Taken)
    }

    pub fn any_open(&self) -> bool {
        !self.0.is_empty()
    }

    /// Follows an `If`, `ElseIf`, `Else` or `EndIf`. Its condition is only evaluated if it matters.
    pub fn follow(
        &mut self,
        command: Command,
        is_true: impl FnOnce() -> Result<bool, Problem>,
        doubts: &mut Vec<String>,
    ) -> Designed {
        let before = match command {
            Command::If if self.hold() => Some(Branch::Waiting),
            Command::If => Some(Branch::Over),
            _ => self.0.pop(),
        };
        let Some(before) = before else {
            doubts.push("no `If` is open, so it is ignored".into());
            return Ok(());
        };
        let branch = match (command, before) {
            (Command::EndIf, _) => return Ok(()),
            (_, Branch::Taken | Branch::Over) => Branch::Over,
            _ if command == Command::Else || is_true()? => Branch::Taken,
            _ => Branch::Waiting,
        };
        self.0.push(branch);
        Ok(())
    }
}

/// Whether a `Stage` line names `stage`.
pub fn names_stage(names: &str, stage: &str, doubts: &mut Vec<String>) -> bool {
    let names = names.to_lowercase();
    let names: Vec<_> = names.split_whitespace().collect();
    for name in names.iter().filter(|&name| !STAGES.contains(name) && *name != "capture") {
        doubts.push(format!("`{}` is not a stage: use pre-mix, post-mix or capture", excerpt(name)));
    }
    if !names.iter().any(|name| STAGES.contains(name)) {
        doubts.push("this `Stage` is not playback, so its lines are not played".into());
    }
    names.contains(&stage)
}

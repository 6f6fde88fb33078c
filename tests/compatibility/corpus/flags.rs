//! Commands and flags. They are listed from the release's help, and held by trying them, so an alias will do.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::Trial;

/// Each command's flags, by their long names.
pub type Flags = BTreeMap<String, BTreeMap<String, Flag>>;

#[derive(Serialize, Deserialize)]
pub struct Flag {
    /// Ways to write it, with a value if it takes one.
    spellings: Vec<String>,
    /// Its default, where that is a value and not a description.
    default: Option<String>,
}

/// Values to try for a flag that has no default.
const SAMPLES: [&str; 3] = ["1", "48000", "127.0.0.1:1"];

#[allow(dead_code, reason = "only the recorder calls it")]
pub fn observe(trial: &Trial) -> Flags {
    let overview = help(trial, "sdf-alloc");
    let listed = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let commands = names.filter(|name| !["", "help"].contains(name)).map(|name| format!("sdf-alloc {name}"));
    let mut all = Flags::new();
    for command in commands.chain(["sdf-alloc".into()]) {
        let flags = entries(&help(trial, &command)).into_iter();
        let flags = flags.map(|entry| (entry.long.clone(), entry.tried(trial, &command))).collect();
        all.insert(command, flags);
    }
    all
}

pub fn breaks(recorded: &Flags, trial: &Trial) -> Vec<String> {
    let mut breaks = Vec::new();
    for (command, flags) in recorded {
        let entries = entries(&help(trial, command));
        for (long, flag) in flags {
            let refused = flag.spellings.iter().filter(|spelling| !accepts(trial, command, spelling));
            breaks.extend(refused.map(|spelling| format!("`{command} {spelling}` is refused")));
            let default = entries.iter().find(|entry| entry.long == *long).and_then(Entry::default);
            if let (Some(then), Some(now)) = (&flag.default, default)
                && *then != now
            {
                breaks.push(format!("`{command} {long}` defaults to {now}, and did to {then}"));
            }
        }
    }
    breaks
}

fn help(trial: &Trial, command: &str) -> String {
    String::from_utf8(trial.run(&format!("{command} --help")).stdout).unwrap()
}

/// Arguments are read in order, so a wrong one fails before `--help` is reached, and a right one does nothing.
fn accepts(trial: &Trial, command: &str, spelling: &str) -> bool {
    trial.run(&format!("{command} {spelling} --help")).status.success()
}

/// One flag's part of the help.
struct Entry {
    short: Option<String>,
    long: String,
    takes_value: bool,
    text: String,
}

fn entries(help: &str) -> Vec<Entry> {
    let mut entries: Vec<Entry> = Vec::new();
    for line in help.lines() {
        let words: Vec<_> = line.split_whitespace().collect();
        if line.starts_with("  -") || line.starts_with("      --") {
            let short = words[0].strip_suffix(',').map(String::from);
            let rest = &words[usize::from(short.is_some())..];
            let takes_value = rest.get(1).is_some_and(|word| word.starts_with('<'));
            entries.push(Entry { short, long: rest[0].into(), takes_value, text: String::new() });
        }
        if let Some(entry) = entries.last_mut() {
            entry.text += &format!(" {}", words.join(" "));
        }
    }
    entries
}

impl Entry {
    fn default(&self) -> Option<String> {
        let (value, _) = self.text.split_once("[default: ")?.1.split_once(']')?;
        let is_description = value.contains([' ', '/']) || value == "likewise";
        (!is_description).then(|| value.into())
    }

    fn tried(&self, trial: &Trial, command: &str) -> Flag {
        let default = self.default();
        let mut value = String::new();
        if self.takes_value {
            let mut samples = default.as_deref().into_iter().chain(SAMPLES);
            let sample = samples.find(|sample| accepts(trial, command, &format!("{}={sample}", self.long)));
            value = format!("={}", sample.unwrap_or_else(|| panic!("add a sample for {command} {}", self.long)));
        }
        let spellings = self.short.iter().chain([&self.long]).map(|name| format!("{name}{value}")).collect();
        Flag { spellings, default }
    }
}

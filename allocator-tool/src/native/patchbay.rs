//! Keeps a leader's ports joined to its nodes, and tells which channels play and which cannot.
//!
//! Ports may appear after the leader has started, and one node's mistake must not silence the others. So a missing port
//! is a warning at first. It is an error once nodes are waiting and none has ever played, or if it never appears.

use std::collections::{BTreeMap, BTreeSet};

use sdf_compiler::support::{Diagnostic, Result};
use sdf_host::jack::Leader;

use super::explain;
use crate::terminal;

/// What `--from` is unless it is given.
pub const CARD_INPUTS: &str = "system:capture_";
/// How many times in a row a port must fail to join. A node's own ports exist a moment before they can be joined.
const PATIENCE: usize = 20;

pub struct Patchbay<'a> {
    from: Side<'a>,
    to: Side<'a>,
    /// The channels that are joined both ways.
    served: BTreeSet<usize>,
    has_served: bool,
    /// The ports that cannot be joined now, each with its failures in a row.
    failures: BTreeMap<String, usize>,
    /// The ports that have been warned of, and those that have ever been joined.
    missed: BTreeSet<String>,
    joined: BTreeSet<String>,
}

/// The ports that one option names.
struct Side<'a> {
    prefix: &'a str,
    gives_sound: bool,
    /// Whether any has been seen, or none is needed.
    is_found: bool,
}

impl Side<'_> {
    fn look(&mut self, leader: &Leader) {
        self.is_found = self.is_found || leader.has_ports(self.prefix, self.gives_sound);
    }

    fn problem(&self) -> Option<Diagnostic> {
        let (option, verb) = if self.gives_sound { ("--from", "gives") } else { ("--to", "takes") };
        let cause = format!("`{option}`: no JACK port that {verb} sound is named `{}` and a number", self.prefix);
        let remedy = "give a name that `jack_lsp` lists, without its number";
        (!self.is_found).then(|| Diagnostic::new(cause).help(remedy))
    }
}

impl<'a> Patchbay<'a> {
    pub fn new(leader: &Leader, from: &'a str, to: &'a str) -> Self {
        let mut from = Side { prefix: from, gives_sound: true, is_found: false };
        let mut to = Side { prefix: to, gives_sound: false, is_found: false };
        for side in [&mut from, &mut to] {
            side.look(leader);
        }
        if from.prefix == CARD_INPUTS && !from.is_found {
            terminal::note("the sound card has no inputs, so the nodes get silence; `--from` chooses other ports");
        } else {
            from.problem().iter().for_each(terminal::warn);
        }
        to.problem().iter().for_each(terminal::warn);
        Patchbay {
            from,
            to,
            served: BTreeSet::new(),
            has_served: false,
            failures: BTreeMap::new(),
            missed: BTreeSet::new(),
            joined: BTreeSet::new(),
        }
    }

    pub fn served(&self) -> &BTreeSet<usize> {
        &self.served
    }

    /// A card that only plays is no mistake of the user's.
    fn needs_no_input(&self) -> bool {
        self.from.prefix == CARD_INPUTS && !self.from.is_found
    }

    /// Joins what it can, and tells what has changed. Call it once a poll.
    pub fn wire(&mut self, leader: &mut Leader) -> Result<()> {
        self.from.look(leader);
        self.to.look(leader);
        let mut wired = leader.wire_and_report(self.from.prefix, self.to.prefix).map_err(explain)?;
        if self.needs_no_input() {
            wired.missing.retain(|(_, port)| !port.starts_with(CARD_INPUTS));
        }
        self.joined.append(&mut wired.joined);

        let broken: BTreeSet<_> = wired.missing.iter().map(|(channel, _)| *channel).collect();
        let served = &wired.answered - &broken;
        for (channels, verb) in [(&served - &self.served, "joined"), (&self.served - &served, "left")] {
            channels.iter().for_each(|channel| terminal::say(format_args!("Channel {channel} {verb}")));
        }
        self.has_served |= !served.is_empty();
        self.served = served;

        let earlier = std::mem::take(&mut self.failures);
        for (_, port) in wired.missing {
            let failures = earlier.get(&port).unwrap_or(&0) + 1;
            if failures == PATIENCE {
                if !self.has_served {
                    return Err(unjoined(&port));
                }
                terminal::warn(&unjoined(&port));
                self.missed.insert(port.clone());
            }
            self.failures.insert(port, failures);
        }
        Ok(())
    }

    /// Fails if ports that were asked for never came.
    pub fn check(&self) -> Result<()> {
        let from = self.from.problem().filter(|_| !self.needs_no_input());
        let never_joined = self.missed.difference(&self.joined).next();
        from.or(self.to.problem()).or(never_joined.map(|port| unjoined(port))).map_or(Ok(()), Err)
    }
}

fn unjoined(port: &str) -> Diagnostic {
    Diagnostic::new(format!("a node needs the JACK port `{port}`, which is missing or faces the wrong way"))
        .help("check `--from`, `--to` and the node's `--first-channel` against what `jack_lsp -p` lists")
}

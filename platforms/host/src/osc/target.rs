//! What the server asks of a live graph.

use super::message::{Change, Status};
use crate::Refusal;

/// What the messages act on.
pub trait Target {
    /// Its state.
    fn status(&self) -> Status;
    /// Makes assignments such as `drive.drive_db=30`, all or none.
    fn set(&mut self, assignments: &[String]) -> Result<(), Rejection>;
    /// Moves to a preset.
    fn preset(&mut self, name: &str) -> Result<(), Rejection>;
    /// Crossfades a node to new responses: finite, and one for each of its convolutions.
    fn replace_responses(&mut self, node: &str, responses: &[&[f32]]) -> Result<(), Rejection>;

    /// Makes changes that came together, in order, and gives each one's outcome. A target that can make them at the
    /// same instant does so here.
    #[doc(hidden)]
    fn change(&mut self, changes: &[&Change]) -> Vec<Result<(), Rejection>> {
        let make = |change: &&Change| match change {
            Change::Set(assignments) => self.set(assignments),
            Change::Value { address, value } => self.set(&[format!("{address}={value}")]),
            Change::Preset(name) => self.preset(name),
            Change::PresetNumber(_) => Err(Rejection::Because("presets are chosen by name here".into())),
        };
        changes.iter().map(make).collect()
    }
}

/// Why a target did nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rejection {
    /// The controller should try again shortly.
    Busy,
    /// The request is wrong, for this reason.
    Because(String),
}

impl From<Refusal> for Rejection {
    fn from(refusal: Refusal) -> Self {
        if refusal == Refusal::Busy { Self::Busy } else { Self::Because(refusal.to_string()) }
    }
}

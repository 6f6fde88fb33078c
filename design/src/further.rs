//! Files that a parameter's file names in its turn.
//!
//! A design never reads the disk. It asks its node for such a file, and the first time gets a [`Problem`] that says
//! which file it wants. The tool reads the file, puts its contents beside the parameters' values, and designs again.

use serde::{Deserialize, Serialize};

use crate::Kind;

/// A file that a design asks for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FurtherFile {
    /// The parameter whose file leads to it.
    pub param: String,
    /// Its path, from the folder of that parameter's file.
    pub path: String,
    /// How to read it: as a [`Kind::TextFile`] or a [`Kind::Response`].
    pub kind: Kind,
}

impl FurtherFile {
    /// Where its contents go among a request's values. No parameter can have such a name.
    pub fn key(&self) -> String {
        format!("{} {:?} {}", self.param, self.kind, self.path)
    }
}

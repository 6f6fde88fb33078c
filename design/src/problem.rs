//! How an effect refuses its settings.

use serde::{Deserialize, Serialize};

/// The outcome of a design.
pub type Designed = Result<(), Problem>;

/// Why an effect cannot be built with these settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// The parameter to point at; empty for the whole node.
    pub param: String,
    /// What is wrong, with the numbers.
    pub cause: String,
    /// What to do about it.
    pub remedy: String,
    /// The line at fault, if the parameter names a text file.
    pub line: Option<usize>,
}

impl Problem {
    /// A problem with `param`.
    pub fn new(param: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        Problem { param: param.into(), cause: cause.into(), remedy: remedy.into(), line: None }
    }

    /// The same, at a line of the file that the parameter names. The first line is 1.
    pub fn at_line(self, line: usize) -> Problem {
        Problem { line: Some(line), ..self }
    }

    /// A mistake in the effect's own code rather than in the graph.
    pub(crate) fn in_design(cause: impl Into<String>) -> Problem {
        Problem::new("", cause, "correct the effect's `design`")
    }
}

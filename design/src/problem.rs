//! How an effect refuses its settings.

use serde::{Deserialize, Serialize};

use crate::further::FurtherFile;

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
    /// The further file that the line is in, if it is not in the parameter's own.
    pub file: Option<String>,
    /// A file without which the design cannot go on.
    #[doc(hidden)]
    pub wanted: Option<Box<FurtherFile>>,
}

impl Problem {
    /// A problem with `param`.
    pub fn new(param: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
        Problem {
            param: param.into(),
            cause: cause.into(),
            remedy: remedy.into(),
            line: None,
            file: None,
            wanted: None,
        }
    }

    /// The same, at a line of the file that the parameter names. The first line is 1.
    pub fn at_line(self, line: usize) -> Problem {
        Problem { line: Some(line), ..self }
    }

    /// The same, in a file that [`Node::text_file`](crate::Node::text_file) gave for this path.
    pub fn in_file(self, path: &str) -> Problem {
        Problem { file: Some(path.into()), ..self }
    }

    /// Asks the tool for a file. The user sees this only if the tool is in no place to read it.
    pub(crate) fn wanting(file: FurtherFile) -> Problem {
        let cause = format!("it needs the file {}, which has not been read", file.path);
        let remedy = "in your own effect, ask for the same files whatever the live values, beside a file parameter";
        let problem = Problem::new(&file.param, cause, remedy);
        Problem { wanted: Some(Box::new(file)), ..problem }
    }

    /// A mistake in the effect's own code rather than in the graph.
    pub(crate) fn in_design(cause: impl Into<String>) -> Problem {
        Problem::new("", cause, "correct the effect's `design`")
    }
}

//! All that the command prints: its result on standard output, and messages and progress on standard error.

mod output;
mod progress;
pub mod streams;

use std::fmt::Display;
use std::io::Write;

use sdf_compiler::support::{Diagnostic, Length, Observer, Severity, Step};

pub use output::Output;
pub use progress::Progress;

/// Prints a line on standard error. If nobody is there to read it, the work still goes on.
pub fn say(line: impl Display) {
    if !streams::is_hushed() {
        insist(line);
    }
}

/// Prints a line on standard error, even if that is where the sound goes.
fn insist(line: impl Display) {
    _ = writeln!(anstream::stderr(), "{line}");
}

/// Tells of something that was done for the user unasked.
pub fn note(fact: impl Display) {
    say(format_args!("note: {fact}"));
}

pub fn warn(warning: &Diagnostic) {
    say(warning.render(Severity::Warning));
}

/// Shows what the compiler has to say.
pub struct Terminal;

impl Observer for Terminal {
    fn warn(&self, warning: &Diagnostic) {
        warn(warning);
    }

    fn note(&self, fact: &str) {
        note(fact);
    }

    fn start(&self, what: &str, length: Length) -> Box<dyn Step> {
        Box::new(match length {
            Length::Short => Progress::short(what),
            Length::Long => Progress::long(what),
            Length::Counted(parts) => Progress::counted(what, parts),
        })
    }
}

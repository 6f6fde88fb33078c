//! A command's result, as text or as JSON.

use std::io::Write;

use sdf_compiler::support::{Diagnostic, Result, Severity};

/// Where a command's result goes.
pub struct Output {
    pub json: bool,
    printed: std::cell::Cell<bool>,
}

impl Output {
    pub fn new(json: bool) -> Output {
        Output { json, printed: false.into() }
    }

    /// Prints a result, in the form that was asked for.
    pub fn print(&self, text: impl std::fmt::Display, json: &impl serde::Serialize) -> Result<()> {
        self.printed.set(true);
        let text = if self.json {
            serde_json::to_string_pretty(json).expect("results have only plain keys") + "\n"
        } else {
            text.to_string()
        };
        if super::streams::is_output_taken() {
            text.lines().for_each(super::say);
            return Ok(());
        }
        match anstream::stdout().write_all(text.as_bytes()) {
            // A reader such as `head` has had enough.
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                Err(Diagnostic::io("write", "standard output".as_ref(), &error))
            }
            _ => Ok(()),
        }
    }

    /// Prints why the command failed. With `--json` that stands in for the result, unless there has been one.
    pub fn fail(&self, error: &Diagnostic) {
        super::insist(error.render(Severity::Error));
        if self.json && !self.printed.get() {
            _ = self.print("", &error.to_json());
        }
    }
}

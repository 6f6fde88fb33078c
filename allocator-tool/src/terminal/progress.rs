//! Shows on standard error that a step is under way.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use sdf_compiler::support::Step;

/// A step, shown until this is dropped. On a terminal it moves; elsewhere only a long step leaves a line.
pub struct Progress(ProgressBar);

impl Progress {
    /// A step of a second or two.
    pub fn short(what: &str) -> Progress {
        Self::styled(ProgressBar::new_spinner(), "{spinner} {msg}", what)
    }

    /// A step that may take a minute.
    pub fn long(what: &str) -> Progress {
        if !std::io::stderr().is_terminal() {
            super::say(what);
        }
        Self::styled(ProgressBar::new_spinner(), "{spinner} {msg} {elapsed}", what)
    }

    /// A step of known length.
    pub fn counted(what: &str, total: u64) -> Progress {
        Self::styled(ProgressBar::new(total), "{msg} [{bar:30}] {percent}% {eta} left", what)
    }

    pub fn advance(&self, count: u64) {
        self.0.inc(count);
    }

    fn styled(bar: ProgressBar, template: &str, what: &str) -> Progress {
        let style =
            ProgressStyle::with_template(template).expect("the templates above are valid").progress_chars("=> ");
        let bar = bar.with_style(style).with_message(what.to_owned()).with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(100));
        Progress(bar)
    }
}

impl Step for Progress {
    fn advance(&self, parts: u64) {
        Progress::advance(self, parts);
    }
}

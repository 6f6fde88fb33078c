//! How the compiler tells its caller of warnings and progress while it works.

use super::Diagnostic;

/// Hears what the compiler has to say, from any of its threads.
pub trait Observer: Sync {
    /// Something that is accepted, but is probably not what the user meant.
    fn warn(&self, warning: &Diagnostic);

    /// Something that was done for the user unasked, such as a change of sample rate.
    fn note(&self, fact: &str);

    /// A step has started. It lasts until the result is dropped.
    fn start(&self, what: &str, length: Length) -> Box<dyn Step>;
}

/// How long a step may take.
#[derive(Clone, Copy)]
pub enum Length {
    /// A second or two.
    Short,
    /// Up to a minute or so.
    Long,
    /// This many equal parts.
    Counted(u64),
}

/// A step that is under way.
pub trait Step: Sync {
    /// This many more parts of a counted step are done.
    fn advance(&self, parts: u64);
}

/// An observer for work that the user did not ask to hear of, such as a trial build.
pub struct Quiet;

impl Observer for Quiet {
    fn warn(&self, _: &Diagnostic) {}

    fn note(&self, _: &str) {}

    fn start(&self, _: &str, _: Length) -> Box<dyn Step> {
        Box::new(Quiet)
    }
}

impl Step for Quiet {
    fn advance(&self, _: u64) {}
}

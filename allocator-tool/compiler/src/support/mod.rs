//! What every pass may use: messages, the caller's observer, text and threads. It knows nothing of graphs.

mod diagnostic;
mod observer;
pub(crate) mod parallel;
mod table;
mod text;

pub use diagnostic::{Diagnostic, Result, Severity, Source, Span};
pub use observer::{Length, Observer, Quiet, Step};
pub use table::{BOLD, table};
pub(crate) use text::identifiers;
pub use text::{count, grouped, plain};

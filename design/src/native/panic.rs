//! What a panic said, and where, carried from a library of users' effects to the tool.

use std::any::Any;
use std::cell::Cell;
use std::fmt::{self, Display, Formatter};

/// The message and place of a panic.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Panicked {
    /// What it said.
    pub message: String,
    /// The file as the compiler named it, and the line. Only a library of users' effects records this.
    pub place: Option<(String, u32)>,
}

thread_local!(static LAST_PLACE: Cell<Option<(String, u32)>> = const { Cell::new(None) });

impl Panicked {
    /// From now on, a panic in this library prints nothing, and keeps its place for [`caught`](Self::caught).
    pub(crate) fn record_places() {
        std::panic::set_hook(Box::new(|panic| {
            LAST_PLACE.set(panic.location().map(|place| (place.file().into(), place.line())));
        }));
    }

    /// The panic that this thread has just caught.
    pub(crate) fn caught(payload: &(dyn Any + Send)) -> Panicked {
        let formatted = payload.downcast_ref::<String>().map(String::as_str);
        let message = formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Panicked { message: message.replace('\n', " "), place: LAST_PLACE.take() }
    }
}

impl Display for Panicked {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match &self.place {
            Some((file, line)) => write!(f, "panicked at {file}:{line}: {}", self.message),
            None => write!(f, "panicked: {}", self.message),
        }
    }
}

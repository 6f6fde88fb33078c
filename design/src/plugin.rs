//! How the tool talks to a library of users' effects: JSON, through one C function.

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::{Deserialize, Serialize};

use crate::expansion::{Entry, Request};
use crate::native::Panicked;
use crate::{Descriptor, Problem, Values};

/// The name of the library's function, a [`Serve`].
pub const SYMBOL: &str = "sdf_alloc_effects";

/// Answers a [`Question`] by calling back with the context and the answer's bytes.
pub type Serve = unsafe extern "C" fn(*const u8, usize, Reply, *mut c_void);
/// Takes an answer.
pub type Reply = unsafe extern "C" fn(*mut c_void, *const u8, usize);

/// What the tool asks. Each answer is a `Result<_, Problem>`; numbers are places in the library's list of effects.
#[derive(Serialize, Deserialize)]
pub enum Question {
    /// Every effect's descriptor.
    Describe,
    /// As [`Entry::rates`].
    Rates(usize, Values),
    /// As [`Entry::design`].
    Design(usize, Box<(Descriptor, Values, Request)>),
}

/// The body of a library's [`Serve`].
///
/// # Safety
/// `question` must be valid for its length, and `reply` must accept `context`.
pub unsafe fn serve(entries: &[Entry], question: *const u8, length: usize, reply: Reply, context: *mut c_void) {
    // The tool reports a panic itself, from the answer.
    Panicked::record_places();
    // SAFETY: as the caller promises.
    let question = unsafe { std::slice::from_raw_parts(question, length) };
    let answer = catch_unwind(AssertUnwindSafe(|| answer(entries, question)))
        .unwrap_or_else(|payload| {
            let cause = Panicked::caught(&*payload).to_string();
            serde_json::to_vec(&Err::<(), _>(Problem::in_design(cause)))
        })
        .unwrap_or_default();
    // SAFETY: as the caller promises.
    unsafe { reply(context, answer.as_ptr(), answer.len()) }
}

fn answer(entries: &[Entry], question: &[u8]) -> serde_json::Result<Vec<u8>> {
    match serde_json::from_slice(question)? {
        Question::Describe => {
            serde_json::to_vec(&Ok::<Vec<_>, Problem>(entries.iter().map(|entry| (entry.descriptor)()).collect()))
        }
        Question::Rates(index, values) => serde_json::to_vec(&(entries[index].rates)(&values)),
        Question::Design(index, node) => serde_json::to_vec(&(entries[index].design)(&node.0, &node.1, &node.2)),
    }
}

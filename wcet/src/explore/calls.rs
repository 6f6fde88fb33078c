//! The chain of calls that is under way, and the deepest that the stack has been.

use crate::domain::Value;
use crate::image::Image;
use crate::machine::Saves;
use crate::{Cause, StackFrame};

/// The explorer follows calls by calling itself, so this protects its own stack.
const MAX_DEPTH: usize = 128;

/// One call that has not returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Call {
    pub entry: u32,
    /// The instruction that made it; `None` for the function being bounded.
    pub site: Option<u32>,
    /// Whether it returns to its caller's caller.
    pub is_tail: bool,
    pub return_address: Value,
    /// How deep the stack was at its entry.
    pub depth: u32,
    /// What the caller had saved, if this call has a frame of its own and returns to that caller. Code that a compiler
    /// has moved out of a function, as by `-msave-restore`, works in that function's frame.
    pub caller_saves: Option<Saves>,
}

/// Refuses a call of `entry` from the end of `calls` if it is recursive or starts a panic.
pub fn check(calls: &[Call], entry: u32, image: &Image) -> Result<(), Cause> {
    if let Some(panic) = image.names(entry).find_map(panic_cause) {
        Err(panic)
    } else if calls.iter().any(|call| call.entry == entry) {
        Err(Cause::Recursion { function: image.name_at(entry) })
    } else if calls.len() == MAX_DEPTH {
        Err(Cause::TooDeep { limit: MAX_DEPTH })
    } else {
        Ok(())
    }
}

/// The refusal for reaching this function, if it is one that only a panic calls.
pub fn panic_cause(function: &str) -> Option<Cause> {
    const REASONS: [(&str, &str); 7] = [
        ("panic_bounds_check", "an index may be out of bounds"),
        ("len_mismatch_fail", "two slices may differ in length"),
        ("index_fail", "a range may be out of bounds"),
        ("_by_zero", "a divisor may be zero"),
        ("_overflow", "arithmetic may overflow"),
        ("unwrap_failed", "`unwrap` may fail"),
        ("expect_failed", "`expect` may fail"),
    ];
    let in_core = function.strip_prefix("core::");
    let fails = |path: &str| path.starts_with("panicking::") || path.ends_with("_fail") || path.ends_with("_failed");
    (function.ends_with("rust_begin_unwind") || in_core.is_some_and(fails)).then(|| Cause::Panic {
        reason: REASONS.iter().find(|reason| function.contains(reason.0)).map(|reason| reason.1),
    })
}

/// The deepest point of the stack so far.
#[derive(Default)]
pub struct Deepest {
    pub bytes: u32,
    calls: Vec<Call>,
}

impl Deepest {
    #[inline]
    pub fn note(&mut self, bytes: u32, calls: &[Call]) {
        if bytes > self.bytes {
            *self = Deepest { bytes, calls: calls.to_vec() };
        }
    }

    pub fn frames(&self, image: &Image) -> Vec<StackFrame> {
        let ends = self.calls.iter().skip(1).map(|callee| callee.depth).chain([self.bytes]);
        let frame = |(call, end): (&Call, u32)| StackFrame {
            function: image.name_at(call.entry),
            bytes: end.saturating_sub(call.depth),
        };
        self.calls.iter().zip(ends).map(frame).collect()
    }
}

//! What an analysis gives back.

use crate::Location;

/// The most that one call of a function can take.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bound {
    /// From the issue of its first instruction to the issue of the instruction after its return (or its `halt`).
    ///
    /// Every register is taken to be as late at entry as the timing table allows after a call, and the instruction
    /// after the return to read the latest register, so the bound holds for any caller.
    pub cycles: u64,
    /// How far below its value at entry the stack pointer can go, callees included.
    pub stack_bytes: u32,
    /// The chain of calls that needs that much stack, outermost first.
    pub deepest_calls: Vec<StackFrame>,
}

/// One function in a chain of calls.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackFrame {
    /// Its demangled name.
    pub function: String,
    /// Its own share of the stack.
    pub bytes: u32,
}

/// Where the cycles of a bound go.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorstPath {
    /// The bound itself.
    pub bound: Bound,
    /// The lines on the path, in the order first reached. Their cycles add up to the bound's.
    pub lines: Vec<Line>,
}

/// One source line on the worst path. Code inlined from Rust's own libraries counts towards the line that uses it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The line. Without debug information there is one entry a function.
    pub location: Location,
    /// The cycles of its instructions, their stalls included.
    pub cycles: u64,
    /// How often its most frequent instruction runs.
    pub executions: u64,
}

/// The timing of an executor: a function that never returns, and starts each of its jobs with a `wait`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stretches {
    /// How far below its value at entry the stack pointer can go, callees included.
    pub stack_bytes: u32,
    /// The chain of calls that needs that much stack, outermost first.
    pub deepest_calls: Vec<StackFrame>,
    /// One entry for each pair of tags that can follow each other, sorted by `from` and then `to`.
    pub stretches: Vec<Stretch>,
}

/// The code between one `wait` and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stretch {
    /// The tag of the first `wait`, or `None` for the function's entry.
    pub from: Option<u32>,
    /// The tag of the second.
    pub to: u32,
    /// The second `wait` is never late if it names a cycle at least this long after the instruction that follows the
    /// first one issues, which is the cycle that the first one named.
    pub cycles: u64,
}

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
    /// The most room that any of its instructions needs in a later context.
    #[doc(hidden)]
    pub room: u32,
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
    /// The line. Code without one, or wholly in those libraries, has one entry a function.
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
    /// How far below its first value the stack pointer can go, callees included.
    pub stack_bytes: u32,
    /// One entry for each pair of points that can follow each other, sorted by `from` and then `to`.
    pub stretches: Vec<Stretch>,
    /// The most room that any of its instructions needs in a later context.
    #[doc(hidden)]
    pub room: u32,
}

/// Where a stretch starts or ends. Copies of one `wait`, and all fences, count as one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Point {
    /// The function's first instruction.
    Entry,
    /// A `wait` with this tag.
    Wait(u32),
    /// A `fence`.
    Fence,
}

/// The code between one point and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stretch {
    /// Where it starts.
    pub from: Point,
    /// Where it ends.
    pub to: Point,
    /// From the cycle in which the instruction after `from` may issue (for a `wait`, the cycle that it named) to the
    /// earliest one in which the instruction after `to` may (for a `wait`, the earliest that it can name and not be
    /// late). Results still pending at `from` are allowed for, so consecutive stretches add up.
    pub cycles: u64,
}

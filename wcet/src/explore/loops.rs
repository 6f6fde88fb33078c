//! Telling early that a loop will not end. This decides only when to give up: no bound depends on it.

use crate::Cause;
use crate::domain::Range;

/// Iterations that may bring no exit nearer. Enough for any loop that shifts a 128-bit number to zero.
const PATIENCE: u32 = 160;
/// The same for a loop with an exit that is known to be closed so far, which a flag might open at any time.
const PATIENCE_WITH_FLAG: u32 = 4200;
/// The same if all of its exits are.
const PATIENCE_WITHOUT_DATA: u32 = 70_000;
/// An exit whose operands are further apart than this will not be reached within the limit on work.
const REACH: u32 = 1 << 26;
/// Most loops are over before they are worth watching.
const UNWATCHED: u64 = 8;

/// A loop that has gone round at least once.
#[derive(Default)]
pub struct Loop {
    /// The position of its end in the graph.
    pub end: usize,
    pub iterations: u64,
    /// The instruction to blame: an exit that could not be decided if there is one, else any exit, else its head.
    pub blame: u32,
    has_open_exit: bool,
    /// The address of each exit, and the closest that its operands have certainly been.
    closest: Vec<(u32, u32)>,
    /// Whether this iteration has passed an exit that was known to be closed.
    passed_closed_exit: bool,
    /// Iterations since an exit last came nearer.
    stagnant: u32,
}

impl Loop {
    pub fn new(end: usize, head: u32) -> Loop {
        Loop { end, blame: head, ..Loop::default() }
    }

    pub fn is_watched(&self) -> bool {
        self.iterations > UNWATCHED
    }

    /// Notes a branch that can leave the loop, and the difference between its operands.
    pub fn note_exit(&mut self, address: u32, decided: bool, distance: Range) {
        if !self.has_open_exit {
            (self.blame, self.has_open_exit) = (address, !decided);
        }
        self.passed_closed_exit |= decided;
        let gap = distance.signed().0.unsigned_abs().max(distance.signed().1.unsigned_abs());
        match self.closest.iter_mut().find(|exit| exit.0 == address) {
            Some(exit) if gap < exit.1 && distance.is_narrow() => (exit.1, self.stagnant) = (gap, 0),
            Some(_) => {}
            None => self.closest.push((address, REACH)),
        }
    }

    /// Starts another iteration, unless there is no sign that the loop will end.
    pub fn go_round(&mut self) -> Result<(), Cause> {
        let is_closed = std::mem::take(&mut self.passed_closed_exit);
        (self.iterations, self.stagnant) = (self.iterations + 1, self.stagnant + 1);
        let (patience, cause) = match (is_closed, self.has_open_exit) {
            (true, false) => (PATIENCE_WITHOUT_DATA, Cause::TooLong),
            (true, true) => (PATIENCE_WITH_FLAG, Cause::UnboundedLoop),
            (false, _) => (PATIENCE, Cause::UnboundedLoop),
        };
        if self.stagnant <= patience { Ok(()) } else { Err(cause) }
    }
}

//! Telling early that a loop will not end. This decides only when to give up: no bound depends on it.

use crate::domain::Range;

/// Enough for any loop that shifts a 128-bit number to zero.
const PATIENCE: u32 = 160;
/// For a loop with an exit that is known to be closed so far, which a flag might open at any time.
const LONG_PATIENCE: u32 = 70_000;
/// Most loops are over before they are worth watching.
const UNWATCHED: u64 = 8;

/// A loop that has gone round at least once.
pub struct Loop {
    /// The position of its end in the graph.
    pub end: usize,
    pub iterations: u64,
    /// The instruction to blame: an exit that could not be decided if there is one, else any exit, else its head.
    pub blame: u32,
    blames_open_exit: bool,
    /// A digest of how far its exits were from opening, in this iteration and the last.
    distances: [u64; 2],
    has_closed_exit: bool,
    /// Iterations in a row that brought no exit nearer.
    stagnant: u32,
}

impl Loop {
    pub fn new(end: usize, head: u32) -> Loop {
        let (blames_open_exit, has_closed_exit) = (false, false);
        Loop { end, iterations: 0, blame: head, blames_open_exit, distances: [0; 2], has_closed_exit, stagnant: 0 }
    }

    pub fn is_watched(&self) -> bool {
        self.iterations > UNWATCHED
    }

    /// Notes a branch that can leave the loop, and the difference between its operands.
    pub fn note_exit(&mut self, address: u32, decided: bool, distance: Range) {
        if !self.blames_open_exit {
            (self.blame, self.blames_open_exit) = (address, !decided);
        }
        self.has_closed_exit |= decided;
        if distance.is_narrow() {
            let digest = u64::from(distance.first()) << 32 | u64::from(distance.span());
            self.distances[0] = self.distances[0].wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(digest);
        }
    }

    /// Starts another iteration, unless there is no sign that the loop will end.
    pub fn go_round(&mut self) -> bool {
        let patience = if self.has_closed_exit { LONG_PATIENCE } else { PATIENCE };
        self.stagnant = if self.distances[0] == self.distances[1] { self.stagnant + 1 } else { 0 };
        (self.distances, self.has_closed_exit) = ([0, self.distances[0]], false);
        self.iterations += 1;
        self.stagnant <= patience
    }
}

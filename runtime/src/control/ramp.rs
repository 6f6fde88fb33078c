//! What a glide gives out: how a live word moves through the frames of one tick.

use super::TICK_FRAMES;

/// A straight line through one tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ramp {
    /// The word in the tick's last frame.
    pub last: i32,
    /// What each frame adds to the one before. It is zero at rest.
    pub slope: i32,
}

impl Ramp {
    /// Words in a token: `last`, then `slope`.
    pub const WORDS: usize = 2;

    /// The word in a frame of the graph that lies in this tick.
    #[inline(always)]
    pub fn at(self, frame: usize) -> i32 {
        let frames_left = TICK_FRAMES - 1 - frame % TICK_FRAMES;
        self.last.wrapping_sub(self.slope.wrapping_mul(frames_left as i32))
    }
}

//! Ends a filter's tail.
//!
//! Rounding can keep a resonant filter ringing for ever, a few bits deep. Cutting small states off by their size would
//! spoil the slow tails of low filters. So a filter counts instead: once its input has been quiet for as long as the
//! ideal filter needs to fall below the last bit, its state is cleared.

use crate::base::*;

/// Counts the frames for which a filter may still be ringing.
#[state]
pub struct Silence {
    frames_left: i32,
}

impl Silence {
    /// Inputs within this of zero are quiet: -126 dB. It is not zero, so that feedback loops fall silent too.
    const QUIET: i32 = 8;

    /// Whether the state is worth keeping, given the input in the filters' format and the frames that a tail lasts.
    #[inline(always)]
    pub fn is_ringing(&mut self, input: i32, tail: i32) -> bool {
        let loud = input.wrapping_add(Self::QUIET) as u32 > 2 * Self::QUIET as u32;
        self.frames_left = (self.frames_left - 1).max(if loud { tail } else { 0 });
        self.frames_left != 0
    }
}

/// How far a tail must fall, in nepers: from the largest sample to well below a converter's last bit.
#[host]
const FALL: f64 = 21.0;

/// How long a filter rings whose slowest pole has this radius.
#[host]
pub fn frames_to_silence(radius: f64) -> i32 {
    (FALL / -radius.min(1.0 - 1e-12).ln() + 4.0).ceil() as i32
}

/// How many times a sound is heard round a loop with this gain.
#[host]
pub fn trips_to_silence(feedback: f64) -> f64 {
    1.0 + (FALL / -feedback.abs().ln()).floor()
}

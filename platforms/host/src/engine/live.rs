//! An actor's live words, from the ramps that its glides give.

use std::ops::Range;

use sdf_design::network::Actor;
use sdf_runtime::control::{Ramp, TICK_FRAMES};

use super::ring::Ring;
use super::timing::Rule;
use super::wiring::Wiring;

/// The most firings that are given a row each at once.
const MOST_ROWS: u64 = 64;

pub struct LiveWords {
    /// For each word, the ring of its ramps' ends. The next ring has their slopes.
    rings: Vec<usize>,
    rows: Vec<i32>,
}

impl LiveWords {
    pub fn new(actor: &Actor, wiring: &Wiring) -> Self {
        let rings = actor.glides.iter().flat_map(|&glide| wiring.rings(glide, 0).step_by(Ramp::WORDS));
        let rings: Vec<_> = rings.collect();
        // A kernel that no glide serves keeps the words that it was designed with.
        let mut rows: Vec<_> = actor.kernel().iter().flat_map(|code| &code.live).map(|word| word.settled()).collect();
        rows.reserve(rings.len() * MOST_ROWS as usize);
        Self { rings, rows }
    }

    /// The memory that [`new`](Self::new) takes for this many words.
    pub fn bytes(words: usize) -> usize {
        words * (size_of::<usize>() + (1 + MOST_ROWS as usize) * size_of::<i32>())
    }

    /// The words of the firings that were last fetched: one row for them all at rest, and a row for each in a change.
    pub fn rows(&self) -> &[i32] {
        &self.rows
    }

    /// Fetches the words for the first of `firings` and as many more as is convenient, and returns the end of those.
    pub fn fetch(&mut self, rings: &[Ring], rule: &Rule, firings: Range<u64>) -> u64 {
        if self.rings.is_empty() {
            return firings.end;
        }
        let tick_of = |firing: u64| rule.frame_of(firing) / TICK_FRAMES as u64;
        let ramp = |ring: usize, tick: u64| Ramp { last: rings[ring].get(tick), slope: rings[ring + 1].get(tick) };

        let first_tick = tick_of(firings.start);
        let mut first_change = tick_of(firings.end - 1) + 1;
        self.rows.clear();
        for &ring in &self.rings {
            let at_rest = Ramp { last: rings[ring].get(first_tick), slope: 0 };
            first_change = (first_tick..first_change).find(|&tick| ramp(ring, tick) != at_rest).unwrap_or(first_change);
            self.rows.push(at_rest.last);
        }
        if first_change > first_tick {
            return firings.end.min(rule.begun_by(first_change * TICK_FRAMES as u64));
        }

        let end = firings.end.min(firings.start + MOST_ROWS);
        self.rows.clear();
        for frame in (firings.start..end).map(|firing| rule.frame_of(firing)) {
            let tick = frame / TICK_FRAMES as u64;
            self.rows.extend(self.rings.iter().map(|&ring| ramp(ring, tick).at(frame as usize)));
        }
        end
    }
}

//! The rounds of a core's loop as the plan has them: an opening in which the jobs set in, and then laps that are alike.

use num_integer::Integer;

use crate::plan::{Core, Cycles};

/// The longest lap that is followed.
pub const MAX_ROUNDS: u64 = 1 << 22;

#[derive(Clone, Copy)]
pub struct Rounds {
    /// Every job has run when this many rounds are over.
    pub opening: u64,
    /// The rounds in a lap.
    pub lap: u64,
}

impl Rounds {
    /// `None` if a lap is longer than [`MAX_ROUNDS`].
    pub fn of(core: &Core) -> Option<Rounds> {
        let mut lap: u64 = 1;
        for visit in &core.visits {
            lap = Some(lap.lcm(&visit.every)).filter(|&lap| lap <= MAX_ROUNDS)?;
        }
        let last_to_set_in = core.visits.iter().map(|visit| visit.first_round).max().unwrap_or(0);
        Some(Rounds { opening: last_to_set_in + 1, lap })
    }
}

/// The tag and the start of each job that is due in a round.
pub fn due(core: &Core, round: u64) -> impl Iterator<Item = (usize, Cycles)> {
    core.visits.iter().enumerate().filter_map(move |(tag, visit)| {
        let is_due = round.checked_sub(visit.first_round)?.is_multiple_of(visit.every);
        is_due.then(|| (tag, core.start + core.round * round + visit.offset))
    })
}

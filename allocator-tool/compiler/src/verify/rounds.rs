//! The rounds of a context's loop as the plan has them: an opening in which the jobs set in, and then laps that are alike.

use num_integer::Integer;

use crate::plan::{Context, Core, Cycles, MAX_LAP_ROUNDS, Visit};

pub struct Rounds {
    /// Every job has run when this many rounds are over.
    pub opening: u64,
    /// The rounds in a lap.
    pub lap: u64,
    pub context: Context,
    /// With their tags.
    visits: Vec<(usize, Visit)>,
}

impl Rounds {
    /// `None` if a lap is longer than [`MAX_LAP_ROUNDS`].
    pub fn of(core: &Core, context: usize) -> Option<Rounds> {
        let visits: Vec<_> = core.visits_of(context).map(|(tag, &visit)| (tag, visit)).collect();
        let mut lap: u64 = 1;
        for (_, visit) in &visits {
            lap = Some(lap.lcm(&visit.every)).filter(|&lap| lap <= MAX_LAP_ROUNDS)?;
        }
        let last_to_set_in = visits.iter().map(|(_, visit)| visit.first_round).max().unwrap_or(0);
        Some(Rounds { opening: last_to_set_in + 1, lap, context: core.contexts[context], visits })
    }

    pub fn start_of(&self, round: u64) -> Cycles {
        self.context.start + self.context.round * round
    }

    pub fn lap_cycles(&self) -> Cycles {
        self.context.round * self.lap
    }

    /// The tag and the start of each job that is due in a round.
    pub fn due(&self, round: u64) -> impl Iterator<Item = (usize, Cycles)> {
        self.visits.iter().filter_map(move |&(tag, visit)| {
            let is_due = round.checked_sub(visit.first_round)?.is_multiple_of(visit.every);
            is_due.then(|| (tag, self.start_of(round) + visit.offset))
        })
    }
}

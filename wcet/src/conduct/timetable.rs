//! Everything that an executor ever does, by induction over laps.
//!
//! A lap is the run of rounds after which the executor is expected to repeat. Its start and one lap are simply run. From
//! the state before and after that lap comes a guess: each word grows by the same amount in every lap. One lap is then
//! run on the guess with the lap's number unknown. If it ends in the guess for the next lap, what it did holds for all.

use sdf_soc::map::DATA_BASE;

use super::Doubt;
use super::affine::Affine;
use super::executor::{Action, Executor};
use crate::image::Image;

/// What an executor does. Times count cycles from reset, and wrap as the counter does.
#[derive(Clone, Debug, Default)]
pub struct Timetable {
    /// The writes to the tile's registers, in order. There are none once the first job has started.
    pub writes: Vec<Write>,
    /// The tag and time of each `wait` that starts no job. These come before the first job too.
    pub waits: Vec<(u32, u32)>,
    /// The jobs of the opening rounds, and then those of the first lap.
    pub releases: Vec<Release>,
    /// How much later each lap is than the one before.
    pub lap_cycles: u32,
    /// Where its stack starts.
    pub stack_top: u32,
    /// Whether it stores anything outside its stack, which it may only before the first job.
    pub stores: bool,
    /// The words of the data scratchpad as the first job finds them, where they are known.
    data: Vec<Option<u32>>,
}

/// A write to one of the tile's registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Write {
    pub register: u32,
    pub index: u32,
    pub value: u32,
    /// The cycle in which it issues, if it comes straight after a `wait`.
    pub time: Option<u32>,
    /// How many of [`Timetable::waits`] are over by then.
    pub after_waits: usize,
}

/// One run of a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Release {
    /// How many fences came before it.
    pub round: u64,
    pub tag: u32,
    pub time: u32,
    /// The address of the job's function.
    pub entry: u32,
    /// The time by which the hardware checks that it has ended, if it does.
    pub deadline: Option<u32>,
}

/// An executor on its way, and what it has done.
struct Replay<'a> {
    image: &'a Image,
    timetable: Timetable,
    round: u64,
    /// The step from lap to lap of each time that a job has waited for.
    steps: Vec<u32>,
    has_started: bool,
}

impl Timetable {
    /// Follows a context from `entry`, with `data` in its scratchpad, through `opening` rounds and then laps of `lap`.
    pub(crate) fn of(image: &Image, data: &[u32], entry: u32, opening: u64, lap: u64) -> Result<Timetable, Doubt> {
        let timetable = Timetable { data: data.iter().copied().map(Some).collect(), ..Timetable::default() };
        let mut replay = Replay { image, timetable, round: 0, steps: Vec::new(), has_started: false };
        let first = replay.run(Executor::starting_at(entry), opening)?;
        let opening_jobs = replay.timetable.releases.len();
        let second = replay.run(first.clone(), lap)?;

        // A word that spoils the guess is given up, which matters only if the executor then needs it.
        let mut guess = first.combined(&second, Affine::through);
        loop {
            replay.timetable.releases.truncate(opening_jobs);
            replay.steps.clear();
            replay.round = opening;
            let after = replay.run(guess.clone(), lap)?;
            if after.pc != guess.pc {
                return Err(after.doubt("the executor does not repeat"));
            }
            let confirmed = guess.combined(&after, |before, after| (before.next_lap() == after).then_some(before));
            if confirmed == guess {
                break;
            }
            guess = confirmed;
        }

        replay.steps.dedup();
        let [lap_cycles] = replay.steps[..] else { return Err(guess.doubt("the executor's jobs drift apart")) };
        Ok(Timetable { lap_cycles, stack_top: guess.stack_top, ..replay.timetable })
    }

    /// The word at `address` when the first job starts.
    pub fn first_value(&self, address: u32) -> Option<u32> {
        *self.data.get(address.checked_sub(DATA_BASE)? as usize / 4)?
    }

    fn store(&mut self, word: u32, value: Option<u32>) {
        self.stores = true;
        let index = word.wrapping_sub(DATA_BASE) as usize / 4;
        if let Some(known) = self.data.get_mut(index) {
            *known = value;
        }
    }
}

impl Replay<'_> {
    fn run(&mut self, mut executor: Executor, rounds: u64) -> Result<Executor, Doubt> {
        let end = self.round + rounds;
        while self.round < end {
            let action = executor.next_action(self.image)?;
            self.note(action).map_err(|what| executor.doubt(what))?;
        }
        Ok(executor)
    }

    fn note(&mut self, action: Action) -> Result<(), &'static str> {
        let since_reset = |time: Affine| match time.resets {
            1 => Ok(time.constant),
            _ => Err("the executor waits for a time that does not count from reset"),
        };
        let timetable = &mut self.timetable;
        match action {
            Action::Fence => {
                self.round += 1;
                self.has_started = true;
            }
            Action::Job { tag, time, entry, deadline } => {
                if timetable.releases.last().is_some_and(|last| last.round == self.round && last.tag >= tag) {
                    return Err("the executor runs the jobs of a round out of order");
                }
                self.steps.extend([Some(time), deadline].into_iter().flatten().map(|time| time.laps));
                let deadline = deadline.map(since_reset).transpose()?;
                timetable.releases.push(Release { round: self.round, tag, time: since_reset(time)?, entry, deadline });
                self.has_started = true;
            }
            _ if self.has_started => return Err("the executor does more than run jobs, after it has started"),
            Action::Wait { tag, time } => timetable.waits.push((tag, since_reset(time)?)),
            Action::Write { register, index, value, follows_wait } => {
                let time = timetable.waits.last().filter(|_| follows_wait).map(|&(_, time)| time);
                timetable.writes.push(Write { register, index, value, time, after_waits: timetable.waits.len() });
            }
            Action::Store { word, value } => timetable.store(word, value),
        }
        Ok(())
    }
}

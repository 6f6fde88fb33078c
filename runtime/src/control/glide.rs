//! Moves live words to their new values.

use sdf_macros::{kernel, state};

use super::{Command, RAMP_TICKS};
use crate::{Curve, Io, Kernel, Sample, exp2};

/// Reads a command and gives out its words, once a tick. Its table holds one row of encoded values a preset.
#[kernel]
pub struct Glide {
    /// The number of its first word in the graph.
    pub first: usize,
    /// A bit for each word on [`Curve::Exponential`], which is kept as its logarithm.
    pub exponential: u32,
    /// A bit for each word on [`Curve::Switch`].
    pub switched: u32,
}

/// A word's value is always `target - step * remaining`, so it lands exactly.
#[state]
pub struct Ramps {
    started: bool,
    remaining: i32,
    staged: [i32; Glide::MAX_WORDS],
    target: [i32; Glide::MAX_WORDS],
    step: [i32; Glide::MAX_WORDS],
}

impl Glide {
    /// The most words in one glide. Glides share a window in the schedule, so short ones pack best.
    pub const MAX_WORDS: usize = 6;

    /// A word's value as commands and preset tables hold it.
    #[cfg(not(target_os = "none"))]
    pub fn encode(value: i32, curve: Curve) -> i32 {
        match curve {
            Curve::Exponential => {
                ((f64::from(value.max(1)).log2() * f64::from(1 << 26)).round() as i32).min((31 << 26) - 1)
            }
            Curve::Linear | Curve::Switch => value,
        }
    }

    #[inline(always)]
    fn curve(&self, word: usize) -> Curve {
        match (self.exponential >> word & 1, self.switched >> word & 1) {
            (1, _) => Curve::Exponential,
            (_, 1) => Curve::Switch,
            _ => Curve::Linear,
        }
    }
}

impl Kernel for Glide {
    type State = Ramps;

    #[inline(always)]
    fn fire(&self, ramps: &mut Ramps, io: &mut Io) {
        let words = io.outputs[0].len().min(Self::MAX_WORDS);
        let row = |preset: usize| &io.table[preset.min(io.table.len() / words - 1) * words..][..words];
        if !ramps.started {
            ramps.started = true;
            ramps.staged[..words].copy_from_slice(row(0));
            ramps.target[..words].copy_from_slice(row(0));
        }
        let commit = match Command::decode(io.inputs[0]) {
            Command::Idle => false,
            Command::Commit => true,
            Command::Preset(preset) => {
                ramps.staged[..words].copy_from_slice(row(preset));
                true
            }
            Command::Stage { word, value } => {
                if let Some(staged) = ramps.staged[..words].get_mut(word.wrapping_sub(self.first)) {
                    *staged = value;
                }
                false
            }
        };
        if commit {
            for word in 0..words {
                if self.curve(word) != Curve::Switch {
                    // Halved first so that the difference fits; rounded towards zero so that no step overshoots.
                    let distance = (ramps.staged[word] >> 1) - (ramps.value(word) >> 1);
                    ramps.step[word] = distance / (RAMP_TICKS as i32 / 2);
                }
                ramps.target[word] = ramps.staged[word];
            }
            ramps.remaining = RAMP_TICKS as i32;
        }
        ramps.remaining = (ramps.remaining - 1).max(0);
        for word in 0..words {
            io.outputs[0][word] = Sample::from_raw(match self.curve(word) {
                Curve::Linear => ramps.value(word),
                Curve::Exponential => exp2(ramps.value(word)),
                Curve::Switch => ramps.target[word],
            });
        }
    }
}

impl Ramps {
    #[inline(always)]
    fn value(&self, word: usize) -> i32 {
        self.target[word].wrapping_sub(self.step[word].wrapping_mul(self.remaining))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Sram, State};

    #[test]
    fn a_word_moves_one_way_and_lands_exactly() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..500 {
            let table = [0; 2].map(|_| random.i32(..) >> random.u32(..32));
            let (glide, mut ramps) = (Glide { first: 0, exponential: 0, switched: 0 }, Ramps::ZERO);
            let mut tick = |command: Command| {
                let (token, mut output) = (command.encode(), [Sample::ZERO]);
                let outputs: [&mut [Sample]; 4] = [&mut output, &mut [], &mut [], &mut []];
                let mut io = Io::new(1, [&token, &[], &[], &[]], outputs, &table, &mut [], Sram::new(&mut []));
                glide.fire(&mut ramps, &mut io);
                output[0].raw()
            };
            let mut values = vec![tick(Command::Idle), tick(Command::Preset(1))];
            values.extend((1..RAMP_TICKS).map(|_| tick(Command::Idle)));
            assert_eq!([values[0], values[RAMP_TICKS as usize]], table);
            assert!(values.is_sorted() || values.iter().rev().is_sorted(), "{table:?}");
        }
    }
}

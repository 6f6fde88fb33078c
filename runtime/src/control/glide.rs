//! Moves live words to their new values.

use sdf_macros::{kernel, state};

use super::{Command, RAMP_TICKS, Ramp, TICK_FRAMES};
use crate::{Curve, Io, Kernel, Sample, exp2, mul_high, mul_high_unsigned, opaque};

/// Reads a command and gives a [`Ramp`] for each of its words, once a tick.
///
/// Its table holds one row of encoded values a preset.
#[kernel]
pub struct Glide {
    /// The number of its first word in the graph.
    pub first: usize,
    /// A bit for each word on [`Curve::Exponential`], which is kept as its logarithm.
    pub exponential: u32,
    /// A bit for each word on [`Curve::Switch`].
    pub switched: u32,
}

/// What a glide remembers.
#[state]
pub struct Gliding {
    started: bool,
    /// Ticks of the change that are still to come.
    remaining: i32,
    staged: [i32; Glide::MAX_WORDS],
    /// Each word's [`Course`].
    values: [i32; Glide::MAX_WORDS],
    steps: [i32; Glide::MAX_WORDS],
}

/// Where an encoded word is at the end of a tick, and how far that tick took it.
#[derive(Clone, Copy)]
struct Course {
    value: i32,
    step: i32,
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

    /// Each word's course in a tick that starts no change.
    #[inline(always)]
    fn go_on(&self, state: &mut Gliding, courses: &mut [Course]) {
        let moving = state.remaining > 0;
        state.remaining -= i32::from(moving);
        for (word, course) in courses.iter_mut().enumerate() {
            let step = if moving && self.curve(word) != Curve::Switch { state.steps[word] } else { 0 };
            *course = Course { value: state.values[word].wrapping_add(step), step };
        }
    }
}

impl Kernel for Glide {
    type State = Gliding;

    /// A core keeps time for the longest path in every round. So starting a change, which is costly, shares its path with
    /// nothing else.
    #[inline(always)]
    fn fire(&self, state: &mut Gliding, io: &mut Io) {
        let words = (io.outputs[0].len() / Ramp::WORDS).min(Self::MAX_WORDS);
        let row = |preset: usize| &io.table[preset.min(io.table.len() / words - 1) * words..][..words];
        let started = core::mem::replace(&mut state.started, true);
        let command = Command::decode(io.inputs[0]);
        let change = match command {
            Command::Preset(preset) if !started => Some((row(0), row(preset))),
            Command::Preset(preset) => Some((&state.values[..words], row(preset))),
            Command::Commit if started => Some((&state.values[..words], &state.staged[..words])),
            _ => None,
        };

        let mut courses = [Course::at_rest(0); Self::MAX_WORDS];
        if let Some((from, to)) = change {
            let mut goals = [0; Self::MAX_WORDS];
            for word in 0..words {
                goals[word] = to[word];
                courses[word] = Course::towards(to[word], from[word], self.curve(word));
            }
            state.staged[..words].copy_from_slice(&goals[..words]);
            state.remaining = RAMP_TICKS as i32 - 1;
        } else {
            if started {
                self.go_on(state, &mut courses[..words]);
            } else {
                state.staged[..words].copy_from_slice(row(0));
                courses.iter_mut().zip(row(0)).for_each(|(course, &value)| *course = Course::at_rest(value));
            }
            if let Command::Stage { word, value } = command
                && let Some(staged) = state.staged[..words].get_mut(word.wrapping_sub(self.first))
            {
                *staged = value;
            }
        }

        for (word, output) in io.outputs[0].as_chunks_mut().0[..words].iter_mut().enumerate() {
            let (course, curve) = (courses[word], self.curve(word));
            state.values[word] = course.value;
            if curve != Curve::Switch {
                state.steps[word] = course.step;
            }
            let ramp = course.ramp(curve);
            *output = [ramp.last, ramp.slope].map(Sample::from_raw);
        }
    }
}

impl Course {
    #[inline(always)]
    fn at_rest(value: i32) -> Course {
        Course { value, step: 0 }
    }

    /// The first tick of a change. It is counted back from the goal, so the last tick lands exactly.
    #[inline(always)]
    fn towards(goal: i32, from: i32, curve: Curve) -> Course {
        const TICK_BITS: u32 = RAMP_TICKS.ilog2();
        // Rounding towards zero keeps the steps from starting beyond `from`.
        let step = match curve {
            // Halved first so that the difference fits.
            Curve::Linear => shrink((goal >> 1) - (from >> 1), TICK_BITS - 1),
            Curve::Exponential => shrink(goal.wrapping_sub(from), TICK_BITS),
            Curve::Switch => 0,
        };
        // Hidden, or the compiler would make one multiplication into two instructions.
        let later_ticks = opaque(RAMP_TICKS as usize - 1) as i32;
        Course { value: goal.wrapping_sub(step.wrapping_mul(later_ticks)), step }
    }

    /// Slopes round towards zero, so every frame lies between the last tick's end and this one's.
    #[inline(always)]
    fn ramp(self, curve: Curve) -> Ramp {
        /// The natural logarithm of two, with 32 fraction bits.
        const LN_2: u32 = 2_977_044_472;
        /// From a tick's step with 26 fraction bits to a frame's with 32.
        const PER_FRAME: i32 = (1 << (32 - 26)) / TICK_FRAMES as i32;
        match curve {
            Curve::Linear => Ramp { last: self.value, slope: shrink(self.step, TICK_FRAMES.ilog2()) },
            Curve::Exponential => {
                // The curve's tangent. A tick is so short that it stays within 0.03 dB of the curve for any change.
                let last = exp2(self.value);
                let growth = mul_high_unsigned(self.step * PER_FRAME, LN_2);
                Ramp { last, slope: mul_high(last, growth) + i32::from(growth < 0) }
            }
            Curve::Switch => Ramp { last: self.value, slope: 0 },
        }
    }
}

/// `value / 2^bits`, within one and never further from zero. It takes an instruction less than a division does.
#[inline(always)]
fn shrink(value: i32, bits: u32) -> i32 {
    (value >> bits) + i32::from(value < 0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Sram, State};

    const FRAMES: usize = RAMP_TICKS as usize * TICK_FRAMES;

    /// One word's value in each frame, for a command a tick and then a whole change's time and a tick more.
    fn play(curve: Curve, presets: &[i32], commands: &[Command]) -> Vec<i32> {
        let table: Vec<_> = presets.iter().map(|&value| Glide::encode(value, curve)).collect();
        let glide = Glide {
            first: 0,
            exponential: u32::from(curve == Curve::Exponential),
            switched: u32::from(curve == Curve::Switch),
        };
        let mut state = Gliding::ZERO;
        let mut values = Vec::new();
        for command in commands.iter().chain(&[Command::Idle; RAMP_TICKS as usize]) {
            let token = command.encode();
            let mut output = [Sample::ZERO; Ramp::WORDS];
            let outputs: [&mut [Sample]; 4] = [&mut output, &mut [], &mut [], &mut []];
            let mut io = Io::new(Ramp::WORDS, [&token, &[], &[], &[]], outputs, &table, &mut [], Sram::new(&mut []));
            glide.fire(&mut state, &mut io);
            let ramp = Ramp { last: output[0].raw(), slope: output[1].raw() };
            values.extend((0..TICK_FRAMES).map(|frame| ramp.at(frame)));
        }
        values
    }

    fn goes_one_way(values: &[i32]) -> bool {
        values.is_sorted() || values.iter().rev().is_sorted()
    }

    #[test]
    fn a_linear_word_follows_a_straight_line_and_lands_exactly() {
        let mut random = fastrand::Rng::with_seed(2);
        let ends = (0..300).map(|_| [0; 2].map(|_| random.i32(..) >> random.u32(..32)));
        for [from, to] in ends.chain([[i32::MIN, i32::MAX], [i32::MAX, i32::MIN]]) {
            let values = play(Curve::Linear, &[from, to], &[Command::Idle, Command::Preset(1)]);
            let (before, rest) = values.split_at(TICK_FRAMES);
            assert!(before == [from; TICK_FRAMES] && rest[FRAMES - 1..] == [to; TICK_FRAMES + 1], "{from} to {to}");
            assert!(goes_one_way(&values), "{from} to {to}");
            for (frame, &value) in rest[..FRAMES].iter().enumerate() {
                let exact = f64::from(from) + (f64::from(to) - f64::from(from)) * (frame + 1) as f64 / FRAMES as f64;
                assert!((f64::from(value) - exact).abs() < 266.0, "{from} to {to}, at {frame}");
            }
        }
    }

    #[test]
    fn an_exponential_word_follows_its_curve_on_every_frame() {
        let mut random = fastrand::Rng::with_seed(3);
        let ends = (0..300).map(|_| [0; 2].map(|_| (random.i32(1..) >> random.u32(..31)).max(1)));
        let near_the_top = (0..40).map(|distance| [i32::MAX, i32::MAX - 500 * distance]);
        for [from, to] in ends.chain(near_the_top).chain([[1, i32::MAX], [i32::MAX, 1]]) {
            let values = play(Curve::Exponential, &[from, to], &[Command::Preset(1)]);
            let ratio = f64::from(to) / f64::from(from);
            let bend = (ratio.ln() / f64::from(RAMP_TICKS)).powi(2) / 2.0;
            for (frame, &value) in values.iter().enumerate() {
                let exact = f64::from(from) * ratio.powf(((frame + 1) as f64 / FRAMES as f64).min(1.0));
                assert!(value > 0 && (f64::from(value) - exact).abs() < 8.0 + (bend + 3e-6) * exact, "{from} to {to}");
            }
            assert!(values[FRAMES - 1..] == [exp2(Glide::encode(to, Curve::Exponential)); TICK_FRAMES + 1]);
        }
    }

    #[test]
    fn a_change_during_another_starts_from_where_that_has_got_to() {
        let mut commands = vec![Command::Preset(1)];
        commands.resize(127, Command::Idle);
        commands.extend([Command::Stage { word: 0, value: 0 }, Command::Commit]);
        let values = play(Curve::Linear, &[0, 1 << 30], &commands);
        let (up, down) = values.split_at(FRAMES / 2);
        assert!(up.iter().zip(1..).all(|(&value, frames)| value == frames << 19));
        assert!(down.iter().zip(1..).all(|(&value, frames)| (value - ((1 << 29) - (frames << 18)).max(0)).abs() < 266));
    }

    #[test]
    fn a_switch_changes_at_once_and_only_when_committed() {
        let values = play(Curve::Switch, &[5], &[Command::Stage { word: 0, value: -9 }, Command::Commit]);
        assert!(values[..TICK_FRAMES] == [5; TICK_FRAMES] && values[TICK_FRAMES..].iter().all(|&value| value == -9));
    }
}

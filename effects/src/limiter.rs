//! A look-ahead limiter.

use crate::prelude::*;

/// Keeps every sample within a ceiling, by turning the gain down smoothly before a peak arrives.
///
/// All channels share one gain. Sound that stays 0.01 dB below the ceiling passes unchanged. It declares its look-ahead
/// as delay.
#[effect]
pub struct Limiter {
    /// The level that no sample passes.
    #[param(unit = "dB", range = -60..=0, default = -1, live)]
    ceiling_db: f64,
    /// How far it looks ahead, which is also the time that the gain takes to fall.
    #[param(unit = "ms", range = 0..=10, default = 1)]
    lookahead_ms: f64,
    /// The time constant with which the gain recovers.
    #[param(unit = "ms", range = 1..=5000, default = 80, live)]
    release_ms: f64,
}

#[host]
impl Effect for Limiter {
    fn design(&self, node: &mut Node) -> Designed {
        let (rate, channels, input) = (node.sample_rate(), node.channels(), node.input(0));
        let ahead = (self.lookahead_ms * rate / 1000.0).round() as usize;
        let window = ahead + 1;
        let spare_bits = window.next_power_of_two().ilog2();
        let ceiling = Ceiling {
            level: Exponential((from_db(self.ceiling_db) * f64::from(Sample::ONE.raw())) as i32 - Ceiling::MARGIN),
            release: Lag::new(self.release_ms, rate),
            spare_bits,
            mean: fixed_point(f64::from(1 << spare_bits) / window as f64, 30),
        };
        let part = node.add("", ceiling).memory(window);
        let output = part.input(&input, 1).input(&input.delayed(ahead), 1).output(1, channels);
        node.output(0, output);
        node.declare_delay(ahead);
        Ok(())
    }
}

/// Its second input is its first, delayed by one frame less than its memory is long.
///
/// The reduction that a frame needs is held for at least that window, then averaged over it. So when the frame comes
/// out, every term of the average is large enough. Reductions are as [`log2`] gives them.
#[kernel]
pub struct Ceiling {
    level: Exponential,
    release: Lag,
    /// Reductions lose this many bits, so that a window of them can be summed.
    spare_bits: u32,
    /// Turns that sum into their mean, with 30 fraction bits.
    mean: i32,
}

impl Ceiling {
    /// Covers the error in a live word, so that the ceiling is never passed.
    #[host]
    const MARGIN: i32 = 16;
}

#[state]
pub struct Limiting {
    place: usize,
    /// The most needed since `place` was last zero, and in the whole window before that.
    most: [i32; 2],
    released: i32,
    sum: i32,
}

impl Kernel for Ceiling {
    type State = Limiting;

    #[inline(always)]
    fn fire(&self, state: &mut Limiting, io: &mut Io) {
        let ceiling = self.level.0;
        let needed = (log2(peak(io.inputs[0]).raw().max(ceiling)) - log2(ceiling)).max(0);
        let place = state.place.min(io.memory.len() - 1);
        state.place = wrap(place + 1, io.memory.len());

        let [recent, earlier] = state.most;
        let fresh = -i32::from(place == 0);
        state.most = [needed.max(recent & !fresh), (recent & fresh).max(earlier & !fresh)];
        let held = state.most[0].max(state.most[1]);
        state.released = held.max(self.release.follow(state.released, held));

        let term = state.released >> self.spare_bits;
        state.sum += term - core::mem::replace(&mut io.memory[place], term);
        let reduction = mul_high(state.sum, self.mean) << 2;
        // With 30 fraction bits; then less one, with 31.
        let cut = (exp2(((30 << 26) - reduction).max(0)) - (1 << 30)) << 1;
        for (output, sample) in io.outputs[0].iter_mut().zip(io.inputs[1]) {
            // The clamp takes up only rounding, and a ceiling that is being lowered.
            let limited = sample.raw() + mul_high(sample.raw() << 1, cut);
            *output = Sample::from_raw(limited.min(ceiling).max(-ceiling));
        }
    }
}

//! A stereo reverb: all-pass diffusers into a feedback delay network.

use crate::dsp::Trails;
use crate::prelude::*;

const LINES: usize = 8;
const DIFFUSERS: usize = 3;
/// The lines saturate here, so that the mixing matrix and the input together cannot overflow.
const LINE_LIMIT: i32 = 1 << 29;

/// A stereo room or hall. Mono input fills both channels.
///
/// With `damping_hz` at its highest, its decay time is within 10% of `decay_s`; at 192 kHz, where even that damps a little,
/// this is so for low frequencies. A large room cannot die away quickly, so `size` is held to what suits the longest
/// `decay_s` that the node or a preset names: 0.7 at 0.1 s, 1 from 0.15 s, and five times `decay_s` from 0.2 s. A live
/// change to a shorter decay than suits the size is less exact.
///
/// Its tail ends in exact silence, and rings on when it is bypassed. Its eight long lines are in the SRAM.
#[effect(channels = 2)]
pub struct Reverb {
    /// The time that low frequencies take to fall by 60 dB.
    #[param(unit = "s", range = 0.1..=30, default = 1.8, live)]
    decay_s: f64,
    /// The frequency above which the sound dies sooner.
    #[param(unit = "Hz", range = 500..=96_000, default = 7000, live)]
    damping_hz: f64,
    /// Scales the time between reflections: 0.3 is a small room, and 2 a cathedral.
    #[param(unit = "", range = 0.2..=2, default = 1)]
    size: f64,
    /// The reverb's share of the output.
    #[param(unit = "", range = 0..=1, default = 0.25, live)]
    mix: f64,
}

#[host]
impl Effect for Reverb {
    fn design(&self, node: &mut Node) -> Designed {
        // The lines grow in nearly equal steps, so two live words give all of their gains. Exactly equal steps would
        // make many echoes coincide.
        const FIRST_MS: f64 = 29.0;
        const STEP_MS: f64 = 6.5;
        const NUDGES_MS: [f64; LINES] = [0.3, -1.1, 1.3, -0.4, -1.7, 1.9, 0.8, -1.0];
        const DIFFUSERS_MS: [[f64; DIFFUSERS]; 2] = [[3.1, 4.7, 11.3], [3.4, 5.3, 10.1]];
        let rate = node.sample_rate();
        let size = self.size_that_decays(node);
        let line_ms = |line: usize| size * (FIRST_MS + STEP_MS * line as f64 + NUDGES_MS[line]);
        let (lines, line_words) = lay_out(core::array::from_fn(line_ms), rate);
        let (left, right) = (DIFFUSERS_MS[0], DIFFUSERS_MS[1]);
        let all = core::array::from_fn(|index| [left, right].as_flattened()[index] * size.min(1.0));
        let (diffusers, diffuser_words) = lay_out(all, rate);
        let loss = |ms: f64| from_db(-60.0 * size * ms / 1000.0 / self.decay_s);
        let network = Network {
            lines,
            diffusers,
            first_gain: Exponential(fixed_point(loss(FIRST_MS) / (LINES as f64).sqrt(), 31)),
            gain_ratio: Exponential(fixed_point(loss(STEP_MS), 31)),
            damping: Fraction::from_f64((-std::f64::consts::TAU * self.damping_hz / rate).exp()),
            trails: Trails::new(self.mix, node),
        };
        // 180 dB, and the time that the diffusers ring.
        node.declare_tail(3.0 * self.decay_s + 0.4);
        node.single(network).sram(line_words).memory(diffuser_words);
        Ok(())
    }
}

#[host]
impl Reverb {
    /// The size, held with a warning to one whose sound can die away in time. The lines' lengths cannot be live.
    fn size_that_decays(&self, node: &mut Node) -> f64 {
        let decay_s = node.largest("decay_s").unwrap_or(self.decay_s);
        // The diffusers ring for 0.11 s times a size of up to 1. Beyond that size, the limit is the time for which first
        // reflections keep coming, all equally loud.
        let largest = (7.0 * decay_s).min(1.0).max(5.0 * decay_s);
        if self.size <= largest + 1e-9 {
            return self.size;
        }
        node.warn(format!(
            "a room of size {} cannot die away in {decay_s} s, so its size is held to {largest:.2}: lower `size`, or raise \
             `decay_s`",
            self.size
        ));
        largest
    }
}

/// Packs delays end to end into one ring, and gives its length. Each is a prime number of frames, so none divides another.
#[host]
fn lay_out<const N: usize>(times_ms: [f64; N], sample_rate: f64) -> ([Span; N], usize) {
    let is_prime = |number: &usize| (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor));
    let mut next = 0;
    let spans = times_ms.map(|ms| {
        let least = ((ms * sample_rate / 1000.0) as usize).max(2);
        let span = Span { write: next, read: next + (least..2 * least).find(is_prime).unwrap_or(least) };
        next = span.read + 1;
        span
    });
    (spans, next.next_power_of_two())
}

/// A delay's two ends, as distances from the head of its ring. The head counts down.
#[kernel]
pub struct Span {
    write: usize,
    read: usize,
}

/// Every product in a loop rounds towards zero, so rounding only ever takes energy out.
#[kernel]
pub struct Network {
    lines: [Span; LINES],
    /// The left channel's, then the right's.
    diffusers: [Span; 2 * DIFFUSERS],
    /// The first line's gain, over the matrix's. Each later one is `gain_ratio` of the last. Both have 31 fraction bits.
    first_gain: Exponential,
    gain_ratio: Exponential,
    /// The pole of each line's low-pass filter.
    damping: Fraction,
    trails: Trails,
}

#[state]
pub struct Reflections {
    head: usize,
    damped: [i32; LINES],
}

impl Network {
    /// Smears half of a channel's input, through all-pass filters with a gain of one half.
    #[inline(always)]
    fn diffuse(&self, head: usize, memory: &mut [i32], channel: usize, sample: Sample) -> i32 {
        let (mut signal, mask) = (sample.raw() >> 1, memory.len() - 1);
        for span in &self.diffusers[channel * DIFFUSERS..][..DIFFUSERS] {
            let delayed = memory[head.wrapping_add(span.read) & mask];
            let stored = (signal + delayed / 2).clamp(-LINE_LIMIT, LINE_LIMIT);
            memory[head.wrapping_add(span.write) & mask] = stored;
            signal = delayed - stored / 2;
        }
        signal.clamp(-LINE_LIMIT, LINE_LIMIT)
    }

    /// Feeds one channel into its half of the lines, and makes its output from them. The left has the even ones.
    #[inline(always)]
    fn exchange(&self, head: usize, io: &mut Io, channel: usize, outputs: &[i32; LINES], scattered: &[i32; LINES]) {
        let (input, mask) = (io.inputs[0][channel], io.sram.len() - 1);
        let sent = self.trails.send(input);
        let diffused = self.diffuse(head, io.memory, channel, sent);
        for pair in 0..LINES / 2 {
            let line = 2 * pair + channel;
            let fed = (scattered[line] + diffused).clamp(-LINE_LIMIT, LINE_LIMIT);
            io.sram.write(head.wrapping_add(self.lines[line].write) & mask, fed);
        }
        let half = |line: usize| (outputs[line] - outputs[line + 2]) >> 1;
        io.outputs[0][channel] = self.trails.output(input, sent, Sample::saturate(half(channel) + half(channel + 4)));
    }

    /// Attenuates and damps what left the lines.
    #[inline(always)]
    fn absorb(&self, damped: &mut [i32; LINES], outputs: [i32; LINES]) {
        let pole = self.damping.unsigned();
        let mut gain = mul_high_unsigned(self.first_gain.0, !pole);
        for (damped, output) in damped.iter_mut().zip(outputs) {
            *damped = scale_towards_zero(output, Fraction(gain).unsigned()) + scale_towards_zero(*damped, pole);
            gain = mul_high_unsigned(gain, Fraction(self.gain_ratio.0).unsigned());
        }
    }
}

/// Multiplies by the Hadamard matrix, which spreads each line over all of them and scales by the root of their number.
#[inline(always)]
fn scatter(values: [i32; LINES]) -> [i32; LINES] {
    #[inline(always)]
    fn butterflies([a, b, c, d, e, f, g, h]: [i32; LINES]) -> [i32; LINES] {
        [a + b, c + d, e + f, g + h, a - b, c - d, e - f, g - h]
    }
    butterflies(butterflies(butterflies(values)))
}

impl Kernel for Network {
    type State = Reflections;

    #[inline(always)]
    fn fire(&self, state: &mut Reflections, io: &mut Io) {
        state.head = state.head.wrapping_sub(1);
        let (head, mask) = (state.head, io.sram.len() - 1);
        let mut outputs = [0; LINES];
        for (output, span) in outputs.iter_mut().zip(&self.lines) {
            *output = io.sram.read(head.wrapping_add(span.read) & mask);
        }
        self.absorb(&mut state.damped, outputs);
        let scattered = scatter(state.damped);
        self.exchange(head, io, 0, &outputs, &scattered);
        self.exchange(head, io, 1, &outputs, &scattered);
    }
}

//! Echoes.

#[cfg(not(target_os = "none"))]
mod float;

use crate::dsp::Trails;
use crate::prelude::*;

/// Repeats the sound: `wet[n] = x[n - D] + feedback * wet[n - D]`, where `D` is the time in whole frames.
///
/// Its SNR on loud noise against that formula is at least 100 dB, and its echoes end in exact silence. They ring on when
/// it is bypassed. When the time changes, they fade out for 10 ms and come back at the new time, with no bend in pitch.
/// The line is in the SRAM.
#[effect]
pub struct Delay {
    /// The time between echoes.
    #[param(unit = "ms", range = 0.01..=10_000, default = 250, live)]
    time_ms: f64,
    /// Each echo's level, as a share of the one before.
    #[param(unit = "", range = 0..=0.99, default = 0.35, live)]
    feedback: f64,
    /// The echoes' share of the output.
    #[param(unit = "", range = 0..=1, default = 0.3, live)]
    mix: f64,
    /// The longest time to leave room for. By default, the longest that the node or a preset names.
    #[param(unit = "ms", range = 0.01..=10_000)]
    max_time_ms: Option<f64>,
}

#[host]
impl Effect for Delay {
    fn design(&self, node: &mut Node) -> Designed {
        const FADE_SECONDS: f64 = 0.01;
        let rate = node.sample_rate();
        let longest_ms = self.max_time_ms.or(node.largest("time_ms")).unwrap_or(self.time_ms);
        if self.time_ms > longest_ms {
            let cause = format!("{} ms is longer than the line, which holds {longest_ms} ms", self.time_ms);
            return Err(Problem::new("time_ms", cause, format!("set `max_time_ms` to at least {}", self.time_ms)));
        }
        let [frames, longest] = [self.time_ms, longest_ms].map(|ms| (ms * rate / 1000.0).round().max(1.0) as usize);
        let fade_frames = (FADE_SECONDS * rate).ceil() as usize;
        node.declare_tail(frames as f64 / rate * crate::dsp::trips_to_silence(self.feedback));
        if node.has_floats() {
            let bypassed = node.own_bypass();
            node.single_float(float::FloatEcho::code(self, frames, longest, fade_frames, bypassed));
            return Ok(());
        }
        let (channels, trails) = (node.channels(), Trails::new(self.mix, node));
        let echo = Echo {
            time: Switch((frames * channels) as i32),
            feedback: Fraction::from_f64(self.feedback),
            trails,
            fade_frames: fade_frames as i32,
        };
        node.single(echo).sram(longest * channels);
        Ok(())
    }
}

#[kernel]
pub struct Echo {
    /// In words.
    time: Switch,
    feedback: Fraction,
    trails: Trails,
    fade_frames: i32,
}

#[state]
pub struct Echoing {
    /// The first word of the frame to write.
    head: usize,
    /// The time in use, in words, or zero if it is free to change.
    time: i32,
    /// How many frames the echoes are into their fade.
    faded: i32,
}

impl Echo {
    /// The time to use, and the echoes' gain with 32 fraction bits. The time changes only while they are faded out: a
    /// crossfade would take a second read of the SRAM for each channel, on every frame.
    #[inline(always)]
    fn follow_time(&self, state: &mut Echoing) -> (usize, u32) {
        let time = state.time | if state.time == 0 { self.time.0 } else { 0 };
        let faded = (state.faded + if time == self.time.0 { -1 } else { 1 }).max(0);
        (state.time, state.faded) = (if faded == self.fade_frames { 0 } else { time }, faded);
        (time as usize, !(faded as u32).wrapping_mul(u32::MAX / self.fade_frames as u32))
    }
}

impl Kernel for Echo {
    type State = Echoing;

    #[inline(always)]
    fn fire(&self, state: &mut Echoing, io: &mut Io) {
        let ((time, gain), length) = (self.follow_time(state), io.sram.len());
        let (head, tail) = (state.head, wrap(state.head + length - time, length));
        state.head = wrap(head + io.channels, length);
        for channel in 0..io.channels {
            let (input, echo) = (io.inputs[0][channel], io.sram.read(tail + channel));
            let (sent, echo) = (self.trails.send(input), mul_high_unsigned(echo, gain));
            let again = scale_towards_zero(echo, self.feedback.unsigned());
            io.sram.write(head + channel, Sample::saturate(sent.raw() + again).raw());
            io.outputs[0][channel] = self.trails.output(input, sent, Sample::from_raw(echo));
        }
    }
}

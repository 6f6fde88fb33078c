//! Where a network meets the outside: its input, its output and its commands.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use heapless::spsc::Consumer;
use sdf_design::Platform;
use sdf_design::network::{Code, Network};
use sdf_runtime::Sample;
use sdf_runtime::control::{Command, TICK_FRAMES};

use super::monitor::Counters;
use super::ring::{Sum, nearest};
use super::wiring::{Signals, Wiring};

/// A 24-bit converter's full scale.
const FULL_SCALE: i32 = 1 << 23;

pub struct Boundary {
    /// Whether the sound passes through the board's converters.
    converters: bool,
    pub input_channels: usize,
    /// The input and listener actors, with their rings.
    input: Option<(usize, Range<usize>)>,
    listener: Option<(usize, Range<usize>)>,
    pub output: Vec<Sum>,
    /// Frames by which the output waits for actors that fire seldom.
    pub lag: u64,
    pub scheduled: VecDeque<(u64, Command)>,
    pub live: Option<Consumer<'static, Command>>,
    sums: Vec<f64>,
}

impl Boundary {
    pub fn new(network: &Network, wiring: &Wiring, lags: &[u64], block: usize) -> Self {
        let find = |test: fn(&Code) -> bool| network.actors.iter().position(|actor| test(&actor.code));
        let with_rings = |actor: usize| (actor, wiring.rings(actor, 0));
        let output = find(|code| matches!(code, Code::Output));
        Self {
            converters: network.platform != Platform::Host,
            input_channels: network.input_channels,
            input: find(|code| matches!(code, Code::Input)).map(with_rings),
            listener: find(|code| matches!(code, Code::Listener { .. })).map(with_rings),
            output: output.map_or(Vec::new(), |actor| wiring.sums(&network.actors[actor].inputs[0])),
            lag: output.map_or(0, |actor| lags[actor]),
            scheduled: VecDeque::new(),
            live: None,
            sums: vec![0.0; block],
        }
    }

    pub fn take_input(&self, signals: &Signals, counters: &Counters, frames: Range<u64>, input: &[f64]) {
        let Some((actor, rings)) = &self.input else { return };
        let (mut non_finite, mut saturated) = (0, 0);
        for (channel, ring) in signals.rings[rings.clone()].iter().enumerate() {
            let samples = input[channel..].iter().step_by(self.input_channels).map(|&sample| {
                let finite = (sample as f32).is_finite();
                non_finite += u64::from(!finite);
                if finite { sample } else { 0.0 }
            });
            if self.converters {
                let convert = |sample: f64| {
                    saturated += u64::from(sample.abs() > 1.0);
                    Sample::from_adc(nearest(sample * f64::from(FULL_SCALE)).clamp(-FULL_SCALE, FULL_SCALE - 1))
                };
                ring.write(frames.start, samples.map(convert));
            } else {
                ring.write_floats(frames.start, samples.map(|sample| sample as f32));
            }
        }
        signals.fired[*actor].store(frames.end, Relaxed);
        counters.non_finite.fetch_add(non_finite, Relaxed);
        counters.saturated.fetch_add(saturated, Relaxed);
    }

    /// Gives one command to each tick that begins in `frames`.
    pub fn take_commands(&mut self, signals: &Signals, frames: Range<u64>) {
        let Some((actor, rings)) = &self.listener else {
            // With no live words there is nothing to command, but the queue must not fill up.
            return self.live.iter_mut().for_each(|queue| while queue.dequeue().is_some() {});
        };
        let rings = &signals.rings[rings.clone()];
        let ticks = frames.start.div_ceil(TICK_FRAMES as u64)..frames.end.div_ceil(TICK_FRAMES as u64);
        signals.fired[*actor].store(ticks.end, Relaxed);
        for tick in ticks {
            let command = match self.scheduled.front() {
                Some(&(due, _)) if due <= tick => self.scheduled.pop_front().map(|(_, command)| command),
                _ => self.live.as_mut().and_then(Consumer::dequeue),
            };
            let token = command.unwrap_or(Command::Idle).encode();
            for (channel, ring) in rings.iter().enumerate() {
                let words = token[channel..].iter().step_by(rings.len());
                ring.write(tick * words.len() as u64, words.copied());
            }
        }
    }

    pub fn give_output(&mut self, signals: &Signals, counters: &Counters, frames: Range<u64>, output: &mut [f64]) {
        let (width, length) = (self.output.len(), frames.end - frames.start);
        let early = self.lag.saturating_sub(frames.start).min(length);
        let (silent, output) = output.split_at_mut(early as usize * width);
        silent.fill(0.0);
        let sums = &mut self.sums[..(length - early) as usize];
        let (mut clipped, mut non_finite) = (0, 0);
        for (channel, sum) in self.output.iter().enumerate() {
            sum.add_up(&signals.rings, frames.start.saturating_sub(self.lag), sums);
            for (sample, &sum) in output.iter_mut().skip(channel).step_by(width).zip(&*sums) {
                *sample = if self.converters {
                    let wanted = Sample::saturate((sum * f64::from(Sample::ONE.raw())) as i32).to_dac();
                    let given = wanted.clamp(-FULL_SCALE, FULL_SCALE - 1);
                    clipped += u64::from(given != wanted);
                    f64::from(given) / f64::from(FULL_SCALE)
                } else if (sum as f32).is_finite() {
                    sum
                } else {
                    non_finite += 1;
                    0.0
                };
            }
        }
        counters.clipped.fetch_add(clipped, Relaxed);
        counters.non_finite.fetch_add(non_finite, Relaxed);
    }
}

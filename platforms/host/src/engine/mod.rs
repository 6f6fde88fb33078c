//! Runs a [`Network`] natively, a period at a time.
//!
//! Every actor fires as often as its tokens allow, in batches. The order of firings cannot change a dataflow graph's
//! output, so the sound is the same for every period and number of threads, and on a board graph it is the firmware's.

mod boundary;
mod linear;
mod live;
mod monitor;
mod pool;
mod remote;
mod ring;
mod runner;
mod stages;
mod swap;
mod timing;
mod wiring;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

pub use monitor::{Measured, Monitor};
pub use remote::{Refusal, Remote};
use sdf_design::Platform;
use sdf_design::network::Network;
use sdf_runtime::control::Command;

use self::boundary::Boundary;
use self::pool::{Pool, Task};
use self::runner::{Body, Runner};
use self::timing::Rule;
use self::wiring::Wiring;
use crate::kernels::FlushSubnormals;

/// How long a change of response takes.
const CROSSFADE_SECONDS: f64 = 0.05;
/// Longer periods are worked through in pieces of this many frames, to keep the rings in cache.
const MAX_BLOCK: usize = 4096;

/// A network with all of its state.
pub struct Engine {
    boundary: Boundary,
    pool: Pool,
    monitor: Monitor,
    block: usize,
    frame: u64,
    declared_delay: usize,
    /// Not on a board graph: a core's floating point keeps them.
    flushes_subnormals: bool,
    /// Each actor's firings a second.
    rates: Vec<f64>,
}

impl Engine {
    /// Sets up for periods of about `block` frames, on at most `threads` threads counting the caller's. Neither
    /// changes the sound, beyond the rounding of a floating-point convolution.
    pub fn new(network: &Network, block: usize, threads: usize) -> Self {
        let block = block.clamp(1, MAX_BLOCK);
        let rules: Vec<_> = network.actors.iter().map(|actor| Rule::new(network, actor)).collect();
        let (lags, wiring) = (timing::lags(&rules), Wiring::new(network));
        let task = |chain: stages::Chain| -> Task {
            let runners = |group: &stages::Group| {
                group
                    .actors
                    .iter()
                    .filter_map(|&actor| Runner::new(network, actor, &wiring, block, group.looped))
                    .collect()
            };
            chain.iter().map(|group| (runners(group), group.looped)).collect()
        };
        let stages = stages::stages(network).into_iter().map(|stage| stage.into_iter().map(task).collect()).collect();
        let names = network.actors.iter().map(|actor| actor.name.clone()).collect();
        let monitor = Monitor { counters: Arc::default(), names, sample_rate: network.sample_rate };
        let flushes_subnormals = network.platform == Platform::Host;
        Self {
            boundary: Boundary::new(network, &wiring, &lags, block),
            pool: Pool::new(
                wiring.signals(network, &lags, block),
                monitor.counters.clone(),
                stages,
                threads,
                flushes_subnormals,
            ),
            monitor,
            block,
            frame: 0,
            declared_delay: network.declared_delay,
            flushes_subnormals,
            rates: rules.iter().map(|rule| rule.begun_by(network.sample_rate.into()) as f64).collect(),
        }
    }

    /// Frames a second.
    pub fn sample_rate(&self) -> u32 {
        self.monitor.sample_rate
    }

    /// Channels in.
    pub fn inputs(&self) -> usize {
        self.boundary.input_channels
    }

    /// Channels out.
    pub fn outputs(&self) -> usize {
        self.boundary.output.len()
    }

    /// Frames by which the output is late: the declared delay, and the wait for actors that work on blocks.
    pub fn latency(&self) -> usize {
        self.boundary.lag as usize + self.declared_delay
    }

    /// The threads in use, counting the caller's.
    pub fn threads(&self) -> usize {
        1 + self.helpers().len()
    }

    pub(crate) fn helpers(&self) -> &[std::thread::JoinHandle<()>] {
        self.pool.helpers()
    }

    /// Each convolution's actor, and how its response is divided.
    pub fn partitions(&self) -> Vec<(usize, String)> {
        let mut all = Vec::new();
        self.pool.for_each_runner(|runner| {
            if let Body::Convolution(convolution) = &runner.body {
                all.push((runner.actor, convolution.partitions()));
            }
        });
        all.sort();
        all
    }

    /// A view of the measurements that outlives the engine.
    pub fn monitor(&self) -> Monitor {
        self.monitor.clone()
    }

    /// Adds commands, in order, each with the tick on which the listener gives it. One whose tick is taken or past gets
    /// the next that is free.
    pub fn schedule(&mut self, commands: impl IntoIterator<Item = (u64, Command)>) {
        self.boundary.scheduled.extend(commands);
    }

    /// Makes the engine controllable from another thread. An earlier remote stops having any effect.
    pub fn remote(&mut self) -> Remote {
        let (commands, queue) = remote::queue::<_, { remote::COMMAND_QUEUE }>();
        self.boundary.live = Some(queue);
        let mut swappers = BTreeMap::new();
        self.pool.for_each_runner(|runner| {
            if let Body::Convolution(convolution) = &mut runner.body {
                let fade_frames = (self.rates[runner.actor] * CROSSFADE_SECONDS) as usize;
                swappers.insert(runner.actor, convolution.swapper(fade_frames));
            }
        });
        Remote { commands, swappers }
    }

    /// Runs one period of any length, without allocating or waiting on a lock. Both slices hold the same number of
    /// interleaved frames. If an effect panics, the output is silent from then on: see [`Monitor::check`].
    ///
    /// # Panics
    /// If `input` has fewer frames than `output`.
    pub fn process(&mut self, input: &[f64], output: &mut [f64]) {
        let start = Instant::now();
        let _flush = self.flushes_subnormals.then(FlushSubnormals::new);
        let (inputs, outputs, counters) = (self.inputs(), self.outputs().max(1), &*self.monitor.counters);
        for (index, output) in output.chunks_mut(self.block * outputs).enumerate() {
            let length = output.len() / outputs;
            let frames = self.frame..self.frame + length as u64;
            self.frame = frames.end;
            if counters.failed().is_none() {
                let input = &input[index * self.block * inputs..][..length * inputs];
                self.boundary.take_input(self.pool.signals(), counters, frames.clone(), input);
                self.boundary.take_commands(self.pool.signals(), frames.clone());
                self.pool.run(frames.end);
            }
            match counters.failed() {
                None => self.boundary.give_output(self.pool.signals(), counters, frames, output),
                Some(_) => output.fill(0.0),
            }
        }
        let nanos = start.elapsed().as_nanos() as u64;
        counters.frames.store(self.frame, Relaxed);
        counters.busy_nanos.fetch_add(nanos, Relaxed);
        counters.slowest_nanos.fetch_max(nanos, Relaxed);
    }

    /// Runs a whole sound from the start and returns as many frames, aligned with it. Both have a list for each channel.
    pub fn render(mut self, input: &[Vec<f64>]) -> Result<Vec<Vec<f64>>, crate::Error> {
        let (inputs, outputs, latency) = (self.inputs(), self.outputs(), self.latency());
        let frames = input.iter().map(Vec::len).max().unwrap_or(0) + latency;
        let sample = |index: usize| input.get(index % inputs).and_then(|channel| channel.get(index / inputs));
        let interleaved: Vec<_> = (0..frames * inputs).map(|index| sample(index).copied().unwrap_or(0.0)).collect();
        let mut output = vec![0.0; frames * outputs];
        self.process(&interleaved, &mut output);
        self.monitor.check()?;
        let channel =
            |channel: usize| output.iter().skip(latency * outputs + channel).step_by(outputs).copied().collect();
        Ok((0..outputs).map(channel).collect())
    }
}

//! The plan: where and when everything runs. The emitter turns it into firmware, and the verifier holds that to it.
//!
//! Times count cycles from the start of input frame 0. Actors are numbered as in the network.

use std::collections::BTreeSet;
use std::ops::Range;

use num_rational::Ratio;
use sdf_design::network::{Actor, Input, Network};
use sdf_soc::map::Clock;
use sdf_soc::noc::Grid;

/// A time, or the difference of two.
pub type Cycles = i64;
/// A length of time in frames of the graph's sample rate.
pub type Frames = u64;

#[derive(Clone, Debug)]
pub struct Plan {
    pub clock: Clock,
    pub grid: Grid,
    /// One for each actor.
    pub jobs: Vec<Job>,
    /// The cores in use, in order.
    pub cores: Vec<Core>,
    pub rings: Vec<Ring>,
    pub transfers: Vec<Transfer>,
    /// Slots in the network's period.
    pub noc_period: usize,
    /// When booting is over, in cycles from reset.
    pub ready: Cycles,
    /// The audio interface's number for input frame 0.
    pub first_frame: Frames,
    /// Frames to compute and carry the sound; declared delay comes on top.
    pub latency: Frames,
}

/// Run `k` of an actor starts at `start + k * period` frames.
#[derive(Clone, Debug)]
pub struct Job {
    pub core: usize,
    pub period: Frames,
    pub start: Cycles,
    /// The time that it may take.
    pub window: Cycles,
    /// Its words of its core's SRAM.
    pub sram: Range<u64>,
}

/// One core's loop.
#[derive(Clone, Debug)]
pub struct Core {
    pub id: usize,
    /// When round 0 starts.
    pub start: Cycles,
    pub round: Cycles,
    /// In the order of the loop. A job's place here is its tag.
    pub visits: Vec<Visit>,
}

/// A job as its core's loop sees it.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub actor: usize,
    pub first_round: u64,
    pub every: u64,
    pub offset: Cycles,
}

/// An actor's output port.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Port {
    pub actor: usize,
    pub port: usize,
}

/// A port's latest frames on one core: the writer's own, or a copy that the network fills.
#[derive(Clone, Debug)]
pub struct Ring {
    pub port: Port,
    pub core: usize,
    pub frames: u64,
    pub width: u64,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Anywhere,
    /// In the bank that the network reads.
    Outbox,
    /// At this address, in the bank that the network writes.
    Inbox(u64),
}

/// A DMA channel, which carries each run's output to one other core.
#[derive(Clone, Debug)]
pub struct Transfer {
    pub port: Port,
    pub to_core: usize,
    /// Its number on the sending core.
    pub channel: usize,
    pub words: u64,
    pub slots: Vec<sdf_tdm::Slot>,
    /// From `send` until the last word can be read.
    pub bound: Cycles,
}

/// Something that each firing of an actor reads from one ring.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Read {
    pub port: Port,
    pub frames: usize,
    pub delay: usize,
}

impl Plan {
    pub fn cycles(&self, frames: Frames) -> Cycles {
        frames as Cycles * Cycles::from(self.clock.cycles_per_frame)
    }

    pub fn ring(&self, port: Port, core: usize) -> Option<&Ring> {
        self.rings.iter().find(|ring| ring.port == port && ring.core == core)
    }

    pub fn transfers_from(&self, core: usize) -> impl Iterator<Item = &Transfer> {
        self.transfers.iter().filter(move |transfer| self.jobs[transfer.port.actor].core == core)
    }
}

impl Ring {
    pub fn bytes(&self) -> u64 {
        self.frames * self.width * 4
    }
}

/// A ring whose length is a power of two is cheaper to index, which is worth this many bytes.
const ROUNDING_BYTES: u64 = 1024;

/// The length of a ring that holds at least `frames`, in whole `unit`s.
pub fn ring_frames(frames: u64, unit: u64, width: u64) -> u64 {
    let exact = frames.max(1).next_multiple_of(unit);
    let rounded = exact.next_power_of_two();
    if unit.is_power_of_two() && (rounded - exact) * width * 4 <= ROUNDING_BYTES { rounded } else { exact }
}

/// The fewest whole frames that hold whole firings.
pub fn natural_period(actor: &Actor) -> Frames {
    *actor.period.numer()
}

/// How often an actor fires in a run of `period` frames.
pub fn firings(actor: &Actor, period: Frames) -> u64 {
    (Ratio::from(period) / actor.period).to_integer()
}

/// The frames that a run of `period` frames writes to a port.
pub fn frames_per_run(network: &Network, port: Port, period: Frames) -> u64 {
    let actor = &network.actors[port.actor];
    firings(actor, period) * actor.outputs[port.port].frames as u64
}

/// What an actor reads, live words apart.
pub fn reads(actor: &Actor) -> BTreeSet<Read> {
    let of = |input: &Input| {
        let read = |tap: &sdf_design::network::Tap| Read {
            port: Port { actor: tap.actor, port: tap.port },
            frames: input.frames,
            delay: tap.delay,
        };
        input.channels.iter().flatten().map(read).collect::<Vec<_>>()
    };
    actor.inputs.iter().flat_map(of).collect()
}

/// Where an actor's live words come from.
pub fn glide_ports(actor: &Actor) -> impl Iterator<Item = Port> {
    actor.glides.iter().map(|&glide| Port { actor: glide, port: 0 })
}

/// The read that is the whole of an input, if the kernel can take it straight from a ring whose length is a multiple of
/// the input's frames.
pub fn in_place(network: &Network, input: &Input) -> Option<Read> {
    let first = *input.channels.first()?.first()?;
    let output = network.actors[first.actor].outputs[first.port];
    let same = input
        .channels
        .iter()
        .enumerate()
        .all(|(channel, taps)| *taps == [sdf_design::network::Tap { channel, ..first }]);
    let nested = output.frames.is_multiple_of(input.frames) || input.frames.is_multiple_of(output.frames);
    let whole = same && input.channels.len() == output.channels && nested && first.delay.is_multiple_of(input.frames);
    whole.then_some(Read {
        port: Port { actor: first.actor, port: first.port },
        frames: input.frames,
        delay: first.delay,
    })
}

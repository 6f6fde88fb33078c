//! A delay line that can be read between frames.

#[host]
use super::fixed_point;
use super::lerp;
use crate::base::*;

/// A ring of recent frames, which takes over its kernel's `memory` or, if it is long, its `sram`.
///
/// Delays are fractions of the ring, with [`DELAY_BITS`](Self::DELAY_BITS) fraction bits, so every value is in bounds.
#[kernel]
pub struct DelayLine {
    /// The ring holds two to this power frames.
    bits: u32,
    in_sram: bool,
}

/// Where a [`DelayLine`]'s newest frame is.
#[state]
pub struct LineHead {
    /// A fraction of the ring, with 32 fraction bits. It counts down, so that delays add to it.
    newest: u32,
}

#[host]
impl DelayLine {
    /// The most words that a line takes from the scratchpad: a quarter of it.
    const SCRATCHPAD_WORDS: usize = 4096;

    /// A line for delays of up to `longest_ms`, on the node's channels.
    pub fn new(longest_ms: f64, node: &Node) -> DelayLine {
        let frames = ((longest_ms * node.sample_rate() / 1000.0).ceil() as usize + 2).next_power_of_two();
        DelayLine { bits: frames.ilog2(), in_sram: frames * node.channels() > Self::SCRATCHPAD_WORDS }
    }

    /// Makes the node one kernel, with room for this line.
    pub fn install(self, node: &mut Node, kernel: impl Kernel) {
        let words = node.channels() << self.bits;
        let part = node.single(kernel);
        if self.in_sram {
            part.sram(words)
        } else {
            part.memory(words)
        };
    }

    /// A delay of `frames`, as [`read`](Self::read) takes it.
    pub fn delay(&self, frames: f64) -> Linear {
        Linear(fixed_point(frames, Self::DELAY_BITS - self.bits))
    }

    /// A swing of `frames` each way, less than half the line, as [`swung`](Self::swung) takes it.
    pub fn depth(&self, frames: f64) -> Linear {
        self.delay(4.0 * frames)
    }
}

impl DelayLine {
    /// A delay of two to this power is once round the ring.
    pub const DELAY_BITS: u32 = 29;

    /// The delay that lies `wave` of the way through a swing of `depth` about `centre`.
    #[inline(always)]
    pub fn swung(centre: Linear, depth: Linear, wave: i32) -> i32 {
        centre.0.wrapping_add(mul_high(depth.0, wave))
    }

    /// Makes the kernel's first input the newest frame.
    #[inline(always)]
    #[cfg_attr(not(target_os = "none"), track_caller)]
    pub fn push(&self, head: &mut LineHead, io: &mut Io) {
        self.advance(head);
        for channel in 0..io.channels {
            self.write(head, io, channel, io.inputs[0][channel]);
        }
    }

    /// Starts a new frame, which must then be written.
    #[inline(always)]
    pub fn advance(&self, head: &mut LineHead) {
        head.newest = head.newest.wrapping_sub(self.frame());
    }

    /// Sets one channel of the newest frame.
    #[inline(always)]
    #[cfg_attr(not(target_os = "none"), track_caller)]
    pub fn write(&self, head: &LineHead, io: &mut Io, channel: usize, sample: Sample) {
        let index = self.index(head.newest, io.channels, channel);
        if self.in_sram { io.sram.write(index, sample.raw()) } else { io.memory[index] = sample.raw() }
    }

    /// One channel as it was `delay` before the newest frame, interpolated linearly.
    #[inline(always)]
    #[cfg_attr(not(target_os = "none"), track_caller)]
    pub fn read(&self, head: &LineHead, io: &Io, channel: usize, delay: i32) -> Sample {
        let place = head.newest.wrapping_add((delay as u32) << (32 - Self::DELAY_BITS));
        lerp(self.at(io, place, channel), self.at(io, place.wrapping_add(self.frame()), channel), place << self.bits)
    }

    #[inline(always)]
    #[cfg_attr(not(target_os = "none"), track_caller)]
    fn at(&self, io: &Io, place: u32, channel: usize) -> Sample {
        let index = self.index(place, io.channels, channel);
        Sample::from_raw(if self.in_sram { io.sram.read(index) } else { io.memory[index] })
    }

    /// One frame, as a fraction of the ring.
    #[inline(always)]
    fn frame(&self) -> u32 {
        1 << (32 - self.bits)
    }

    #[inline(always)]
    fn index(&self, place: u32, channels: usize, channel: usize) -> usize {
        // In 32 bits, so that even an absurd channel gives the same word natively as on a core.
        ((place >> (32 - self.bits)) * channels as u32 + channel as u32) as usize
    }
}

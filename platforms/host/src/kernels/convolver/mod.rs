//! Non-uniformly partitioned convolution with no delay.
//!
//! The first [`TICK`] taps are computed directly, so any number of frames can be answered at once. The rest are in
//! levels of ever larger partitions, each of which does an even share of its work every tick. Nothing here knows the
//! caller's period, so the result is the same for every period.

mod level;
mod plan;
mod vector;

use level::Level;

/// Frames between turns of the levels; also the length of the direct head, and of the smallest partition.
const TICK: usize = 64;

/// Convolves one channel with one response.
pub struct Convolver {
    /// The first taps, last first.
    head: Vec<f32>,
    levels: Vec<Level>,
    /// The last tick's input, this tick's so far, and room for a vector to read past it.
    recent: [f32; 3 * TICK],
    /// Rings, indexed by frame: the input, and what the levels have added up for the output.
    input: Vec<f32>,
    output: Vec<f32>,
    frame: u64,
}

impl Convolver {
    /// Prepares a response. The input so far is taken to be silence.
    pub fn new(taps: &[f32]) -> Self {
        let spans = plan::plan(taps.len());
        let largest = spans.last().map_or(TICK, |span| span.size);
        Self {
            head: taps.iter().take(TICK).rev().copied().collect(),
            levels: spans.into_iter().map(|span| Level::new(span, taps)).collect(),
            recent: [0.0; 3 * TICK],
            input: resident(4 * largest, 0.0),
            output: resident(2 * largest, 0.0),
            frame: 0,
        }
    }

    /// How a response of this length is divided, such as `64 direct + 31 x 64 + 14 x 1024`.
    pub fn partitions(taps: usize) -> String {
        let spans = plan::plan(taps).into_iter().map(|span| format!(" + {} x {}", span.partitions, span.size));
        format!("{} direct{}", taps.min(TICK), spans.collect::<String>())
    }

    /// Replaces any number of input samples by the output, without allocating.
    pub fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            let offset = self.frame as usize % TICK;
            let (piece, rest) = samples.split_at_mut(samples.len().min(TICK - offset));
            self.recent[TICK + offset..][..piece.len()].copy_from_slice(piece);
            vector::direct(&self.head, &self.recent[TICK + offset + 1 - self.head.len()..], piece);
            let tails = span_of(&mut self.output, self.frame, piece.len());
            piece.iter_mut().zip(tails).for_each(|(sample, tail)| *sample += std::mem::take(tail));
            self.frame += piece.len() as u64;
            if offset + piece.len() == TICK {
                self.tick();
            }
            samples = rest;
        }
    }

    fn tick(&mut self) {
        self.recent.copy_within(TICK..2 * TICK, 0);
        span_of(&mut self.input, self.frame - TICK as u64, TICK).copy_from_slice(&self.recent[..TICK]);
        for level in &mut self.levels {
            level.tick(self.frame, &mut self.input, &mut self.output);
        }
    }
}

/// Part of a ring whose length is a power of two. Callers keep to aligned pieces, which never wrap.
fn span_of(ring: &mut [f32], frame: u64, length: usize) -> &mut [f32] {
    let start = frame as usize & (ring.len() - 1);
    &mut ring[start..start + length]
}

/// A vector whose pages have all been touched. `vec![0.0; n]` would leave the page faults to the audio thread.
fn resident<T: Clone>(length: usize, value: T) -> Vec<T> {
    let mut vector = std::hint::black_box(Vec::with_capacity(length));
    vector.resize(length, value);
    vector
}

#[cfg(test)]
mod tests;

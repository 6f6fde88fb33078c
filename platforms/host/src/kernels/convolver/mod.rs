//! Non-uniformly partitioned convolution with no delay.
//!
//! The first taps are answered at once: directly, or where the period is long, by transforming the block that has
//! just come in. The rest are in levels of ever larger partitions, each of which does an even share of its work every
//! tick. All periods that are not multiples of 256 share one plan, and so give the same bits.

mod level;
mod plan;
mod vector;

use sdf_design::float::resident;

use level::Level;
use plan::{HEAD, Plan};

/// Convolves one channel with one response.
pub struct Convolver {
    front: Front,
    levels: Vec<Level>,
    tick: usize,
    /// Rings, indexed by frame: the input, and what the levels have added up for the output.
    input: Vec<f32>,
    output: Vec<f32>,
    frame: u64,
}

#[expect(clippy::large_enum_variant, reason = "there is one for each convolver")]
enum Front {
    Direct {
        /// The first taps, last first.
        taps: Vec<f32>,
        /// The last tick's input, this tick's so far, and room for a vector to read past it.
        recent: [f32; 3 * HEAD],
    },
    Transform(Level),
}

impl Convolver {
    /// Prepares a response, to be fastest when given `period` samples at a time. The input so far is silence.
    pub fn new(taps: &[f32], period: usize) -> Self {
        let plan = Plan::new(taps.len(), period);
        let (tick, largest) = (plan.tick(), plan.spans.last().map_or(HEAD, |span| span.size));
        let mut levels: Vec<_> = plan.spans.iter().map(|&span| Level::new(span, tick, taps)).collect();
        let front = match plan.spans.first() {
            Some(span) if span.start == 0 => Front::Transform(levels.remove(0)),
            _ => Front::Direct { taps: taps[..plan.head].iter().rev().copied().collect(), recent: [0.0; 3 * HEAD] },
        };
        Self { front, levels, tick, input: resident(4 * largest, 0.0), output: resident(2 * largest, 0.0), frame: 0 }
    }

    /// The memory that [`new`](Self::new) takes for a response of this length.
    pub(crate) fn bytes(taps: usize, period: usize) -> usize {
        let spans = Plan::new(taps, period).spans;
        let rings = 6 * spans.last().map_or(HEAD, |span| span.size);
        size_of::<Self>() + (HEAD + rings) * size_of::<f32>() + spans.iter().map(Level::bytes).sum::<usize>()
    }

    /// How [`new`](Self::new) divides a response of this length, such as `64 direct + 15 x 64 + 30 x 512`.
    pub fn partitions(taps: usize, period: usize) -> String {
        Plan::new(taps, period).to_string()
    }

    /// Replaces any number of input samples by the output, without allocating.
    pub fn process(&mut self, mut samples: &mut [f32]) {
        while !samples.is_empty() {
            let offset = self.frame as usize & (self.tick - 1);
            let (piece, rest) = samples.split_at_mut(samples.len().min(self.tick - offset));
            self.answer(offset, piece);
            if !self.levels.is_empty() {
                let tails = span_of(&mut self.output, self.frame, piece.len());
                piece.iter_mut().zip(tails).for_each(|(sample, tail)| *sample += std::mem::take(tail));
            }
            self.frame += piece.len() as u64;
            if offset + piece.len() == self.tick {
                self.levels.iter_mut().for_each(|level| level.tick(self.frame, &mut self.input, &mut self.output));
            }
            samples = rest;
        }
    }

    /// Keeps a piece that starts `offset` frames into a tick, and replaces it by the first taps' output.
    fn answer(&mut self, offset: usize, piece: &mut [f32]) {
        let (kept, future) = span_of(&mut self.input, self.frame, self.tick - offset).split_at_mut(piece.len());
        kept.copy_from_slice(piece);
        match &mut self.front {
            Front::Direct { taps, recent } => {
                recent[HEAD + offset..][..piece.len()].copy_from_slice(piece);
                vector::direct(taps, &recent[HEAD + offset + 1 - taps.len()..], piece);
                if future.is_empty() {
                    recent.copy_within(HEAD..2 * HEAD, 0);
                }
            }
            // A block that comes in pieces is transformed again for each, with silence for what is yet to come.
            Front::Transform(level) => {
                future.fill(0.0);
                level.answer(self.frame, &mut self.input, piece);
            }
        }
    }
}

/// Part of a ring whose length is a power of two. Callers keep to aligned pieces, which never wrap.
fn span_of(ring: &mut [f32], frame: u64, length: usize) -> &mut [f32] {
    let start = frame as usize & (ring.len() - 1);
    &mut ring[start..start + length]
}

#[cfg(test)]
mod tests;

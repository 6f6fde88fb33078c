//! One size of partition: overlap-save on a frequency-domain delay line, cut into small steps.
//!
//! With `n` taps a partition, two real blocks `a` and `b` are taken as the complex polynomial `a + ib` modulo
//! `z^n - i`. The imaginary part of its product with a partition is their linear convolution over `b`, so a complex
//! transform of length `n` serves, with no special bins.
//!
//! A long transform would be a spike in one period. So butterflies first split the modulus into leaves, using
//! `z^2m - s^2 = (z^m - s)(z^m + s)`, and each leaf takes a twist and a short FFT. No step is longer than that.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use super::plan::Span;
use super::vector::{self, TILE, Tile};
use super::{resident, span_of};

const MAX_LEAF: usize = 1024;

#[derive(Clone, Copy)]
enum Step {
    /// Fetches a leaf's worth of input.
    Load(usize),
    Split(Butterfly),
    /// Transforms a leaf into the delay line.
    Forward(usize),
    /// Sums one tile's products over all partitions.
    Multiply(usize),
    Inverse(usize),
    Join(Butterfly),
    /// Adds a leaf's worth of the result to the output.
    Emit(usize),
}

#[derive(Clone, Copy)]
struct Butterfly {
    leaves: [usize; 2],
    root: Complex32,
}

pub struct Level {
    span: Span,
    /// Tiles a leaf.
    leaf: usize,
    /// Each step, with the frame of the next block at which it is due.
    steps: Vec<(usize, Step)>,
    next_step: usize,
    work: Vec<Tile>,
    twist: Vec<Tile>,
    /// Both hold each tile's partitions side by side, so that a sum reads two straight runs.
    response: Vec<Tile>,
    delay_line: Vec<Tile>,
    /// The newest place in the delay line. Older blocks follow it, and wrap round.
    newest: usize,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    fft_in: Vec<Complex32>,
    fft_out: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Level {
    pub fn new(span: Span, tick: usize, taps: &[f32]) -> Self {
        let length = span.size.min(MAX_LEAF);
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(length), planner.plan_fft_inverse(length));
        let scratch = forward.get_outofplace_scratch_len().max(inverse.get_outofplace_scratch_len());
        let (butterflies, angles) = factorise(span.size / length);
        let spectra = || resident(span.size / TILE * span.partitions, Tile::ZERO);
        let mut level = Self {
            span,
            leaf: length / TILE,
            steps: timetable(&span, tick, length / TILE, &butterflies),
            next_step: 0,
            work: resident(span.size / TILE, Tile::ZERO),
            twist: angles.iter().flat_map(|&angle| twist(angle, length)).collect(),
            response: spectra(),
            delay_line: spectra(),
            newest: 0,
            forward,
            inverse,
            fft_in: vec![Complex32::ZERO; length],
            fft_out: vec![Complex32::ZERO; length],
            scratch: vec![Complex32::ZERO; scratch],
        };
        level.transform_response(&taps[span.start..], &butterflies);
        level
    }

    /// The memory that [`new`](Self::new) takes, counting its timetable and its transforms' tables generously.
    pub fn bytes(span: &Span) -> usize {
        let spectra = 2 * span.partitions + 3;
        size_of::<Self>() + (spectra * span.size + 6 * span.size.min(MAX_LEAF)) * size_of::<Complex32>()
    }

    /// Fills the delay line with the response's spectra, scaled for the inverse, and then swaps it for the empty one.
    fn transform_response(&mut self, taps: &[f32], butterflies: &[Butterfly]) {
        let Span { size, partitions, .. } = self.span;
        for (partition, taps) in taps.chunks(size).take(partitions).enumerate() {
            self.work.fill(Tile::ZERO);
            let places = self.work.iter_mut().flat_map(|tile| &mut tile.re);
            places.zip(taps).for_each(|(place, tap)| *place = tap / size as f32);
            self.newest = partition;
            let leaves = 0..self.work.len() / self.leaf;
            for step in butterflies.iter().copied().map(Step::Split).chain(leaves.map(Step::Forward)) {
                self.run(step, 0, &mut [], &mut []);
            }
        }
        std::mem::swap(&mut self.response, &mut self.delay_line);
    }

    /// Does the steps that are due once `frame` frames have come in.
    pub fn tick(&mut self, frame: u64, input: &mut [f32], output: &mut [f32]) {
        let into_block = self.reach(frame);
        let block_start = (frame - into_block as u64).wrapping_sub(self.span.size as u64);
        while let Some(&(_, step)) = self.steps.get(self.next_step).filter(|(due, _)| *due <= into_block) {
            self.run(step, block_start, input, output);
            self.next_step += 1;
        }
    }

    /// For a span that starts at tap zero: gives its output from `frame` on, as far as the input has come.
    pub fn answer(&mut self, frame: u64, input: &mut [f32], output: &mut [f32]) {
        let into_block = self.reach(frame);
        for index in 0..self.steps.len() {
            self.run(self.steps[index].1, frame - into_block as u64, input, &mut []);
        }
        let (lead, rest) = output.split_at_mut(output.len().min(into_block.wrapping_neg() % TILE));
        lead.copy_from_slice(&self.work[into_block / TILE].im[into_block % TILE..][..lead.len()]);
        rest.fill(0.0);
        vector::add_imaginary(&self.work[into_block.div_ceil(TILE)..], rest);
    }

    /// How far `frame` is into its block. At the start of one, the delay line moves on.
    fn reach(&mut self, frame: u64) -> usize {
        let into_block = frame as usize & (self.span.size - 1);
        if into_block == 0 {
            self.next_step = 0;
            self.newest = self.newest.checked_sub(1).unwrap_or(self.span.partitions - 1);
        }
        into_block
    }

    fn run(&mut self, step: Step, block_start: u64, input: &mut [f32], output: &mut [f32]) {
        let Span { size, start, partitions } = self.span;
        let tiles = |leaf: usize| leaf * self.leaf..(leaf + 1) * self.leaf;
        let frame_of = |tile: usize| block_start.wrapping_add((tile * TILE) as u64);
        match step {
            Step::Load(leaf) => {
                for tile in tiles(leaf) {
                    self.work[tile].re.copy_from_slice(span_of(input, frame_of(tile).wrapping_sub(size as u64), TILE));
                    self.work[tile].im.copy_from_slice(span_of(input, frame_of(tile), TILE));
                }
            }
            Step::Split(Butterfly { leaves: [low, high], root })
            | Step::Join(Butterfly { leaves: [low, high], root }) => {
                let (front, back) = self.work.split_at_mut(tiles(high).start);
                let butterfly = if matches!(step, Step::Split(_)) { vector::split } else { vector::join };
                butterfly(&mut front[tiles(low)], back, root);
            }
            Step::Forward(leaf) => {
                vector::twist(&self.work[tiles(leaf)], &self.twist[tiles(leaf)], &mut self.fft_in);
                self.forward.process_outofplace_with_scratch(&mut self.fft_in, &mut self.fft_out, &mut self.scratch);
                let first = tiles(leaf).start * partitions + self.newest;
                vector::scatter(&self.fft_out, &mut self.delay_line[first..], partitions);
            }
            Step::Multiply(tile) => {
                let run = tile * partitions..(tile + 1) * partitions;
                vector::multiply(&self.response[run.clone()], &self.delay_line[run], self.newest, &mut self.work[tile]);
            }
            Step::Inverse(leaf) => {
                vector::interleave(&self.work[tiles(leaf)], &mut self.fft_in);
                self.inverse.process_outofplace_with_scratch(&mut self.fft_in, &mut self.fft_out, &mut self.scratch);
                vector::untwist(&self.fft_out, &self.twist[tiles(leaf)], &mut self.work[tiles(leaf)]);
            }
            Step::Emit(leaf) => {
                let first = frame_of(tiles(leaf).start).wrapping_add(start as u64);
                vector::add_imaginary(&self.work[tiles(leaf)], span_of(output, first, self.leaf * TILE));
            }
        }
    }
}

/// The butterflies that split `z^n - i` into `leaves` factors `z^m - e^(i angle)`, and each factor's angle.
fn factorise(leaves: usize) -> (Vec<Butterfly>, Vec<f64>) {
    let (mut butterflies, mut angles) = (Vec::new(), vec![FRAC_PI_2]);
    while angles.len() < leaves {
        let half = leaves / angles.len() / 2;
        for (factor, angle) in angles.iter().enumerate() {
            let lows = 2 * factor * half..(2 * factor + 1) * half;
            butterflies.extend(lows.map(|low| Butterfly { leaves: [low, low + half], root: phasor(angle / 2.0) }));
        }
        angles = angles.iter().flat_map(|angle| [angle / 2.0, angle / 2.0 + PI]).collect();
    }
    (butterflies, angles)
}

fn phasor(angle: f64) -> Complex32 {
    let exact = Complex64::cis(angle);
    Complex32::new(exact.re as f32, exact.im as f32)
}

/// The weights that turn a product modulo `z^length - e^(i angle)` into a cyclic one.
fn twist(angle: f64, length: usize) -> impl Iterator<Item = Tile> {
    (0..length / TILE).map(move |tile| {
        let weights: [_; TILE] =
            std::array::from_fn(|lane| phasor(angle * (tile * TILE + lane) as f64 / length as f64));
        Tile { re: weights.map(|weight| weight.re), im: weights.map(|weight| weight.im) }
    })
}

/// Spreads one block's steps over its ticks by their rough cost.
fn timetable(span: &Span, tick: usize, leaf: usize, butterflies: &[Butterfly]) -> Vec<(usize, Step)> {
    let leaves = 0..span.size / TILE / leaf;
    let mut steps: Vec<_> = leaves.clone().map(Step::Load).collect();
    steps.extend(butterflies.iter().copied().map(Step::Split));
    for index in leaves.clone() {
        steps.push(Step::Forward(index));
        steps.extend((index * leaf..(index + 1) * leaf).map(Step::Multiply));
        steps.push(Step::Inverse(index));
    }
    steps.extend(butterflies.iter().rev().copied().map(Step::Join));
    steps.extend(leaves.map(Step::Emit).filter(|_| span.start > 0));

    let cost = |step: &Step| match step {
        Step::Load(_) | Step::Emit(_) => 2 * leaf,
        Step::Split(_) | Step::Join(_) => 4 * leaf,
        Step::Forward(_) | Step::Inverse(_) => 16 * leaf,
        Step::Multiply(_) => span.partitions * span.multiply_cost(),
    } as u64;
    let (total, ticks, mut before) = (steps.iter().map(cost).sum::<u64>(), (span.size / tick) as u64, 0);
    let place = |step: Step| {
        let due = before * ticks / total;
        before += cost(&step);
        (due as usize * tick, step)
    };
    steps.into_iter().map(place).collect()
}

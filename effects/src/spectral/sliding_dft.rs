//! The sliding DFT, in its modulated form.
//!
//! Each bin sums `x[n] e^(i k n)` over the window. What a sample adds is worked out again, from the same table entry,
//! when it leaves, so the two cancel to the bit and nothing can drift. Turning the sum back by `e^(i k n)` gives the bin.
//!
//! Bins `k` and `N/2 - k` need the same products, so they run as a pair.

#[host]
use sdf_design::Operation;

use super::Rows;
#[host]
use super::Spectral;
use super::{Bin, BinKernel};
use crate::base::*;
use crate::dsp::fft::{Complex, minus};
#[host]
use crate::dsp::fixed_point;

/// The most pairs in one part: nearly a whole core with a `Gate`. By Parseval's theorem, their sum fits a word.
#[host]
const MOST_PAIRS: usize = 17;
/// Fewer pairs than this are not worth the two at a part's edges.
#[host]
const FEWEST_PAIRS: usize = 6;
/// Just below the largest sample, which leaves the sums room for rounding.
const LIMIT: i32 = crate::dsp::round_limit(0);
/// Fraction bits of [`Band::scale`].
const SCALE_BITS: u32 = 20;

/// A spectrum every sample, with a Hann window, an operation on its bins, and resynthesis.
///
/// It declares a delay of half its size. On the board, 256 points in mono take all four cores.
#[effect]
pub struct SlidingDft {
    /// The length of the window: an even number.
    #[param(unit = "frames", range = 4..=4096, default = 256)]
    size: usize,
    /// What is done to the spectrum.
    #[expect(dead_code, reason = "the tool reads it, and asks the operation for the design")]
    op: Operation,
}

#[host]
impl Effect for SlidingDft {
    fn design(&self, node: &mut Node) -> Designed {
        super::operations::Identity {}.design(node)
    }
}

#[host]
impl SlidingDft {
    pub(super) fn build<K: BinKernel>(&self, node: &mut Node, operation: &Spectral<K>) -> Designed {
        let (size, spacing) = (self.even_size()?, node.sample_rate() / self.size as f64);
        let angles = (0..size).map(|at| std::f64::consts::TAU * at as f64 / size as f64);
        let turn: Vec<_> =
            angles.flat_map(|angle| [angle.cos(), angle.sin()].map(|part| fixed_point(part, 30))).collect();
        let shrink = (4.0 / size as f64 * 2f64.powi(32)).round() as u32;
        // Four parts, with a short one for the core that has the audio interface too.
        let all = size / 4 + 1;
        let share = (6 * all).div_ceil(23).clamp(FEWEST_PAIRS, MOST_PAIRS);
        let scale = fixed_point(4.0 * operation.boost, SCALE_BITS);
        super::each_channel(node, size / 2, |node, name, input| {
            Signal::sum((0..all).step_by(share).map(|first| {
                let pairs = share.min(all - first);
                let bins = (first..first + pairs).flat_map(|bin| [bin, size / 2 - bin]);
                let (rows, constants) = operation.rows(bins.map(|bin| bin as f64 * spacing));
                let kernel = Band { size, shrink, first, pairs, scale, rows };
                let part = node.add(&format!("{name} from bin {first}"), kernel);
                let part =
                    part.table([&turn[..], &constants].concat()).memory(4 * (pairs + 2) + 2 * pairs * rows.memory);
                part.input(input, 1).input(&input.delayed(size), 1).output(1, 1)
            }))
        });
        node.note(format!("{} bins in parts of {}", size / 2 + 1, 2 * share));
        node.scales_with("size", size, "points");
        Ok(())
    }

    /// `gain` takes a frequency in Hz, and `threshold` is the amplitude of the weakest sine that passes.
    pub(super) fn build_float(&self, node: &mut Node, gain: impl Fn(f64) -> f64, threshold: f64) -> Designed {
        let (size, rate) = (self.even_size()?, node.sample_rate());
        let gains = (0..=size / 2).map(|bin| gain(bin as f64 * rate / size as f64));
        let kernel = super::float_dft::FloatDft::code(gains, threshold);
        super::each_channel(node, size / 2, |node, name, input| node.add_float(name, kernel.clone(), &[input]));
        Ok(())
    }

    fn even_size(&self) -> Result<usize, Problem> {
        let odd = || Problem::new("size", format!("its size, {}, is odd", self.size), "give an even size");
        Some(self.size).filter(|size| size.is_multiple_of(2)).ok_or_else(odd)
    }
}

/// A run of pairs, and their share of the window's centre. It also runs the pair on either side, for the window, and so
/// needs nothing from its neighbours.
///
/// Its inputs are the samples that enter and leave the window. Its table holds one turn of a phasor with 30 fraction bits, then the
/// operation's rows. Its memory holds each pair's sums, then the operation's rows.
#[kernel]
pub struct Band<K: BinKernel> {
    size: usize,
    /// Four over the size, as an unsigned fraction. The sums then use all of their bits.
    shrink: u32,
    /// The lower bin of its first pair.
    first: usize,
    pairs: usize,
    /// The factor from the sum of its bins to a sample.
    scale: i32,
    rows: Rows<K>,
}

/// What is carried from each pair to the next.
struct Sweep<'a> {
    /// The samples to add and to take away.
    change: [i32; 2],
    /// The frame's place in the turn, and that of this pair's phasor.
    step: usize,
    place: usize,
    /// The last pair before the window, and its difference from the one before it.
    last: [Complex; 2],
    slope: [Complex; 2],
    sum: i32,
    turn: &'a [Complex],
    sums: &'a mut [[i32; 4]],
    table: &'a [i32],
    memory: &'a mut [i32],
}

impl<K: BinKernel> Kernel for Band<K> {
    /// The frame's place in the turn.
    type State = usize;

    #[inline(always)]
    fn fire(&self, frame: &mut usize, io: &mut Io) {
        let step = self.within_turn(*frame);
        *frame = wrap(step + 1, self.size);
        let [new, old] =
            [0, 1].map(|port| mul_high_unsigned(io.inputs[port][0].raw().clamp(-LIMIT, LIMIT) * 2, self.shrink));
        let (turn, table) = io.table.split_at(2 * self.size);
        let (sums, memory) = io.memory.split_at_mut(4 * (self.pairs + 2));
        let mut sweep = Sweep {
            // The same change, with the products rounded the other way, so that their bias does not add up.
            change: if step & 2 == 0 { [new, old] } else { [-old, -new] },
            step,
            place: step * (self.first + self.size - 1) % self.size,
            last: [[0; 2]; 2],
            slope: [[0; 2]; 2],
            sum: 0,
            turn: turn.as_chunks().0,
            sums: sums.as_chunks_mut().0,
            table,
            memory,
        };
        // Written out for the most pairs and their two edges, so that signs and addresses are constants on a core.
        #[cfg(target_os = "none")]
        {
            macro_rules! each {
                ($($index:literal)*) => { $(if $index < self.pairs + 2 { self.slide($index, &mut sweep) })* };
            }
            each!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18);
        }
        #[cfg(not(target_os = "none"))]
        (0..self.pairs + 2).for_each(|index| self.slide(index, &mut sweep));
        io.outputs[0][0] = Sample::saturate_wide(i64::from(sweep.sum) * i64::from(self.scale), SCALE_BITS);
    }
}

impl<K: BinKernel> Band<K> {
    /// Moves pair `first + index - 1` on by a frame. That completes the window of the pair before it.
    #[inline(always)]
    fn slide(&self, index: usize, sweep: &mut Sweep) {
        let [cos, sin] = sweep.turn[self.within_turn(sweep.place)];
        sweep.place += sweep.step;
        if !self.size.is_power_of_two() {
            sweep.place = wrap(sweep.place, self.size);
        }
        let [add, take] = sweep.change;
        let [re, im] = [mul_high(add, cos) - mul_high(take, cos), mul_high(add, sin) - mul_high(take, sin)];
        // The upper bin's phasor is the conjugate, negated in every second frame.
        let [a, b, c, d] = sweep.sums[index];
        let [a, b, c, d] = [a + re, b + im, re - c, im - d];
        sweep.sums[index] = [a, b, c, d];
        let low = [mul_high(a, cos) + mul_high(b, sin), mul_high(a, sin) - mul_high(b, cos)];
        let high = [mul_high(c, cos) + mul_high(d, sin), mul_high(d, cos) - mul_high(c, sin)];
        let slope = [minus(low, sweep.last[0]), minus(high, sweep.last[1])];
        if let Some(pair) = index.checked_sub(2) {
            let bin = self.first + pair;
            let low = self.share(2 * pair, bin, [sweep.slope[0], slope[0]], sweep);
            let high = self.share(2 * pair + 1, self.size / 2 - bin, [sweep.slope[1], slope[1]], sweep);
            // The two ends have no mirror image, and the middle bin is both of its pair.
            let halved = bin == 0 || 4 * bin == self.size;
            // Every second pair rounds up, which cancels the bias.
            let sign = if pair.is_multiple_of(2) { 1 } else { -1 };
            let both = low.wrapping_add(high).wrapping_mul(sign) >> (2 + u32::from(halved));
            sweep.sum = pinned(sweep.sum.wrapping_add(both * sign));
        }
        (sweep.last, sweep.slope) = ([low, high], slope);
    }

    /// What a bin adds to the window's centre. A Hann window is a second difference, and measuring phase from the centre
    /// negates the odd bins.
    #[inline(always)]
    fn share(&self, row: usize, bin: usize, [before, after]: [Complex; 2], sweep: &mut Sweep) -> i32 {
        let [re, im] = if bin.is_multiple_of(2) { minus(before, after) } else { minus(after, before) };
        self.rows.apply(row, Bin { re, im }, sweep.table, sweep.memory).re
    }

    #[inline(always)]
    fn within_turn(&self, place: usize) -> usize {
        if self.size.is_power_of_two() { place & (self.size - 1) } else { place.min(self.size - 1) }
    }
}

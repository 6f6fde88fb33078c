//! The convolver's inner loops.

use rustfft::num_complex::Complex32;

use crate::kernels::simd::{multiply_add, vectorised};

/// Complex numbers a tile: as many as leave a running sum in registers.
pub const TILE: usize = 32;

/// Complex numbers with their parts apart, so that no arithmetic needs a shuffle.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct Tile {
    pub re: [f32; TILE],
    pub im: [f32; TILE],
}

impl Tile {
    pub const ZERO: Tile = Tile { re: [0.0; TILE], im: [0.0; TILE] };

    #[inline(always)]
    fn get(&self, lane: usize) -> Complex32 {
        Complex32::new(self.re[lane], self.im[lane])
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, value: Complex32) {
        (self.re[lane], self.im[lane]) = (value.re, value.im);
    }
}

#[inline(always)]
fn product<const FUSED: bool>(a: Complex32, b: Complex32) -> Complex32 {
    Complex32::new(multiply_add::<FUSED>(a.re, b.re, -a.im * b.im), multiply_add::<FUSED>(a.re, b.im, a.im * b.re))
}

/// `WIDTH` outputs at once, of which the caller keeps the first. Every width adds the taps in the same order.
#[inline(always)]
fn direct_run<const FUSED: bool, const WIDTH: usize>(taps: &[f32], input: &[f32], output: &mut [f32]) {
    let mut sums = [0.0; WIDTH];
    for (&tap, window) in taps.iter().zip(input.windows(WIDTH)) {
        for lane in 0..WIDTH {
            sums[lane] = multiply_add::<FUSED>(tap, window[lane], sums[lane]);
        }
    }
    output.copy_from_slice(&{ sums }[..output.len()]);
}

vectorised! {
    /// Up to 64 outputs of a filter whose taps are given last first.
    pub fn direct(taps: &[f32], input: &[f32], output: &mut [f32]) {
        match output.len() {
            0..=8 => direct_run::<FUSED, 8>(taps, input, output),
            9..=32 => direct_run::<FUSED, 32>(taps, input, output),
            _ => direct_run::<FUSED, 64>(taps, input, output),
        }
    }
}

vectorised! {
    /// The sum of each partition times its block, which for the first is at `newest`.
    pub fn multiply(response: &[Tile], delay_line: &[Tile], newest: usize, result: &mut Tile) {
        let (older, newer) = delay_line.split_at(newest);
        let (early, late) = response.split_at(newer.len());
        let (mut re, mut im) = ([0.0; TILE], [0.0; TILE]);
        for (partitions, blocks) in [(early, newer), (late, older)] {
            for (h, x) in partitions.iter().zip(blocks) {
                for lane in 0..TILE {
                    re[lane] = multiply_add::<FUSED>(h.re[lane], x.re[lane], re[lane]);
                    im[lane] = multiply_add::<FUSED>(h.re[lane], x.im[lane], im[lane]);
                    re[lane] = multiply_add::<FUSED>(-h.im[lane], x.im[lane], re[lane]);
                    im[lane] = multiply_add::<FUSED>(h.im[lane], x.re[lane], im[lane]);
                }
            }
        }
        *result = Tile { re, im };
    }
}

vectorised! {
    /// `low, high = low + root * high, low - root * high`.
    pub fn split(low: &mut [Tile], high: &mut [Tile], root: Complex32) {
        for (low, high) in low.iter_mut().zip(high) {
            for lane in 0..TILE {
                let (kept, turned) = (low.get(lane), product::<FUSED>(high.get(lane), root));
                low.set(lane, kept + turned);
                high.set(lane, kept - turned);
            }
        }
    }
}

vectorised! {
    /// Undoes [`split`], but for a factor of two.
    pub fn join(low: &mut [Tile], high: &mut [Tile], root: Complex32) {
        for (low, high) in low.iter_mut().zip(high) {
            for lane in 0..TILE {
                let (a, b) = (low.get(lane), high.get(lane));
                low.set(lane, a + b);
                high.set(lane, product::<FUSED>(a - b, root.conj()));
            }
        }
    }
}

vectorised! {
    pub fn twist(tiles: &[Tile], weights: &[Tile], output: &mut [Complex32]) {
        for ((tile, weights), output) in tiles.iter().zip(weights).zip(output.as_chunks_mut::<TILE>().0) {
            for (lane, output) in output.iter_mut().enumerate() {
                *output = product::<FUSED>(tile.get(lane), weights.get(lane));
            }
        }
    }
}

vectorised! {
    pub fn untwist(input: &[Complex32], weights: &[Tile], tiles: &mut [Tile]) {
        for ((tile, weights), input) in tiles.iter_mut().zip(weights).zip(input.as_chunks::<TILE>().0) {
            for (lane, &input) in input.iter().enumerate() {
                tile.set(lane, product::<FUSED>(input, weights.get(lane).conj()));
            }
        }
    }
}

vectorised! {
    /// Stores a spectrum in every `stride`-th tile.
    pub fn scatter(input: &[Complex32], tiles: &mut [Tile], stride: usize) {
        for (index, input) in input.as_chunks::<TILE>().0.iter().enumerate() {
            let tile = &mut tiles[index * stride];
            for (lane, &input) in input.iter().enumerate() {
                tile.set(lane, input);
            }
        }
    }
}

vectorised! {
    pub fn interleave(tiles: &[Tile], output: &mut [Complex32]) {
        for (tile, output) in tiles.iter().zip(output.as_chunks_mut::<TILE>().0) {
            for (lane, output) in output.iter_mut().enumerate() {
                *output = tile.get(lane);
            }
        }
    }
}

vectorised! {
    pub fn add_imaginary(tiles: &[Tile], output: &mut [f32]) {
        let add = |output: &mut [f32], tile: &Tile| output.iter_mut().zip(&tile.im).for_each(|(sum, part)| *sum += part);
        let (whole, rest) = output.as_chunks_mut::<TILE>();
        if let Some(tile) = tiles.get(whole.len()) {
            add(rest, tile);
        }
        for (output, tile) in whole.iter_mut().zip(tiles) {
            add(output, tile);
        }
    }
}

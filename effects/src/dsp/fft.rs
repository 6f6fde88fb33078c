//! A fixed-point FFT that evaluates a complex polynomial modulo `z^n - i`.
//!
//! It halves the modulus again and again, so it needs no reordering. Real signals need no extra pass either: `2n` real
//! values modulo `z^2n + 1` are `n` complex ones, the second half being the imaginary parts.
//!
//! The roots are a binary tree with its top at index 1. One table serves every size up to its own.

use crate::base::*;

/// The real and the imaginary part.
pub type Complex = [i32; 2];

/// The inverse transform saturates here, so that its sums cannot wrap.
const LIMIT: i32 = (1 << 29) - 1;

/// The angle of the modulus `z^k - e^(i angle)` at each index of the tree below `length`. The bins of a transform of
/// size `n` are the values at the angles from index `n` on.
#[host]
pub fn angles(length: usize) -> Vec<f64> {
    use std::f64::consts::{FRAC_PI_2, PI};
    let mut angles = vec![0.0, FRAC_PI_2];
    for index in 2..length {
        angles.push(angles[index / 2] / 2.0 + if index % 2 == 0 { 0.0 } else { PI });
    }
    angles
}

/// The table of roots for a transform of `size` bins, with 31 fraction bits.
#[host]
pub fn roots(size: usize) -> Vec<i32> {
    angles(size).into_iter().flat_map(|angle| phasor(angle / 2.0)).collect()
}

/// The cosine and the sine, with 31 fraction bits. Both can be negated.
#[host]
pub fn phasor(angle: f64) -> Complex {
    [angle.cos(), angle.sin()].map(|part| (part * f64::from(i32::MAX)).round() as i32)
}

/// Replaces a polynomial by its values divided by its length, which is a power of two. Magnitudes never grow.
#[inline(always)]
pub fn forward(bins: &mut [Complex], roots: &[Complex]) {
    let stages = bins.len().trailing_zeros() as usize;
    if stages % 2 == 1 {
        first_stage(bins, roots, split);
    }
    for pass in 0..opaque(stages / 2) {
        two_stages(
            bins,
            roots,
            stages % 2 + 2 * pass,
            #[inline(always)]
            |[a, b, c, d], [outer, low, high]| {
                let ([a, c], [b, d]) = (split(a, c, outer), split(b, d, outer));
                let ([a, b], [c, d]) = (split(a, b, low), split(c, d, high));
                [a, b, c, d]
            },
        );
    }
}

/// Undoes [`forward`], for results within [`LIMIT`]. Others saturate on the way.
#[inline(always)]
pub fn inverse(bins: &mut [Complex], roots: &[Complex]) {
    let stages = bins.len().trailing_zeros() as usize;
    for pass in 0..opaque(stages / 2) {
        two_stages(
            bins,
            roots,
            stages - 2 - 2 * pass,
            #[inline(always)]
            |[a, b, c, d], [outer, low, high]| {
                let ([a, b], [c, d]) = (join(a, b, low), join(c, d, high));
                let ([a, c], [b, d]) = (join(a, c, outer), join(b, d, outer));
                [a, b, c, d]
            },
        );
    }
    if stages % 2 == 1 {
        first_stage(bins, roots, join);
    }
}

#[inline(always)]
fn first_stage(bins: &mut [Complex], roots: &[Complex], butterfly: impl Fn(Complex, Complex, Complex) -> [Complex; 2]) {
    let (lows, highs) = bins.split_at_mut(bins.len() / 2);
    let mut root = roots[1];
    for (low, high) in lows.iter_mut().zip(highs) {
        root = pin(root);
        [*low, *high] = butterfly(*low, *high, root);
    }
}

/// Does `stage` and the next in one pass, which halves the loads and stores.
#[inline(always)]
fn two_stages(
    mut bins: &mut [Complex],
    roots: &[Complex],
    stage: usize,
    butterflies: impl Fn([Complex; 4], [Complex; 3]) -> [Complex; 4],
) {
    let (groups, quarter) = (1 << stage, bins.len() >> (stage + 2));
    for (&(mut outer), &[mut low, _]) in roots[groups..2 * groups].iter().zip(roots[2 * groups..].as_chunks().0) {
        let group;
        (group, bins) = bins.split_at_mut(4 * quarter);
        let (lows, highs) = group.split_at_mut(2 * quarter);
        let ((a, b), (c, d)) = (lows.split_at_mut(quarter), highs.split_at_mut(quarter));
        for ((a, b), (c, d)) in a.iter_mut().zip(b).zip(c.iter_mut().zip(d)) {
            (outer, low) = (pin(outer), pin(low));
            // The second child of a root is a quarter turn on from the first.
            [*a, *b, *c, *d] = butterflies([*a, *b, *c, *d], [outer, low, [-low[1], low[0]]]);
        }
    }
}

#[inline(always)]
fn pin(root: Complex) -> Complex {
    [pinned(root[0]), pinned(root[1])]
}

#[inline(always)]
fn split(low: Complex, high: Complex, root: Complex) -> [Complex; 2] {
    let (low, turned) = ([low[0] >> 1, low[1] >> 1], half_product(high, root));
    [plus(low, turned), minus(low, turned)]
}

#[inline(always)]
fn join(low: Complex, high: Complex, root: Complex) -> [Complex; 2] {
    let (low, high) = (limited(low), limited(high));
    let twice = [(low[0] - high[0]) * 2, (low[1] - high[1]) * 2];
    [plus(low, high), half_product(twice, [root[0], -root[1]])]
}

/// `a * b / 2`, where `b` has 31 fraction bits. Each part is a difference, so that rounding down leaves no bias.
#[inline(always)]
pub fn half_product(a: Complex, b: Complex) -> Complex {
    [mul_high(a[0], b[0]) - mul_high(a[1], b[1]), mul_high(a[1], b[0]) - mul_high(a[0], -b[1])]
}

/// `a + b`.
#[inline(always)]
pub fn plus(a: Complex, b: Complex) -> Complex {
    [a[0] + b[0], a[1] + b[1]]
}

/// `a - b`.
#[inline(always)]
pub fn minus(a: Complex, b: Complex) -> Complex {
    [a[0] - b[0], a[1] - b[1]]
}

/// The nearest value that can be added to another such.
#[inline(always)]
pub fn limited(value: Complex) -> Complex {
    [value[0].clamp(-LIMIT, LIMIT), value[1].clamp(-LIMIT, LIMIT)]
}

//! A floating-point transform for designing, which halves a polynomial's modulus until only values are left.

use std::f64::consts::PI;

type Complex = (f64, f64);

/// The roots that split `z^length - e^(i angle)`, as a binary tree whose top is at index 1.
pub fn roots(length: usize, angle: f64) -> Vec<Complex> {
    let mut angles = vec![0.0, angle / 2.0];
    for index in 2..length {
        angles.push((angles[index / 2] + if index % 2 == 0 { 0.0 } else { PI }) / 2.0);
    }
    angles.iter().map(|angle| (angle.cos(), angle.sin())).collect()
}

/// The spectrum of `taps`, padded with zeros, with its bins in the order of the tree.
pub fn transform<'a>(taps: impl Iterator<Item = &'a f64>, roots: &[Complex]) -> Vec<Complex> {
    let mut values: Vec<_> = taps.map(|&tap| (tap, 0.0)).collect();
    values.resize(roots.len(), (0.0, 0.0));
    for stage in 0..roots.len().ilog2() {
        let size = roots.len() >> stage;
        for (group, (cos, sin)) in values.chunks_mut(size).zip(&roots[1 << stage..]) {
            let (lows, highs) = group.split_at_mut(size / 2);
            for (low, high) in lows.iter_mut().zip(highs) {
                let turned = (high.0 * cos - high.1 * sin, high.0 * sin + high.1 * cos);
                (*low, *high) = ((low.0 + turned.0, low.1 + turned.1), (low.0 - turned.0, low.1 - turned.1));
            }
        }
    }
    values
}

/// The largest gain at any frequency, from a spectrum with at least two points for each tap.
pub fn peak_gain(taps: &[f64]) -> f64 {
    let roots = roots((2 * taps.len()).max(1024).next_power_of_two(), 0.0);
    transform(taps.iter(), &roots).iter().map(|(re, im)| re * re + im * im).fold(0.0, f64::max).sqrt()
}

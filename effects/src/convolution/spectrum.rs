//! The transform of [`fft`] in floating point, for designing.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use crate::dsp::fft;

/// The spectrum of `taps`, padded with zeros to `size`, with its bins in the order that [`fft::forward`] gives.
pub fn transform<'a>(taps: impl Iterator<Item = &'a f64>, size: usize) -> Vec<(f64, f64)> {
    let mut values: Vec<_> = taps.map(|&tap| (tap, 0.0)).collect();
    values.resize(size, (0.0, 0.0));
    transform_in_place(&mut values, &roots(size));
    values
}

/// Sines and cosines.
fn roots(size: usize) -> Vec<(f64, f64)> {
    fft::angles(size).iter().map(|angle| (angle / 2.0).sin_cos()).collect()
}

fn transform_in_place(values: &mut [(f64, f64)], roots: &[(f64, f64)]) {
    let size = values.len();
    for stage in 0..size.ilog2() {
        let size = size >> stage;
        for (group, (sin, cos)) in values.chunks_mut(size).zip(&roots[1 << stage..]) {
            let (lows, highs) = group.split_at_mut(size / 2);
            for (low, high) in lows.iter_mut().zip(highs) {
                let turned = (high.0 * cos - high.1 * sin, high.0 * sin + high.1 * cos);
                (*low, *high) = ((low.0 + turned.0, low.1 + turned.1), (low.0 - turned.0, low.1 - turned.1));
            }
        }
    }
}

/// The largest gain at any frequency, to within 0.01 dB.
pub fn peak_gain(taps: &[f64]) -> f64 {
    /// With four points for each tap, the point nearest to the peak has at least `cos^2(pi / 8)` of its power.
    const LEAST_SHARE: f64 = 0.85;
    let spectrum = Power::of(taps);
    let mut peak = (0..spectrum.points()).map(|point| spectrum.at(point)).fold(0.0, f64::max);
    let weights = interpolators();
    for point in 0..spectrum.points() {
        let power = spectrum.at(point);
        if power < LEAST_SHARE * peak {
            continue;
        }
        // Twice the most that a parabola could rise between its neighbours. This passes over all that is flat.
        let rise = (2.0 * power - spectrum.at(point - 1) - spectrum.at(point + 1)) / 4.0;
        if power + rise > 1.0001 * peak {
            let near: [f64; SPAN] = std::array::from_fn(|index| spectrum.at(point + index as isize - REACH));
            for weights in &weights {
                peak = peak.max(near.iter().zip(weights).map(|(power, weight)| power * weight).sum());
            }
        }
    }
    peak.sqrt()
}

/// A response's power at evenly spaced frequencies, with at least four of them for each tap in a whole turn.
/// It keeps each bin's magnitude, in order of frequency.
struct Power(Vec<f32>);

impl Power {
    fn of(taps: &[f64]) -> Power {
        let size = (2 * taps.len()).max(1 << 12).next_power_of_two();
        // Whole, the transform of the longest response would take more than a gigabyte.
        Power::in_pieces(taps, size, (size >> 18).clamp(1, 16))
    }

    /// Each piece is a shorter transform that gives every `pieces`-th bin, from the taps folded to its length.
    fn in_pieces(taps: &[f64], size: usize, pieces: usize) -> Power {
        let length = size / pieces;
        let roots = roots(length);
        let mut magnitudes = vec![0.0; size];
        let mut values = vec![(0.0, 0.0); length];
        for piece in 0..pieces {
            // The angle of the piece's first bin, and of the short transform's own.
            let first = (FRAC_PI_2 + TAU * piece as f64) / size as f64;
            let own_first = FRAC_PI_2 / length as f64;

            values.fill((0.0, 0.0));
            for (fold, taps) in taps.chunks(length).enumerate() {
                let (sin, cos) = (first * (fold * length) as f64).sin_cos();
                values.iter_mut().zip(taps).for_each(|(sum, tap)| *sum = (sum.0 + tap * cos, sum.1 + tap * sin));
            }
            let (step_sin, step_cos) = (first - own_first).sin_cos();
            let (mut sin, mut cos) = (0.0, 1.0);
            for value in &mut values {
                *value = (value.0 * cos - value.1 * sin, value.0 * sin + value.1 * cos);
                (sin, cos) = (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin);
            }

            transform_in_place(&mut values, &roots);
            for (place, (re, im)) in values.iter().enumerate() {
                let bin = place.reverse_bits() >> (usize::BITS - length.ilog2());
                magnitudes[bin * pieces + piece] = (re * re + im * im).sqrt() as f32;
            }
        }
        Power(magnitudes)
    }

    /// How many lie below half the sample rate.
    fn points(&self) -> isize {
        self.0.len() as isize
    }

    /// The even points are the bins, and the odd ones are their mirror images.
    fn at(&self, point: isize) -> f64 {
        let turn = 2 * self.points();
        let even = if point % 2 == 0 { point } else { -1 - point } as usize & (turn as usize - 1);
        f64::from(self.0[even / 2]).powi(2)
    }
}

/// Points on each side from which the power between points is found.
const REACH: isize = 8;
const SPAN: usize = 2 * REACH as usize + 1;

/// Weights that give the power at each sixteenth of a step, up to half a step from a point: a sinc in a Blackman window.
fn interpolators() -> Vec<[f64; SPAN]> {
    let weight = |distance: f64| {
        let angle = PI * distance / (REACH + 1) as f64;
        let window = 0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos();
        window * (PI * distance).sin() / (PI * distance)
    };
    let offsets = (-8..=8).filter(|&sixteenths| sixteenths != 0).map(|sixteenths| f64::from(sixteenths) / 16.0);
    offsets.map(|offset| std::array::from_fn(|index| weight((index as isize - REACH) as f64 - offset))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_number_of_pieces_gives_the_power_by_definition() {
        const SIZE: usize = 256;
        let mut random = fastrand::Rng::with_seed(1);
        let taps: Vec<_> = (0..100).map(|_| random.f64() - 0.5).collect();
        for pieces in [1, 2, 16] {
            let power = Power::in_pieces(&taps, SIZE, pieces);
            for point in -3..power.points() + 3 {
                let angle = PI * (point as f64 + 0.5) / SIZE as f64;
                let part = |of: fn(f64) -> f64| -> f64 {
                    (0..).zip(&taps).map(|(n, tap)| tap * of(angle * f64::from(n))).sum()
                };
                let exact = part(f64::cos).powi(2) + part(f64::sin).powi(2);
                assert!((power.at(point) / exact - 1.0).abs() < 1e-6, "point {point} of {pieces} pieces");
            }
        }
    }
}

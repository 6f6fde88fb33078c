//! The transform of [`fft`] in floating point, for designing.

use std::f64::consts::PI;

use crate::dsp::fft;

/// The spectrum of `taps`, padded with zeros to `size`, with its bins in the order that [`fft::forward`] gives.
pub fn transform<'a>(taps: impl Iterator<Item = &'a f64>, size: usize) -> Vec<(f64, f64)> {
    let roots: Vec<_> = fft::angles(size).iter().map(|angle| (angle / 2.0).sin_cos()).collect();
    let mut values: Vec<_> = taps.map(|&tap| (tap, 0.0)).collect();
    values.resize(size, (0.0, 0.0));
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
    values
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
struct Power(Vec<(f64, f64)>);

impl Power {
    fn of(taps: &[f64]) -> Power {
        Power(transform(taps.iter(), (2 * taps.len()).max(1 << 12).next_power_of_two()))
    }

    /// How many lie below half the sample rate.
    fn points(&self) -> isize {
        self.0.len() as isize
    }

    /// The even points are the bins, whose order has its bits reversed. The odd ones are their mirror images.
    fn at(&self, point: isize) -> f64 {
        let turn = 2 * self.points();
        let even = if point % 2 == 0 { point } else { -1 - point }.rem_euclid(turn) as usize;
        let (re, im) = self.0[(even / 2).reverse_bits() >> (usize::BITS - self.0.len().ilog2())];
        re * re + im * im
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

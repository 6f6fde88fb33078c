//! The transform of [`fft`] in floating point, for designing.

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

/// The largest gain at any frequency. The bins and their mirror images make at least four points for each tap.
pub fn peak_gain(taps: &[f64]) -> f64 {
    let size = (2 * taps.len()).max(1 << 12).next_power_of_two();
    transform(taps.iter(), size).iter().map(|(re, im)| re * re + im * im).fold(0.0, f64::max).sqrt()
}

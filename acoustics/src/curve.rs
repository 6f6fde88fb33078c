//! Level against frequency.

use crate::{amplitude, fft, power_db};

/// Points in an octave of [`Curve::sampled`].
const POINTS_PER_OCTAVE: f64 = 48.0;

/// Levels in dB at rising positive frequencies, joined by straight lines on a logarithmic axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Never empty.
    points: Vec<(f64, f64)>,
}

impl Curve {
    pub(crate) fn new(points: Vec<(f64, f64)>) -> Curve {
        debug_assert!(points[0].0 > 0.0 && points.is_sorted_by(|a, b| a.0 < b.0));
        Curve { points }
    }

    /// The frequency response of an impulse response.
    pub fn of_impulse(taps: &[f64], sample_rate: u32) -> Curve {
        // Bins at most 1 Hz apart, and close enough for straight lines between them.
        let size = (2 * taps.len()).max(sample_rate as usize).max(2).next_power_of_two();
        let spacing = f64::from(sample_rate) / size as f64;
        let bins = fft::forward(taps, size).into_iter().enumerate().skip(1);
        Curve::new(bins.map(|(bin, value)| (bin as f64 * spacing, power_db(value.norm_sqr()))).collect())
    }

    /// `level` at `low`, at `high`, and at every 48th of an octave from 1 kHz that lies between.
    pub(crate) fn sampled(low: f64, high: f64, level: impl Fn(f64) -> f64) -> Curve {
        let step = |hz: f64| (hz / 1000.0).log2() * POINTS_PER_OCTAVE;
        let steps = (step(low) + 0.25).ceil() as i32..=(step(high) - 0.25).floor() as i32;
        let between = steps.map(|step| 1000.0 * (f64::from(step) / POINTS_PER_OCTAVE).exp2());
        Curve::new([low].into_iter().chain(between).chain([high]).map(|hz| (hz, level(hz))).collect())
    }

    /// Its points, as Hz and dB.
    pub fn points(&self) -> &[(f64, f64)] {
        &self.points
    }

    /// Its lowest and highest frequency.
    pub(crate) fn span(&self) -> (f64, f64) {
        (self.points[0].0, self.points[self.points.len() - 1].0)
    }

    /// Its level at `hz`. Beyond either end it is level.
    pub fn at(&self, hz: f64) -> f64 {
        let next = self.points.partition_point(|point| point.0 < hz);
        let (below, above) = (self.points[next.saturating_sub(1)], self.points[next.min(self.points.len() - 1)]);
        if below.0 == above.0 {
            return below.1;
        }
        below.1 + (above.1 - below.1) * (hz / below.0).ln() / (above.0 / below.0).ln()
    }

    /// Its mean power, in dB, over a band around `hz` that is `1 / fraction` of an octave wide. A fraction of zero
    /// means no smoothing.
    pub(crate) fn smoothed_at(&self, hz: f64, fraction: u32) -> f64 {
        let half = (0.5 / f64::from(fraction.max(1))).exp2();
        let (low, high) = ((hz / half).max(self.span().0), (hz * half).min(self.span().1));
        if fraction == 0 || low >= high {
            return self.at(hz);
        }
        let index = |hz| self.points.partition_point(|point| point.0 < hz);
        let inside = self.points[index(low)..index(high)].iter().copied();
        let (mut area, mut last) = (0.0, (low, amplitude(2.0 * self.at(low))));
        for (hz, db) in inside.chain([(high, self.at(high))]) {
            let power = amplitude(2.0 * db);
            area += (hz / last.0).ln() * f64::midpoint(power, last.1);
            last = (hz, power);
        }
        power_db(area / (high / low).ln())
    }

    /// The same frequencies with other levels.
    pub(crate) fn map(&self, level: impl Fn(f64, f64) -> f64) -> Curve {
        Curve { points: self.points.iter().map(|&(hz, db)| (hz, level(hz, db))).collect() }
    }

    /// Its lowest and highest level from `low` to `high`.
    pub fn extremes(&self, low: f64, high: f64) -> (f64, f64) {
        let inside = self.points.iter().filter(|point| (low..=high).contains(&point.0)).map(|point| point.1);
        inside
            .chain([self.at(high)])
            .fold((self.at(low), self.at(low)), |(least, most), db| (least.min(db), most.max(db)))
    }
}

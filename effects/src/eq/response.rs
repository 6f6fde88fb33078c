//! The taps that a file convolves with, and how a graphic equaliser's curve becomes taps.

use std::borrow::Cow;
use std::f64::consts::{FRAC_PI_2, LN_10, PI};

use super::complex::{Complex, transform, transform_back};
use crate::prelude::*;

/// The length of Equalizer APO's graphic equaliser, at every sample rate.
const GRAPHIC_TAPS: usize = 16_384;
/// Its deepest cut.
const FLOOR_DB: f64 = -100.0;
/// On the board, a graphic equaliser is shortened for as long as its gain moves by no more than this.
const TOLERANCE_DB: f64 = 0.1;
/// The shortest that is tried there.
const FEWEST_TAPS: usize = 32;

/// A response, as a file gives it.
pub enum Taps<'r> {
    /// Tap by tap.
    Given(Cow<'r, [f64]>),
    /// As the points of a curve, lowest first.
    Graphic(Vec<Point>),
}

/// A point of a graphic equaliser's curve.
#[derive(Clone, Copy)]
pub struct Point {
    pub hz: f64,
    pub db: f64,
}

/// The taps of each response as the node will play them. Tells the user of whatever is cut off.
pub fn prepare(responses: &[Taps], max_taps: Option<usize>, node: &mut Node) -> Vec<Vec<f64>> {
    let most = max_taps.unwrap_or(usize::MAX);
    let mut prepared = Vec::new();
    for response in responses {
        prepared.push(match response {
            Taps::Given(taps) if taps.len() > most => {
                node.note(format!("a response of {} taps is cut off after {most}", taps.len()));
                taps[..most].to_vec()
            }
            Taps::Given(taps) => taps.to_vec(),
            Taps::Graphic(points) => graphic(points, most, node),
        });
    }
    if let Some(longest) = prepared.iter().map(Vec::len).max() {
        node.scales_with("max_taps", longest, "taps");
    }
    prepared
}

fn graphic(points: &[Point], most: usize, node: &mut Node) -> Vec<f64> {
    let rate = node.sample_rate();
    let whole = minimum_phase(points, rate);
    let on_board = node.platform() == Platform::Board;
    if !on_board && most >= GRAPHIC_TAPS {
        return whole;
    }
    let wanted = audible_gains(&whole, rate);
    let error_db = |taps: &[f64]| {
        let errors = audible_gains(taps, rate).into_iter().zip(&wanted).map(|(got, wanted)| (got - wanted).abs());
        errors.fold(0.0, f64::max)
    };
    let mut taps = shortened(&whole, most);
    while on_board && taps.len() > FEWEST_TAPS {
        let shorter = shortened(&whole, taps.len().next_power_of_two() / 2);
        if error_db(&shorter) > TOLERANCE_DB {
            break;
        }
        taps = shorter;
    }
    let (length, error_db) = (taps.len(), error_db(&taps));
    node.note(format!("a `GraphicEQ` takes {length} taps, within {error_db:.2} dB of the full {GRAPHIC_TAPS}"));
    taps
}

/// The curve's gain: straight between its points on a logarithmic scale of frequency, and level beyond them.
fn db_at(points: &[Point], hz: f64) -> f64 {
    let above = points.partition_point(|point| point.hz < hz);
    match (points[..above].last(), points.get(above)) {
        (Some(left), Some(right)) if left.hz > 0.0 => {
            left.db + (right.db - left.db) * (hz / left.hz).ln() / (right.hz / left.hz).ln()
        }
        (_, Some(nearest)) | (Some(nearest), None) => nearest.db,
        (None, None) => 0.0,
    }
}

/// The response with the curve's gain and the least delay, found through its cepstrum and faded out as Equalizer APO's is.
fn minimum_phase(points: &[Point], rate: f64) -> Vec<f64> {
    let size = 2 * GRAPHIC_TAPS;
    let log_gain = |bin: usize| {
        let hz = bin.min(size - bin) as f64 * rate / size as f64;
        Complex::real(db_at(points, hz).max(FLOOR_DB) * LN_10 / 20.0)
    };
    let mut values: Vec<_> = (0..size).map(log_gain).collect();
    transform_back(&mut values);

    // The cepstrum is even. Moving its past onto its future keeps the gain, and gives the least delay.
    values[1..GRAPHIC_TAPS].iter_mut().for_each(|value| *value = value.scaled(2.0));
    values[GRAPHIC_TAPS + 1..].fill(Complex::default());
    transform(&mut values);
    values.iter_mut().for_each(|value| *value = Complex::polar(value.re.exp(), value.im));
    transform_back(&mut values);

    let fade = |tap: usize| 0.5 + 0.5 * (PI * tap as f64 / GRAPHIC_TAPS as f64).cos();
    (0..GRAPHIC_TAPS).map(|tap| values[tap].re * fade(tap)).collect()
}

/// At most `length` taps. If any are cut off, the last quarter fades out.
fn shortened(taps: &[f64], length: usize) -> Vec<f64> {
    if length >= taps.len() {
        return taps.to_vec();
    }
    let fade = |tap: usize| (FRAC_PI_2 * (4.0 * (length - tap) as f64 / length as f64).min(1.0)).sin().powi(2);
    (0..length).map(|tap| taps[tap] * fade(tap)).collect()
}

/// The gains in dB from 20 Hz to 20 kHz. Whatever is 60 dB below the loudest counts as that much.
fn audible_gains(taps: &[f64], rate: f64) -> Vec<f64> {
    let size = 2 * GRAPHIC_TAPS;
    let mut values: Vec<_> = taps.iter().map(|&tap| Complex::real(tap)).collect();
    values.resize(size, Complex::default());
    transform(&mut values);
    let audible = (0..size / 2).filter(|&bin| (20.0..=20_000.0).contains(&(bin as f64 * rate / size as f64)));
    let gains: Vec<_> = audible.map(|bin| 20.0 * values[bin].abs().log10()).collect();
    let floor = gains.iter().copied().fold(FLOOR_DB, f64::max) - 60.0;
    gains.into_iter().map(|gain| gain.max(floor)).collect()
}

//! `Filter`, against the Audio EQ Cookbook's direct form.

use std::f64::consts::TAU;

use sdf_design::Value;

use crate::harness::{RAMP, RATE, Setup, effect};
use crate::signals::{converted, db, noise, padded, peak, sine, snr, transform};

pub const KINDS: [&str; 8] = ["LowPass", "HighPass", "BandPass", "Notch", "AllPass", "Peak", "LowShelf", "HighShelf"];

pub fn filter(kind: &str, hz: f64, q: f64, gain_db: f64) -> Setup {
    effect("Filter").with("kind", Value::Choice(kind.into())).set("freq_hz", hz).set("q", q).set("gain_db", gain_db)
}

/// The Cookbook's filter at `frequency`, a fraction of the sample rate.
pub fn cookbook(kind: &str, frequency: f64, q: f64, gain_db: f64, input: &[f64]) -> Vec<f64> {
    let ((sin, cos), a) = ((TAU * frequency).sin_cos(), 10f64.powf(gain_db / 40.0));
    let alpha = sin / (2.0 * q);
    let poles = [1.0 + alpha, -2.0 * cos, 1.0 - alpha];
    let shelf = |sign: f64, cos: f64, flip: f64| {
        let (middle, skirt) = (a + 1.0 + sign * (a - 1.0) * cos, 2.0 * a.sqrt() * alpha);
        [middle + skirt, -2.0 * flip * sign * (a - 1.0 + sign * (a + 1.0) * cos), middle - skirt]
    };
    let (b, d) = match kind {
        "LowPass" => ([0.5, 1.0, 0.5].map(|b| b * (1.0 - cos)), poles),
        "HighPass" => ([0.5, -1.0, 0.5].map(|b| b * (1.0 + cos)), poles),
        "BandPass" => ([alpha, 0.0, -alpha], poles),
        "Notch" => ([1.0, -2.0 * cos, 1.0], poles),
        "AllPass" => ([poles[2], poles[1], poles[0]], poles),
        "Peak" => ([1.0 + alpha * a, poles[1], 1.0 - alpha * a], [1.0 + alpha / a, poles[1], 1.0 - alpha / a]),
        "LowShelf" => (shelf(-1.0, cos, 1.0).map(|b| b * a), shelf(1.0, cos, 1.0)),
        _ => (shelf(-1.0, -cos, -1.0).map(|b| b * a), shelf(1.0, -cos, -1.0)),
    };
    let ([mut x1, mut x2], [mut y1, mut y2]) = ([0.0; 2], [0.0; 2]);
    let step = |&x: &f64| {
        let y = (b[0] * x + b[1] * x1 + b[2] * x2 - d[1] * y1 - d[2] * y2) / d[0];
        (x2, x1, y2, y1) = (x1, x, y1, y);
        y
    };
    input.iter().map(step).collect()
}

/// Each kind with each frequency, Q and gain.
fn settings() -> impl Iterator<Item = (&'static str, (f64, f64, f64))> {
    const SETTINGS: [(f64, f64, f64); 7] = [
        (20.0, 0.707, 6.0),
        (30.0, 0.707, -12.0),
        (37.0, 3.76, 0.7),
        (50.0, 0.707, 12.0),
        (600.0, 0.1, -30.0),
        (3000.0, 30.0, 9.0),
        (20_000.0, 2.0, -9.0),
    ];
    KINDS.into_iter().flat_map(|kind| SETTINGS.map(|setting| (kind, setting)))
}

#[test]
fn every_kind_has_100_db_of_snr() {
    for rate in [RATE, 4.0 * RATE] {
        let input = noise(1, 0.9, 24_000);
        for (kind, (hz, q, gain_db)) in settings() {
            let output = filter(kind, hz, q, gain_db).at_rate(rate).run_mono(&input);
            let snr = snr(&output, &cookbook(kind, hz / rate, q, gain_db, &input));
            assert!(snr > 100.0, "{kind} at {hz} Hz of {rate}: {snr:.1} dB");
        }
    }
}

#[test]
fn every_kind_is_within_a_hundredth_of_a_decibel() {
    let impulse = padded(&[3.0], 32_000);
    for (kind, (hz, q, gain_db)) in settings() {
        let output = filter(kind, hz, q, gain_db).run_mono(&impulse);
        let reference = cookbook(kind, hz / RATE, q, gain_db, &impulse);
        for probe in (0..10).map(|step| 20.0 * 10f64.powf(f64::from(step) / 3.0) / RATE) {
            let [found, wanted] = [&output, &reference].map(|response| db(transform(response, probe) / 3.0));
            // Further down, an impulse measures the rounding of the samples and not the filter.
            assert!(wanted < -50.0 || (found - wanted).abs() < 0.01, "{kind} at {hz} Hz: {found} for {wanted}");
        }
    }
}

#[test]
fn a_low_filter_is_right_deep_in_its_stop_band() {
    let input = sine(5000.0 / RATE, 1.0, 24_000);
    let [found, wanted] = [
        converted(&filter("LowPass", 50.0, 0.707, 0.0).run_mono(&input)),
        cookbook("LowPass", 50.0 / RATE, 0.707, 0.0, &input),
    ]
    .map(|output| db(transform(&output[14_400..], 5000.0 / RATE)));
    assert!((found - wanted).abs() < 0.01, "{found} for {wanted}");
}

#[test]
fn a_change_of_frequency_and_q_makes_no_burst() {
    let (wide, narrow) = (filter("Peak", 100.0, 0.5, 12.0), filter("Peak", 1000.0, 10.0, 12.0));
    for hz in [100.0, 220.0, 550.0, 1000.0] {
        let changes = [(RAMP, narrow.clone()), (3 * RAMP, wide.clone())];
        let output = wide.run_changing(&[sine(hz / RATE, 0.1, 5 * RAMP)], &changes);
        assert!(db(peak(&output[0]) / 0.1) < 13.0, "{hz} Hz: {}", db(peak(&output[0]) / 0.1));
    }
}

#[test]
fn a_frequency_past_half_the_sample_rate_is_refused() {
    let problem = filter("LowPass", 5000.0, 1.0, 0.0).at_rate(8000.0).design(1).unwrap_err();
    assert_eq!((problem.param.as_str(), problem.remedy.contains("3992 Hz")), ("freq_hz", true));
}

#[test]
fn a_resonant_tail_ends_in_exact_zeros() {
    for kind in KINDS {
        for hz in [700.0, 5000.0, 12_000.0, 19_000.0] {
            let resonant = filter(kind, hz, 50.0, 6.0);
            let end = 500 + (resonant.design(1).unwrap().tail_seconds * RATE).ceil() as usize;
            let output = resonant.run_mono(&padded(&noise(2, 0.5, 500), end + 500));
            assert_eq!(peak(&output[end..]), 0.0, "{kind} at {hz} Hz");
        }
    }
}

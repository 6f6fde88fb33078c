//! Measurements of systems whose behaviour is known from a formula.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;
use sdf_acoustics::{Error, Measurement, Stimulus};

const RATE: u32 = 48_000;

/// A second-order section with the poles of the Audio EQ Cookbook.
struct Biquad {
    b: [f64; 3],
    a: [f64; 3],
}

impl Biquad {
    fn new(hz: f64, q: f64, zeros: fn(f64, f64) -> [f64; 3]) -> Biquad {
        let (sin, cos) = (TAU * hz / f64::from(RATE)).sin_cos();
        let alpha = sin / (2.0 * q);
        Biquad { b: zeros(cos, alpha), a: [1.0 + alpha, -2.0 * cos, 1.0 - alpha] }
    }

    fn low_pass(hz: f64) -> Biquad {
        Biquad::new(hz, 0.707, |cos, _| [0.5, 1.0, 0.5].map(|b| b * (1.0 - cos)))
    }

    fn run(&self, input: &[f64]) -> Vec<f64> {
        let (Biquad { b, a }, mut state) = (self, [0.0; 2]);
        let step = |x: &f64| {
            let y = (b[0] * x + state[0]) / a[0];
            state = [b[1] * x - a[1] * y + state[1], b[2] * x - a[2] * y];
            (y * 8_388_608.0).round() / 8_388_608.0
        };
        input.iter().map(step).collect()
    }

    fn db(&self, hz: f64) -> f64 {
        let z = Complex64::cis(-TAU * hz / f64::from(RATE));
        let at = |c: [f64; 3]| (c[0] + z * (c[1] + z * c[2])).norm();
        20.0 * (at(self.b) / at(self.a)).log10()
    }
}

fn measure(stimulus: Stimulus, system: impl Fn(&[f64]) -> Vec<f64>) -> Result<Measurement, Error> {
    stimulus.analyse(&system(&stimulus.samples()?), None, 0)
}

fn delayed(frames: usize, samples: &[f64]) -> Vec<f64> {
    [&vec![0.0; frames], samples].concat()
}

fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured - expected).abs() <= tolerance, "measured {measured}, expected {expected}");
}

#[test]
fn filters_match_their_formula_and_add_no_latency() {
    let high_pass = Biquad::new(30.0, 0.707, |cos, _| [0.5, -1.0, 0.5].map(|b| b * (1.0 + cos)));
    let band_pass = Biquad::new(1000.0, 10.0, |_, alpha| [alpha, 0.0, -alpha]);
    let peak = Biquad::new(37.0, 8.0, |cos, alpha| [1.0 + 4.0 * alpha, -2.0 * cos, 1.0 - 4.0 * alpha]);
    for filter in [Biquad::low_pass(50.0), Biquad::low_pass(600.0), high_pass, band_pass, peak] {
        let found = measure(Stimulus::new(RATE), |input| delayed(12_345, &filter.run(input))).unwrap();
        for &(hz, db) in found.response.points().iter().filter(|point| filter.db(point.0) > -70.0) {
            assert_near(db, filter.db(hz), 0.05);
        }
        assert_eq!(found.latency_frames, 12_345);
        assert!(found.thd_db.unwrap() < -80.0, "{:?}", found.thd_db);
    }
}

#[test]
fn a_polynomial_distorts_as_theory_says() {
    let (square, cube, level) = (0.1, 0.3, 0.5f64);
    let db = |ratio: f64| 20.0 * ratio.log10();
    let mut stimulus = Stimulus::new(44_100);
    (stimulus.sweep_db, stimulus.tone_db) = (db(level), db(level));
    let found =
        measure(stimulus, |input| input.iter().map(|x| x + square * x * x + cube * x * x * x).collect()).unwrap();

    let [first, second, third] = [1.0 + 0.75 * cube * level * level, square * level / 2.0, cube * level * level / 4.0];
    assert_near(found.thd_db.unwrap(), db(second.hypot(third) / first), 0.01);
    let (low, high) = (0.8 * level, 0.2 * level);
    let carrier = 1.0 + cube * (0.75 * high * high + 1.5 * low * low);
    assert_near(found.imd_db.unwrap(), db((2.0 * square * low).hypot(1.5 * cube * low * low) / carrier), 0.01);
    for hz in [100.0, 1000.0, 5000.0] {
        assert_near(found.response.at(hz), db(first), 0.1);
        assert_near(found.harmonics[0].at(hz), db(second), 0.2);
        assert_near(found.harmonics[1].at(hz), db(third), 0.2);
    }
    assert!(found.harmonics[2].at(1000.0) < -75.0 && found.harmonics[3].at(1000.0) < -75.0);
}

#[test]
fn chebyshev_shapers_give_one_harmonic_each() {
    let mut stimulus = Stimulus::new(RATE);
    stimulus.sweep_db = 0.0;
    let harmonic = |n: f64, x: f64| (n * x.acos()).cos() - (n * 0f64.acos()).cos();
    let shaper = |&x: &f64| x + 0.01 * harmonic(4.0, x) + 0.001 * harmonic(5.0, x);
    let found = measure(stimulus, |input| input.iter().map(shaper).collect()).unwrap();
    assert_near(found.harmonics[2].at(1000.0), -40.0, 0.2);
    assert_near(found.harmonics[3].at(1000.0), -60.0, 0.2);
}

#[test]
fn a_noisy_inverted_recording_at_another_rate_is_understood() {
    let mut random = fastrand::Rng::with_seed(1);
    let played = Stimulus::new(RATE).samples().unwrap();
    // Each sample held for two, started 0.1 s late, and left running.
    let heard = played.iter().flat_map(|x| [-0.5 * x; 2]).skip(9600).chain([0.0; 50_000]);
    let recording: Vec<f64> = heard.map(|x| x + 1e-3 * (random.f64() - 0.5)).collect();
    let found = Stimulus::new(2 * RATE).analyse(&recording, None, 6).unwrap();
    assert_near(found.latency_frames as f64, -9599.5, 0.5);
    assert_near(found.response.at(200.0), -6.02, 0.05);
}

#[test]
fn a_linear_phase_filter_is_late_by_half_its_length() {
    let taps = [-1.0, 0.0, 9.0, 16.0, 9.0, 0.0, -1.0];
    let filter = |input: &[f64]| {
        delayed(6, input).windows(7).map(|past| past.iter().zip(taps).map(|(x, tap)| x * tap / 32.0).sum()).collect()
    };
    let found = measure(Stimulus::new(8000), filter).unwrap();
    assert_eq!((found.latency_frames, found.imd_db), (3, None));
    assert_near(found.impulse[found.arrival + 1], 9.0 / 32.0, 1e-3);
    for plot in [found.response_plot(), found.harmonics_plot(), found.impulse_plot()] {
        assert!(plot.contains("<polyline") && !plot.contains("NaN") && !plot.contains("inf"));
    }
}

#[test]
fn useless_recordings_are_refused() {
    let refusal = |system: fn(&[f64]) -> Vec<f64>| measure(Stimulus::new(16_000), system).unwrap_err();
    assert_eq!(refusal(|input| vec![0.0; input.len()]), Error::Silent);
    assert!(matches!(refusal(|input| input[..input.len() - 16_000].to_vec()), Error::Incomplete { .. }));
    assert!(matches!(refusal(|input| input[32_000..].to_vec()), Error::Incomplete { .. }));
    let noise = |input: &[f64]| {
        let mut random = fastrand::Rng::with_seed(2);
        input.iter().map(|_| random.f64() - 0.5).collect()
    };
    assert_eq!(refusal(noise), Error::NoSweep);
    assert!(matches!(Stimulus::new(100).samples(), Err(Error::OutOfRange { .. })));
}

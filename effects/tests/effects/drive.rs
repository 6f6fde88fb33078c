//! `Gain`, the shapers and the resamplers.

use sdf_design::Value;

use crate::harness::{RATE, Setup, effect};
use crate::signals::{db, difference, noise, padded, peak, sine, snr, transform};

#[test]
fn gain_scales_inverts_and_saturates() {
    let input = noise(1, 0.5, 1000);
    assert_eq!(effect("Gain").run_mono(&input), input);
    for gain_db in [-30.0, -3.0, 25.0] {
        let wanted: Vec<_> = input.iter().map(|x| -x * 10f64.powf(gain_db / 20.0)).collect();
        let output = effect("Gain").set("db", gain_db).with("invert", Value::Flag(true)).run_mono(&input);
        assert!(snr(&output, &wanted) > 100.0, "{gain_db}");
    }
    assert!(peak(&difference(&effect("Gain").set("db", 48.0).run_mono(&[1.0, -1.0]), &[16.0, -16.0])) < 1e-6);
}

/// Compares a shaper with `curve`, which takes a size, from far below to far above full scale.
fn check_shaper(setup: Setup, curve: impl Fn(f64) -> f64) {
    for (size, level_db) in [(1e-3, 0.0), (0.05, -20.0), (1.2, 0.0), (15.9, 12.0)] {
        let (input, level) = (noise(2, size, 4000), 10f64.powf(level_db / 20.0));
        let wanted: Vec<_> = input.iter().map(|x| level * curve(x.abs()).copysign(*x)).collect();
        let error = peak(&difference(&setup.clone().set("level_db", level_db).run_mono(&input), &wanted));
        assert!(error < 1e-4 * peak(&wanted) + 1e-7, "{:?} at {size}: {error}", setup.values);
    }
}

#[test]
fn overdrive_follows_its_curve() {
    for drive_db in [-24.0, 0.0, 18.0, 60.0] {
        check_shaper(effect("Overdrive").set("drive_db", drive_db), |x| match x * 10f64.powf(drive_db / 20.0) {
            a if a < 1.0 / 3.0 => 2.0 * a,
            a if a < 2.0 / 3.0 => (3.0 - (2.0 - 3.0 * a).powi(2)) / 3.0,
            _ => 1.0,
        });
    }
}

#[test]
fn distortion_follows_its_curve() {
    for amount in [0.0, 0.5, 0.9, 0.999] {
        let k = 2.0 * amount / (1.0 - amount);
        check_shaper(effect("Distortion").set("amount", amount), |x| (1.0 + k) * x.min(1.0) / (1.0 + k * x.min(1.0)));
    }
}

/// Checks a response at `factor` times the slower rate.
pub fn check_band(response: &[f64], factor: usize) {
    for step in 0..=200 * factor {
        let frequency = step as f64 / 400.0;
        let gain = db(transform(response, frequency / factor as f64));
        assert!(frequency > 0.375 || gain.abs() < 0.02, "x{factor}: {gain} dB at {frequency}");
        assert!(frequency < 0.625 || gain < -74.0, "x{factor}: {gain} dB at {frequency}");
    }
}

#[test]
fn resamplers_are_flat_and_reject_images_and_aliases() {
    for factor in 2..=8 {
        let up = effect("Upsample").set("factor", factor as f64).run_mono(&padded(&[1.0 / factor as f64], 20));
        check_band(&up, factor);
        // An impulse at each phase gives every `factor`-th tap.
        let down = effect("Downsample").set("factor", factor as f64);
        let impulse = |phase| padded(&[vec![0.0; phase], vec![1.0]].concat(), 20 * factor);
        let phases: Vec<_> = (0..factor).rev().map(|phase| down.run_mono(&impulse(phase))).collect();
        check_band(&(0..20 * factor).map(|tap| phases[tap % factor][tap / factor]).collect::<Vec<_>>(), factor);
    }
}

#[test]
fn up_then_down_is_the_input_after_the_declared_delay() {
    for factor in 2..=8 {
        let [up, down] = ["Upsample", "Downsample"].map(|name| effect(name).set("factor", factor as f64));
        let delays = [&up, &down].map(|setup| setup.design(2).unwrap().delay);
        assert_eq!(delays, [8 * factor, 7 * factor]);
        let input = [sine(17_000.0 / RATE, 0.9, 400), sine(440.0 / RATE, 0.9, 400)];
        for (output, input) in down.run(&up.run(&input)).iter().zip(&input) {
            assert!(peak(&difference(&output[65..], &input[50..385])) < 0.004, "x{factor}");
        }
    }
}

#[test]
fn resamplers_add_no_noise() {
    let [up, down] = ["Upsample", "Downsample"].map(|name| effect(name).set("factor", 4.0));
    let response = down.run_mono(&up.run_mono(&padded(&[8.0], 32)));
    let input = noise(3, 0.1, 2000);
    let convolved = |at: usize| response.iter().zip(input[..=at].iter().rev()).map(|(tap, x)| tap * x / 8.0).sum();
    let snr = snr(&down.run_mono(&up.run_mono(&input)), &(0..input.len()).map(convolved).collect::<Vec<_>>());
    assert!(snr > 100.0, "{snr}");
}

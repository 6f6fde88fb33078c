//! Gains, shapers and dynamics.

use super::{Figure, corners, hold, level, number, varied};
use crate::harness::Setup;
use crate::signals::{LSB, db, difference, noise, peak};

/// Steps from far below full scale to the top of the headroom, of both signs.
fn sizes() -> Vec<f64> {
    [1e-4, 1e-2, 0.3, 1.2, 15.9].into_iter().flat_map(|size| noise(1, size, 400)).collect()
}

#[test]
fn a_gain_is_exact_to_its_last_bit() {
    let mut figure = Figure::at_most("Gain's error, as a share of what is allowed", 1.0);
    for setup in varied(corners("Gain", &[]), "db", &[-120.0, -60.0, -0.1, 48.0]) {
        let factor = level(number(&setup, "db"));
        let input = noise(2, (15.0 / factor).min(1.0), 400);
        let wanted: Vec<_> = input.iter().map(|x| x * factor).collect();
        let error = peak(&difference(&setup.run_mono(&input), &wanted));
        figure.record(error / (LSB + 3e-7 * peak(&wanted)), &setup);
    }
    hold([figure]);
}

#[test]
fn shapers_keep_to_their_curves() {
    let mut overdrive = Figure::at_most("Overdrive's error, in millionths of full scale", 100.0);
    let mut distortion = Figure::at_most("Distortion's error, in millionths of full scale", 100.0);
    let input = sizes();
    let error = |setup: &Setup, curve: &dyn Fn(f64) -> f64| {
        let factor = level(number(setup, "level_db"));
        let wanted: Vec<_> = input.iter().map(|x| factor * curve(x.abs()).copysign(*x)).collect();
        1e6 * peak(&difference(&setup.run_mono(&input), &wanted))
    };
    for setup in corners("Overdrive", &["drive_db", "level_db"]) {
        let drive = level(number(&setup, "drive_db"));
        let curve = |x: f64| match x * drive {
            a if a < 1.0 / 3.0 => 2.0 * a,
            a if a < 2.0 / 3.0 => (3.0 - (2.0 - 3.0 * a).powi(2)) / 3.0,
            _ => 1.0,
        };
        overdrive.record(error(&setup, &curve), &setup);
    }
    for setup in corners("Distortion", &["amount", "level_db"]) {
        let amount = number(&setup, "amount");
        let k = 2.0 * amount / (1.0 - amount);
        let curve = |x: f64| (1.0 + k) * x.min(1.0) / (1.0 + k * x.min(1.0));
        distortion.record(error(&setup, &curve) / level(number(&setup, "level_db")).max(1.0), &setup);
    }
    hold([overdrive, distortion]);
}

#[test]
fn a_compressor_settles_on_its_curve() {
    let mut usual = Figure::at_most("Compressor's error up to full scale, dB", 0.02);
    let mut louder = Figure::at_most("Compressor's error beyond full scale, dB", 0.06);
    let quick = varied(corners("Compressor", &["threshold_db", "ratio", "knee_db", "makeup_db"]), "attack_ms", &[0.01]);
    let slow = varied(varied(corners("Compressor", &["release_ms"]), "attack_ms", &[200.0]), "threshold_db", &[-9.0]);
    for setup in quick.into_iter().chain(slow) {
        let [threshold, ratio, knee, makeup, attack] =
            ["threshold_db", "ratio", "knee_db", "makeup_db", "attack_ms"].map(|param| number(&setup, param));
        let frames = (10.0 * attack * setup.rate / 1000.0) as usize + 2;
        let levels: &[f64] = if frames > 100 { &[0.0] } else { &[-66.0, -60.0, -50.0, -15.0, 0.0, 12.0, 23.9] };
        for &input_db in levels {
            let over = input_db - threshold;
            let excess =
                if over.abs() < knee / 2.0 { (over + knee / 2.0).powi(2) / (2.0 * knee) } else { over.max(0.0) };
            let wanted = input_db - excess * (1.0 - 1.0 / ratio) + makeup;
            if wanted < 24.0 {
                let found = db(setup.run_mono(&vec![level(input_db); frames])[frames - 1]);
                let figure = if input_db > 0.0 { &mut louder } else { &mut usual };
                figure.record((found - wanted).abs(), &setup);
            }
        }
    }
    hold([usual, louder]);
}

#[test]
fn a_gate_opens_at_its_threshold_and_keeps_its_times() {
    let mut figure = Figure::at_most("Gate's error in gain", 0.001);
    let quick = varied(corners("Gate", &["threshold_db", "attack_ms"]), "release_ms", &[1.0]);
    let slow = varied(varied(corners("Gate", &[]), "release_ms", &[5000.0]), "hold_ms", &[2000.0]);
    for setup in varied(quick, "hold_ms", &[0.0]).into_iter().chain(slow) {
        let [attack, held, release] =
            ["attack_ms", "hold_ms", "release_ms"].map(|param| number(&setup, param) * setup.rate / 1000.0);
        let threshold = level(number(&setup, "threshold_db"));
        let (shut, loud) = (10, attack as usize + 200);
        let frames = shut + loud + (held + 1.01 * release) as usize + 10;
        // Just below the threshold, just above it, and then more than 6 dB below.
        let mut input = vec![0.49 * threshold; frames];
        input[..shut].fill(0.99 * threshold);
        input[shut..shut + loud].fill(1.01 * threshold);
        let output = setup.run_mono(&input);
        assert_eq!(peak(&output[..shut]) + peak(&output[frames - 5..]), 0.0, "{:?}", setup.values);
        let mut worst: f64 = 0.0;
        for (frame, (found, x)) in output.iter().zip(&input).enumerate().skip(shut) {
            let opening = (frame + 1 - shut) as f64 / attack.max(1.0);
            let closing = 1.0 - ((frame + 1) as f64 - (shut + loud) as f64 - held.round()) / release;
            let error = (found - x * opening.min(closing).clamp(0.0, 1.0)).abs();
            worst = worst.max((error - LSB / 4.0) / x);
        }
        figure.record(worst, &setup);
    }
    hold([figure]);
}

#[test]
fn a_limiter_keeps_its_ceiling_and_passes_what_is_below_it() {
    let mut figure = Figure::at_most("Limiter's peak, as a share of its ceiling", 1.0);
    for setup in corners("Limiter", &["ceiling_db", "lookahead_ms", "release_ms"]) {
        let (ceiling, ahead) = (level(number(&setup, "ceiling_db")), setup.design(1).unwrap().delay);
        figure.record(peak(&setup.run_mono(&[sizes(), sizes(), sizes()].concat())) / ceiling, &setup);
        let below = noise(3, level(-0.01) * ceiling, 3000);
        assert!(setup.run_mono(&below)[ahead..] == below[..3000 - ahead], "{:?}", setup.values);
    }
    hold([figure]);
}

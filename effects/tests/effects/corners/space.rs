//! `Delay` and `Reverb`.

use super::{Figure, corners, hold, number, varied};
use crate::filter::cookbook;
use crate::harness::{Setup, effect};
use crate::signals::{noise, padded, snr};

#[test]
fn a_delay_follows_its_formula() {
    let mut figure = Figure::at_least("Delay's SNR, dB", 100.0);
    let short = varied(corners("Delay", &["feedback", "mix"]), "time_ms", &[0.01]);
    let long = varied(varied(corners("Delay", &[]), "time_ms", &[10_000.0]), "mix", &[1.0]);
    for setup in short.into_iter().chain(long) {
        let [time_ms, feedback, mix] = ["time_ms", "feedback", "mix"].map(|param| number(&setup, param));
        let late = (time_ms * setup.rate / 1000.0).round().max(1.0) as usize;
        let input = padded(&noise(1, 0.5, 4000), late + 4000);
        let mut wet = vec![0.0; input.len()];
        (late..input.len()).for_each(|n| wet[n] = input[n - late] + feedback * wet[n - late]);
        let wanted: Vec<_> = input.iter().zip(wet).map(|(dry, wet)| (1.0 - mix) * dry + mix * wet).collect();
        figure.record(snr(&setup.run_mono(&input), &wanted), &setup);
    }
    hold([figure]);
}

/// The time to fall by 60 dB, from a straight line through the energy still to come, between -5 dB and `floor_db`.
fn decay_time(energy: &[f64], rate: f64, floor_db: f64) -> f64 {
    let total: f64 = energy.iter().sum();
    let mut left = total;
    let mut points = Vec::new();
    for (frame, part) in energy.iter().enumerate() {
        let level = 10.0 * (left / total).log10();
        if (floor_db..-5.0).contains(&level) {
            points.push((frame as f64 / rate, level));
        }
        left -= part;
    }
    let middle = points.iter().map(|point| point.0).sum::<f64>() / points.len() as f64;
    let spread: f64 = points.iter().map(|(time, _)| (time - middle).powi(2)).sum();
    -60.0 * spread / points.iter().map(|(time, level)| (time - middle) * level).sum::<f64>()
}

/// The energy in each frame of the response to an impulse, over both channels. At 192 kHz, it is that below `hz`.
fn energy(setup: &Setup, seconds: f64, hz: f64) -> Vec<f64> {
    let mut impulse = padded(&[15.0], (seconds * setup.rate) as usize);
    if setup.rate > 48_000.0 {
        impulse = cookbook("LowPass", hz / setup.rate, 0.707, 0.0, &impulse);
    }
    let output = setup.run(&[impulse]);
    output[0].iter().zip(&output[1]).map(|(left, right)| left * left + right * right).collect()
}

#[test]
fn a_reverb_decays_in_its_time() {
    let mut short = Figure::at_most("the error in Reverb's short decays, %", 10.0);
    let mut long = Figure::at_most("the error in Reverb's longest decay, %", 10.0);
    let undamped = varied(varied(corners("Reverb", &["size"]), "damping_hz", &[96_000.0]), "mix", &[1.0]);
    for setup in varied(undamped.clone(), "decay_s", &[0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4]) {
        let decay_s = number(&setup, "decay_s");
        let energy = energy(&setup, decay_s + 0.2, 4000.0);
        // As a room is measured, over 20 dB and over 30.
        for floor_db in [-25.0, -35.0] {
            let ratio = decay_time(&energy, setup.rate, floor_db) / decay_s;
            short.record(100.0 * (ratio - 1.0).abs(), &setup);
        }
    }
    for setup in varied(undamped, "decay_s", &[30.0]) {
        // The second and the fourth second are 4 dB apart.
        let energy = energy(&setup, 4.0, 1000.0);
        let seconds: Vec<f64> = energy.chunks(setup.rate as usize).map(|second| second.iter().sum()).collect();
        let fall_db = 10.0 * (seconds[1] / seconds[3]).log10();
        long.record(100.0 * (4.0 / fall_db - 1.0).abs(), &setup);
    }
    hold([short, long]);
}

#[test]
fn a_room_too_large_for_its_decay_is_held_with_a_warning() {
    let warnings =
        |decay_s, size| effect("Reverb").set("decay_s", decay_s).set("size", size).design(1).unwrap().warnings;
    assert!(warnings(0.1, 2.0)[0].contains("held to 0.70"));
    assert!(warnings(0.1, 0.7).is_empty() && warnings(0.15, 1.0).is_empty() && warnings(0.4, 2.0).is_empty());
}

//! Oscillators, and what they move.

use std::f64::consts::TAU;

use sdf_design::Value;

use super::{Figure, corners, hold, number, varied};
use crate::harness::Setup;
use crate::modulation::between;
use crate::signals::{db, difference, noise, rms, sine, snr};

fn wave(setup: &Setup, frame: f64) -> f64 {
    (TAU * number(setup, "rate_hz") * frame / setup.rate).sin()
}

#[test]
fn a_tremolo_follows_its_formula() {
    let mut usual = Figure::at_least("Tremolo's SNR in its usual range, dB", 100.0);
    let mut any = Figure::at_least("Tremolo's SNR, dB", 60.0);
    for setup in varied(corners("Tremolo", &[]), "depth", &[1.0]) {
        let input = noise(1, 0.9, setup.rate as usize);
        let usual_hz = if (44_100.0..=48_000.0).contains(&setup.rate) { [0.1, 50.0] } else { [2.0, 10.0] };
        for (figure, rates_hz) in [(&mut usual, usual_hz), (&mut any, [0.01, 100.0])] {
            for setup in varied(vec![setup.clone()], "rate_hz", &rates_hz) {
                let wanted: Vec<_> =
                    (0..input.len()).map(|n| input[n] * (1.0 + wave(&setup, n as f64)) / 2.0).collect();
                figure.record(snr(&setup.run_mono(&input), &wanted), &setup);
            }
        }
    }
    hold([usual, any]);
}

/// The docs give no figure for these. What limits them is the oscillator's size at 20 Hz of 8 kHz, which is about 3e-5 out, and
/// which a flanger's resonance magnifies.
#[test]
fn swept_delays_follow_their_formulas() {
    let mut vibrato = Figure::at_least("Vibrato's SNR, dB", 60.0);
    let mut chorus = Figure::at_least("Chorus's SNR, dB", 60.0);
    let mut flanger = Figure::at_least("Flanger's SNR, dB", 40.0);
    let tone = |setup: &Setup| sine(220.0 / setup.rate, 0.4, setup.rate as usize / 10);
    let frames = |setup: &Setup, param: &str| number(setup, param) * setup.rate / 1000.0;
    for setup in corners("Vibrato", &["rate_hz", "depth_ms"]) {
        let (input, depth) = (tone(&setup), frames(&setup, "depth_ms"));
        let late = |n: f64| between(&input, n - depth * (1.0 + wave(&setup, n)));
        let wanted: Vec<_> = (0..input.len()).map(|n| late(n as f64)).collect();
        vibrato.record(snr(&setup.run_mono(&input), &wanted), &setup);
    }
    for setup in varied(corners("Chorus", &["rate_hz", "depth_ms", "delay_ms"]), "mix", &[1.0]) {
        let (input, centre) = (tone(&setup), frames(&setup, "delay_ms"));
        let depth = frames(&setup, "depth_ms").min(centre);
        let quarter = 0.5 + setup.rate / number(&setup, "rate_hz") / 4.0;
        let voice = |n: usize, ahead: f64| between(&input, n as f64 - centre - depth * wave(&setup, n as f64 + ahead));
        let wanted: Vec<_> = (0..input.len()).map(|n| (voice(n, 0.0) + voice(n, quarter)) / 2.0).collect();
        chorus.record(snr(&setup.run_mono(&input), &wanted), &setup);
    }
    for setup in varied(corners("Flanger", &["rate_hz", "depth_ms", "delay_ms", "feedback"]), "mix", &[1.0]) {
        let (input, centre) = (tone(&setup), frames(&setup, "delay_ms").max(1.0));
        let depth = frames(&setup, "depth_ms").min(centre - 1.0);
        let (mut line, mut wanted) = (Vec::new(), Vec::new());
        for (n, x) in input.iter().enumerate() {
            let wet = between(&line, n as f64 - centre - depth * wave(&setup, n as f64));
            line.push(x + number(&setup, "feedback") * wet);
            wanted.push(wet);
        }
        flanger.record(snr(&setup.run_mono(&input), &wanted), &setup);
    }
    hold([vibrato, chorus, flanger]);
}

#[test]
fn a_partial_is_pure() {
    let mut figure = Figure::at_most("all that is not Additive's sine, dB from it", -80.0);
    for setup in corners("Additive", &[]) {
        for (hz, amplitude) in [20.0, 997.0, 0.499 * setup.rate].into_iter().flat_map(|hz| [(hz, -1.0), (hz, 0.001)]) {
            let partial = Value::List(vec![Value::Number(hz), Value::Number(amplitude)]);
            let setup = setup.clone().with("partials", Value::List(vec![partial]));
            let wanted: Vec<_> =
                (0..10_000).map(|n| amplitude * (TAU * hz * f64::from(n) / setup.rate).sin()).collect();
            let rest = difference(&setup.run_mono(&wanted), &wanted);
            figure.record(db(rms(&rest) / rms(&wanted)), &setup);
        }
    }
    hold([figure]);
}

//! The effects that an oscillator moves.

use std::f64::consts::{PI, TAU};

use crate::filter::cookbook;
use crate::harness::{RAMP, RATE, effect};
use crate::signals::{converted, db, difference, noise, padded, peak, rms, sine, snr, transform};

const RATES: [f64; 3] = [RATE, 52_083.0, 4.0 * RATE];

fn wave(hz: f64, frame: f64, rate: f64) -> f64 {
    (TAU * hz * frame / rate).sin()
}

/// `signal` at a time between frames, and silence before its start.
pub fn between(signal: &[f64], time: f64) -> f64 {
    let at = |frame: f64| if frame < 0.0 { 0.0 } else { signal.get(frame as usize).copied().unwrap_or(0.0) };
    at(time.floor()) + (time - time.floor()) * (at(time.floor() + 1.0) - at(time.floor()))
}

fn model(frames: usize, sample: impl FnMut(usize) -> f64) -> Vec<f64> {
    (0..frames).map(sample).collect()
}

#[test]
fn tremolo_follows_its_formula() {
    let input = noise(1, 0.5, 48_000);
    for (rate, depth) in RATES.into_iter().zip([1.0, 0.5, 0.8]) {
        let wanted = model(input.len(), |n| input[n] * (1.0 - depth * (1.0 - wave(4.0, n as f64, rate)) / 2.0));
        let snr = snr(&effect("Tremolo").set("depth", depth).at_rate(rate).run_mono(&input), &wanted);
        assert!(snr > 100.0, "{rate}: {snr}");
    }
}

#[test]
fn the_oscillator_is_accurate_and_keeps_its_size_through_changes_of_rate() {
    let tremolo = |hz| effect("Tremolo").set("depth", 1.0).set("rate_hz", hz);
    for hz in [1.0, 20.0] {
        let frames = (RATE / hz) as usize;
        let wanted = model(frames, |n| (1.0 + wave(hz, n as f64, RATE)) / 2.0);
        assert!(2.0 * peak(&difference(&tremolo(hz).run_mono(&vec![1.0; frames]), &wanted)) < 2e-5, "{hz}");
    }
    let changes: Vec<_> =
        (1..60).map(|step| (step * RAMP, tremolo(if step % 2 == 0 { 0.01 } else { 100.0 }))).collect();
    let output = tremolo(1.0).run_changing(&[vec![1.0; 62 * RAMP]], &changes).remove(0);
    let last = &output[61 * RAMP..];
    assert!(peak(last) > 0.9999 && last.iter().any(|&gain| gain < 0.0001));
}

#[test]
fn vibrato_follows_its_formula() {
    for rate in RATES {
        let (input, depth) = (sine(220.0 / rate, 0.5, 24_000), 1.9e-3 * rate);
        let wanted = model(input.len(), |n| between(&input, n as f64 - depth * (1.0 + wave(4.0, n as f64, rate))));
        let vibrato = effect("Vibrato").set("rate_hz", 4.0).set("depth_ms", 1.9).at_rate(rate);
        let snr = snr(&vibrato.run(&[vec![0.0; input.len()], input])[1], &wanted);
        assert!(snr > 100.0, "{rate}: {snr}");
    }
}

#[test]
fn chorus_follows_its_formula() {
    for rate in RATES {
        let input = sine(220.0 / rate, 0.5, 48_000);
        let voice = |n: usize, wave: f64| between(&input, n as f64 - (20.0 + 2.0 * wave) * rate / 1000.0);
        let wanted = model(input.len(), |n| {
            let [sine, cosine] = [0.0, 0.5 + rate / 8.0].map(|ahead| wave(2.0, n as f64 + ahead, rate));
            0.5 * input[n] + 0.25 * (voice(n, sine) + voice(n, cosine))
        });
        let chorus = effect("Chorus").set("rate_hz", 2.0).at_rate(rate);
        let snr = snr(&chorus.run(&[vec![0.0; input.len()], input.clone()])[1], &wanted);
        assert!(snr > if rate < 60_000.0 { 100.0 } else { 90.0 }, "{rate}: {snr}");
    }
}

#[test]
fn flanger_follows_its_formula() {
    for feedback in [-0.7, 0.5] {
        let (input, mut line) = (sine(220.0 / RATE, 0.3, 24_000), Vec::new());
        let wanted = model(input.len(), |n| {
            let wet = between(&line, n as f64 - (2.0 + 1.5 * wave(3.0, n as f64, RATE)) * RATE / 1000.0);
            line.push(input[n] + feedback * wet);
            (input[n] + wet) / 2.0
        });
        let snr = snr(&effect("Flanger").set("rate_hz", 3.0).set("feedback", feedback).run_mono(&input), &wanted);
        assert!(snr > 100.0, "{feedback}: {snr}");
    }
}

#[test]
fn a_still_wah_is_a_cookbook_band_pass() {
    let input = noise(2, 0.9, 12_000);
    for (hz, q) in [(50.0, 20.0), (300.0, 3.0), (300.0, 10.0), (2100.0, 3.0), (5000.0, 0.5)] {
        let wah = effect("Wah").set("low_hz", hz).set("high_hz", hz).set("q", q).set("mix", 1.0);
        // Its bandwidth is set as in Chamberlin's filter, which is a little wider at high frequencies.
        let chord = 2.0 * (PI * hz / RATE).sin();
        let damping = (0..60).fold(0.0, |damping: f64, _| chord * (1.0 - damping / 2.0).sqrt() / q);
        let q = (TAU * hz / RATE).sin() * (2.0 - damping) / (2.0 * damping);
        let wanted = cookbook("BandPass", hz / RATE, q, 0.0, &input);
        let error = db(rms(&difference(&converted(&wah.run_mono(&input)), &wanted)));
        assert!(error < if hz < 300.0 { -110.0 } else { -130.0 }, "{hz} Hz: {error}");
        assert!(hz < 300.0 || db(rms(&wanted)) - error > 100.0);
    }
}

#[test]
fn wah_reaches_both_ends_of_its_sweep() {
    for rate in RATES {
        let wah = effect("Wah").set("rate_hz", 2.0).set("mix", 1.0).at_rate(rate);
        for (hz, near, far) in [(2100.0, 0.125, 0.375), (300.0, 0.375, 0.125)] {
            let output = wah.run_mono(&sine(hz / rate, 0.5, (rate / 2.0) as usize));
            let level = |time: f64| db(peak(&output[(time * rate) as usize..][..(rate / 250.0) as usize]) / 0.5);
            assert!(level(near).abs() < 0.3 && level(far) < -20.0, "{hz} Hz: {} and {}", level(near), level(far));
        }
    }
}

#[test]
fn a_still_phaser_is_all_pass_and_notches_where_it_should() {
    let phaser = effect("Phaser").set("low_hz", 800.0).set("high_hz", 800.0).set("feedback", 0.0);
    let (input, g) = (noise(3, 0.5, 8000), (PI * 800.0 / RATE).tan());
    let a = (g - 1.0) / (g + 1.0);
    let stage = |input: Vec<f64>, _| {
        let mut last = 0.0;
        model(input.len(), |n| {
            last = a * (input[n] - last) + if n > 0 { input[n - 1] } else { 0.0 };
            last
        })
    };
    assert!(snr(&phaser.clone().set("mix", 1.0).run_mono(&input), &(0..4).fold(input.clone(), stage)) > 100.0);
    let response = converted(&phaser.run_mono(&padded(&[1.0], 4000)));
    for eighths in [1.0, 3.0] {
        assert!(db(transform(&response, (g * (eighths * PI / 8.0).tan()).atan() / PI)) < -80.0);
    }
}

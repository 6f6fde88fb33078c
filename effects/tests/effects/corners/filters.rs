//! Filters, resamplers and transforms.

use std::f64::consts::{PI, TAU};

use sdf_design::{Value, Values};

use super::{Figure, RATES, corners, hold, level, number, varied};
use crate::drive::check_band;
use crate::filter::{KINDS, cookbook, filter};
use crate::harness::{Setup, effect};
use crate::signals::{converted, db, difference, noise, padded, peak, rms, snr, transform};

fn windowed(signal: &[f64]) -> Vec<f64> {
    let hann = |at: usize| (PI * at as f64 / signal.len() as f64).sin().powi(2);
    signal.iter().enumerate().map(|(at, x)| x * hann(at)).collect()
}

/// What a filter and the Cookbook make of loud noise, for long enough that its resonance shows.
struct Filtered {
    input: Vec<f64>,
    output: Vec<f64>,
    wanted: Vec<f64>,
}

impl Filtered {
    fn new(kind: &str, setup: &Setup) -> Filtered {
        let [hz, q, gain_db] = ["freq_hz", "q", "gain_db"].map(|param| number(setup, param));
        let frames = (setup.design(1).unwrap().tail_seconds * setup.rate / 10.0).clamp(4096.0, 30_000.0) as usize;
        let cookbook = |input: &[f64]| cookbook(kind, hz / setup.rate, q, gain_db, input);
        // As loud as keeps the output within the headroom.
        let loudest = (12.0 / peak(&cookbook(&noise(1, 1.0, frames)))).min(0.9);
        let input = noise(1, loudest, frames);
        Filtered { output: setup.run_mono(&input), wanted: cookbook(&input), input }
    }

    /// The largest error in gain at these frequencies, in dB.
    fn gain_error(&self, frequencies: &[f64]) -> f64 {
        let signals = [&self.input, &self.output, &self.wanted].map(|signal| windowed(signal));
        let error = |&frequency: &f64| {
            let [input, output, wanted] = signals.each_ref().map(|signal| db(transform(signal, frequency)));
            if wanted - input > -50.0 { (output - wanted).abs() } else { 0.0 }
        };
        frequencies.iter().map(error).fold(0.0, f64::max)
    }
}

#[test]
fn every_kind_of_filter_keeps_its_figures() {
    let mut usual = Figure::at_least("Filter's SNR in its usual range, dB", 100.0);
    let mut any = Figure::at_least("Filter's SNR, dB", 65.0);
    let mut response = Figure::at_most("Filter's error in gain, dB", 0.01);
    for (rate, kind) in RATES.into_iter().flat_map(|rate| KINDS.map(|kind| (rate, kind))) {
        let gains: &[f64] = if matches!(kind, "Peak" | "LowShelf" | "HighShelf") { &[-30.0, 30.0] } else { &[0.0] };
        let plain = varied(vec![filter(kind, 1000.0, 1.0, 0.0).at_rate(rate)], "gain_db", gains);
        let highest = (0.499 * rate).floor().min(22_000.0);
        let high = (0.45 * rate).min(highest);
        let usual_hz = [(rate / 2400.0).max(5.0), high, if kind == "LowPass" { highest } else { 1000.0 }];
        let usual_cases = varied(varied(plain.clone(), "q", &[0.7, 10.0]), "freq_hz", &usual_hz);
        let other_cases = varied(varied(plain, "q", &[0.1, 50.0]), "freq_hz", &[5.0, high, highest]);
        for (figure, cases) in [(&mut usual, usual_cases), (&mut any, other_cases)] {
            for setup in cases {
                let filtered = Filtered::new(kind, &setup);
                figure.record(snr(&filtered.output, &filtered.wanted), &setup);
                let hz = number(&setup, "freq_hz");
                if hz <= high {
                    let probes = [20.0, hz.clamp(20.0, 20_000.0), 1000.0, highest.min(20_000.0)];
                    response.record(filtered.gain_error(&probes.map(|hz| hz / rate)), &setup);
                }
            }
        }
    }
    hold([usual, any, response]);
}

/// A filter takes one of two forms, so its worst case need not be at a corner.
#[test]
fn a_filter_keeps_its_snr_between_the_corners() {
    let mut figure = Figure::at_least("Filter's SNR between the corners of its usual range, dB", 100.0);
    let mut random = fastrand::Rng::with_seed(11);
    for case in 0..400 {
        let (rate, kind) = (RATES[case % 4], KINDS[case / 4 % 8]);
        // Even in octaves for half of the cases, and for the others even in Hz, which favours the top.
        let frequency = if random.bool() { 0.45 / 1080f64.powf(random.f64()) } else { 0.01 + 0.44 * random.f64() };
        let q = 0.7 * (10.0 / 0.7f64).powf(random.f64());
        let setup = filter(kind, (frequency * rate).clamp(5.0, 22_000.0), q, 60.0 * random.f64() - 30.0).at_rate(rate);
        let filtered = Filtered::new(kind, &setup);
        figure.record(snr(&filtered.output, &filtered.wanted), &setup);
    }
    hold([figure]);
}

#[test]
fn a_sharp_low_pass_next_to_half_the_sample_rate_does_not_saturate() {
    let sharp = filter("LowPass", 22_000.0, 10.0, 0.0).at_rate(44_100.0);
    let band = Value::Settings("Filter".into(), sharp.values.clone());
    let eq = effect("Eq").at_rate(44_100.0).with("bands", Value::List(vec![band]));
    let input = noise(1, 0.9, 44_100);
    let wanted = cookbook("LowPass", 22_000.0 / 44_100.0, 10.0, 0.0, &input);
    let mut figure = Figure::at_least("the SNR of a low-pass at 22 kHz, dB", 100.0);
    for setup in [sharp, eq] {
        figure.record(snr(&setup.run_mono(&input), &wanted), &setup);
    }
    hold([figure]);
}

#[test]
fn a_still_wah_has_its_peak_and_its_noise() {
    let mut peak_db = Figure::at_most("Wah's peak, dB from 0", 0.05);
    let mut usual = Figure::at_most("Wah's noise from 300 Hz with a Q of up to 10, dBFS", -130.0);
    let mut any = Figure::at_most("Wah's noise, dBFS", -110.0);
    for setup in varied(varied(corners("Wah", &[]), "q", &[0.5, 10.0, 20.0]), "low_hz", &[50.0, 300.0, 5000.0]) {
        let (rate, q, hz) = (setup.rate, number(&setup, "q"), number(&setup, "low_hz"));
        let setup = setup.set("high_hz", hz).set("mix", 1.0);
        let frequency = (hz / rate).min(1.0 / 8.0);
        // Its bandwidth is set as in Chamberlin's filter, which is a little wider at high frequencies.
        let chord = 2.0 * (PI * frequency).sin();
        let damping = (0..200).fold(0.0, |damping: f64, _| (damping + chord * (1.0 - damping / 2.0).sqrt() / q) / 2.0);
        let true_q = (TAU * frequency).sin() * (2.0 - damping) / (2.0 * damping);
        let input = noise(2, 0.9, ((q / frequency) as usize).max(4096));
        let (output, wanted) = (setup.run_mono(&input), cookbook("BandPass", frequency, true_q, 0.0, &input));
        peak_db.record(db(transform(&output, frequency) / transform(&wanted, frequency)).abs(), &setup);
        let allowance = if rate > 48_000.0 { 10.0 } else { 0.0 };
        let error = db(rms(&difference(&converted(&output), &wanted))) - allowance;
        any.record(error, &setup);
        if hz >= 300.0 && q <= 10.0 {
            usual.record(error, &setup);
        }
    }
    hold([peak_db, usual, any]);
}

#[test]
fn a_still_phaser_turns_each_stage_by_90_degrees_at_its_frequency() {
    let mut figure = Figure::at_least("Phaser's SNR, dB", 100.0);
    for setup in corners("Phaser", &["low_hz", "stages", "feedback"]) {
        let (hz, feedback) = (number(&setup, "low_hz"), number(&setup, "feedback"));
        let g = (PI * (hz / setup.rate).min(0.25)).tan();
        let input = noise(3, 0.5, 8192);
        let mut states = vec![0.0; number(&setup, "stages") as usize];
        let mut wet = 0.0;
        let mut wanted = Vec::new();
        for x in &input {
            wet = x + feedback * wet;
            for state in &mut states {
                let turned = (g - 1.0) / (g + 1.0) * wet + *state;
                *state = wet - (g - 1.0) / (g + 1.0) * turned;
                wet = turned;
            }
            wanted.push(wet);
        }
        let setup = setup.set("high_hz", hz).set("mix", 1.0);
        figure.record(snr(&setup.run_mono(&input), &wanted), &setup);
    }
    hold([figure]);
}

#[test]
fn resamplers_keep_their_bands() {
    for up in corners("Upsample", &["factor"]) {
        let factor = number(&up, "factor") as usize;
        check_band(&up.run_mono(&padded(&[1.0 / factor as f64], 20)), factor);
    }
    for down in corners("Downsample", &["factor"]) {
        let factor = number(&down, "factor") as usize;
        // An impulse at each phase gives every `factor`-th tap.
        let impulse = |phase| padded(&[vec![0.0; phase], vec![1.0]].concat(), 20 * factor);
        let phases: Vec<_> = (0..factor).rev().map(|phase| down.run_mono(&impulse(phase))).collect();
        check_band(&(0..20 * factor).map(|tap| phases[tap % factor][tap / factor]).collect::<Vec<_>>(), factor);
    }
}

#[test]
fn transforms_give_back_their_input() {
    let mut stft = Figure::at_least("Stft's SNR, dB", 85.0);
    let mut sliding = Figure::at_least("SlidingDft's SNR, dB", 85.0);
    for (name, figure) in [("Stft", &mut stft), ("SlidingDft", &mut sliding)] {
        for setup in corners(name, &["size"]) {
            // The rate does not reach `Identity`, so the largest size, which is slow, is tried at only one.
            if number(&setup, "size") > 16.0 && setup.rate != RATES[0] {
                continue;
            }
            let setup = setup.with("op", Value::Settings("Identity".into(), Values::new()));
            let delay = setup.design(1).unwrap().delay;
            let input = noise(4, 0.9, 2 * delay + 256);
            figure.record(snr(&setup.run_mono(&input)[delay..], &input[..input.len() - delay]), &setup);
        }
    }
    hold([stft, sliding]);
}

/// What `setup` gives, and the convolution sum, at every 97th frame.
fn sampled(setup: &Setup, taps: &[f64], input: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let output = setup.run_mono(input);
    let sum = |at: usize| -> f64 { taps.iter().zip(input[..=at].iter().rev()).map(|(tap, x)| tap * x).sum() };
    (0..input.len()).step_by(97).map(|at| (output[at], sum(at))).unzip()
}

#[test]
fn responses_match_the_convolution_sum() {
    let mut fir = Figure::at_most("Fir's noise, dB from the sum of its taps' sizes", -130.0);
    let mut convolution = Figure::at_least("Convolution's SNR, dB", 80.0);
    for rate in RATES {
        for (taps, loudest) in [(vec![16.0], 0.9), (vec![-16.0; 300], 0.01), (noise(5, 0.001, 1024), 0.9)] {
            let setup = effect("Fir").at_rate(rate).with("file", Value::Response(vec![taps.clone()]));
            let (output, wanted) = sampled(&setup, &taps, &noise(6, loudest, 4096));
            let size = taps.iter().map(|tap| tap.abs()).sum::<f64>().max(1.0);
            fir.record(db(rms(&difference(&output, &wanted)) / size), &setup);
        }
        let length = if rate == 48_000.0 { 48_000 } else { 2048 };
        let taps = noise(7, 1.7 / (length as f64).sqrt(), length);
        let setup = effect("Convolution").at_rate(rate).with("ir", Value::Response(vec![taps.clone()]));
        for setup in varied(vec![setup], "gain_db", &[-40.0, 12.0]) {
            let scaled: Vec<_> = taps.iter().map(|tap| tap * level(number(&setup, "gain_db"))).collect();
            let (output, wanted) = sampled(&setup, &scaled, &noise(8, 0.9, length + 2048));
            convolution.record(snr(&output, &wanted), &setup);
        }
    }
    hold([fir, convolution]);
}

#[test]
fn normalize_finds_the_loudest_frequency_wherever_it_lies() {
    let mut figure = Figure::at_most("the normalised peak, dB from 0", 0.01);
    let mut random = fastrand::Rng::with_seed(9);
    for rate in RATES {
        let anywhere = [0; 2].map(|_| 0.05 + 0.4 * random.f64());
        for (frequency, length) in [(0.0, 2048), (0.5, 2048), (0.0, 1), (anywhere[0], 2048), (anywhere[1], 2000)] {
            // A cosine cut off square has the sharpest peak that its length allows.
            let taps = (0..length).map(|tap| (TAU * frequency * tap as f64).cos()).collect();
            let setup = effect("Convolution").at_rate(rate).with("ir", Value::Response(vec![taps]));
            let setup = setup.with("normalize", Value::Flag(true));
            let response = setup.run_mono(&padded(&[8.0], length));
            let near = (-20..=20).map(|step| frequency + f64::from(step) / 200.0 / length as f64);
            figure.record(db(near.map(|at| transform(&response, at) / 8.0).fold(0.0, f64::max)).abs(), &setup);
        }
    }
    hold([figure]);
}

//! A file's `Filter` and `GraphicEQ` lines, against formulas in floating point.

use std::f64::consts::{LN_2, PI, TAU};

use super::{from_file, gain_at};
use crate::filter::cookbook;
use crate::harness::RATE;
use crate::signals::{db, noise, padded, peak, rms, sine, snr, transform};

const TYPES: [(&str, &str); 8] = [
    ("PK", "Peak"),
    ("LP", "LowPass"),
    ("HP", "HighPass"),
    ("BP", "BandPass"),
    ("NO", "Notch"),
    ("AP", "AllPass"),
    ("LSC", "LowShelf"),
    ("HSC", "HighShelf"),
];

/// The error of `output` in dB below the louder of the input and what is wanted.
fn error_db(output: &[f64], wanted: &[f64], input: &[f64]) -> f64 {
    snr(output, wanted) + db(rms(input) / rms(wanted)).max(0.0)
}

#[test]
fn the_spellings_of_rew_play() {
    let cases = [
        ("LS Q Fc 400 Hz Gain -6 dB Q 0.707", 5.0, -6.0),
        ("HS Q Fc 400 Hz Gain -6 dB Q 0.707", 20_000.0, -6.0),
        ("LP Q Fc 400 Hz Q 0.5", 400.0, -6.02),
        ("HP Q Fc 400 Hz Q 2", 400.0, 6.02),
        ("Modal Fc 120 Hz Gain -4 dB Q 5 T60 target 200 ms", 120.0, -4.0),
        ("PK Fc 6.300 Hz Gain -4,0 dB Q 9", 6300.0, -4.0),
        ("PK Fc 12.500 Hz Gain -4,0 dB Q 9", 12_500.0, -4.0),
        ("PK Fc 1\u{a0}600 Hz Gain -4 dB Q 9", 1600.0, -4.0),
        ("PK Fc 105.000 Hz Gain -4 dB Q 2", 105.0, -4.0),
        ("PK Fc 1000 Hz Gain -33 dB Q 2", 1000.0, -33.0),
        ("PEQ Fc 5000 Hz Gain -9 dB BW Oct 0,017", 5000.0, -9.0),
    ];
    for (line, hz, wanted) in cases {
        let gain = gain_at(&format!("Filter 1: ON {line}"), hz);
        assert!((gain - wanted).abs() < 0.01, "{line}: {gain}");
    }
}

#[test]
fn of_two_widths_the_one_that_equalizer_apo_takes_is_played() {
    let cases = [
        ("PK Fc 900 Hz Gain 6 dB Q 9 BW Oct 2", "PK Fc 900 Hz Gain 6 dB BW Oct 2"),
        ("LS 6dB Fc 900 Hz Gain 6 dB Q 2", "LS 6dB Fc 900 Hz Gain 6 dB"),
        ("HSC Fc 900 Hz Gain 6 dB BW Oct 2", "HSC Fc 900 Hz Gain 6 dB"),
        ("LP 24 dB Fc 900 Hz", "LP Fc 900 Hz"),
        ("BP Fc 900 Hz Gain 6 dB", "BP Fc 900 Hz"),
        ("NO Fc 900 Hz Fc 200 Hz", "NO Fc 900 Hz"),
    ];
    for (written, played) in cases {
        let [first, second] = [written, played].map(|line| from_file(&format!("Filter: ON {line}")).design(1).unwrap());
        assert_eq!(first.parts, second.parts, "{written}");
        assert!(first.warnings[0].contains("ignored") && second.warnings.is_empty(), "{written}");
    }
}

#[test]
fn bands_beyond_a_filters_ranges_match_the_cookbook() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut between = |least: f64, most: f64| least * (most / least).powf(random.f64());
    for round in 0..400 {
        let (name, kind) = TYPES[round % 8];
        let rate = [8000.0, 44_100.0, 48_000.0, 192_000.0][round / 8 % 4];
        let from_an_end = between(1.0, rate / 4.0);
        let hz = if round % 3 == 0 { rate / 2.0 - from_an_end } else { from_an_end };
        let q = if round % 5 < 2 { between(0.02, 0.09) } else { between(51.0, 3000.0) };
        let gain_db = between(1.0, 181.0) - 121.0;
        let gain_db = if round % 7 < 3 { -gain_db / 2.0 - 30.0 } else { gain_db };
        let line = format!("Filter: ON {name} Fc {hz:e} Hz Gain {gain_db} dB Q {q}");

        // Noise and a tone at the centre, as loud as the headroom allows.
        let mixed = |level: f64| -> Vec<f64> {
            noise(2, level, 6000).iter().zip(sine(hz / rate, level, 6000)).map(|(noise, tone)| noise + tone).collect()
        };
        let input = mixed((8.0 / peak(&cookbook(kind, hz / rate, q, gain_db, &mixed(1.0)))).min(0.5));
        let wanted = cookbook(kind, hz / rate, q, gain_db, &input);
        let error = error_db(&from_file(&line).at_rate(rate).run_mono(&input), &wanted, &input);
        assert!(error > 100.0, "{line} at {rate}: {error}");
    }
}

#[test]
fn a_narrow_boost_holds_a_loud_tone_and_then_falls_silent() {
    let setup = from_file("Filter: ON PK Fc 9000 Hz Gain 18 dB BW Oct 0.017");
    let turn = TAU * 9000.0 / RATE;
    let q = 0.5 / (LN_2 / 2.0 * 0.017 * turn / turn.sin()).sinh();
    let end = 6000 + (setup.design(1).unwrap().tail_seconds * RATE) as usize;
    let input = padded(&sine(9000.0 / RATE, 1.0, 6000), end + 100);
    let output = setup.run_mono(&input);
    assert!(snr(&output, &cookbook("Peak", 9000.0 / RATE, q, 18.0, &input)) > 120.0);
    assert_eq!(peak(&output[end + 1..]), 0.0);
}

#[test]
fn preamps_play_at_any_level() {
    for (preamp, level) in [(-75.0, 8.0), (-100.0, 8.0), (40.0, 1.0 / 128.0), (70.0, 1.0 / 1024.0)] {
        let output = from_file(&format!("Preamp: {preamp} dB")).run_mono(&[level]);
        assert!((db(output[0] / level) - preamp).abs() < 0.01, "{preamp}");
    }
    assert_eq!(from_file("Preamp: -1000 dB").run_mono(&[8.0, -8.0]), [0.0, 0.0]);
}

fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    let term = |power: usize| (0..=power).filter_map(|i| Some(a.get(i)? * b.get(power - i)?)).sum();
    (0..a.len() + b.len() - 1).map(term).collect()
}

fn direct_form(b: &[f64], a: &[f64], input: &[f64]) -> Vec<f64> {
    let mut output: Vec<f64> = Vec::new();
    for frame in 0..input.len() {
        let forward: f64 = b.iter().zip(input[..=frame].iter().rev()).map(|(b, x)| b * x).sum();
        let back: f64 = a[1..].iter().zip(output.iter().rev()).map(|(a, y)| a * y).sum();
        output.push((forward - back) / a[0]);
    }
    output
}

/// A Butterworth low-pass, or with `sign` -1 a high-pass.
fn butterworth(order: usize, hz: f64, sign: f64) -> (Vec<f64>, Vec<f64>) {
    let (sin, cos) = (TAU * hz / RATE).sin_cos();
    (0..order / 2).fold((vec![1.0], vec![1.0]), |(b, a), pair| {
        let alpha = sin * (PI * (pair as f64 + 0.5) / order as f64).sin();
        let zeros = [0.5, sign, 0.5].map(|term| term * (1.0 - sign * cos));
        (product(&b, &zeros), product(&a, &[1.0 + alpha, -2.0 * cos, 1.0 - alpha]))
    })
}

#[test]
fn coefficients_of_any_order_match_the_direct_form() {
    let mut filters = vec![
        (vec![0.5, 0.2], vec![2.0, -1.9]),
        (vec![0.0, 0.0, -1.0], vec![1.0, 0.5, 0.0]),
        (vec![1.0, -2.0, 3.0, 0.5], vec![2.0, 0.0, 0.0, 0.0]),
        (padded(&[1.0], 9), [padded(&[1.0], 8), vec![-0.7]].concat()),
        butterworth(2, 20.0, -1.0),
        butterworth(4, 200.0, -1.0),
        butterworth(6, 1000.0, 1.0),
        butterworth(8, 3000.0, -1.0),
        butterworth(12, 9000.0, 1.0),
    ];
    let mut random = fastrand::Rng::with_seed(5);
    for order in (1..=16).cycle().take(96) {
        let mut a = if order % 2 == 1 { vec![1.0, 1.8 * random.f64() - 0.9] } else { vec![1.0] };
        for _ in 0..order / 2 {
            let radius = 0.95 * random.f64();
            a = product(&a, &[1.0, -2.0 * radius * (PI * random.f64()).cos(), radius * radius]);
        }
        let b = noise(random.u64(..), 1.0, order + 1);
        let level = rms(&direct_form(&b, &a, &noise(3, 1.0, 2000)));
        filters.push((b.iter().map(|term| term / level).collect(), a));
    }
    let input = noise(3, 0.5, 2000);
    for (b, a) in filters {
        let values: Vec<_> = b.iter().chain(&a).map(|value| format!("{value:e}")).collect();
        let line = format!("Filter: ON IIR Order {} Coefficients {}", b.len() - 1, values.join(" "));
        assert!(from_file(&line).design(1).is_ok(), "{line}");
        let error = error_db(&from_file(&line).run_mono(&input), &direct_form(&b, &a, &input), &input);
        assert!(error > 100.0, "{line}: {error}");
    }
}

#[test]
fn a_graphic_equaliser_follows_its_curve_with_no_delay() {
    let setup = from_file("GraphicEQ: 8000 3; 100 6; 400 -6; 2000 -6");
    let response = setup.run_mono(&padded(&[1.0], 20_000));
    let curve = [(25.0, 6.0), (141.42, 3.0), (200.0, 0.0), (1000.0, -6.0), (4000.0, -1.5), (19_000.0, 3.0)];
    for (hz, wanted) in curve {
        let gain = db(transform(&response, hz / RATE));
        assert!((gain - wanted).abs() < 0.1, "{hz}: {gain}");
    }
    assert_eq!(peak(&response), response[0]);

    let length = |max_taps: f64| setup.clone().set("max_taps", max_taps).design(1).unwrap().size.unwrap().amount;
    assert!(length(1e6) < 16_384 && length(100.0) == 100);
    assert_eq!(from_file("GraphicEQ: 20 -3,5; 90 -3,5").design(2), from_file("Preamp: -3.5 dB").design(2));
}

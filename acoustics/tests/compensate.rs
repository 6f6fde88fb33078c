//! Reading responses, and correcting them. Filters are judged by a direct Fourier sum of their taps.

use std::f64::consts::TAU;

use realfft::num_complex::Complex64;
use sdf_acoustics::{Curve, Error, Phase, Target, compensate, read_curve};

/// A loudspeaker that rolls off at both ends, with a resonance, a dip and some ripple.
fn speaker_db(hz: f64) -> f64 {
    let bump = |centre: f64, octaves: f64| (-((hz / centre).log2() / octaves).powi(2)).exp();
    let roll_off = 10.0 * ((1.0 + (70.0 / hz).powi(4)) * (1.0 + (hz / 9000.0).powi(6))).log10();
    86.0 - roll_off + 6.0 * bump(1900.0, 0.3) - 7.0 * bump(400.0, 0.25) + 0.3 * (40.0 * hz.ln()).sin()
}

fn speaker_rows(count: u32) -> Vec<String> {
    let frequencies = (0..=count).map(|step| 10.0 * 2200f64.powf(f64::from(step) / f64::from(count)));
    frequencies.map(|hz| format!("{hz:.3} {:.3} 0.0", speaker_db(hz))).collect()
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Curve, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read_curve(file.path(), None, 48_000)
}

fn speaker() -> Curve {
    read(speaker_rows(800).join("\n")).unwrap()
}

fn gain_db(taps: &[f64], hz: f64) -> f64 {
    let step = Complex64::cis(-TAU * hz / 48_000.0);
    20.0 * taps.iter().rev().fold(Complex64::ZERO, |sum, tap| sum * step + tap).norm().log10()
}

fn frequencies(low: f64, high: f64) -> impl Iterator<Item = f64> {
    (0..=200).map(move |step| low * (high / low).powf(f64::from(step) / 200.0))
}

#[test]
fn both_phases_flatten_the_range_and_leave_the_rest() {
    for phase in [Phase::Minimum, Phase::Linear] {
        let mut target = Target::new(48_000);
        (target.low_hz, target.high_hz, target.phase) = (Some(60.0), Some(10_000.0), phase);
        let taps = compensate(&speaker(), &target).unwrap().taps;
        for hz in frequencies(60.0, 10_000.0) {
            let level = speaker_db(hz) + gain_db(&taps, hz);
            assert!((level - 85.8).abs() < 0.8, "{phase:?}: {level} dB at {hz} Hz");
        }
        assert!(gain_db(&taps, 25.0).abs() < 0.3 && gain_db(&taps, 16_000.0).abs() < 0.1);
        let early = taps[..64].iter().map(|tap| tap * tap).sum::<f64>() / taps.iter().map(|tap| tap * tap).sum::<f64>();
        assert_eq!(early > 0.95, phase == Phase::Minimum);
        assert_eq!(taps.iter().eq(taps.iter().rev()), phase == Phase::Linear);
    }
}

#[test]
fn the_boost_is_capped_at_any_length() {
    for taps in [None, Some(16), Some(300)] {
        let mut target = Target::new(48_000);
        (target.low_hz, target.high_hz, target.max_boost_db, target.taps) = (Some(20.0), Some(20_000.0), 4.0, taps);
        let correction = compensate(&speaker(), &target).unwrap();
        assert!(frequencies(5.0, 24_000.0).all(|hz| gain_db(&correction.taps, hz) < 4.001));
        assert!(correction.wanted_boost_db > 15.0 && taps.is_none_or(|taps| taps == correction.taps.len()));
    }
}

#[test]
fn the_range_defaults_to_where_the_loudspeaker_plays() {
    let correction = compensate(&speaker(), &Target::new(48_000)).unwrap();
    let (low, high) = correction.range;
    assert!((38.0..43.0).contains(&low) && (12_500.0..13_800.0).contains(&high), "{low} to {high}");
    let (least, most) = correction.after.extremes(low, high);
    assert!(least > -0.5 && most < 0.5, "{least} to {most}");
}

#[test]
fn a_range_that_the_response_lacks_is_refused() {
    for (low, high) in [(5.0, 1000.0), (100.0, 23_000.0), (2000.0, 1000.0), (f64::NAN, 1000.0)] {
        let mut target = Target::new(48_000);
        (target.low_hz, target.high_hz) = (Some(low), Some(high));
        assert!(matches!(compensate(&speaker(), &target), Err(Error::OutOfRange { .. })));
    }
}

#[test]
fn other_layouts_give_the_same_curve() {
    let rows = speaker_rows(50);
    let clean = rows.join("\n");
    for text in [
        format!("* Measurement data measured by REW V5.31\r\n* Freq(Hz), SPL(dB), Phase(degrees)\r\n{clean}"),
        clean.replace(' ', ";").replace('.', ","),
        format!("Phase,Frequency (Hz),SPL\n0,{}", clean.replace(" 0.0", "").replace(' ', ",").replace('\n', "\n0,")),
        format!("0 -60 0\n{clean}"),
        rows.iter().rev().cloned().collect::<Vec<_>>().join("\n"),
        rows.iter().enumerate().map(|(index, row)| format!("{index} {row}\n")).collect(),
    ] {
        assert_eq!(read(&text), read(&clean), "{text}");
    }
    assert_eq!(read("Frequency [kHz];Level\n0,5;80\n2;81\n"), read("500 80\n2000 81\n"));
}

#[test]
fn taps_are_read_as_an_impulse_response() {
    let numbered: String = (0..100).map(|n| format!("{n} {}\n", if n < 2 { 0.5 } else { 0.0 })).collect();
    for text in ["0.5\n0.5\n", &numbered] {
        assert!((read(text).unwrap().at(12_000.0) + 3.01).abs() < 0.01);
    }
}

#[test]
fn bad_tables_are_refused_at_their_line() {
    for (text, at, words) in [
        ("100 80\n200 81\n150 79\n", 3, "out of order"),
        ("100 80\n200 8100\n", 2, "level in dB"),
        ("0.02 80\n0.1 81\n1 82\n20 79\n", 4, "in Hz"),
    ] {
        let Err(Error::Response { line, cause }) = read(text) else { panic!("{text}") };
        assert!(line == Some(at) && cause.contains(words), "{cause}");
    }
}

#[test]
fn mutated_tables_give_a_finite_filter_or_an_error() {
    let pieces = ["", "0", "9", "-", ".", ",", " ", "\n", "e300", "e-300", "#", "nan"];
    let mut random = fastrand::Rng::with_seed(1);
    let mut designed = 0;
    for _ in 0..400 {
        let mut text = speaker_rows(random.u32(1..8)).join("\n");
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            text.replace_range(at..=at, random.choice(pieces).unwrap());
        }
        let mut target = Target::new(8000);
        target.taps = Some(64);
        if let Ok(correction) = read(&text).and_then(|curve| compensate(&curve, &target)) {
            assert!(correction.taps.iter().all(|tap| tap.is_finite()) && !correction.plot().contains("NaN"), "{text}");
            designed += 1;
        }
    }
    assert!(designed > 50, "{designed}");
}

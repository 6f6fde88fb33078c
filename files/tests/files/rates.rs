//! Sample-rate conversion of signals and of responses.

use std::f64::consts::TAU;

use sdf_files::{Bits, Resampler, Response, Sound, read_response, write_sound};
use tempfile::NamedTempFile;

fn convert(input: &[f64], from: u32, to: u32, piece: usize) -> Vec<f64> {
    let (mut resampler, mut output) = (Resampler::new(from, to, 2), Vec::new());
    input.chunks(2 * piece).for_each(|piece| resampler.process(piece, &mut output));
    resampler.finish(&mut output);
    output
}

/// A tenth of a second: a sine on the left, a cosine on the right.
fn tone(hz: f64, rate: u32) -> Vec<f64> {
    (0..rate.div_ceil(10))
        .flat_map(|frame| <[f64; 2]>::from((TAU * hz * f64::from(frame) / f64::from(rate)).sin_cos()))
        .collect()
}

#[test]
fn a_tone_keeps_its_level_and_phase_however_it_is_cut_up() {
    for (from, to) in [(44_100, 48_000), (96_000, 48_000), (8000, 48_000), (44_100, 52_083), (192_000, 52_083)] {
        let hz = 0.44 * f64::from(from.min(to));
        let (output, expected) = (convert(&tone(hz, from), from, to, 1000), tone(hz, to));
        assert_eq!(output.len(), expected.len());
        assert!(output == convert(&tone(hz, from), from, to, 7));
        let worst = (1500..output.len() - 1500).map(|at| (output[at] - expected[at]).abs()).fold(0.0, f64::max);
        assert!(worst < 3e-6, "{from} to {to}: {worst}");
    }
}

#[test]
fn what_the_new_rate_cannot_hold_is_removed() {
    let output = convert(&tone(24_100.0, 96_000), 96_000, 48_000, 1000);
    assert!(output[500..9000].iter().all(|sample| sample.abs() < 3e-6));
}

/// The real and imaginary parts of a filter's response.
fn response_at(taps: &[f64], hz: f64, rate: u32) -> (f64, f64) {
    let term = |(index, tap): (usize, &f64)| (*tap, (TAU * hz * index as f64 / f64::from(rate)).sin_cos());
    taps.iter().enumerate().map(term).fold((0.0, 0.0), |(re, im), (tap, (sin, cos))| (re + tap * cos, im - tap * sin))
}

#[test]
fn a_notch_that_starts_at_the_first_tap_keeps_its_place_gain_and_phase() {
    for from in [44_100, 96_000] {
        let (radius, cos) = (0.99, (TAU * 1000.0 / f64::from(from)).cos());
        let mut taps = vec![0.0; 3002];
        for n in 2..taps.len() {
            let input = [1.0, -2.0 * cos, 1.0].get(n - 2).copied().unwrap_or(0.0);
            taps[n] = input + 2.0 * radius * cos * taps[n - 1] - radius * radius * taps[n - 2];
        }
        let (taps, file) = (taps.split_off(2), NamedTempFile::new().unwrap());
        write_sound(&file, &Sound::new(from, vec![taps.clone()]), Bits::Float).unwrap();
        let response = read_response(&file, 48_000).unwrap();
        assert_eq!((response.resampled_from, response.taps_in_file), (Some(from), 3000));
        for hz in [0.0, 100.0, 900.0, 1000.0, 1100.0, 5000.0, 10_000.0, 16_000.0] {
            let (before, after) = (response_at(&taps, hz, from), response_at(&response.channels[0], hz, 48_000));
            let error = (before.0 - after.0).hypot(before.1 - after.1);
            assert!(error < if hz <= 10_000.0 { 1e-3 } else { 1e-2 }, "{from} Hz, at {hz} Hz: {error}");
        }
    }
}

fn from_text(text: &str) -> sdf_files::Result<Response> {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    read_response(&file, 48_000)
}

#[test]
fn text_responses_come_in_several_layouts() {
    let layouts = [
        "1\n0.5\n0\n-0.25\n",
        "1, 0.5, 0, -0.25",
        "n,tap\n0,1\n1,0.5\n2,0\n3,-0.25\n",
        "tap,Time (ms)\n1,0\n0.5,0.0208\n0,0.0417\n-0.25,0.0625\n",
        ",time,tap\n0,0,1\n1,0.0000208,0.5\n2,0.0000417,0\n3,0.0000625,-0.25\n",
        "0 1\n0.0000208 0.5\n0.0000417 0\n0.0000625 -0.25\n",
        "* REW\n4 // Response length\n2.0833333E-5 // Sample interval (seconds)\n* Data start\n1\n0.5\n0\n-0.25\n",
    ];
    for text in layouts {
        assert_eq!(from_text(text).unwrap().channels, [[1.0, 0.5, 0.0, -0.25]], "{text:?}");
    }
    assert_eq!(from_text("1 0\n0 1\n").unwrap().channels, [[1.0, 0.0], [0.0, 1.0]]);
    assert_eq!(from_text("# Sample rate: 44.1 kHz\n1\n").unwrap().resampled_from, Some(44_100));
    assert!(from_text("20 80\n40 82\n80 85\n160 84\n").unwrap_err().message.contains("frequencies"));
}

//! What `SoundWriter` adds to a plain WAV: FLAC, dither and loudspeakers.

use std::f64::consts::TAU;
use std::path::Path;
use std::process::Command;

use sdf_files::{Bits, SoundFormat, SoundReader, SoundWriter, WholeFile, read_sound};
use tempfile::tempdir;

use crate::{doubles, ffmpeg, interleaved, sox};

const STEP: f64 = 1.0 / 32768.0;

fn write(path: &Path, bits: Bits, channels: usize, mask: Option<u32>, samples: &[f64]) {
    let format = SoundFormat::for_name(path, Some(bits)).unwrap();
    let mut writer = SoundWriter::new(WholeFile::create(path).unwrap(), format, 52_083, channels, mask).unwrap();
    samples.chunks(1000 * channels).try_for_each(|block| writer.write(block)).unwrap();
    writer.finish().unwrap();
}

/// What comes back from a 16-bit file.
fn dithered(samples: &[f64]) -> Vec<f64> {
    let file = tempfile::NamedTempFile::new().unwrap();
    write(file.path(), Bits::Int16, 1, None, samples);
    interleaved(&read_sound(&file).unwrap())
}

#[test]
fn flac_is_exact_for_any_length_and_width() {
    let (folder, mut random) = (tempdir().unwrap(), fastrand::Rng::with_seed(1));
    let path = folder.path().join("out.FLAC");
    for frames in [0, 1, 2, 3, 7, 16, 33, 4095, 4096, 4097, 4100, 9000] {
        for (bits, full_scale, channels) in
            [(Bits::Int16, 1 << 15, 1), (Bits::Int24, 1 << 23, 2), (Bits::Int24, 1 << 23, 8)]
        {
            let sample = |index: usize| match index % channels {
                1 => random.i32(-full_scale..full_scale),
                2 => [-full_scale, full_scale - 1][index / channels % 2],
                3 => 0,
                _ => (f64::from(full_scale - 1) * (index as f64 / 90.0).sin()) as i32,
            };
            let samples: Vec<_> =
                (0..frames * channels).map(sample).map(|step| f64::from(step) / f64::from(full_scale)).collect();
            write(&path, bits, channels, None, &samples);
            assert!(doubles(&sox(folder.path(), "-t flac out.FLAC -t f64 -")) == samples, "{frames} x {channels}");
            assert!(interleaved(&read_sound(&path).unwrap()) == samples, "{frames} x {channels}");
            if frames == 9000 {
                assert!(doubles(&ffmpeg(folder.path(), "-i out.FLAC -f f64le -")) == samples);
                assert_eq!(SoundReader::open(&path).unwrap().frames(), Some(9000));
            }
        }
    }
}

#[test]
fn flac_passes_through_a_pipe() {
    let folder = tempdir().unwrap();
    let pipe = folder.path().join("pipe.flac");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let samples: Vec<_> = (0..9000).map(|step| f64::from(step) * STEP).collect();
    std::thread::scope(|scope| {
        scope.spawn(|| write(&pipe, Bits::Int16, 1, None, &samples));
        assert!(interleaved(&read_sound(&pipe).unwrap()) == samples);
    });
}

#[test]
fn a_tone_below_the_last_bit_survives_undistorted() {
    let wave = |harmonic: f64, frame: usize| (TAU * harmonic * frame as f64 / 48.0).sin();
    let level = 10f64.powf(-97.0 / 20.0);
    let tone: Vec<_> = (0..96_000).map(|frame| level * wave(1.0, frame)).collect();
    let found = dithered(&tone);
    let amplitude = |harmonic| {
        let sum: f64 = found.iter().enumerate().map(|(frame, sample)| sample * wave(harmonic, frame)).sum();
        2.0 * sum / found.len() as f64
    };
    assert!((amplitude(1.0) / level - 1.0).abs() < 0.02, "{}", amplitude(1.0) / level);
    assert!(amplitude(3.0).abs() < 0.02 * level);
    assert!(found == dithered(&tone));
}

/// Triangular dither gives an error with no bias and a quarter of a step squared, whatever the sample.
#[test]
fn the_error_of_dither_does_not_depend_on_the_signal() {
    for offset in [0.01, 0.25, 0.5, 0.9] {
        let errors: Vec<_> = dithered(&vec![offset * STEP; 40_000]).iter().map(|found| found / STEP - offset).collect();
        let mean = errors.iter().sum::<f64>() / 40_000.0;
        let power = errors.iter().map(|error| error * error).sum::<f64>() / 40_000.0;
        assert!(mean.abs() < 0.01 && (power - 0.25).abs() < 0.01, "{offset}: {mean}, {power}");
    }
}

#[test]
fn silence_and_whole_steps_take_no_dither() {
    let exact: Vec<_> = (-32768..32768).flat_map(|step| [f64::from(step) * STEP, 0.0]).collect();
    assert!(dithered(&exact) == exact);
}

#[test]
fn ffmpeg_finds_the_loudspeakers() {
    let folder = tempdir().unwrap();
    for (channels, mask) in [(6, 0x3F), (6, 0x60F), (4, 0x107), (2, 0x600)] {
        for name in ["out.wav", "out.flac"] {
            write(&folder.path().join(name), Bits::Int24, channels, Some(mask), &vec![0.0; 100 * channels]);
            let copy = ffmpeg(folder.path(), &format!("-i {name} -c:a pcm_s24le -f wav -"));
            assert_eq!(copy[40..44], mask.to_le_bytes(), "{name}");
        }
    }
}

#[test]
fn a_name_gets_its_format_or_a_refusal() {
    for name in ["out", "take.2", "/dev/null", "tmp.aB3x", "OUT.WAV"] {
        assert_eq!(SoundFormat::for_name(name, None), SoundFormat::for_name("out.wav", Some(Bits::Float)));
    }
    for name in ["out.mp3", "out.OGG", "out.aiff", "out.raw", "out.txt"] {
        assert!(SoundFormat::for_name(name, None).unwrap_err().message.contains("only as WAV or FLAC"));
    }
    assert!(SoundFormat::for_name("out.flac", Some(Bits::Float)).is_err());
}

//! Reading and writing sound.

use std::fs;

use sdf_files::{Bits, Sound, SoundReader, read_sound, write_sound};
use tempfile::tempdir;

use crate::{FORMATS, doubles, interleaved, read_bytes, sox};

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

fn wav(chunks: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

/// 16-bit mono at 48 kHz, and two samples: a half and minus a quarter.
const FORMAT: &[u8] = b"fmt \x10\0\0\0\x01\0\x01\0\x80\xbb\0\0\0\x77\x01\0\x02\0\x10\0";
const SAMPLES: &[u8] = b"\0\x40\0\xe0";

#[test]
fn every_format_reads_as_sox_reads_it() {
    let folder = tempdir().unwrap();
    for (name, options) in FORMATS {
        for channels in [1, 2, 3] {
            // `sox` cannot read back its own big-endian extensible header.
            if channels == 3 && name.starts_with("big") {
                continue;
            }
            sox(folder.path(), &format!("-R -r 44100 -c {channels} -n {options} {name} synth 5001s noise sine 300"));
            let sound = read_sound(folder.path().join(name)).unwrap();
            assert_eq!((sound.sample_rate, sound.channels.len(), sound.frames()), (44_100, channels, 5001), "{name}");
            let expected = doubles(&sox(folder.path(), &format!("{name} -t f64 -")));
            assert!(interleaved(&sound).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{name}");
        }
    }
}

#[test]
fn sox_reads_what_is_written() {
    let folder = tempdir().unwrap();
    for (bits, step) in [(Bits::Int16, 3.1e-5), (Bits::Int24, 1.2e-7), (Bits::Int32, 1e-9), (Bits::Float, 1.2e-7)] {
        for channels in [1, 2, 5] {
            let channel = |channel: usize| (0..101).map(|frame| ((frame + 7 * channel) as f64).sin()).collect();
            let sound = Sound::new(52_083, (0..channels).map(channel).collect());
            write_sound(folder.path().join("out.wav"), &sound, bits).unwrap();
            let (read, expected) = (doubles(&sox(folder.path(), "out.wav -t f64 -")), interleaved(&sound));
            assert_eq!(read.len(), expected.len());
            assert!(read.iter().zip(expected).all(|(a, b)| (a - b).abs() <= step), "{bits:?}");
            assert!(sox(folder.path(), "out.wav -t dat -").starts_with(b"; Sample Rate 52083"));
        }
    }
}

#[test]
fn integers_clip_and_floats_do_not() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let loud = Sound::new(48_000, vec![vec![3.0, -3.0]]);
    write_sound(&file, &loud, Bits::Float).unwrap();
    assert_eq!(read_sound(&file).unwrap(), loud);
    write_sound(&file, &loud, Bits::Int16).unwrap();
    assert_eq!(read_sound(&file).unwrap().channels, [[32767.0 / 32768.0, -1.0]]);
}

#[test]
fn only_the_samples_are_sound() {
    let (data, odd) = (chunk(b"data", SAMPLES), chunk(b"LIST", b"odd"));
    let sizes = chunk(b"ds64", &[0u64, 4, 2, 0].map(u64::to_le_bytes).concat()[..28]);
    let cases = [
        ("extra chunks", wav(&[&odd, FORMAT, &odd, &data, &odd])),
        ("no padding", wav(&[&odd[..11], FORMAT, &data])),
        ("format last", wav(&[&data, &odd, FORMAT])),
        ("tagged", [b"ID3\x03\0\0\0\0\0\x02ab", &wav(&[FORMAT, &data])[..]].concat()),
        ("rf64", [b"RF64\xff\xff\xff\xffWAVE", &sizes[..], FORMAT, b"data\xff\xff\xff\xff", SAMPLES, &odd].concat()),
        ("piped", [b"RIFF\xff\xff\xff\xffWAVE", FORMAT, b"data\xff\xff\xff\xff", SAMPLES].concat()),
        ("unfinished", [b"RIFF\0\0\0\0WAVE", FORMAT, b"data\0\0\0\0", SAMPLES].concat()),
        ("length of zero", wav(&[FORMAT, b"data\0\0\0\0", SAMPLES])),
    ];
    for (name, bytes) in cases {
        assert_eq!(read_bytes(&bytes), Ok(Sound::new(48_000, vec![vec![0.5, -0.25]])), "{name}");
    }
    assert_eq!(read_bytes(&wav(&[FORMAT, &chunk(b"data", b""), &odd])).unwrap().frames(), 0);
}

/// Mono AIFF-C at 48 kHz.
fn aifc(frames: u32, bits: u8, codec: &[u8], samples: &[u8]) -> Vec<u8> {
    let common = [&b"\0\x01"[..], &frames.to_be_bytes(), &[0, bits], b"\x40\x0e\xbb\x80\0\0\0\0\0\0", codec].concat();
    let size = (8 + samples.len() as u32).to_be_bytes();
    [&b"FORM\0\0\0\0AIFCCOMM\0\0\0\x16"[..], &common, b"SSND", &size, &[0; 8], samples].concat()
}

#[test]
fn aiff_c_comes_in_either_byte_order_and_any_width() {
    let cases = [
        aifc(2, 24, b"42ni", b"\0\0\x40\0\0\xe0"),
        aifc(2, 24, b"42n1", b"\0\0\x40\0\0\xe0"),
        aifc(2, 24, b"sowt", b"\0\0\x40\0\0\xe0"),
        aifc(2, 32, b"23ni", b"\0\0\0\x40\0\0\0\xe0"),
        aifc(2, 16, b"in24", b"\x40\0\0\xe0\0\0"),
        aifc(2, 40, b"NONE", b"\x40\0\0\0\0\xe0\0\0\0\0"),
        aifc(0, 16, b"sowt", SAMPLES),
        [&aifc(0, 16, b"sowt", b""), SAMPLES].concat(),
    ];
    for (case, bytes) in cases.iter().enumerate() {
        assert_eq!(read_bytes(bytes), Ok(Sound::new(48_000, vec![vec![0.5, -0.25]])), "{case}");
    }
    assert_eq!(read_bytes(&[&aifc(0, 16, b"sowt", b"")[..], b"ID3 \0\0\0\x02ab"].concat()).unwrap().frames(), 0);
}

#[test]
fn nan_and_infinity_are_counted_and_silenced() {
    let file = tempfile::NamedTempFile::new().unwrap();
    write_sound(&file, &Sound::new(48_000, vec![vec![0.5, f64::NAN, f64::NEG_INFINITY]]), Bits::Float).unwrap();
    let sound = read_sound(&file).unwrap();
    assert_eq!((sound.non_finite, sound.channels), (2, vec![vec![0.5, 0.0, 0.0]]));
}

#[test]
fn a_file_cut_short_streams_what_it_has_and_says_so() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, wav(&[FORMAT, b"data\x0a\0\0\0", SAMPLES])).unwrap();
    let mut reader = SoundReader::open(&file).unwrap();
    assert_eq!(reader.read(&mut [0.0; 8]), Ok(2));
    assert_eq!(reader.missing_frames(), 3);
    assert!(read_sound(&file).unwrap_err().message.contains("last 3 frames are missing"));
}

#[test]
fn other_files_are_refused_by_cause() {
    let compressed = [&FORMAT[..8], b"\x11", &FORMAT[9..]].concat();
    let cases = [
        (Vec::new(), "empty"),
        (b"Text and so on".to_vec(), "not a WAV, FLAC or AIFF"),
        (wav(&[FORMAT]), "before its samples"),
        (wav(&[&compressed]), "compressed"),
    ];
    for (bytes, cause) in cases {
        let error = read_bytes(&bytes).unwrap_err();
        assert!(error.message.contains(cause) && error.help.is_some(), "{error}");
    }
}

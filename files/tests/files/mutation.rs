//! Damaged files give a result or an error: never a panic, a hang or a value that is not finite.
//! `SDF_MUTATIONS` sets the number of tries for each file.

use std::fs;

use fastrand::Rng;
use sdf_files::{read_response, read_sound};

use crate::{FORMATS, ffmpeg, sox};

fn mutations(original: &[u8], alphabet: &[u8], mut check: impl FnMut(&[u8])) {
    let mut random = Rng::with_seed(original.len() as u64);
    for _ in 0..std::env::var("SDF_MUTATIONS").map_or(300, |count| count.parse().unwrap()) {
        let mut bytes = original.to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len().max(1)).min(bytes.len());
            let byte = if random.bool() { random.u8(..) } else { alphabet[random.usize(..alphabet.len())] };
            match random.u8(..8) {
                0 => bytes.truncate(at),
                1 => bytes.insert(at, byte),
                _ => bytes.iter_mut().skip(at).take(random.usize(1..5)).for_each(|old| *old = byte),
            }
        }
        check(&bytes);
    }
}

/// Some file systems wait for the disk when a file is truncated, but not when it is removed.
fn replace(path: &std::path::Path, bytes: &[u8]) {
    fs::remove_file(path).and_then(|()| fs::write(path, bytes)).unwrap();
}

fn damage(path: &std::path::Path) {
    mutations(&fs::read(path).unwrap(), b"\0\xff\x7f\x80", |bytes| {
        replace(path, bytes);
        match read_sound(path) {
            Ok(sound) => assert!(sound.channels.iter().flatten().all(|sample| sample.is_finite())),
            // This is what a panic in a decoder is turned into.
            Err(error) => assert!(!error.message.contains("cannot be decoded"), "{error}"),
        }
    });
}

#[test]
fn damaged_sound_files() {
    let folder = tempfile::tempdir().unwrap();
    for (name, options) in FORMATS {
        sox(folder.path(), &format!("-R -r 8000 -c 2 -n {options} {name} synth 12s noise"));
        damage(&folder.path().join(name));
    }
}

#[test]
fn damaged_lossy_files() {
    let folder = tempfile::tempdir().unwrap();
    sox(folder.path(), "-R -r 32000 -c 2 -n in.wav synth 600s noise");
    ffmpeg(folder.path(), "-i in.wav -bitexact mpeg1.mp3 -ar 8000 -bitexact mpeg2.mp3 -ar 8000 -bitexact a.ogg");
    for name in ["mpeg1.mp3", "mpeg2.mp3", "a.ogg"] {
        damage(&folder.path().join(name));
    }
}

#[test]
fn damaged_text_files() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let wide: Vec<u8> = "\u{feff}é;b\r\n0,5;1\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for original in [&b"# fs = 48000\n0,1.5\n1,-2e-3\n2,0\n3,1 // end\n"[..], b"taps\n\"0,5\"\n-1,25e-2\n0\n", &wide] {
        mutations(original, b",.;\"\n\t -e09#", |bytes| {
            replace(file.path(), bytes);
            if let Ok(response) = read_response(&file, 48_000) {
                assert!(
                    response.channels.iter().all(|taps| !taps.is_empty() && taps.iter().all(|tap| tap.is_finite()))
                );
            }
        });
    }
}

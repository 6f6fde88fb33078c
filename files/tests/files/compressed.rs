//! MP3, Ogg and FLAC as `ffmpeg` decodes them: whole, joined, tagged and damaged.

use std::fs;
use std::path::Path;

use sdf_files::{SoundReader, is_sound_file, read_response, read_sound};
use tempfile::{TempDir, tempdir};

use crate::{doubles, ffmpeg, interleaved, read_bytes, sox};

const FRAMES: usize = 30_001;

/// A folder with `in.wav`, which has another tone on each channel.
fn with_tones(channels: usize) -> TempDir {
    let folder = tempdir().unwrap();
    let tones: String = (1..=channels).map(|channel| format!(" sine {}", 20 * channel + 30)).collect();
    sox(folder.path(), &format!("-r 44100 -c {channels} -n -b 16 in.wav synth {FRAMES}s{tones} fade h 0.1 0 gain -6"));
    folder
}

fn samples(folder: &Path, name: &str) -> Vec<f64> {
    interleaved(&read_sound(folder.join(name)).unwrap())
}

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64, name: &str) {
    assert_eq!(found.len(), expected.len(), "{name}");
    let worst = found.iter().zip(expected).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
    assert!(worst <= tolerance, "{name}: {worst}");
}

#[test]
fn lossy_files_keep_their_length_timing_and_channels() {
    let surround = (3..=8).map(|channels| (channels, &["a.ogg"][..]));
    for (channels, names) in
        [(1, &["a.mp3", "a.ogg"][..]), (2, &["a.mp3", "a.ogg", "a.oga"])].into_iter().chain(surround)
    {
        let folder = with_tones(channels);
        ffmpeg(folder.path(), &format!("-i in.wav {}", names.join(" ")));
        for name in names {
            // Lossy coding changes the samples, most of all a subwoofer's; a shift or a swap would change far more.
            let tolerance = if channels == 6 { 0.2 } else { 0.05 };
            assert_close(&samples(folder.path(), name), &samples(folder.path(), "in.wav"), tolerance, name);
            let decoded = doubles(&ffmpeg(folder.path(), &format!("-i {name} -f f64le -")));
            let whole = FRAMES * channels;
            assert_close(&samples(folder.path(), name)[..whole - 9000], &decoded[..whole - 9000], 1e-5, name);
        }
    }
}

#[test]
fn vorbis_of_any_length_with_long_and_short_blocks_is_what_libvorbis_gives() {
    let folder = tempdir().unwrap();
    for frames in [1, 100, 1000, 20_000, 150_001] {
        // Sharp attacks make the encoder change its block size.
        let attacks = format!("synth {frames}s pluck 200 noise synth square amod 3 gain -9");
        sox(folder.path(), &format!("-R -r 44100 -c 2 -n a.ogg {attacks}"));
        let decoded = doubles(&sox(folder.path(), "a.ogg -t f64 -"));
        assert_eq!(decoded.len(), 2 * frames);
        assert_close(&samples(folder.path(), "a.ogg"), &decoded, 4e-5, &frames.to_string());
    }
}

#[test]
fn an_mp3_that_states_no_length_or_too_short_a_one_is_read_to_its_end() {
    let folder = with_tones(2);
    // A loud start makes the first frames the largest, which misleads any guess at the length.
    sox(folder.path(), "-R -r 44100 -c 2 -n -b 16 burst.wav synth 0.5 noise gain -9 pad 0 2");
    ffmpeg(folder.path(), "-i burst.wav -q:a 0 -write_xing 0 -id3v2_version 0 -f mp3 bare");
    assert!(is_sound_file(folder.path().join("bare")));
    let decoded = doubles(&ffmpeg(folder.path(), "-i bare -f f64le -"));
    assert_close(&samples(folder.path(), "bare"), &decoded, 1e-5, "bare");

    ffmpeg(folder.path(), "-i in.wav a.mp3");
    let joined = read_bytes(&fs::read(folder.path().join("a.mp3")).unwrap().repeat(2)).unwrap();
    assert!((2 * FRAMES..2 * FRAMES + 2400).contains(&joined.frames()), "{}", joined.frames());
}

#[test]
fn chained_ogg_streams_play_in_turn_unless_they_differ() {
    let folder = with_tones(2);
    ffmpeg(folder.path(), "-i in.wav a.ogg b.ogg -ac 1 mono.ogg");
    let [a, b, mono] = ["a.ogg", "b.ogg", "mono.ogg"].map(|name| fs::read(folder.path().join(name)).unwrap());
    let chained = read_bytes(&[&a[..], &b].concat()).unwrap();
    assert_eq!(interleaved(&chained), samples(folder.path(), "a.ogg").repeat(2));
    assert!(read_bytes(&[a, mono].concat()).unwrap_err().message.contains("changes along the way"));
}

#[test]
fn tags_at_either_end_are_not_sound() {
    let folder = with_tones(2);
    ffmpeg(folder.path(), "-i in.wav a.mp3 a.flac a.ogg");
    let id3v2 = b"ID3\x04\0\x10\0\0\0\x02ab3DI\x04\0\x10\0\0\0\x02";
    let ape = [&[0xFF, 0xFB, 0x90, 0][..], b"APETAGEX\xd0\x07\0\0\x24\0\0\0", &[0; 16]].concat();
    let id3v1 = [&b"TAG"[..], &[b'x'; 125]].concat();
    for name in ["a.mp3", "a.flac", "a.ogg"] {
        let plain = fs::read(folder.path().join(name)).unwrap();
        let tagged = [&id3v2[..], &plain, &ape, &id3v1].concat();
        assert!(read_bytes(&tagged) == Ok(read_bytes(&plain).unwrap()), "{name}");
    }
}

#[test]
fn damage_is_an_error_and_not_a_gap() {
    let folder = tempdir().unwrap();
    sox(folder.path(), "-R -r 8000 -c 1 -n -b 16 in.wav synth 5 noise gain -9");
    ffmpeg(folder.path(), "-i in.wav a.mp3 a.flac a.ogg");
    fs::write(folder.path().join("piped.flac"), ffmpeg(folder.path(), "-i in.wav -f flac -")).unwrap();
    for name in ["a.mp3", "a.flac", "piped.flac", "a.ogg"] {
        let whole = fs::read(folder.path().join(name)).unwrap();
        let at = whole.len() * 2 / 3;
        let cut = whole[..at].to_vec();
        let erased = [&whole[..at], &[0; 600], &whole[at + 600..]].concat();
        for bytes in [cut, erased] {
            let outcome = read_bytes(&bytes).map(|sound| sound.frames());
            assert!(outcome.as_ref().is_err_and(|error| error.message.contains("damaged")), "{name}: {outcome:?}");
        }
    }
}

#[test]
fn other_formats_are_refused_by_name_even_as_responses() {
    let folder = with_tones(1);
    let formats = [("a.opus", "Opus"), ("a.m4a", "M4A"), ("a.caf", "CAF"), ("a.w64", "Wave64"), ("a.aac", "AAC")];
    ffmpeg(folder.path(), &format!("-i in.wav {}", formats.map(|(name, _)| name).join(" ")));
    for (name, format) in formats {
        let error = read_response(folder.path().join(name), 48_000).unwrap_err();
        assert!(error.message.contains(format) && error.help.unwrap().contains("ffmpeg"), "{}", error.message);
    }
}

#[test]
fn every_container_tells_its_loudspeakers() {
    let folder = with_tones(6);
    ffmpeg(folder.path(), "-channel_layout 5.1 -i in.wav a.wav a.flac a.ogg a.aiff");
    ffmpeg(folder.path(), "-i in.wav -af channelmap=channel_layout=5.1(side) side.flac");
    for (name, mask) in [("a.wav", 0x3F), ("a.flac", 0x3F), ("a.ogg", 0x3F), ("a.aiff", 0x3F), ("side.flac", 0x60F)] {
        assert_eq!(SoundReader::open(folder.path().join(name)).unwrap().channel_mask(), Some(mask), "{name}");
    }
}

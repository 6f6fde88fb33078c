//! Sound files: WAV, AIFF, FLAC, MP3 and Ogg in, WAV and FLAC out, a block at a time or whole.

mod read;
mod speakers;
mod write;

use std::path::Path;

pub use read::{SoundReader, is_sound_file};
pub use write::{Bits, SoundFormat, SoundWriter, WavWriter};

use crate::{Error, Result};

/// The highest sample rate that a file may have.
pub const MAX_SAMPLE_RATE: u32 = 3_072_000;
const MAX_CHANNELS: usize = 1024;
/// The most samples that [`read_sound`] holds in memory: 2 GiB of them.
const MAX_SAMPLES_IN_MEMORY: usize = 1 << 28;

/// The encodings that a WAV header names.
mod wav_tag {
    pub const PCM: u16 = 1;
    pub const FLOAT: u16 = 3;
    pub const A_LAW: u16 = 6;
    pub const MU_LAW: u16 = 7;
    pub const EXTENSIBLE: u16 = 0xFFFE;
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|found| extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// A whole sound in memory.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sound {
    /// Frames a second.
    pub sample_rate: u32,
    /// The samples of each channel.
    pub channels: Vec<Vec<f64>>,
    /// How many NaN or infinite samples were replaced by zero when it was read.
    pub non_finite: u64,
}

impl Sound {
    /// A sound from the samples of each channel.
    pub fn new(sample_rate: u32, channels: Vec<Vec<f64>>) -> Self {
        Self { sample_rate, channels, non_finite: 0 }
    }

    /// The length of the longest channel.
    pub fn frames(&self) -> usize {
        self.channels.iter().map(Vec::len).max().unwrap_or(0)
    }
}

/// Reads a whole sound file. One that is shorter than its header says is an error.
pub fn read_sound(path: impl AsRef<Path>) -> Result<Sound> {
    let mut reader = SoundReader::open(&path)?;
    let width = reader.channels();
    let mut channels = vec![Vec::new(); width];
    let mut block = vec![0.0; 1024 * width];
    while let frames @ 1.. = reader.read(&mut block)? {
        for (index, channel) in channels.iter_mut().enumerate() {
            channel.extend(block.chunks_exact(width).take(frames).map(|frame| frame[index]));
        }
        if channels[0].len() * width > MAX_SAMPLES_IN_MEMORY {
            let message = format!("the file has more than {MAX_SAMPLES_IN_MEMORY} samples, too many to hold in memory");
            return Err(Error::new(message).help("shorten it").in_file(path.as_ref()));
        }
    }
    match reader.missing_frames() {
        0 => Ok(Sound { sample_rate: reader.sample_rate(), channels, non_finite: reader.non_finite() }),
        missing => Err(Error::damaged(format!("its last {missing} frames are missing")).in_file(path.as_ref())),
    }
}

/// Writes a whole sound as WAV, whatever the name, and without dither. Short channels are padded with silence.
pub fn write_sound(path: impl AsRef<Path>, sound: &Sound, bits: Bits) -> Result<()> {
    let mut writer = WavWriter::create(path, sound.sample_rate, sound.channels.len(), bits)?;
    let mut frame = Vec::new();
    for index in 0..sound.frames() {
        frame.clear();
        frame.extend(sound.channels.iter().map(|channel| channel.get(index).copied().unwrap_or(0.0)));
        writer.write(&frame)?;
    }
    writer.finish()
}

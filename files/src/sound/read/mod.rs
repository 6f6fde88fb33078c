//! Reads WAV, AIFF, FLAC, MP3 and Ogg a block at a time, from files and pipes alike.

mod aiff;
mod chunks;
mod codec;
mod flac;
mod mp3;
mod ogg;
mod pcm;
mod signature;
mod source;
mod vorbis;
mod wav;

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use codec::{Decode, Opened, Shape};
use signature::Signature;
use source::Source;

use super::{MAX_SAMPLE_RATE, has_extension};
use crate::{Error, Result};

/// Reads a sound file of any length in constant memory. The format is told by content, never by name.
pub struct SoundReader {
    path: PathBuf,
    decoder: AssertUnwindSafe<Box<dyn Decode>>,
    shape: Shape,
    /// The latest samples decoded, and how many of them have been handed out.
    block: Vec<f64>,
    used: usize,
    frames_read: u64,
    ended: bool,
    non_finite: u64,
}

impl SoundReader {
    /// Opens a file and reads its header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let file = File::open(&path).map_err(|error| Error::reading(error).in_file(path.as_ref()))?;
        Self::from_file(file, path)
    }

    /// Reads the header of a file or pipe that is already open. Errors call it `name`.
    pub fn from_file(file: File, name: impl AsRef<Path>) -> Result<Self> {
        let path = name.as_ref();
        let (decoder, shape) = contained(path, || open_decoder(Source::new(file), path))?;
        Ok(Self {
            path: path.into(),
            decoder: AssertUnwindSafe(decoder),
            shape,
            block: Vec::new(),
            used: 0,
            frames_read: 0,
            ended: false,
            non_finite: 0,
        })
    }

    /// Frames a second.
    pub fn sample_rate(&self) -> u32 {
        self.shape.sample_rate
    }

    /// Samples a frame: at least one.
    pub fn channels(&self) -> usize {
        self.shape.channels
    }

    /// The loudspeakers that the channels are for, as a WAV channel mask, if the file tells.
    pub fn channel_mask(&self) -> Option<u32> {
        self.shape.speakers.filter(|&mask| mask != 0)
    }

    /// The length that the header states. An MP3, an Ogg, or a file that was written to a pipe has none to rely on.
    pub fn frames(&self) -> Option<u64> {
        self.shape.frames.filter(|_| !self.shape.may_run_on)
    }

    /// How many NaN or infinite samples have been replaced by zero so far.
    pub fn non_finite(&self) -> u64 {
        self.non_finite
    }

    /// Once the end is reached: how many of the frames that the header states were not there.
    pub fn missing_frames(&self) -> u64 {
        self.shape.frames.filter(|_| self.ended).map_or(0, |frames| frames.saturating_sub(self.frames_read))
    }

    /// Fills `samples` with whole interleaved frames and returns how many: fewer than fit only at the end.
    pub fn read(&mut self, samples: &mut [f64]) -> Result<usize> {
        let channels = self.shape.channels;
        let wanted = samples.len() / channels * channels;
        let mut filled = 0;
        while filled < wanted && self.refill()? {
            let count = (wanted - filled).min(self.block.len() - self.used);
            samples[filled..][..count].copy_from_slice(&self.block[self.used..][..count]);
            filled += count;
            self.used += count;
        }
        // A double beyond the range of a float would become infinite further on.
        for sample in samples[..filled].iter_mut().filter(|sample| !(**sample as f32).is_finite()) {
            *sample = 0.0;
            self.non_finite += 1;
        }
        self.frames_read += (filled / channels) as u64;
        Ok(filled / channels)
    }

    /// Decodes until there are samples to hand out, and says whether there are.
    fn refill(&mut self) -> Result<bool> {
        while self.used == self.block.len() && !self.ended {
            self.block.clear();
            self.used = 0;
            self.ended = !contained(&self.path, || self.decoder.next_block(&mut self.block))?;
        }
        Ok(!self.ended)
    }
}

/// Runs a step of decoding, and names the file in its error. A decoder that trips over damaged data gives one too.
fn contained<T>(path: &Path, step: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = catch_unwind(AssertUnwindSafe(step));
    outcome.unwrap_or_else(|_| Err(Error::damaged("it cannot be decoded"))).map_err(|error| error.in_file(path))
}

fn open_decoder(mut source: Source, path: &Path) -> Result<Opened> {
    if source.peek(1)?.is_empty() {
        return Err(match source.remaining() {
            Some(_) => Error::new("the file is empty").help("export it again"),
            None => Error::new("the stream is empty").help("check the program that feeds it"),
        });
    }
    let tagged = source.skip_leading_tags()?;
    let unknown = || Error::new("this is not a WAV, FLAC or AIFF file, nor an MP3 or Ogg").help(Error::CONVERT);
    let (decoder, shape) = match signature::of(source.peek(signature::BYTES)?) {
        Some(Signature::Wav) => wav::open(source)?,
        Some(Signature::Aiff) => aiff::open(source)?,
        Some(Signature::Flac) => flac::open(source)?,
        Some(Signature::Ogg) => ogg::open(source)?,
        Some(Signature::Mp3) => mp3::open(source)?,
        Some(Signature::Other(format)) => return Err(Error::unsupported(format)),
        // An MP3 may start with padding, or in the middle of a frame.
        None if tagged || has_extension(path, &["mp3"]) => mp3::open(source).map_err(|_| unknown())?,
        None => return Err(unknown()),
    };
    if !(1..=MAX_SAMPLE_RATE).contains(&shape.sample_rate) {
        return Err(Error::damaged(format!("its sample rate is {} Hz", shape.sample_rate)));
    }
    Ok((decoder, shape))
}

/// Whether `path` is to be read as sound rather than text: by its first bytes, or failing that by its extension.
pub fn is_sound_file(path: impl AsRef<Path>) -> bool {
    const EXTENSIONS: [&str; 8] = ["wav", "flac", "aif", "aiff", "aifc", "mp3", "ogg", "m4a"];
    let path = path.as_ref();
    let starts_as_sound = |file| {
        let mut source = Source::new(file);
        source.peek(signature::BYTES).is_ok_and(|start| start.starts_with(b"ID3") || signature::of(start).is_some())
    };
    // Peeking into a pipe would use up its first bytes.
    path.is_file() && File::open(path).is_ok_and(starts_as_sound) || has_extension(path, &EXTENSIONS)
}

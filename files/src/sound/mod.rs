//! Sound files: WAV, AIFF and FLAC in, WAV out, a block at a time.

mod aiff;
mod flac;
mod pcm;
mod wav;
mod writer;

use std::fs::File;
use std::io::{BufReader, Chain, Cursor, Read};
use std::path::{Path, PathBuf};

pub use writer::{Bits, WavWriter};

use crate::{Error, Result};

/// The highest sample rate that a file may have.
pub const MAX_SAMPLE_RATE: u32 = 3_072_000;
const MAX_CHANNELS: usize = 1024;
/// The most samples that [`read_sound`] holds in memory: 2 GiB of them.
const MAX_SAMPLES_IN_MEMORY: usize = 1 << 28;

/// The file with its signature put back in front. Nothing seeks, so pipes work.
type Source = BufReader<Chain<Cursor<[u8; 4]>, File>>;

enum Decoder {
    Pcm(pcm::Samples),
    Flac(Box<flac::Samples>),
}

/// Reads a sound file of any length in constant memory. The format is told by content, never by name.
pub struct SoundReader {
    path: PathBuf,
    decoder: Decoder,
    shape: Shape,
    frames_read: u64,
    ended: bool,
    non_finite: u64,
}

#[derive(Debug, Clone, Copy)]
struct Shape {
    sample_rate: u32,
    channels: usize,
    frames: Option<u64>,
}

impl SoundReader {
    /// Opens a file and reads its header.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (decoder, shape) = open_decoder(path).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.into(), decoder, shape, frames_read: 0, ended: false, non_finite: 0 })
    }

    /// Frames a second.
    pub fn sample_rate(&self) -> u32 {
        self.shape.sample_rate
    }

    /// Samples a frame: at least one.
    pub fn channels(&self) -> usize {
        self.shape.channels
    }

    /// The length that the header states. A file that was written to a pipe states none.
    pub fn frames(&self) -> Option<u64> {
        self.shape.frames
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
        let count = match &mut self.decoder {
            Decoder::Pcm(decoder) => decoder.read(&mut samples[..wanted]),
            Decoder::Flac(decoder) => decoder.read(&mut samples[..wanted]),
        };
        let frames = count.map_err(|error| error.in_file(&self.path))? / channels;
        // A double beyond the range of a float would become infinite further on.
        for sample in samples[..frames * channels].iter_mut().filter(|sample| !(**sample as f32).is_finite()) {
            *sample = 0.0;
            self.non_finite += 1;
        }
        self.frames_read += frames as u64;
        self.ended |= frames * channels < wanted;
        Ok(frames)
    }
}

fn open_decoder(path: &Path) -> Result<(Decoder, Shape)> {
    let unknown = |what: &str| Error::new(what).help("export it as WAV, FLAC or AIFF");
    let mut file = File::open(path).map_err(Error::reading)?;
    let length = file.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
    if length == Some(0) {
        return Err(unknown("the file is empty"));
    }
    let mut signature = pcm::bytes(&mut file)?;
    if signature.starts_with(b"ID3") {
        // Some taggers put this block ahead of any format. Its length has seven bits a byte.
        let [_, _, size @ ..] = pcm::bytes::<6>(&mut file)?;
        pcm::skip(&mut file, size.iter().fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7F)))?;
        signature = pcm::bytes(&mut file)?;
    }
    let source = BufReader::with_capacity(1 << 16, Cursor::new(signature).chain(file));
    let (decoder, shape) = match &signature {
        b"RIFF" | b"RIFX" | b"RF64" | b"BW64" => wav::open(source, length)?,
        b"FORM" => aiff::open(source)?,
        b"fLaC" => flac::open(source)?,
        _ => return Err(unknown("this is not a WAV, FLAC or AIFF file")),
    };
    if !(1..=MAX_SAMPLE_RATE).contains(&shape.sample_rate) {
        return Err(Error::damaged(format!("its sample rate is {} Hz", shape.sample_rate)));
    }
    Ok((decoder, shape))
}

/// Whether `path` is to be read as sound rather than text: by its first bytes, or failing that by its extension.
pub fn is_sound_file(path: impl AsRef<Path>) -> bool {
    const SIGNATURES: [&[u8]; 7] = [b"RIFF", b"RIFX", b"RF64", b"BW64", b"fLaC", b"ID3", b"FORM\0"];
    const EXTENSIONS: [&str; 8] = ["wav", "flac", "aif", "aiff", "aifc", "mp3", "ogg", "m4a"];
    let path = path.as_ref();
    // Peeking into a pipe would use up its first bytes.
    let start = path.is_file().then(|| pcm::bytes::<5>(&mut File::open(path).ok()?).ok()).flatten();
    start.is_some_and(|start| SIGNATURES.iter().any(|signature| start.starts_with(signature)))
        || path.extension().is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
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
    while !reader.ended {
        let frames = reader.read(&mut block)?;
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

/// Writes a whole sound as WAV. Short channels are padded with silence.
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

//! Writes WAV of any length a block at a time. The file appears only when it is finished.

use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use super::wav::{TAG_EXTENSIBLE, TAG_FLOAT, TAG_PCM};
use super::{MAX_CHANNELS, MAX_SAMPLE_RATE};
use crate::{Error, Result, WholeFile};

/// The sample format of a WAV file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Bits {
    /// 32-bit floating point, which is never clipped.
    #[default]
    Float,
    /// 16-bit integers.
    Int16,
    /// 24-bit integers.
    Int24,
    /// 32-bit integers.
    Int32,
}

impl Bits {
    fn bytes(self) -> usize {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Int32 | Self::Float => 4,
        }
    }
}

impl std::str::FromStr for Bits {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        match text {
            "float" => Ok(Self::Float),
            "16" => Ok(Self::Int16),
            "24" => Ok(Self::Int24),
            "32" => Ok(Self::Int32),
            _ => Err("expected 16, 24, 32 or float"),
        }
    }
}

/// A WAV file being written. Beyond 4 GiB it becomes RF64. Dropped before [`finish`](Self::finish), it leaves nothing.
#[derive(Debug)]
pub struct WavWriter {
    file: BufWriter<WholeFile>,
    path: PathBuf,
    layout: Layout,
    data_bytes: u64,
    clipped: u64,
}

#[derive(Debug, Clone, Copy)]
struct Layout {
    sample_rate: u32,
    channels: usize,
    bits: Bits,
}

impl WavWriter {
    /// Starts a file.
    pub fn create(path: impl AsRef<Path>, sample_rate: u32, channels: usize, bits: Bits) -> Result<Self> {
        let path = path.as_ref();
        if !(1..=MAX_CHANNELS).contains(&channels) || !(1..=MAX_SAMPLE_RATE).contains(&sample_rate) {
            return Err(Error::new(format!("cannot write {channels} channels at {sample_rate} Hz")).in_file(path));
        }
        let layout = Layout { sample_rate, channels, bits };
        let mut file = BufWriter::with_capacity(1 << 16, WholeFile::create(path)?);
        file.write_all(&layout.header(None)).map_err(|error| Error::writing(error).in_file(path))?;
        Ok(Self { file, path: path.into(), layout, data_bytes: 0, clipped: 0 })
    }

    /// Appends whole interleaved frames. Integer formats round to the nearest step and clip at full scale.
    pub fn write(&mut self, samples: &[f64]) -> Result<()> {
        let size = self.layout.bits.bytes();
        let full_scale = (1u64 << (8 * size - 1)) as f64;
        for &sample in samples {
            let bytes = if self.layout.bits == Bits::Float {
                (sample as f32).to_le_bytes()
            } else {
                self.clipped += u64::from(sample.abs() > 1.0);
                ((sample * full_scale).round_ties_even().clamp(-full_scale, full_scale - 1.0) as i32).to_le_bytes()
            };
            self.file.write_all(&bytes[..size]).map_err(|error| Error::writing(error).in_file(&self.path))?;
        }
        self.data_bytes += (samples.len() * size) as u64;
        Ok(())
    }

    /// How many samples lay beyond the full scale of an integer format.
    pub fn clipped(&self) -> u64 {
        self.clipped
    }

    /// Completes the header and puts the file in place.
    pub fn finish(self) -> Result<()> {
        let Self { mut file, path, layout, data_bytes, .. } = self;
        let complete = || -> io::Result<WholeFile> {
            if file.get_ref().can_seek() {
                file.write_all(&[0][..data_bytes as usize % 2])?;
                file.rewind()?;
                file.write_all(&layout.header(Some(data_bytes)))?;
            }
            file.into_inner().map_err(io::IntoInnerError::into_error)
        };
        complete().map_err(|error| Error::writing(error).in_file(&path))?.commit()
    }
}

impl Layout {
    fn frame_bytes(self) -> u64 {
        (self.channels * self.bits.bytes()) as u64
    }

    /// Always of one length: a `JUNK` chunk keeps the place of RF64's sizes. With no `data_bytes` the sizes are all
    /// ones, which readers of a pipe take to mean "until the end".
    fn header(self, data_bytes: Option<u64>) -> Vec<u8> {
        let chunk = |name: &[u8; 4], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
        let short =
            |size: Option<u64>| size.and_then(|size| u32::try_from(size).ok()).unwrap_or(u32::MAX).to_le_bytes();
        let frames = data_bytes.map(|bytes| bytes / self.frame_bytes());
        let mut format = chunk(b"fmt ", &self.format());
        if self.bits == Bits::Float {
            format.extend(chunk(b"fact", &short(frames)));
        }
        let riff_bytes = data_bytes.map(|bytes| (4 + 36 + format.len() + 8) as u64 + bytes.next_multiple_of(2));
        let (signature, sizes, data_bytes) = match (riff_bytes, data_bytes, frames) {
            (Some(riff), Some(data), Some(frames)) if riff >= u64::from(u32::MAX) => {
                let sizes = [riff, data, frames, 0].map(u64::to_le_bytes).concat();
                (b"RF64", chunk(b"ds64", &sizes[..28]), None)
            }
            _ => (b"RIFF", chunk(b"JUNK", &[0; 28]), data_bytes),
        };
        [&signature[..], &short(riff_bytes), b"WAVE", &sizes, &format, b"data", &short(data_bytes)].concat()
    }

    fn format(self) -> Vec<u8> {
        const GUID_TAIL: [u8; 14] = [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];
        let tag = if self.bits == Bits::Float { TAG_FLOAT } else { TAG_PCM };
        let bits = (8 * self.bits.bytes() as u16).to_le_bytes();
        // More than two channels need the extensible form. Plain mono and stereo are the most widely read.
        let (outer_tag, extension) = match (self.channels, tag) {
            (3.., _) => (TAG_EXTENSIBLE, [&[22, 0][..], &bits, &[0; 4], &tag.to_le_bytes(), &GUID_TAIL].concat()),
            (_, TAG_FLOAT) => (tag, vec![0, 0]),
            _ => (tag, Vec::new()),
        };
        [
            &outer_tag.to_le_bytes()[..],
            &(self.channels as u16).to_le_bytes(),
            &self.sample_rate.to_le_bytes(),
            &self.sample_rate.saturating_mul(self.frame_bytes() as u32).to_le_bytes(),
            &(self.frame_bytes() as u16).to_le_bytes(),
            &bits,
            &extension,
        ]
        .concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::SoundReader;

    #[test]
    fn a_file_beyond_4_gib_is_rf64_with_a_header_of_the_same_length() {
        let layout = Layout { sample_rate: 48_000, channels: 2, bits: Bits::Float };
        let header = layout.header(Some(8 << 30));
        assert!(header.starts_with(b"RF64"));
        assert_eq!(header.len(), layout.header(None).len());
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, header).unwrap();
        assert_eq!(SoundReader::open(&file).unwrap().frames(), Some(1 << 30));
    }
}

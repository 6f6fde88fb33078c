//! Writes WAV of any length a block at a time. The file appears only when it is finished.

use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use super::{Bits, Layout, quantise};
use crate::sound::{speakers, wav_tag};
use crate::{Error, Result, WholeFile};

/// A WAV file being written. Beyond 4 GiB it becomes RF64. Dropped before [`finish`](Self::finish), it leaves nothing.
#[derive(Debug)]
pub struct WavWriter {
    file: BufWriter<WholeFile>,
    path: PathBuf,
    layout: Layout,
    data_bytes: u64,
    clipped: u64,
}

impl WavWriter {
    /// Starts a file.
    pub fn create(path: impl AsRef<Path>, sample_rate: u32, channels: usize, bits: Bits) -> Result<Self> {
        let path = path.as_ref();
        let layout = Layout { sample_rate, channels, bits, mask: 0 }.check().map_err(|error| error.in_file(path))?;
        Self::new(WholeFile::create(path)?, layout)
    }

    pub(super) fn new(file: WholeFile, layout: Layout) -> Result<Self> {
        let path = file.path().to_owned();
        let mut file = BufWriter::with_capacity(1 << 16, file);
        file.write_all(&layout.header(None)).map_err(|error| Error::writing(error).in_file(&path))?;
        Ok(Self { file, path, layout, data_bytes: 0, clipped: 0 })
    }

    /// Appends whole interleaved frames. Integer formats round to the nearest step and clip at full scale.
    pub fn write(&mut self, samples: &[f64]) -> Result<()> {
        let bits = self.layout.bits;
        let step = |sample| quantise::round(sample, bits).to_le_bytes();
        let bytes = match bits {
            Bits::Float => encode::<4>(samples, |sample| (sample as f32).to_le_bytes()),
            Bits::Int16 => encode::<2>(samples, step),
            Bits::Int24 => encode::<3>(samples, step),
            Bits::Int32 => encode::<4>(samples, step),
        };
        self.file.write_all(&bytes).map_err(|error| Error::writing(error).in_file(&self.path))?;
        self.data_bytes += bytes.len() as u64;
        self.clipped += bits.count_clipped(samples);
        Ok(())
    }

    pub(super) fn flush(&mut self) -> Result<()> {
        self.file.flush().map_err(Error::writing)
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

/// The first `N` bytes of each sample's `word`.
fn encode<const N: usize>(samples: &[f64], word: impl Fn(f64) -> [u8; 4]) -> Vec<u8> {
    let mut bytes = vec![[0; N]; samples.len()];
    for (bytes, &sample) in bytes.iter_mut().zip(samples) {
        bytes.copy_from_slice(&word(sample)[..N]);
    }
    bytes.into_flattened()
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
        let tag = if self.bits == Bits::Float { wav_tag::FLOAT } else { wav_tag::PCM };
        let bits = (8 * self.bits.bytes() as u16).to_le_bytes();
        // Plain mono and stereo are the most widely read. All else needs the extensible form.
        let is_plain = self.channels <= 2 && speakers::goes_without_saying(self.mask, self.channels);
        let (outer_tag, extension) = match (is_plain, self.bits) {
            (true, Bits::Float) => (tag, vec![0, 0]),
            (true, _) => (tag, Vec::new()),
            (false, _) => {
                let extension = [&[22, 0][..], &bits, &self.mask.to_le_bytes(), &tag.to_le_bytes(), &GUID_TAIL];
                (wav_tag::EXTENSIBLE, extension.concat())
            }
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
        let layout = Layout { sample_rate: 48_000, channels: 2, bits: Bits::Float, mask: 0 };
        let header = layout.header(Some(8 << 30));
        assert!(header.starts_with(b"RF64"));
        assert_eq!(header.len(), layout.header(None).len());
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, header).unwrap();
        assert_eq!(SoundReader::open(&file).unwrap().frames(), Some(1 << 30));
    }
}

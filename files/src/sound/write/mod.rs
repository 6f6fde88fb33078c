//! Writes WAV or FLAC a block at a time, to files and pipes alike.

mod flac;
mod format;
mod quantise;
mod wav;

use std::path::PathBuf;

use flac::FlacWriter;
use format::Layout;
pub use format::{Bits, SoundFormat};
use quantise::Dither;
pub use wav::WavWriter;

use crate::{Result, WholeFile};

/// A sound being written, with dither if its format has integers. Dropped before [`finish`](Self::finish), it leaves
/// no file.
pub struct SoundWriter {
    encoder: Encoder,
    path: PathBuf,
    bits: Bits,
    dither: Dither,
    /// Whether a reader may be waiting for each block.
    is_stream: bool,
    clipped: u64,
}

enum Encoder {
    Wav(WavWriter),
    Flac(Box<FlacWriter>),
}

impl SoundWriter {
    /// Starts a sound in `file`. `channel_mask` names the channels' loudspeakers, as in a WAV header.
    pub fn new(
        file: WholeFile,
        format: SoundFormat,
        sample_rate: u32,
        channels: usize,
        channel_mask: Option<u32>,
    ) -> Result<Self> {
        let (path, is_stream, bits) = (file.path().to_owned(), !file.can_seek(), format.bits);
        let layout = Layout { sample_rate, channels, bits, mask: channel_mask.unwrap_or(0) };
        let encoder = layout.check().and_then(|layout| match format.is_flac {
            true => FlacWriter::new(file, layout).map(|writer| Encoder::Flac(writer.into())),
            false => WavWriter::new(file, layout).map(Encoder::Wav),
        });
        let encoder = encoder.map_err(|error| error.in_file(&path))?;
        Ok(Self { encoder, path, bits, dither: Dither::new(bits), is_stream, clipped: 0 })
    }

    /// Appends whole interleaved frames. How they are divided among calls makes no difference to the file.
    pub fn write(&mut self, samples: &[f64]) -> Result<()> {
        self.clipped += self.bits.count_clipped(samples);
        let dithered: Vec<_>;
        let samples = if self.bits == Bits::Float {
            samples
        } else {
            dithered = samples.iter().map(|&sample| self.dither.add_to(sample)).collect();
            &dithered
        };
        let written = match &mut self.encoder {
            Encoder::Wav(writer) => writer.write(samples),
            Encoder::Flac(writer) => writer.write(samples),
        };
        written.map_err(|error| error.in_file(&self.path))
    }

    /// Sends what is ready to the reader of a pipe.
    pub fn flush(&mut self) -> Result<()> {
        let flushed = match &mut self.encoder {
            _ if !self.is_stream => Ok(()),
            Encoder::Wav(writer) => writer.flush(),
            Encoder::Flac(writer) => writer.flush(),
        };
        flushed.map_err(|error| error.in_file(&self.path))
    }

    /// How many samples lay beyond the full scale of an integer format.
    pub fn clipped(&self) -> u64 {
        self.clipped
    }

    /// Completes the header and puts the file in place.
    pub fn finish(self) -> Result<()> {
        let finished = match self.encoder {
            Encoder::Wav(writer) => writer.finish(),
            Encoder::Flac(writer) => writer.finish(),
        };
        finished.map_err(|error| error.in_file(&self.path))
    }
}

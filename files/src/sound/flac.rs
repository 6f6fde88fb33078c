//! FLAC, decoded by `claxon` one block at a time.

use claxon::{Block, FlacReader, FlacReaderOptions};

use super::{Decoder, Shape, Source};
use crate::{Error, Result};

pub struct Samples {
    reader: FlacReader<Source>,
    shape: Shape,
    scale: f64,
    block: Block,
    /// The next frame of `block` to hand out.
    position: u32,
    /// The frames yet to be decoded. Stopping there leaves any trailing tag unread.
    remaining: u64,
}

pub fn open(source: Source) -> Result<(Decoder, Shape)> {
    let options = FlacReaderOptions { metadata_only: false, read_vorbis_comment: false };
    let reader = FlacReader::new_ext(source, options).map_err(explain)?;
    let info = reader.streaminfo();
    let shape = Shape { sample_rate: info.sample_rate, channels: info.channels as usize, frames: info.samples };
    let scale = 0.5f64.powi(info.bits_per_sample as i32 - 1);
    let remaining = info.samples.unwrap_or(u64::MAX);
    let samples = Samples { reader, shape, scale, block: Block::empty(), position: 0, remaining };
    Ok((Decoder::Flac(Box::new(samples)), shape))
}

impl Samples {
    /// Returns the number of samples read.
    pub fn read(&mut self, samples: &mut [f64]) -> Result<usize> {
        let channels = self.shape.channels;
        for (index, frame) in samples.chunks_exact_mut(channels).enumerate() {
            while self.position == self.block.duration() {
                if !self.next_block()? {
                    return Ok(index * channels);
                }
            }
            for (channel, sample) in (0..).zip(frame) {
                *sample = f64::from(self.block.sample(channel, self.position)) * self.scale;
            }
            self.position += 1;
        }
        Ok(samples.len())
    }

    fn next_block(&mut self) -> Result<bool> {
        let buffer = std::mem::replace(&mut self.block, Block::empty()).into_buffer();
        self.position = 0;
        if self.remaining == 0 {
            return Ok(false);
        }
        let Some(block) = self.reader.blocks().read_next_or_eof(buffer).map_err(explain)? else { return Ok(false) };
        if block.channels() as usize != self.shape.channels {
            return Err(Error::damaged("its channel count changes"));
        }
        self.remaining = self.remaining.saturating_sub(u64::from(block.duration()));
        self.block = block;
        Ok(true)
    }
}

fn explain(error: claxon::Error) -> Error {
    match error {
        claxon::Error::IoError(error) => Error::reading(error),
        claxon::Error::FormatError(how) => Error::damaged(how),
        claxon::Error::Unsupported(what) => {
            Error::new(format!("this kind of FLAC is not supported: {what}")).help("export it as WAV")
        }
    }
}

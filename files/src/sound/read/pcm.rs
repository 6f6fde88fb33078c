//! The uncompressed samples of a WAV or AIFF file.

use std::io::{Read, Take};

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

use super::codec::{self, Decode, Opened, Shape};
use super::source::{Source, unsigned};
use crate::sound::MAX_CHANNELS;
use crate::{Error, Result};

/// Frames decoded at a time: few, since a pipe is waited on until it has given them all.
const BLOCK_FRAMES: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Encoding {
    /// Narrower samples sit in the top bits of their container, so only the container's size matters.
    Signed,
    Unsigned,
    Float,
    MuLaw,
    ALaw,
}

#[derive(Debug, Clone, Copy)]
pub struct Format {
    pub sample_rate: u32,
    pub channels: usize,
    pub speakers: Option<u32>,
    pub encoding: Encoding,
    pub sample_bytes: usize,
    pub big_endian: bool,
}

struct Samples {
    source: Take<Source>,
    format: Format,
    /// `None` for integers of more than 32 bits, which `symphonia` lacks.
    decoder: Option<Box<dyn AudioDecoder>>,
}

/// Starts on the samples at the front of `source`: `length` bytes of them, or all that is left.
pub fn open(source: Source, format: Format, length: Option<u64>) -> Result<Opened> {
    let Format { sample_rate, channels, speakers, .. } = format;
    if !(1..=MAX_CHANNELS).contains(&channels) {
        return Err(Error::damaged(format!("it claims {channels} channels")));
    }
    let decoder = match (format.encoding, format.sample_bytes) {
        (Encoding::Signed, 5..=8) => None,
        _ => Some(format.decoder()?),
    };
    let frames = length.map(|length| length / format.frame_bytes() as u64);
    let samples = Samples { source: source.take(length.unwrap_or(u64::MAX)), format, decoder };
    Ok((Box::new(samples), Shape { sample_rate, channels, speakers, frames, may_run_on: false }))
}

impl Decode for Samples {
    fn next_block(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        let frame_bytes = self.format.frame_bytes();
        let mut raw = Vec::with_capacity(BLOCK_FRAMES * frame_bytes);
        (&mut self.source).take((BLOCK_FRAMES * frame_bytes) as u64).read_to_end(&mut raw).map_err(Error::reading)?;
        raw.truncate(raw.len() - raw.len() % frame_bytes);
        if raw.is_empty() {
            return Ok(false);
        }

        let Some(decoder) = &mut self.decoder else {
            *samples = raw.chunks(self.format.sample_bytes).map(|bytes| self.format.wide_integer(bytes)).collect();
            return Ok(true);
        };
        let count = Duration::from((raw.len() / self.format.sample_bytes) as u64);
        let packet = Packet::new(0, Timestamp::ZERO, count, raw);
        decoder.decode(&packet).map_err(codec::explain)?.copy_to_vec_interleaved(samples);
        Ok(true)
    }
}

impl Format {
    pub fn frame_bytes(&self) -> usize {
        self.channels * self.sample_bytes
    }

    /// It is told of one channel, so that the samples stay interleaved and their number has no limit.
    fn decoder(&self) -> Result<Box<dyn AudioDecoder>> {
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(self.codec()?);
        parameters.with_channels(Channels::Discrete(1));
        parameters.with_sample_rate(self.sample_rate);
        parameters.with_max_frames_per_packet((BLOCK_FRAMES * self.channels) as u64);
        if matches!(self.encoding, Encoding::Signed | Encoding::Unsigned) {
            parameters.with_bits_per_sample(8 * self.sample_bytes as u32);
        }
        codec::decoder(&parameters)
    }

    fn codec(&self) -> Result<AudioCodecId> {
        let either = |little, big| if self.big_endian { big } else { little };
        Ok(match (self.encoding, self.sample_bytes) {
            (Encoding::Signed, 1) => CODEC_ID_PCM_S8,
            (Encoding::Signed, 2) => either(CODEC_ID_PCM_S16LE, CODEC_ID_PCM_S16BE),
            (Encoding::Signed, 3) => either(CODEC_ID_PCM_S24LE, CODEC_ID_PCM_S24BE),
            (Encoding::Signed, 4) => either(CODEC_ID_PCM_S32LE, CODEC_ID_PCM_S32BE),
            (Encoding::Float, 4) => either(CODEC_ID_PCM_F32LE, CODEC_ID_PCM_F32BE),
            (Encoding::Float, 8) => either(CODEC_ID_PCM_F64LE, CODEC_ID_PCM_F64BE),
            (Encoding::Unsigned, 1) => CODEC_ID_PCM_U8,
            (Encoding::MuLaw, 1) => CODEC_ID_PCM_MULAW,
            (Encoding::ALaw, 1) => CODEC_ID_PCM_ALAW,
            (_, bytes) => return Err(Error::damaged(format!("it claims {bytes} bytes a sample"))),
        })
    }

    fn wide_integer(&self, bytes: &[u8]) -> f64 {
        let at_the_top = unsigned(bytes, self.big_endian) << (64 - 8 * bytes.len());
        at_the_top as i64 as f64 / -(i64::MIN as f64)
    }
}

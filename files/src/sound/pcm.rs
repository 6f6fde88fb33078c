//! Uncompressed samples, and the byte reading that the WAV and AIFF headers share.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use super::{Decoder, MAX_CHANNELS, Shape, Source};
use crate::{Error, Result};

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
    pub encoding: Encoding,
    pub sample_bytes: usize,
    pub big_endian: bool,
}

pub struct Samples {
    source: io::Take<Source>,
    format: Format,
    raw: Vec<u8>,
}

/// Starts on the samples at the front of `source`: `length` bytes of them, or all that is left.
pub fn open(source: Source, format: Format, length: Option<u64>) -> Result<(Decoder, Shape)> {
    let Format { sample_rate, channels, encoding, sample_bytes, .. } = format;
    if !(1..=MAX_CHANNELS).contains(&channels) {
        return Err(Error::damaged(format!("it claims {channels} channels")));
    }
    let known = match encoding {
        Encoding::Signed => (1..=8).contains(&sample_bytes),
        Encoding::Float => matches!(sample_bytes, 4 | 8),
        Encoding::Unsigned | Encoding::MuLaw | Encoding::ALaw => sample_bytes == 1,
    };
    if !known {
        return Err(Error::damaged(format!("it claims {sample_bytes} bytes a sample")));
    }
    let frames = length.map(|length| length / (channels * sample_bytes) as u64);
    let samples = Samples { source: source.take(length.unwrap_or(u64::MAX)), format, raw: Vec::new() };
    Ok((Decoder::Pcm(samples), Shape { sample_rate, channels, frames }))
}

impl Samples {
    /// Returns the number of samples read.
    pub fn read(&mut self, samples: &mut [f64]) -> Result<usize> {
        let size = self.format.sample_bytes;
        self.raw.clear();
        (&mut self.source).take((samples.len() * size) as u64).read_to_end(&mut self.raw).map_err(Error::reading)?;
        for (sample, raw) in samples.iter_mut().zip(self.raw.chunks_exact(size)) {
            *sample = self.format.decode(raw);
        }
        Ok(self.raw.len() / size)
    }
}

impl Format {
    fn decode(&self, raw: &[u8]) -> f64 {
        let word = unsigned(raw, self.big_endian);
        match self.encoding {
            Encoding::Signed => (word << (64 - 8 * raw.len())) as i64 as f64 / -(i64::MIN as f64),
            Encoding::Unsigned => (word as f64 - 128.0) / 128.0,
            Encoding::Float if raw.len() == 4 => f64::from(f32::from_bits(word as u32)),
            Encoding::Float => f64::from_bits(word),
            Encoding::MuLaw => f64::from(mu_law(raw[0])) / 32768.0,
            Encoding::ALaw => f64::from(a_law(raw[0])) / 32768.0,
        }
    }
}

/// G.711: a sign, a three-bit segment and a four-bit step, all inverted.
fn mu_law(byte: u8) -> i32 {
    let code = i32::from(!byte);
    let magnitude = ((((code & 15) << 3) + 0x84) << (code >> 4 & 7)) - 0x84;
    if code & 0x80 == 0 { magnitude } else { -magnitude }
}

/// G.711: as above, with every other bit inverted and a linear first segment.
fn a_law(byte: u8) -> i32 {
    let code = i32::from(byte ^ 0x55);
    let step = ((code & 15) << 4) + 8;
    let magnitude = match code >> 4 & 7 {
        0 => step,
        segment => (step + 0x100) << (segment - 1),
    };
    if code & 0x80 == 0 { -magnitude } else { magnitude }
}

/// An integer of up to eight bytes.
pub fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

pub fn bytes<const N: usize>(source: &mut impl Read) -> Result<[u8; N]> {
    let mut bytes = [0; N];
    source.read_exact(&mut bytes).map_err(Error::reading)?;
    Ok(bytes)
}

pub fn skip(source: &mut impl Read, count: u64) -> Result<()> {
    io::copy(&mut source.take(count), &mut io::sink()).map(drop).map_err(Error::reading)
}

/// Reads the start of a chunk of `size` bytes, padded with zeros to `N`, and skips the rest.
pub fn chunk_start<const N: usize>(source: &mut Source, size: u64) -> Result<[u8; N]> {
    let mut start = [0; N];
    let present = size.min(N as u64);
    source.read_exact(&mut start[..present as usize]).map_err(Error::reading)?;
    skip(source, size - present)?;
    Ok(start)
}

/// Reads a chunk's name and size. Chunks start at even offsets, but some writers forget the padding byte.
pub fn chunk_header(source: &mut Source, after_odd_chunk: bool, big_endian: bool) -> Result<([u8; 4], u64)> {
    let no_samples = |_| Error::damaged("it ends before its samples begin");
    let mut header = bytes::<8>(source).map_err(no_samples)?;
    if after_odd_chunk && !header[0].is_ascii_alphabetic() {
        header.rotate_left(1);
        [header[7]] = bytes(source).map_err(no_samples)?;
    }
    let [a, b, c, d, size @ ..] = header;
    Ok(([a, b, c, d], unsigned(&size, big_endian)))
}

/// Where the reader is in the file. Only the rare file that describes its samples after them needs to go back.
pub fn position(source: &mut Source) -> Result<u64> {
    let in_file = source.get_mut().get_mut().1.stream_position().map_err(Error::reading)?;
    Ok(in_file.saturating_sub(source.buffer().len() as u64))
}

pub fn go_back(source: &mut Source, position: u64) -> Result<()> {
    source.consume(source.buffer().len());
    source.get_mut().get_mut().1.seek(SeekFrom::Start(position)).map(drop).map_err(Error::reading)
}

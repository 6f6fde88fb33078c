//! The WAV header: RIFF, big-endian RIFX, and RF64 for files beyond 4 GiB.

use super::chunks;
use super::codec::Opened;
use super::pcm::{self, Encoding, Format};
use super::source::{Source, unsigned};
use crate::sound::wav_tag;
use crate::{Error, Result};

pub fn open(mut source: Source) -> Result<Opened> {
    let file_length = source.remaining();
    let header = source.bytes::<12>()?;
    if &header[8..] != b"WAVE" {
        return Err(Error::new("this is a RIFF file, but not a WAV").help(Error::CONVERT));
    }
    let big_endian = header.starts_with(b"RIFX");
    let finished = file_length == Some(unsigned(&header[4..8], big_endian) + 8);
    let (mut format, mut long_size, mut early_data, mut odd) = (None, None, None, false);
    loop {
        let (name, size) = chunks::header(&mut source, odd, big_endian)?;
        odd = size % 2 == 1;
        match (&name, format) {
            (b"fmt ", _) => format = Some(parse_format(&chunks::start(&mut source, size)?, big_endian)?),
            (b"ds64", _) => long_size = Some(unsigned(&chunks::start::<16>(&mut source, size)?[8..], false)),
            (b"data", Some(format)) => {
                let length = match stated_length(size, long_size, finished) {
                    Some(0) => chunks::length_stated_as_zero(&mut source, big_endian)?,
                    length => length,
                };
                return pcm::open(source, format, length);
            }
            (b"data", None) => {
                early_data = Some((source.position(), size));
                source.skip(size)?;
            }
            _ => source.skip(size)?,
        }
        if let (Some(format), Some((position, size))) = (format, early_data) {
            source.go_back(position)?;
            return pcm::open(source, format, Some(size));
        }
    }
}

/// A program that writes to a pipe, or is stopped, may leave a huge number where the length belongs.
fn stated_length(size: u64, long_size: Option<u64>, finished: bool) -> Option<u64> {
    match size {
        0xFFFF_FFFF => long_size.filter(|&size| size < i64::MAX as u64),
        0x7FFF_0000..=0x8000_0000 | 0xFFFF_0000.. if !finished => None,
        _ => Some(size),
    }
}

fn parse_format(chunk: &[u8; 28], big_endian: bool) -> Result<Format> {
    let field = |offset: usize, size: usize| unsigned(&chunk[offset..offset + size], big_endian);
    let (channels, frame_bytes, bits) = (field(2, 2) as usize, field(12, 2) as usize, field(14, 2) as usize);
    let (tag, speakers) = match field(0, 2) as u16 {
        // Big-endian writers disagree on whether the tag is the first two bytes of the GUID or the first four.
        wav_tag::EXTENSIBLE => ((field(24, 2) | field(26, 2)) as u16, Some(field(20, 4) as u32)),
        tag => (tag, None),
    };
    // The frame size tells the container, unless it is plainly wrong.
    let sample_bytes = match frame_bytes.checked_div(channels) {
        Some(size) if size * channels == frame_bytes && size * 8 >= bits && size <= bits.div_ceil(8) + 1 => size,
        _ => bits.div_ceil(8),
    };
    let encoding = match tag {
        wav_tag::PCM if sample_bytes == 1 => Encoding::Unsigned,
        wav_tag::PCM => Encoding::Signed,
        wav_tag::FLOAT => Encoding::Float,
        wav_tag::A_LAW => Encoding::ALaw,
        wav_tag::MU_LAW => Encoding::MuLaw,
        _ => return Err(Error::new(format!("this WAV is compressed (format {tag:#06x})")).help(Error::CONVERT)),
    };
    Ok(Format { sample_rate: field(4, 4) as u32, channels, speakers, encoding, sample_bytes, big_endian })
}

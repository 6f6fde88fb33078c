//! The WAV header: RIFF, big-endian RIFX, and RF64 for files beyond 4 GiB.

use super::pcm::{self, Encoding, Format, unsigned};
use super::{Decoder, Shape, Source};
use crate::{Error, Result};

pub const TAG_PCM: u16 = 1;
pub const TAG_FLOAT: u16 = 3;
const TAG_A_LAW: u16 = 6;
const TAG_MU_LAW: u16 = 7;
pub const TAG_EXTENSIBLE: u16 = 0xFFFE;

pub fn open(mut source: Source, file_length: Option<u64>) -> Result<(Decoder, Shape)> {
    let header = pcm::bytes::<12>(&mut source)?;
    if &header[8..] != b"WAVE" {
        return Err(Error::new("this is a RIFF file, but not a WAV").help("export it as WAV, FLAC or AIFF"));
    }
    let big_endian = header.starts_with(b"RIFX");
    let finished = file_length == Some(unsigned(&header[4..8], big_endian) + 8);
    let (mut format, mut long_size, mut early_data, mut odd) = (None, None, None, false);
    loop {
        let (name, size) = pcm::chunk_header(&mut source, odd, big_endian)?;
        odd = size % 2 == 1;
        match (&name, format) {
            (b"fmt ", _) => format = Some(parse_format(&pcm::chunk_start(&mut source, size)?, big_endian)?),
            (b"ds64", _) => long_size = Some(unsigned(&pcm::chunk_start::<16>(&mut source, size)?[8..], false)),
            (b"data", Some(format)) => return pcm::open(source, format, data_length(size, long_size, finished)),
            (b"data", None) => {
                early_data = Some((pcm::position(&mut source)?, size));
                pcm::skip(&mut source, size)?;
            }
            _ => pcm::skip(&mut source, size)?,
        }
        if let (Some(format), Some((position, size))) = (format, early_data) {
            pcm::go_back(&mut source, position)?;
            return pcm::open(source, format, Some(size));
        }
    }
}

/// A program that writes to a pipe, or is stopped, leaves zero or a huge number where the length belongs.
fn data_length(size: u64, long_size: Option<u64>, finished: bool) -> Option<u64> {
    match size {
        0xFFFF_FFFF => long_size.filter(|&size| size != 0 && size != u64::MAX),
        0 | 0x7FFF_0000..=0x8000_0000 | 0xFFFF_0000.. if !finished => None,
        _ => Some(size),
    }
}

fn parse_format(chunk: &[u8; 28], big_endian: bool) -> Result<Format> {
    let field = |offset: usize, size: usize| unsigned(&chunk[offset..offset + size], big_endian);
    let (channels, frame_bytes, bits) = (field(2, 2) as usize, field(12, 2) as usize, field(14, 2) as usize);
    let tag = match field(0, 2) as u16 {
        // Big-endian writers disagree on whether the tag is the first two bytes of the GUID or the first four.
        TAG_EXTENSIBLE => (field(24, 2) | field(26, 2)) as u16,
        tag => tag,
    };
    // The frame size tells the container, unless it is plainly wrong.
    let sample_bytes = match frame_bytes.checked_div(channels) {
        Some(size) if size * channels == frame_bytes && size * 8 >= bits && size <= bits.div_ceil(8) + 1 => size,
        _ => bits.div_ceil(8),
    };
    let encoding = match tag {
        TAG_PCM if sample_bytes == 1 => Encoding::Unsigned,
        TAG_PCM => Encoding::Signed,
        TAG_FLOAT => Encoding::Float,
        TAG_A_LAW => Encoding::ALaw,
        TAG_MU_LAW => Encoding::MuLaw,
        _ => {
            return Err(Error::new(format!("this WAV is compressed (format {tag:#06x})"))
                .help("export it as PCM or floating-point WAV"));
        }
    };
    Ok(Format { sample_rate: field(4, 4) as u32, channels, encoding, sample_bytes, big_endian })
}

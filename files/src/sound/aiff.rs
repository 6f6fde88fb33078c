//! The AIFF and AIFF-C header.

use super::pcm::{self, Encoding, Format, unsigned};
use super::{Decoder, Shape, Source};
use crate::{Error, Result};

pub fn open(mut source: Source) -> Result<(Decoder, Shape)> {
    let names_codec = match &pcm::bytes::<12>(&mut source)?[8..] {
        b"AIFF" => false,
        b"AIFC" => true,
        _ => return Err(Error::new("this is an IFF file, but not an AIFF").help("export it as WAV, FLAC or AIFF")),
    };
    let (mut common, mut early_data, mut odd) = (None, None, false);
    loop {
        let (name, size) = pcm::chunk_header(&mut source, odd, true)?;
        odd = size % 2 == 1;
        match (&name, common) {
            (b"COMM", _) => common = Some(parse_common(&pcm::chunk_start(&mut source, size)?, names_codec)?),
            (b"SSND", Some(common)) => return open_samples(source, common),
            (b"SSND", None) => {
                early_data = Some(pcm::position(&mut source)?);
                pcm::skip(&mut source, size)?;
            }
            _ => pcm::skip(&mut source, size)?,
        }
        if let (Some(common), Some(position)) = (common, early_data) {
            pcm::go_back(&mut source, position)?;
            return open_samples(source, common);
        }
    }
}

fn open_samples(mut source: Source, (format, frames): (Format, u64)) -> Result<(Decoder, Shape)> {
    /// From here up, the length is the placeholder of a program that wrote to a pipe.
    const PLACEHOLDER: u64 = 0x7E00_0000;
    let offset = unsigned(&pcm::bytes::<8>(&mut source)?[..4], true);
    pcm::skip(&mut source, offset)?;
    let length = frames * format.channels as u64 * format.sample_bytes as u64;
    pcm::open(source, format, Some(length).filter(|&length| length < PLACEHOLDER))
}

/// The format and the number of frames.
fn parse_common(chunk: &[u8; 22], names_codec: bool) -> Result<(Format, u64)> {
    let field = |offset: usize, size: usize| unsigned(&chunk[offset..offset + size], true);
    let stated_bytes = (field(6, 2) as usize).div_ceil(8);
    let (encoding, sample_bytes, big_endian) = match if names_codec { &chunk[18..] } else { b"NONE" } {
        b"NONE" | b"twos" | b"in24" | b"in32" => (Encoding::Signed, stated_bytes, true),
        b"sowt" => (Encoding::Signed, stated_bytes, false),
        b"raw " => (Encoding::Unsigned, stated_bytes, true),
        b"fl32" | b"FL32" => (Encoding::Float, 4, true),
        b"fl64" | b"FL64" => (Encoding::Float, 8, true),
        b"ulaw" | b"ULAW" => (Encoding::MuLaw, 1, true),
        b"alaw" | b"ALAW" => (Encoding::ALaw, 1, true),
        codec => {
            return Err(Error::new(format!("this AIFF is compressed (`{}`)", codec.escape_ascii()))
                .help("export it uncompressed"));
        }
    };
    // An 80-bit float: a biased exponent, then a 64-bit mantissa with its leading one.
    let sample_rate = (field(10, 8) as f64 * 2f64.powi(field(8, 2) as i32 - 16383 - 63)).round() as u32;
    Ok((Format { sample_rate, channels: field(0, 2) as usize, encoding, sample_bytes, big_endian }, field(2, 4)))
}

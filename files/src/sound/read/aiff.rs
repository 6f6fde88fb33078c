//! The AIFF and AIFF-C header.

use super::chunks;
use super::codec::Opened;
use super::pcm::{self, Encoding, Format};
use super::source::{Source, unsigned};
use crate::sound::speakers;
use crate::{Error, Result};

/// From here up, a length is the placeholder of a program that wrote to a pipe.
const PLACEHOLDER: u64 = 0x7E00_0000;

pub fn open(mut source: Source) -> Result<Opened> {
    let names_codec = source.bytes::<12>()?.ends_with(b"AIFC");
    let (mut common, mut speakers, mut early_data, mut odd) = (None, None, None, false);
    let ((format, frames), size) = loop {
        let (name, size) = chunks::header(&mut source, odd, true)?;
        odd = size % 2 == 1;
        match (&name, common) {
            (b"COMM", _) => common = Some(parse_common(&chunks::start(&mut source, size)?, names_codec)?),
            (b"CHAN", _) => speakers = parse_layout(&chunks::start(&mut source, size)?),
            (b"SSND", Some(common)) => break (common, size),
            (b"SSND", None) => {
                early_data = Some((source.position(), size));
                source.skip(size)?;
            }
            _ => source.skip(size)?,
        }
        if let (Some(common), Some((position, size))) = (common, early_data) {
            source.go_back(position)?;
            break (common, size);
        }
    };
    open_samples(source, Format { speakers, ..format }, frames, size)
}

/// Both the header's `frames` and the size of the samples' own chunk state a length.
fn open_samples(mut source: Source, format: Format, frames: u64, chunk_size: u64) -> Result<Opened> {
    let offset = unsigned(&source.bytes::<8>()?[..4], true);
    source.skip(offset)?;
    let length = match (frames, chunk_size.saturating_sub(8 + offset)) {
        (0, 0) => chunks::length_stated_as_zero(&mut source, true)?,
        (0, bytes) => Some(bytes),
        _ => Some(frames * format.frame_bytes() as u64),
    };
    pcm::open(source, format, length.filter(|&length| length < PLACEHOLDER))
}

fn parse_layout(chunk: &[u8; 8]) -> Option<u32> {
    speakers::of_aiff(unsigned(&chunk[..4], true) as u32, unsigned(&chunk[4..], true) as u32)
}

/// The format and the number of frames.
fn parse_common(chunk: &[u8; 22], names_codec: bool) -> Result<(Format, u64)> {
    let field = |offset: usize, size: usize| unsigned(&chunk[offset..offset + size], true);
    let stated_bytes = (field(6, 2) as usize).div_ceil(8);
    let (encoding, sample_bytes, big_endian) = match if names_codec { &chunk[18..] } else { b"NONE" } {
        b"NONE" | b"twos" => (Encoding::Signed, stated_bytes, true),
        b"sowt" => (Encoding::Signed, stated_bytes, false),
        // These name their own size, and QuickTime states 16 bits beside them. Backwards they mean little-endian.
        b"in24" => (Encoding::Signed, 3, true),
        b"in32" => (Encoding::Signed, 4, true),
        b"42ni" | b"42n1" => (Encoding::Signed, 3, false),
        b"23ni" => (Encoding::Signed, 4, false),
        b"raw " => (Encoding::Unsigned, stated_bytes, true),
        b"fl32" | b"FL32" => (Encoding::Float, 4, true),
        b"fl64" | b"FL64" => (Encoding::Float, 8, true),
        b"ulaw" | b"ULAW" => (Encoding::MuLaw, 1, true),
        b"alaw" | b"ALAW" => (Encoding::ALaw, 1, true),
        codec => {
            return Err(
                Error::new(format!("this AIFF is compressed (`{}`)", codec.escape_ascii())).help(Error::CONVERT)
            );
        }
    };
    // An 80-bit float: a biased exponent, then a 64-bit mantissa with its leading one.
    let sample_rate = (field(10, 8) as f64 * 2f64.powi(field(8, 2) as i32 - 16383 - 63)).round() as u32;
    let channels = field(0, 2) as usize;
    Ok((Format { sample_rate, channels, speakers: None, encoding, sample_bytes, big_endian }, field(2, 4)))
}

//! The chunks that WAV and AIFF files are made of.
//!
//! These two headers are read here and not by `symphonia`, which refuses RF64, big-endian WAV and any file whose sizes
//! disagree, and takes a stream's length of zero at its word. Only the header tells such files from plain ones, so one
//! reader serves for all, and hands the samples to `symphonia`.

use std::io::Read;

use super::source::{Source, unsigned};
use crate::{Error, Result};

/// Reads a chunk's name and size. Chunks start at even offsets, but some writers forget the padding byte.
pub fn header(source: &mut Source, after_odd_chunk: bool, big_endian: bool) -> Result<([u8; 4], u64)> {
    if after_odd_chunk && !source.peek(1)?.iter().all(u8::is_ascii_alphabetic) {
        source.skip(1)?;
    }
    let [a, b, c, d, size @ ..] = source.bytes::<8>().map_err(|_| Error::no_samples())?;
    Ok(([a, b, c, d], unsigned(&size, big_endian)))
}

/// Reads the start of a chunk of `size` bytes, padded with zeros to `N`, and skips the rest.
pub fn start<const N: usize>(source: &mut Source, size: u64) -> Result<[u8; N]> {
    let mut start = [0; N];
    let present = size.min(N as u64);
    source.read_exact(&mut start[..present as usize]).map_err(Error::reading)?;
    source.skip(size - present)?;
    Ok(start)
}

/// What a stated length of zero means. If another chunk follows, there are truly no samples. Otherwise the writer could
/// not know their length, and they run to the end.
pub fn length_stated_as_zero(source: &mut Source, big_endian: bool) -> Result<Option<u64>> {
    /// In a pipe, anything that claims to be longer is taken for samples.
    const LONGEST_TAG: u64 = 1 << 20;
    let room = source.remaining().unwrap_or(LONGEST_TAG);
    let Some((name, size)) = source.peek(8)?.split_at_checked(4) else { return Ok(None) };
    let is_name = name.iter().all(|byte| byte.is_ascii_alphanumeric() || b" _".contains(byte));
    let fits = size.len() == 4 && unsigned(size, big_endian) + 8 <= room;
    Ok((is_name && fits).then_some(0))
}

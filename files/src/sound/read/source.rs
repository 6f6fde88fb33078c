//! The bytes of a sound file or a pipe, with a look ahead.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom, Take};

use crate::{Error, Result};

pub struct Source {
    file: BufReader<File>,
    /// Bytes that were looked at, and are yet to be read.
    ahead: VecDeque<u8>,
    position: u64,
    /// How long the sound is, if it is in an ordinary file.
    length: Option<u64>,
}

impl Source {
    /// Starts from where `file` stands.
    pub fn new(mut file: File) -> Source {
        let size = file.metadata().ok().filter(|file| file.is_file()).map(|file| file.len());
        let length = size.and_then(|size| size.checked_sub(file.stream_position().ok()?));
        Source { file: BufReader::with_capacity(1 << 16, file), ahead: VecDeque::new(), position: 0, length }
    }

    /// How many bytes have been read.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// How many bytes are left, which a pipe cannot tell.
    pub fn remaining(&self) -> Option<u64> {
        self.length.map(|length| length.saturating_sub(self.position))
    }

    /// The next `count` bytes, or as many as there are. They stay to be read.
    pub fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let lacking = count.saturating_sub(self.ahead.len());
        io::copy(&mut (&mut self.file).take(lacking as u64), &mut self.ahead).map_err(Error::reading)?;
        let ahead = self.ahead.make_contiguous();
        Ok(&ahead[..count.min(ahead.len())])
    }

    pub fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_exact(&mut bytes).map_err(Error::reading)?;
        Ok(bytes)
    }

    pub fn skip(&mut self, count: u64) -> Result<()> {
        io::copy(&mut self.take(count), &mut io::sink()).map(drop).map_err(Error::reading)
    }

    /// Only the rare file that describes its samples after them needs this.
    pub fn go_back(&mut self, position: u64) -> Result<()> {
        if self.length.is_none() {
            return Err(Error::new("its samples come before their description, so it cannot be read from a pipe")
                .help("save it to a file, and name that"));
        }
        let distance = self.position - position + self.ahead.len() as u64;
        self.ahead.clear();
        self.position = position;
        self.file.seek_relative(-(distance as i64)).map_err(Error::reading)
    }

    /// Skips the ID3v2 tags that taggers put ahead of any format, and says whether there were any.
    pub fn skip_leading_tags(&mut self) -> Result<bool> {
        const HAS_FOOTER: u8 = 0x10;
        let start = self.position;
        while self.peek(3)? == b"ID3" {
            let [_, _, _, _, _, flags, size @ ..] = self.bytes::<10>()?;
            // The size has seven bits a byte.
            let size = size.iter().fold(0, |sum, &byte| sum << 7 | u64::from(byte & 0x7F));
            self.skip(size + if flags & HAS_FOOTER == 0 { 0 } else { 10 })?;
        }
        Ok(self.position > start)
    }

    /// The rest, without any APE or ID3v1 tag at the end of a file. A decoder would take those for a damaged frame.
    pub fn without_trailing_tags(mut self) -> Result<Take<Source>> {
        let Some(remaining) = self.remaining() else { return Ok(self.take(u64::MAX)) };
        let end = self.last_bytes(remaining.min(ID3V1_BYTES + APE_FOOTER_BYTES)).map_err(Error::reading)?;
        Ok(self.take(remaining.saturating_sub(trailing_tag_bytes(&end))))
    }

    fn last_bytes(&mut self, count: u64) -> io::Result<Vec<u8>> {
        let here = self.file.stream_position()?;
        let mut bytes = vec![0; count as usize];
        self.file.seek(SeekFrom::End(-(count as i64)))?;
        self.file.read_exact(&mut bytes)?;
        self.file.seek(SeekFrom::Start(here))?;
        Ok(bytes)
    }
}

impl Read for Source {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = if self.ahead.is_empty() { self.file.read(bytes)? } else { self.ahead.read(bytes)? };
        self.position += count as u64;
        Ok(count)
    }
}

const ID3V1_BYTES: u64 = 128;
const APE_FOOTER_BYTES: u64 = 32;

/// How much of a file that ends with `end` is tags.
fn trailing_tag_bytes(end: &[u8]) -> u64 {
    let (before, id3) = match end.split_last_chunk::<{ ID3V1_BYTES as usize }>() {
        Some((before, tag)) if tag.starts_with(b"TAG") => (before, ID3V1_BYTES),
        _ => (end, 0),
    };
    match before.last_chunk::<{ APE_FOOTER_BYTES as usize }>() {
        Some(footer) if footer.starts_with(b"APETAGEX") => {
            let header = if footer[23] & 0x80 == 0 { 0 } else { APE_FOOTER_BYTES };
            id3 + header + unsigned(&footer[12..16], false)
        }
        _ => id3,
    }
}

/// An integer of up to eight bytes.
pub fn unsigned(bytes: &[u8], big_endian: bool) -> u64 {
    let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
    if big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) }
}

//! Vorbis or FLAC in Ogg, with one stream chained after another if need be.

use std::io::{self, Cursor, Read};

use symphonia::core::checksum::Crc32;
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::Monitor;
use symphonia::default::formats::OggReader;

use super::codec::{self, Audio, Decode, Opened, Shape};
use super::source::Source;
use crate::Result;
use crate::sound::speakers;

struct Packets {
    reader: OggReader<'static>,
    audio: Audio,
}

pub fn open(source: Source) -> Result<Opened> {
    let pages = CheckedPages { source, page: Cursor::default(), after_last_page: false };
    let reader = OggReader::try_new(codec::stream(pages), Default::default()).map_err(codec::explain)?;
    let audio = Audio::of(&reader)?;
    let layout = if audio.is_vorbis() { speakers::of_vorbis } else { speakers::of_flac };
    // Only the last page knows the length.
    let shape = Shape { speakers: layout(audio.shape.channels), frames: None, ..audio.shape };
    Ok((Box::new(Packets { reader, audio }), shape))
}

impl Decode for Packets {
    fn next_block(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        match self.reader.next_packet() {
            Ok(None) => return Ok(false),
            Ok(Some(packet)) if packet.track_id == self.audio.track.id => self.audio.decode(&packet, samples)?,
            Ok(Some(_)) => samples.clear(),
            Err(Failure::ResetRequired) => {
                let next = Audio::of(&self.reader)?;
                self.audio.expect(next.shape.sample_rate, next.shape.channels)?;
                self.audio = next;
                samples.clear();
            }
            Err(failure) => return Err(codec::explain(failure)),
        }
        Ok(true)
    }
}

/// Passes on whole pages, and fails at a damaged one. `symphonia` would leave out its sound, and say nothing.
struct CheckedPages {
    source: Source,
    page: Cursor<Vec<u8>>,
    /// Whether the latest page ended a stream, so that what follows may be a tag or padding.
    after_last_page: bool,
}

impl CheckedPages {
    const HEADER_BYTES: u64 = 27;
    const ENDS_STREAM: u8 = 4;
    const CHECKSUM: std::ops::Range<usize> = 22..26;

    /// Empty at the end.
    fn next_page(&mut self) -> io::Result<Vec<u8>> {
        let mut page = Vec::new();
        (&mut self.source).take(Self::HEADER_BYTES).read_to_end(&mut page)?;
        if page.is_empty() || self.after_last_page && !page.starts_with(b"OggS") {
            return Ok(Vec::new());
        }
        // The header ends with the number of segments. Their sizes follow, and then they do.
        let segments = page[page.len() - 1];
        let sizes = self.extend(&mut page, segments.into())?;
        let body = sizes.iter().map(|&size| usize::from(size)).sum();
        self.extend(&mut page, body)?;

        let (Some(stated), Some(rest)) = (page.get(Self::CHECKSUM), page.get(Self::CHECKSUM.end..)) else {
            return Err(io::ErrorKind::UnexpectedEof.into());
        };
        let mut checksum = Crc32::new(0);
        for part in [&page[..Self::CHECKSUM.start], &[0; 4], rest] {
            checksum.process_buf_bytes(part);
        }
        if stated != checksum.crc().to_le_bytes() {
            return Err(io::Error::other("a page fails its checksum"));
        }
        self.after_last_page = page[5] & Self::ENDS_STREAM != 0;
        Ok(page)
    }

    /// Reads `count` more bytes of `page`, and gives them.
    fn extend<'a>(&mut self, page: &'a mut Vec<u8>, count: usize) -> io::Result<&'a [u8]> {
        let start = page.len();
        page.resize(start + count, 0);
        self.source.read_exact(&mut page[start..])?;
        Ok(&page[start..])
    }
}

impl Read for CheckedPages {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.page.position() == self.page.get_ref().len() as u64 {
            self.page = Cursor::new(self.next_page()?);
        }
        self.page.read(bytes)
    }
}

//! FLAC. `symphonia` gets the frames and their description; tags stay here, so a bad one cannot spoil a good sound.

use std::io::{Cursor, Read};

use symphonia::core::formats::FormatReader;
use symphonia::core::io::ReadBytes;
use symphonia::default::formats::FlacReader;

use super::codec::{self, Audio, Decode, Opened};
use super::pcm::{self, Encoding, Format};
use super::source::{Source, unsigned};
use crate::sound::speakers;
use crate::{Error, Result};

const STREAM_INFO: u8 = 0;
const COMMENTS: u8 = 4;
const LAST_BLOCK: u8 = 0x80;
const STREAM_INFO_BYTES: usize = 34;

struct Frames {
    /// `None` after the end.
    reader: Option<Box<dyn FormatReader>>,
    audio: Audio,
    /// The bytes of the header and of every frame so far.
    accounted: u64,
    /// The frames of sound that the header still promises.
    remaining: u64,
}

pub fn open(mut source: Source) -> Result<Opened> {
    let (info, stated_speakers) = read_metadata(&mut source)?;
    if source.peek(1)?.is_empty() {
        return open_empty(source, &info);
    }
    let header = [&b"fLaC"[..], &[LAST_BLOCK | STREAM_INFO, 0, 0, STREAM_INFO_BYTES as u8], &info].concat();
    let accounted = header.len() as u64;
    let bytes = Cursor::new(header).chain(source.without_trailing_tags()?);
    let reader = FlacReader::try_new(codec::stream(bytes), Default::default()).map_err(codec::explain)?;

    let audio = Audio::of(&reader)?;
    let mut shape = audio.shape;
    shape.speakers = stated_speakers.or(speakers::of_flac(shape.channels));
    let remaining = shape.frames.unwrap_or(u64::MAX);
    Ok((Box::new(Frames { reader: Some(Box::new(reader)), audio, accounted, remaining }), shape))
}

/// The stream's description, and the channel mask if a comment gives one.
fn read_metadata(source: &mut Source) -> Result<([u8; STREAM_INFO_BYTES], Option<u32>)> {
    source.skip(4)?;
    let (mut info, mut mask) = (None, None);
    loop {
        let [kind, size @ ..] = source.bytes::<4>()?;
        let mut block = vec![0; unsigned(&size, true) as usize];
        source.read_exact(&mut block).map_err(Error::reading)?;
        match kind & !LAST_BLOCK {
            STREAM_INFO => info = block.first_chunk().copied(),
            COMMENTS => mask = stated_mask(&block),
            _ => {}
        }
        if kind & LAST_BLOCK != 0 {
            return Ok((info.ok_or_else(|| Error::damaged("it does not describe its samples"))?, mask));
        }
    }
}

/// Each comment follows its length in four bytes.
fn stated_mask(comments: &[u8]) -> Option<u32> {
    let key = format!("{}=0x", speakers::FLAC_COMMENT);
    let start = comments.windows(key.len()).position(|text| text.eq_ignore_ascii_case(key.as_bytes()))?;
    let length = unsigned(comments[..start].last_chunk::<4>()?, false) as usize;
    let digits = comments[start..].get(key.len()..length)?;
    u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}

/// `symphonia` wants at least one frame.
fn open_empty(source: Source, info: &[u8; STREAM_INFO_BYTES]) -> Result<Opened> {
    // Twenty bits of rate, three of channels, five of sample size, and 36 of length.
    let fields = unsigned(&info[10..18], true);
    let format = Format {
        sample_rate: (fields >> 44) as u32,
        channels: (fields >> 41 & 7) as usize + 1,
        speakers: None,
        encoding: Encoding::Signed,
        sample_bytes: 1,
        big_endian: true,
    };
    let frames = fields & ((1 << 36) - 1);
    pcm::open(source, format, Some(frames * format.frame_bytes() as u64))
}

impl Decode for Frames {
    fn next_block(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        let Some(mut reader) = self.reader.take().filter(|_| self.remaining > 0) else { return Ok(false) };
        let packet = match reader.next_packet() {
            Ok(Some(packet)) => packet,
            Err(failure) if !codec::is_end(&failure) => return Err(codec::explain(failure)),
            // `symphonia` passes over a frame that fails its checksum, so only the count of bytes shows the loss.
            _ if reader.into_inner().pos() == self.accounted => return Ok(false),
            _ => return Err(Error::damaged("a frame is cut short, or fails its checksum")),
        };
        self.reader = Some(reader);
        self.accounted += packet.data.len() as u64;
        self.remaining = self.remaining.saturating_sub(packet.dur.get());
        self.audio.decode(&packet, samples)?;
        Ok(true)
    }
}

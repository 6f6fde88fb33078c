//! MP3. Where the encoder noted its delay and padding, they are cut off, so the sound keeps its timing and length.

use symphonia::core::formats::FormatReader;
use symphonia::core::units::Duration;
use symphonia::default::formats::MpaReader;

use super::codec::{self, Audio, Decode, Opened, Shape};
use super::source::Source;
use crate::Result;

struct Frames {
    reader: MpaReader<'static>,
    audio: Audio,
    /// The time at which the encoder's padding ends, if the header states a length.
    stated_end: i64,
}

pub fn open(source: Source) -> Result<Opened> {
    let stream = codec::stream(source.without_trailing_tags()?);
    let reader = MpaReader::try_new(stream, Default::default()).map_err(codec::explain)?;
    let audio = Audio::of(&reader)?;
    let padding = u64::from(audio.track.padding.unwrap_or(0));
    let stated_end = audio.shape.frames.map_or(i64::MIN, |frames| (frames + padding) as i64);
    let shape = Shape { may_run_on: true, ..audio.shape };
    Ok((Box::new(Frames { reader, audio, stated_end }), shape))
}

impl Decode for Frames {
    fn next_block(&mut self, samples: &mut Vec<f64>) -> Result<bool> {
        let Some(mut packet) = self.reader.next_packet().map_err(codec::explain)? else { return Ok(false) };
        // Files are joined end to end, and a stream may state a length of zero. What lies beyond is sound too.
        if packet.pts.get() >= self.stated_end {
            packet.trim_end = Duration::ZERO;
        }
        self.audio.decode(&packet, samples)?;
        Ok(true)
    }
}

//! What the readers of all formats have in common, and their way into `symphonia`.

use std::io::{self, Read};

use symphonia::core::codecs::audio::well_known::{CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as Failure;
use symphonia::core::formats::{FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;

use super::vorbis::Vorbis;
use crate::{Error, Result};

/// A file whose header has been read.
pub type Opened = (Box<dyn Decode>, Shape);

pub trait Decode: Send + Sync {
    /// Replaces `samples` with the next interleaved frames, of which there may be none. False at the end.
    fn next_block(&mut self, samples: &mut Vec<f64>) -> Result<bool>;
}

#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub sample_rate: u32,
    pub channels: usize,
    /// A WAV channel mask.
    pub speakers: Option<u32>,
    /// The length that the header states.
    pub frames: Option<u64>,
    /// Whether more may follow those frames.
    pub may_run_on: bool,
}

/// Offers `bytes` as a stream that cannot seek, so that a file reads just as a pipe does. In an MP3 that it could seek,
/// `symphonia` would guess at the length, and cut the sound off there.
pub fn stream(bytes: impl Read + Send + Sync + 'static) -> MediaSourceStream<'static> {
    MediaSourceStream::new(Box::new(ReadOnlySource::new(bytes)), Default::default())
}

pub fn decoder(parameters: &AudioCodecParameters) -> Result<Box<dyn AudioDecoder>> {
    if parameters.codec == CODEC_ID_OPUS {
        return Err(Error::unsupported("Opus"));
    }
    symphonia::default::get_codecs().make_audio_decoder(parameters, &AudioDecoderOptions::default()).map_err(explain)
}

/// The sound in a compressed file, and its decoder.
pub struct Audio {
    pub track: Track,
    pub shape: Shape,
    decoder: Decoder,
}

enum Decoder {
    Symphonia(Box<dyn AudioDecoder>),
    Vorbis(Box<Vorbis>),
}

impl Audio {
    pub fn of(reader: &dyn FormatReader) -> Result<Audio> {
        let no_sound = || Error::unsupported("this encoding");
        let track = reader.default_track(TrackType::Audio).ok_or_else(no_sound)?;
        let parameters = track.codec_params.as_ref().and_then(|any| any.audio()).ok_or_else(no_sound)?;
        let shape = Shape {
            sample_rate: parameters.sample_rate.unwrap_or(0),
            channels: parameters.channels.as_ref().map_or(0, |channels| channels.count()),
            speakers: None,
            frames: track.num_frames.filter(|&frames| frames > 0),
            may_run_on: false,
        };
        if shape.channels == 0 {
            return Err(Error::unsupported("this arrangement of channels"));
        }
        let decoder = match parameters.codec {
            CODEC_ID_VORBIS => Decoder::Vorbis(Vorbis::new(parameters.extra_data.as_deref().unwrap_or(&[]))?.into()),
            _ => Decoder::Symphonia(decoder(parameters)?),
        };
        Ok(Audio { track: track.clone(), shape, decoder })
    }

    pub fn is_vorbis(&self) -> bool {
        matches!(self.decoder, Decoder::Vorbis(_))
    }

    /// Replaces `samples` with those of `packet`, less what the encoder added at either end of the sound.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> Result<()> {
        let decoded = match &mut self.decoder {
            Decoder::Symphonia(decoder) => decoder.decode(packet).map_err(explain)?,
            Decoder::Vorbis(vorbis) => return vorbis.decode(packet, samples),
        };
        decoded.copy_to_vec_interleaved(samples);
        let (sample_rate, channels) = (decoded.spec().rate(), decoded.num_planes());
        self.expect(sample_rate, channels)
    }

    /// Fails unless a later part of the file has the rate and channels of the first.
    pub fn expect(&self, sample_rate: u32, channels: usize) -> Result<()> {
        if (sample_rate, channels) == (self.shape.sample_rate, self.shape.channels) {
            return Ok(());
        }
        Err(Error::new("its sample rate or channel count changes along the way").help(Error::CONVERT))
    }
}

/// Whether the bytes ran out.
pub fn is_end(failure: &Failure) -> bool {
    matches!(failure, Failure::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof)
}

pub fn explain(failure: Failure) -> Error {
    match failure {
        Failure::IoError(error) if error.raw_os_error().is_some() => Error::reading(error),
        Failure::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => Error::reading(error),
        Failure::IoError(error) => Error::damaged(error),
        Failure::Unsupported(what) => Error::unsupported(format!("this encoding ({what})")),
        Failure::DecodeError(how) => Error::damaged(how),
        other => Error::damaged(other),
    }
}

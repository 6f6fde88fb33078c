//! The format that a file's name asks for.

use std::path::Path;

use crate::sound::{MAX_CHANNELS, MAX_SAMPLE_RATE, has_extension};
use crate::{Error, Result};

/// Extensions that name a format which is not written here. WAV under such a name would mislead whatever opens it.
const OTHER_FORMATS: [&str; 59] = [
    "3gp", "8svx", "aac", "ac3", "aif", "aifc", "aiff", "alac", "amb", "amr", "ape", "au", "avi", "caf", "csv", "dat",
    "dbl", "dff", "dsf", "dts", "eac3", "f32", "f64", "frd", "gsm", "html", "json", "m4a", "m4b", "mid", "mka", "mkv",
    "mov", "mp2", "mp3", "mp4", "mpc", "oga", "ogg", "opus", "pcm", "png", "raw", "rf64", "ron", "s16", "s24", "s32",
    "snd", "sph", "spx", "svg", "tta", "txt", "voc", "w64", "webm", "wma", "wv",
];

/// The sample format of a sound file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Bits {
    /// 32-bit floating point, which is never clipped.
    #[default]
    Float,
    /// 16-bit integers.
    Int16,
    /// 24-bit integers.
    Int24,
    /// 32-bit integers.
    Int32,
}

impl Bits {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Int16 => 2,
            Self::Int24 => 3,
            Self::Int32 | Self::Float => 4,
        }
    }

    /// The steps from zero to full scale, in an integer format.
    pub(super) fn full_scale(self) -> f64 {
        (1u64 << (8 * self.bytes() - 1)) as f64
    }

    /// How many of `samples` are too loud for it.
    pub(super) fn count_clipped(self, samples: &[f64]) -> u64 {
        samples.iter().filter(|sample| self != Self::Float && sample.abs() > 1.0).count() as u64
    }
}

impl std::str::FromStr for Bits {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        match text {
            "float" => Ok(Self::Float),
            "16" => Ok(Self::Int16),
            "24" => Ok(Self::Int24),
            "32" => Ok(Self::Int32),
            _ => Err("expected 16, 24, 32 or float"),
        }
    }
}

/// How a sound is to be stored: as WAV or FLAC, and in how many bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SoundFormat {
    pub(super) is_flac: bool,
    pub(super) bits: Bits,
}

impl SoundFormat {
    /// The format that the extension of `path` names, or WAV if it names none. Without `bits`, WAV is floating point
    /// and FLAC has 24.
    pub fn for_name(path: impl AsRef<Path>, bits: Option<Bits>) -> Result<SoundFormat> {
        let path = path.as_ref();
        if has_extension(path, &OTHER_FORMATS) {
            let extension = path.extension().unwrap_or_default().display();
            return Err(Error::new(format!("cannot write sound as `.{extension}`, only as WAV or FLAC"))
                .help("end the name with `.wav`, and convert that file if you need another format")
                .in_file(path));
        }
        match (has_extension(path, &["flac"]), bits) {
            (false, bits) => Ok(SoundFormat { is_flac: false, bits: bits.unwrap_or_default() }),
            // Few decoders take FLAC of 32 bits.
            (true, Some(Bits::Float | Bits::Int32)) => Err(Error::new("FLAC is written as 16-bit or 24-bit integers")
                .help("choose one of those, or end the name with `.wav`")
                .in_file(path)),
            (true, bits) => Ok(SoundFormat { is_flac: true, bits: bits.unwrap_or(Bits::Int24) }),
        }
    }
}

/// All that a header states, but for the length.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub sample_rate: u32,
    pub channels: usize,
    pub bits: Bits,
    /// A WAV channel mask, or zero.
    pub mask: u32,
}

impl Layout {
    pub fn check(self) -> Result<Layout> {
        let Layout { sample_rate, channels, .. } = self;
        if !(1..=MAX_CHANNELS).contains(&channels) || !(1..=MAX_SAMPLE_RATE).contains(&sample_rate) {
            return Err(Error::new(format!("cannot write {channels} channels at {sample_rate} Hz")));
        }
        Ok(self)
    }
}

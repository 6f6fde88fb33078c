//! Tells a file's format by its first bytes.

/// How many bytes it takes.
pub const BYTES: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum Signature {
    Wav,
    Aiff,
    Flac,
    Ogg,
    Mp3,
    /// Sound that is not read here, with the format's name.
    Other(&'static str),
}

pub fn of(start: &[u8]) -> Option<Signature> {
    let (first, rest) = start.split_first_chunk::<4>()?;
    Some(match first {
        b"RIFF" | b"RIFX" | b"RF64" | b"BW64" => Signature::Wav,
        b"FORM" if rest.get(4..7) == Some(b"AIF") => Signature::Aiff,
        b"fLaC" => Signature::Flac,
        b"OggS" => Signature::Ogg,
        // Eleven ones, the version, and the layer. Layer I is left out, since it starts as UTF-16 text does.
        [0xFF, second, ..] if second & 0xE6 == 0xE2 => Signature::Mp3,
        [0xFF, second, ..] if second & 0xE6 == 0xE4 => Signature::Other("MP2"),
        [0xFF, 0xF1 | 0xF9, ..] => Signature::Other("AAC"),
        _ if rest.starts_with(b"ftyp") => Signature::Other("MP4 or M4A"),
        b"caff" => Signature::Other("CAF"),
        b"riff" if rest.starts_with(b"\x2E\x91") => Signature::Other("Wave64"),
        b".snd" => Signature::Other("AU"),
        b"wvpk" => Signature::Other("WavPack"),
        b"\x1A\x45\xDF\xA3" => Signature::Other("Matroska or WebM"),
        b"\x30\x26\xB2\x75" => Signature::Other("WMA"),
        _ => return None,
    })
}

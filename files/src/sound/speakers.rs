//! Which loudspeaker each channel is for, as a WAV channel mask: a bit for each, in the channels' order.

/// The FLAC comment that states a mask.
pub const FLAC_COMMENT: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

const MONO: u32 = 0x4;
const STEREO: u32 = 0x3;
const THREE: u32 = 0x7;
const QUAD: u32 = 0x33;
const FIVE_BACK: u32 = 0x37;
const FIVE_SIDE: u32 = 0x607;
const SUBWOOFER: u32 = 0x8;
const SIX_ONE: u32 = 0x70F;
const SEVEN_ONE: u32 = 0x63F;

/// Whether a mask says no more than a plain mono or stereo file does.
pub fn goes_without_saying(mask: u32, channels: usize) -> bool {
    matches!((mask, channels), (0, _) | (MONO, 1) | (STEREO, 2))
}

/// What FLAC means by a channel count, where no comment says otherwise.
pub fn of_flac(channels: usize) -> Option<u32> {
    let masks = [MONO, STEREO, THREE, QUAD, FIVE_SIDE, FIVE_SIDE | SUBWOOFER, SIX_ONE, SEVEN_ONE];
    masks.get(channels.checked_sub(1)?).copied()
}

/// What Vorbis means by a channel count.
pub fn of_vorbis(channels: usize) -> Option<u32> {
    match channels {
        5 => Some(FIVE_BACK),
        6 => Some(FIVE_BACK | SUBWOOFER),
        _ => of_flac(channels),
    }
}

/// What an AIFF's layout tag and bitmap mean, for the layouts whose channels are in a WAV's order.
pub fn of_aiff(tag: u32, bitmap: u32) -> Option<u32> {
    // The tag's lower half is the channel count.
    match tag >> 16 {
        1 => Some(bitmap),
        108 => Some(QUAD),
        113 => Some(THREE),
        117 => Some(FIVE_BACK),
        121 => Some(FIVE_BACK | SUBWOOFER),
        _ => None,
    }
}

//! Vorbis packets, decoded by `lewton`.
//!
//! The decoder of `symphonia` 0.6 gives wrong samples, with no error, for more than two channels: it undoes their
//! coupling in the wrong order, and lets the residue classes of uncoupled ones run into each other.

use std::collections::VecDeque;

use lewton::audio::{PreviousWindowRight, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use symphonia::core::packet::Packet;

use crate::{Error, Result};

const IDENTIFICATION_BYTES: usize = 30;

pub struct Vorbis {
    identification: IdentHeader,
    setup: SetupHeader,
    window: PreviousWindowRight,
    /// Interleaved samples that are not yet due: `lewton` may run ahead of the packets' durations.
    ready: VecDeque<f64>,
}

impl Vorbis {
    /// `headers` is the identification header, and then the setup header.
    pub fn new(headers: &[u8]) -> Result<Vorbis> {
        let (identification, setup) = headers.split_at_checked(IDENTIFICATION_BYTES).ok_or_else(Error::no_samples)?;
        let identification = read_header_ident(identification).map_err(Error::damaged)?;
        let block_sizes = (identification.blocksize_0, identification.blocksize_1);
        let setup = read_header_setup(setup, identification.audio_channels, block_sizes).map_err(Error::damaged)?;
        Ok(Vorbis { identification, setup, window: PreviousWindowRight::new(), ready: VecDeque::new() })
    }

    /// Replaces `samples` with those of `packet`, less what the encoder added at either end of the sound.
    pub fn decode(&mut self, packet: &Packet, samples: &mut Vec<f64>) -> Result<()> {
        let is_first = self.window.is_empty();
        let channels: Vec<Vec<f32>> =
            read_audio_packet_generic(&self.identification, &self.setup, &packet.data, &mut self.window)
                .map_err(Error::damaged)?;
        let ordered: Vec<_> = wav_order(channels.len()).into_iter().map(|place| &channels[place]).collect();
        for frame in 0..channels.first().map_or(0, Vec::len) {
            self.ready.extend(ordered.iter().map(|channel| f64::from(channel[frame])));
        }

        samples.clear();
        // The first packet only fills the window.
        if !is_first {
            let count = |frames: u64, ready: &VecDeque<f64>| (frames as usize * channels.len()).min(ready.len());
            self.ready.drain(..count(packet.trim_start.get(), &self.ready));
            samples.extend(self.ready.drain(..count(packet.dur.get(), &self.ready)));
            self.ready.drain(..count(packet.trim_end.get(), &self.ready));
        }
        Ok(())
    }
}

/// For each channel in a WAV's order, its place in Vorbis's, where the centre comes second and the subwoofer last.
fn wav_order(channels: usize) -> Vec<usize> {
    match channels {
        3 => vec![0, 2, 1],
        5 => vec![0, 2, 1, 3, 4],
        6 => vec![0, 2, 1, 5, 3, 4],
        7 => vec![0, 2, 1, 6, 5, 3, 4],
        8 => vec![0, 2, 1, 7, 5, 6, 3, 4],
        _ => (0..channels).collect(),
    }
}

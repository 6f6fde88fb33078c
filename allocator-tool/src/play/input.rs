//! The input, brought to the graph's rate and channels as it is read.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use sdf_compiler::support::{Diagnostic, Result, grouped};
use sdf_files::{Resampler, SoundReader};

use super::{Origin, pluck};
use crate::terminal;

const CHUNK_FRAMES: usize = 1024;

/// A sound file, or the built-in phrase.
pub struct Input(Option<(PathBuf, SoundReader)>);

impl Input {
    pub fn open(path: Option<&Path>) -> Result<Input> {
        let Some(origin) = path.map(Origin) else { return Ok(Input(None)) };
        Ok(Input(Some((origin.name().into(), origin.stream()?))))
    }

    /// The loudspeakers that its channels are for, if it has this many and tells.
    pub(super) fn channel_mask(&self, channels: usize) -> Option<u32> {
        let (_, reader) = self.0.as_ref()?;
        reader.channel_mask().filter(|_| reader.channels() == channels)
    }

    pub fn sample_rate(&self) -> Option<u32> {
        self.0.as_ref().map(|(_, reader)| reader.sample_rate())
    }

    pub(super) fn stream(self, sample_rate: u32, channels: usize) -> Stream {
        let Some((path, reader)) = self.0 else {
            let phrase = pluck::phrase(sample_rate);
            let ready = phrase.iter().flat_map(|&sample| std::iter::repeat_n(sample, channels)).collect();
            let length = phrase.len() as u64;
            return Stream { file: None, resampler: None, channels, ready, made: length, expected: Some(length) };
        };
        let (name, from_rate, from_channels) = (path.display(), reader.sample_rate(), reader.channels());
        if from_rate != sample_rate {
            terminal::note(format_args!("{name}: resampled from {from_rate} Hz to the graph's {sample_rate} Hz"));
        }
        match (from_channels, channels) {
            (from, to) if from == to || to == 0 => {}
            (1, to) => terminal::note(format_args!("{name}: its one channel is copied to the graph's {to}")),
            (from, 1) => terminal::note(format_args!("{name}: its {from} channels are averaged to the graph's one")),
            (from, to) if from > to => {
                terminal::note(format_args!("{name}: the graph takes the first {to} of its {from} channels"))
            }
            (from, to) => terminal::note(format_args!(
                "{name}: its {from} channels are the first of the graph's {to}; the rest are silent"
            )),
        }
        let resampler = Resampler::new(from_rate, sample_rate, channels.max(1));
        let expected = reader.frames().map(|frames| resampler.output_frames(frames));
        Stream {
            file: Some((path, reader)),
            resampler: Some(resampler),
            channels,
            ready: VecDeque::new(),
            made: 0,
            expected,
        }
    }
}

pub(super) struct Stream {
    file: Option<(PathBuf, SoundReader)>,
    /// `None` once the input has all been converted.
    resampler: Option<Resampler>,
    channels: usize,
    ready: VecDeque<f64>,
    /// Frames converted so far.
    made: u64,
    expected: Option<u64>,
}

impl Stream {
    pub fn expected_frames(&self) -> Option<u64> {
        self.expected
    }

    /// The input's real length, known by the time that its last frame is read.
    pub fn length(&self) -> Option<u64> {
        self.resampler.is_none().then_some(self.made)
    }

    /// Whether the next `frames` must be fetched from the file, which for a pipe may mean a wait.
    pub fn must_fetch(&self, frames: usize) -> bool {
        // A graph with no input still takes its length from the file, as if it had one channel.
        self.ready.len() <= frames * self.channels.max(1) && self.resampler.is_some()
    }

    pub fn read(&mut self, samples: &mut [f64], frames: usize) -> Result<()> {
        while self.must_fetch(frames) {
            self.convert_more()?;
        }
        let present = self.ready.len().min(frames * self.channels.max(1));
        let (sound, silence) = samples.split_at_mut(present.min(samples.len()));
        sound.iter_mut().zip(&self.ready).for_each(|(sample, ready)| *sample = *ready);
        silence.fill(0.0);
        self.ready.drain(..present);
        Ok(())
    }

    fn convert_more(&mut self) -> Result<()> {
        let (Some((_, reader)), Some(mut resampler)) = (&mut self.file, self.resampler.take()) else { return Ok(()) };
        let (from, to) = (reader.channels(), self.channels.max(1));
        let mut raw = vec![0.0; CHUNK_FRAMES * from];
        let frames = reader.read(&mut raw)?;
        raw.truncate(frames * from);

        let mut converted = Vec::new();
        resampler.process(&remix(raw, from, to), &mut converted);
        if frames < CHUNK_FRAMES {
            resampler.finish(&mut converted);
        } else {
            self.resampler = Some(resampler);
        }
        self.made += (converted.len() / to) as u64;
        self.ready.extend(converted);
        Ok(())
    }

    pub fn warn(&self) {
        let Some((path, reader)) = &self.file else { return };
        let faults = [
            (reader.non_finite(), "samples are NaN or infinite, and were played as silence"),
            (reader.missing_frames(), "frames that its header promises are missing"),
        ];
        for (count, what) in faults.into_iter().filter(|&(count, _)| count > 0) {
            terminal::warn(&Diagnostic::new(format!("{}: {} {what}", path.display(), grouped(count))));
        }
    }
}

/// Turns frames of `from` channels into frames of `to`.
fn remix(samples: Vec<f64>, from: usize, to: usize) -> Vec<f64> {
    if from == to {
        return samples;
    }
    let sample = |frame: &[f64], channel: usize| match (from, to) {
        (1, _) => frame[0],
        (_, 1) => frame.iter().sum::<f64>() / from as f64,
        _ => frame.get(channel).copied().unwrap_or(0.0),
    };
    samples.chunks(from).flat_map(|frame| (0..to).map(move |channel| sample(frame, channel))).collect()
}

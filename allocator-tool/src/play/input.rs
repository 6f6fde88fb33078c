//! The input, brought to the graph's rate and channels as it is read.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use sdf_compiler::support::{Diagnostic, Result, grouped};
use sdf_files::{Resampler, SoundReader};

use super::pluck;
use crate::terminal;

const CHUNK_FRAMES: usize = 1024;

/// A sound file, or the built-in phrase.
pub struct Input(Option<(PathBuf, SoundReader)>);

impl Input {
    pub fn open(path: Option<&Path>) -> Result<Input> {
        Ok(Input(path.map(|path| SoundReader::open(path).map(|reader| (path.to_owned(), reader))).transpose()?))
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

    pub fn read(&mut self, samples: &mut [f64], frames: usize) -> Result<()> {
        // A graph with no input still takes its length from the file, as if it had one channel.
        let wanted = frames * self.channels.max(1);
        while self.ready.len() <= wanted && self.resampler.is_some() {
            self.convert_more()?;
        }
        let mut next = self.ready.drain(..wanted.min(self.ready.len()));
        samples.fill_with(|| next.next().unwrap_or(0.0));
        Ok(())
    }

    fn convert_more(&mut self) -> Result<()> {
        let (Some((_, reader)), Some(mut resampler)) = (&mut self.file, self.resampler.take()) else { return Ok(()) };
        let (from, to) = (reader.channels(), self.channels.max(1));
        let mut raw = vec![0.0; CHUNK_FRAMES * from];
        let frames = reader.read(&mut raw)?;
        let sample = |frame: &[f64], channel: usize| match (from, to) {
            (1, _) => frame[0],
            (_, 1) => frame.iter().sum::<f64>() / from as f64,
            _ => frame.get(channel).copied().unwrap_or(0.0),
        };
        let mapped: Vec<_> = raw
            .chunks(from)
            .take(frames)
            .flat_map(|frame| (0..to).map(move |channel| sample(frame, channel)))
            .collect();
        let mut converted = Vec::new();
        resampler.process(&mapped, &mut converted);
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

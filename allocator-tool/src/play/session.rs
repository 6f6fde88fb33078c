//! One pass of a sound through a graph: the input and its tail go in, and the aligned output comes out.

use std::path::Path;

use sdf_compiler::expand::Expanded;
use sdf_compiler::support::{Diagnostic, Result};
use sdf_files::SoundWriter;

use super::input::Stream;
use super::{Destination, Input, Options};
use crate::control::{Script, Tail};
use crate::terminal;

/// The longest tail that is played unasked.
const MAX_TAIL_SECONDS: f64 = 10.0;

/// Where a sound comes from and goes to. They are settled first, so that a mistake in either shows before a build.
pub struct Ends {
    pub input: Input,
    /// `None` if the user names no file.
    output: Option<Destination>,
}

impl Ends {
    pub fn open(options: &Options, output: Option<Destination>) -> Result<Ends> {
        if let Some(output) = &output {
            output.sound_format(options.bits)?;
        }
        Ok(Ends { input: Input::open(options.input.as_deref())?, output })
    }
}

/// Read a frame for each that you write, until it has finished.
pub struct Session {
    stream: Stream,
    writer: SoundWriter,
    destination: Destination,
    /// Cleared when the reader of a pipe has had enough.
    wanted: bool,
    channels: usize,
    sample_rate: u32,
    /// The user's `--tail`, or else the graph's.
    asked_tail: Option<f64>,
    tail: Tail,
    latency: u64,
    /// Frames to drop from the start of the output.
    skipped: u64,
    /// Frames that the machine must run, known by the time that the input's last frame is read.
    total: Option<u64>,
    done: u64,
}

impl Session {
    /// `latency` is how late the machine gives its output, and `folder` holds the output if the user names no file.
    pub fn start(
        options: &Options,
        ends: Ends,
        expanded: &Expanded,
        script: &Script,
        latency: u64,
        folder: &Path,
    ) -> Result<Session> {
        let (settings, sample_rate) = (&expanded.graph.settings, expanded.network.sample_rate);
        if ends.output.is_none() {
            std::fs::create_dir_all(folder).map_err(|error| Diagnostic::io("create", folder, &error))?;
        }
        let destination = ends.output.unwrap_or_else(|| Destination::file(folder.join("out.wav")));
        let format = destination.sound_format(options.bits)?;
        let file = destination.create(options.inputs(expanded))?;
        let channel_mask = ends.input.channel_mask(settings.outputs);
        Ok(Session {
            writer: SoundWriter::new(file, format, sample_rate, settings.outputs, channel_mask)?,
            stream: ends.input.stream(sample_rate, settings.inputs),
            destination,
            wanted: true,
            channels: settings.outputs,
            sample_rate,
            asked_tail: options.tail,
            tail: script.tail(),
            latency,
            skipped: if options.keep_latency { 0 } else { latency },
            total: None,
            done: 0,
        })
    }

    pub fn destination(&self) -> &Destination {
        &self.destination
    }

    /// How many frames the machine must run, if the input says how long it is.
    pub fn expected_frames(&self) -> Option<u64> {
        self.stream.expected_frames().map(|length| self.total_for(length))
    }

    /// Fills `samples` with the next frames, channels interleaved. Silence follows the input.
    pub fn read(&mut self, samples: &mut [f64], frames: usize) -> Result<()> {
        if self.stream.must_fetch(frames) {
            // Whoever feeds the input may be waiting for the output so far.
            self.wanted &= self.destination.took(self.writer.flush())?;
        }
        if self.wanted {
            self.stream.read(samples, frames)?;
        }
        self.total = self.total.or_else(|| self.stream.length().map(|length| self.total_for(length)));
        Ok(())
    }

    /// Takes the machine's next frames, and keeps those that belong in the output.
    pub fn write(&mut self, samples: &[f64]) -> Result<()> {
        let frames = (samples.len() / self.channels) as u64;
        let end = self.total.map_or(frames, |total| total.saturating_sub(self.done).min(frames));
        let start = self.skipped.saturating_sub(self.done).min(end);
        self.done += frames;
        let kept = &samples[start as usize * self.channels..end as usize * self.channels];
        self.wanted = self.wanted && self.destination.took(self.writer.write(kept))?;
        Ok(())
    }

    /// Whether all the output that is wanted has been written.
    pub fn finished(&self) -> bool {
        !self.wanted || self.total.is_some_and(|total| self.done >= total)
    }

    /// Puts the output in place, and tells of anything amiss. Gives the samples that its format clipped.
    pub fn finish(self, script: &Script) -> Result<u64> {
        if let Some(length) = self.stream.length() {
            script.print_notes(self.total_for(length) - self.latency, self.sample_rate);
            self.note_a_cut_tail(length);
        }
        self.stream.warn();
        let clipped = self.writer.clipped();
        if self.wanted && self.destination.took(self.writer.finish())? {
            self.destination.announce("");
        }
        Ok(clipped)
    }

    /// The frames to run for an input of `length`: those, the tail and the latency.
    fn total_for(&self, length: u64) -> u64 {
        let tail = self.asked_tail.unwrap_or_else(|| self.ringing_after(length).min(MAX_TAIL_SECONDS));
        length + (tail * f64::from(self.sample_rate) - 1e-6).ceil() as u64 + self.latency
    }

    fn ringing_after(&self, length: u64) -> f64 {
        self.tail.after(length as f64 / f64::from(self.sample_rate))
    }

    fn note_a_cut_tail(&self, length: u64) {
        let ringing = self.ringing_after(length);
        if self.asked_tail.is_none() && ringing.is_finite() && ringing > MAX_TAIL_SECONDS {
            let remedy = format!("`--tail {}` keeps it all", ringing.ceil());
            terminal::note(format_args!(
                "the graph may ring on after the {MAX_TAIL_SECONDS} s that were kept; {remedy}"
            ));
        }
    }
}

//! Sound in and out, as `sim` and `run` share it: the options, the input and its tail, and the aligned output.

mod input;
mod pluck;
mod trace;

use std::path::{Path, PathBuf};

use sdf_compiler::expand::Expanded;
use sdf_compiler::support::{Diagnostic, Result};
use sdf_files::{Bits, WavWriter};

pub use input::Input;
use input::Stream;
pub use trace::Trace;

use crate::terminal;

/// The longest tail that is played unasked.
const MAX_TAIL_SECONDS: f64 = 10.0;

#[derive(clap::Args)]
pub struct Options {
    /// The sound to play: WAV, FLAC or AIFF [default: a plucked phrase]
    #[arg(short, long, value_name = "FILE")]
    pub input: Option<PathBuf>,
    /// The WAV file to write [default: out.wav in the build's folder]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The output's format: 16, 24, 32 or float
    #[arg(long, default_value = "float")]
    pub bits: Bits,
    /// Leave the output as late as the DAC would get it, rather than aligned with the input
    #[arg(long)]
    pub keep_latency: bool,
    /// How long to run on after the input ends [default: the graph's decay time, at most 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub tail: Option<f64>,
    /// Change a live parameter at that second of the input, as in 1.5:drive.drive_db=30
    #[arg(long, value_name = "SECONDS:NODE.PARAM=VALUE")]
    pub set: Vec<String>,
    /// Choose a preset at that second of the input, as in 2.0:lead
    #[arg(long, value_name = "SECONDS:NAME")]
    pub preset: Vec<String>,
}

pub fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|seconds| (0.0..=1e6).contains(seconds))
        .ok_or("give a number of seconds, from 0 to a million")
}

/// One pass of a sound through a graph. Read a frame for each that you write, until it has finished.
pub struct Session {
    stream: Stream,
    writer: WavWriter,
    path: PathBuf,
    channels: usize,
    /// Frames to run after the input: the tail and the latency.
    extra: u64,
    /// Frames to drop from the start of the output.
    skipped: u64,
    done: u64,
}

impl Session {
    /// `latency` is how late the machine gives its output, and `folder` holds the output if the user names no file.
    pub fn start(options: &Options, input: Input, expanded: &Expanded, latency: u64, folder: &Path) -> Result<Session> {
        let (settings, sample_rate) = (&expanded.graph.settings, expanded.network.sample_rate);
        let path = options.output.clone().unwrap_or_else(|| folder.join("out.wav"));
        if options.output.is_none() {
            std::fs::create_dir_all(folder).map_err(|error| Diagnostic::io("create", folder, &error))?;
        }
        sdf_files::refuse_to_overwrite(&path, expanded.files().iter().chain(&options.input))?;
        let tail = options.tail.unwrap_or(expanded.tail_seconds.min(MAX_TAIL_SECONDS));
        Ok(Session {
            stream: input.stream(sample_rate, settings.inputs),
            writer: WavWriter::create(&path, sample_rate, settings.outputs, options.bits)?,
            path,
            channels: settings.outputs,
            extra: (tail * f64::from(sample_rate) - 1e-6).ceil() as u64 + latency,
            skipped: if options.keep_latency { 0 } else { latency },
            done: 0,
        })
    }

    /// The file that it writes.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// How many frames the machine must run, if the input says how long it is.
    pub fn expected_frames(&self) -> Option<u64> {
        Some(self.stream.expected_frames()? + self.extra)
    }

    /// Fills `samples` with the next frames, channels interleaved. Silence follows the input.
    pub fn read(&mut self, samples: &mut [f64], frames: usize) -> Result<()> {
        self.stream.read(samples, frames)
    }

    /// Takes the machine's next frames, and keeps those that belong in the output.
    pub fn write(&mut self, samples: &[f64]) -> Result<()> {
        let frames = (samples.len() / self.channels) as u64;
        let end =
            self.stream.length().map_or(frames, |length| (length + self.extra).saturating_sub(self.done).min(frames));
        let start = self.skipped.saturating_sub(self.done).min(end);
        self.done += frames;
        Ok(self.writer.write(&samples[start as usize * self.channels..end as usize * self.channels])?)
    }

    /// Whether the whole output has been written.
    pub fn finished(&self) -> bool {
        self.stream.length().is_some_and(|length| self.done >= length + self.extra)
    }

    /// Puts the output in place, and tells of anything amiss. Gives the samples that its format clipped.
    pub fn finish(self) -> Result<u64> {
        self.stream.warn();
        let clipped = self.writer.clipped();
        self.writer.finish()?;
        terminal::say(format_args!("Wrote {}", self.path.display()));
        Ok(clipped)
    }
}

//! `sdf-alloc sim`.

use std::time::Instant;

use sdf_soc::bench::{Bench, Frame, Setup, World};

use super::{Output, build};
use crate::diagnostic::{Diagnostic, Result, grouped};
use crate::play::{self, Input, Session};
use crate::progress::Progress;

/// A converter's full scale.
const FULL_SCALE: f64 = (1 << 23) as f64;

/// Build a graph, and run its firmware cycle by cycle
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sdf-alloc sim rig.ron -i dry.wav -o wet.wav")]
pub struct Args {
    #[command(flatten)]
    build: build::Args,
    #[command(flatten)]
    play: play::Options,
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let expanded = args.build.load()?;
    let input = Input::open(args.play.input.as_deref())?;
    let mut built = args.build.build(expanded)?;
    let (expanded, build) = (&built.expanded, &built.build);
    let session = Session::start(&args.play, input, expanded, build.latency(expanded), &built.folder)?;
    let frames = session.expected_frames();
    let mut setup = Setup::new(build.plan.grid, build.plan.clock, build.images()?, frames.unwrap_or(0));
    if frames.is_none() {
        setup.cycle_limit = u64::MAX;
    }
    let settings = &expanded.graph.settings;
    let progress =
        frames.map_or_else(|| Progress::short("Simulating"), |frames| Progress::counted("Simulating", frames));
    let mut codec =
        Codec { session, inputs: settings.inputs, outputs: settings.outputs, progress, clipped_input: 0, error: None };
    let started = Instant::now();
    let outcome = sdf_noc_sim::Simulator.run(&setup, &mut codec).map_err(|error| Diagnostic::new(error.to_string()))?;
    built.report.measure(build, &outcome, started.elapsed());
    codec.finish(outcome.clipped_samples, outcome.fault().is_none())?;
    built.write()?;
    output.print(&built.report, &built.report)?;
    outcome.fault().map_or(Ok(()), |fault| {
        Err(Diagnostic::new(format!("the firmware broke its promise: {fault}"))
            .help("please report this graph: it is a bug in sdf-alloc"))
    })
}

/// Stands where the codec would, between sound files and the machine.
struct Codec {
    session: Session,
    inputs: usize,
    outputs: usize,
    progress: Progress,
    clipped_input: u64,
    error: Option<Diagnostic>,
}

impl Codec {
    /// Keeps the output if the run was clean.
    fn finish(self, clipped_output: u64, clean: bool) -> Result<()> {
        drop(self.progress);
        for (count, place, remedy) in
            [(self.clipped_input, "ADC", "turn the input down"), (clipped_output, "DAC", "lower a gain")]
        {
            if count > 0 {
                Diagnostic::new(format!("{} samples clipped at the {place}", grouped(count)))
                    .help(remedy)
                    .print_as_warning();
            }
        }
        match self.error {
            Some(error) => Err(error),
            None if clean => self.session.finish().map(drop),
            None => Ok(()),
        }
    }
}

impl World for Codec {
    fn input(&mut self) -> Frame {
        let mut frame = [0.0; 2];
        if let Err(error) = self.session.read(&mut frame[..self.inputs], 1) {
            self.error.get_or_insert(error);
        }
        self.clipped_input += frame.iter().filter(|sample| sample.abs() > 1.0).count() as u64;
        frame.map(|sample| (sample * FULL_SCALE).round().clamp(-FULL_SCALE, FULL_SCALE - 1.0) as i32)
    }

    fn output(&mut self, frame: Frame) {
        self.progress.advance(1);
        if let Err(error) = self.session.write(&frame.map(|sample| f64::from(sample) / FULL_SCALE)[..self.outputs]) {
            self.error.get_or_insert(error);
        }
    }

    fn cancelled(&mut self) -> bool {
        self.error.is_some() || self.session.finished()
    }
}

//! `sdf-alloc sim`.

use std::path::{Path, PathBuf, absolute};
use std::time::Instant;

use sdf_compiler::check::Settings;
use sdf_compiler::support::{Diagnostic, Result, grouped};
use sdf_compiler::toolchain::{Cache, Kind, fingerprint};
use sdf_noc_sim::Simulator;
use sdf_rtl::Rtl;
use sdf_soc::bench::{Bench, BenchError, End, Event, Frame, Setup, World};

use super::build::{self, Built};
use crate::control::Script;
use crate::play::{self, Input, Session, Trace};
use crate::terminal::{self, Output, Progress};

/// A converter's full scale.
const FULL_SCALE: f64 = (1 << 23) as f64;

/// Build a graph, and run its firmware cycle by cycle
#[derive(clap::Args)]
#[command(after_help = "Examples:
  sdf-alloc sim rig.ron -i dry.wav -o wet.wav
  sdf-alloc sim rig.ron --set 1.5:drive.drive_db=30 --preset 2:lead")]
pub struct Args {
    #[command(flatten)]
    build: build::Args,
    #[command(flatten)]
    play: play::Options,
    /// Run the firmware on the Verilog, under Verilator, which is far slower
    #[arg(long)]
    rtl: bool,
    /// Write every firing and transfer to this file, for Perfetto
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// Trace only this much of the start: a second takes tens of megabytes
    #[arg(long, value_name = "SECONDS", requires = "trace", value_parser = play::seconds)]
    trace_seconds: Option<f64>,
    /// What the cycle counter reads at reset, to try a run across its wrap
    #[arg(long, value_name = "CYCLES", default_value_t = 0, hide_short_help = true)]
    counter_start: u32,
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let expanded = args.build.load()?;
    let script = Script::new(&expanded, &args.play.set, &args.play.preset)?;
    let input = Input::open(args.play.input.as_deref())?;
    let mut built = args.build.build(expanded)?;
    let (expanded, build) = (&built.expanded, &built.build);
    let session = Session::start(&args.play, input, expanded, build.latency(expanded).0, &built.folder)?;
    let trace = args.start_trace(&built, &session)?;
    let frames = session.expected_frames();
    script.print_notes(frames.map(|frames| frames - build.latency(expanded).0), expanded.network.sample_rate);
    let setup = args.setup(&built, &script, frames)?;
    let bench = args.bench(&setup)?;
    let progress =
        frames.map_or_else(|| Progress::short("Simulating"), |frames| Progress::counted("Simulating", frames));
    let Settings { inputs, outputs, .. } = expanded.graph.settings;
    let mut codec = Codec { session, trace, inputs, outputs, progress, clipped_input: 0, error: None };
    let started = Instant::now();
    let outcome = bench.run(&setup, &mut codec).map_err(cannot_simulate)?;
    built.report.measure(build, &outcome, started.elapsed());
    let fault = outcome
        .fault()
        .or_else(|| matches!(outcome.end, End::Stopped | End::CycleLimit).then(|| "it stopped giving output".into()));
    codec.finish(outcome.clipped_samples, fault.is_none())?;
    built.write()?;
    output.print(&built.report, &built.report)?;
    fault.map_or(Ok(()), |fault| {
        Err(Diagnostic::new(format!("the firmware broke its promise: {fault}"))
            .help("please report this graph: it is a bug in sdf-alloc"))
    })
}

fn cannot_simulate(error: BenchError) -> Diagnostic {
    Diagnostic::new(error.to_string())
}

impl Args {
    /// A run of `frames` frames, or else one that goes on until the input ends.
    fn setup(&self, built: &Built, script: &Script, frames: Option<u64>) -> Result<Setup> {
        let plan = &built.build.plan;
        let mut setup = Setup::new(plan.grid, plan.clock, built.build.images()?, frames.unwrap_or(0));
        if frames.is_none() {
            setup.cycle_limit = u64::MAX;
        }
        setup.serial = script.serial(&built.expanded.network, plan)?;
        (setup.counter_start, setup.events) = (self.counter_start, self.trace.is_some());
        Ok(setup)
    }

    fn bench(&self, setup: &Setup) -> Result<Box<dyn Bench>> {
        if !self.rtl {
            return Ok(Box::new(Simulator));
        }
        let key = fingerprint(&Rtl::design(setup.grid, setup.clock));
        let model = Cache::open()?.entry(Kind::Model, &key, |folder| {
            let _progress =
                Progress::long("Preparing the Verilator model, which is built once for each grid and clock");
            Rtl::new(folder).prepare(setup.grid, setup.clock).map_err(cannot_simulate)
        })?;
        Ok(Box::new(Rtl::new(model.path)))
    }

    fn start_trace(&self, built: &Built, session: &Session) -> Result<Option<Trace>> {
        let Some(path) = &self.trace else { return Ok(None) };
        sdf_files::refuse_to_overwrite(path, built.expanded.files().iter().chain(&self.play.input))?;
        // Neither file need exist yet.
        let place = |path: &Path| Some(absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
        if sdf_files::same_file(path, session.path()) || !path.exists() && place(path) == place(session.path()) {
            return Err(Diagnostic::new(format!("the trace and the sound would both go to {}", path.display()))
                .help("choose another name for one of them"));
        }
        Trace::create(path, self.trace_seconds, &built.expanded.network, &built.build).map(Some)
    }
}

/// Stands where the codec would, between sound files and the machine.
struct Codec {
    session: Session,
    trace: Option<Trace>,
    inputs: usize,
    outputs: usize,
    progress: Progress,
    clipped_input: u64,
    error: Option<Diagnostic>,
}

impl Codec {
    /// Keeps the sound if the run was clean. The trace is kept either way: it shows what went wrong.
    fn finish(self, clipped_output: u64, clean: bool) -> Result<()> {
        drop(self.progress);
        for (count, place, remedy) in
            [(self.clipped_input, "ADC", "turn the input down"), (clipped_output, "DAC", "lower a gain")]
        {
            if count > 0 {
                terminal::warn(
                    &Diagnostic::new(format!("{} samples clipped at the {place}", grouped(count))).help(remedy),
                );
            }
        }
        self.error.map_or(Ok(()), Err)?;
        self.trace.map_or(Ok(()), Trace::finish)?;
        if clean { self.session.finish().map(drop) } else { Ok(()) }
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

    fn event(&mut self, event: Event) {
        if let Some(trace) = &mut self.trace {
            trace.event(event);
        }
    }

    fn cancelled(&mut self) -> bool {
        self.error.is_some() || self.trace.as_ref().is_some_and(Trace::has_failed) || self.session.finished()
    }
}

//! `sdf-alloc measure`.

use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};

use sdf_acoustics::{Measurement, Stimulus, THD_HZ};
use sdf_compiler::driver;
use sdf_compiler::expand::Expanded;
use sdf_compiler::support::{BOLD, Diagnostic, Result, grouped, table};
use sdf_design::Platform;
use sdf_files::{Bits, Sound, Stored};
use sdf_host::Engine;
use serde_json::json;

use super::compensate::{explain, octave_fraction, rounded};
use crate::native;
use crate::play::{Destination, Origin};
use crate::terminal::{self, Output, Terminal};

const DEFAULT: Stimulus = Stimulus::new(48_000);
/// The longest decay of a graph that is measured unasked.
const MAX_TAIL_SECONDS: f64 = 10.0;
/// Frames that the native engine runs at a time.
const BLOCK: usize = 1024;

const EXAMPLES: &str = "\
Examples:
  sdf-alloc measure rig.ron
  sdf-alloc measure --stimulus sweep.wav   Play this through a board or a loudspeaker, and record it
  sdf-alloc measure recording.wav          Give the same levels and tail as for the stimulus";

/// Measure the frequency response, distortion and latency of a graph or a recording
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A graph to run natively, or a recording of the stimulus; - is standard input
    #[arg(required_unless_present = "stimulus", value_name = "GRAPH|RECORDING")]
    subject: Option<PathBuf>,
    /// Only write the stimulus, as 24-bit WAV or FLAC; - is standard output
    #[arg(long, value_name = "FILE", conflicts_with_all = ["subject", "out_dir", "reference"])]
    stimulus: Option<PathBuf>,
    /// Where to write the plots and the responses [default: build/NAME/measure]
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,
    /// The peak level of the tones for THD and IMD
    #[arg(long, value_name = "DBFS", default_value_t = DEFAULT.tone_db, allow_negative_numbers = true)]
    level: f64,
    /// The peak level of the sweep for the responses and the harmonics
    #[arg(long, value_name = "DBFS", default_value_t = DEFAULT.sweep_db, allow_negative_numbers = true)]
    sweep_level: f64,
    /// How much of the impulse response to measure [default: 2, or a graph's decay time up to 10]
    #[arg(long, value_name = "SECONDS")]
    tail: Option<f64>,
    /// Smooth the curves over 1/N of an octave
    #[arg(long, value_name = "N", value_parser = octave_fraction)]
    smoothing: Option<u32>,
    /// The output or recorded channel to analyse, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    channel: usize,
    /// A recorded channel that was wired straight to the player, to count the latency from
    #[arg(long, value_name = "N")]
    reference: Option<usize>,
    /// The sample rate of the stimulus, or of a host graph that names none
    #[arg(long, value_name = "HZ", default_value_t = DEFAULT.sample_rate, value_parser = clap::value_parser!(u32).range(8_000..=384_000))]
    rate: u32,
}

/// A measurement, and what it was of.
struct Measured {
    stimulus: Stimulus,
    found: Measurement,
    /// Unknown for a board graph that does not build.
    latency: Option<i64>,
    /// What the latency is counted from or leaves out.
    latency_note: &'static str,
    inputs: Vec<PathBuf>,
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let path = match (&args.subject, &args.stimulus) {
        (Some(path), _) => path,
        (None, path) => return write_stimulus(args, path.as_ref().expect("one of the two is required"), output),
    };
    let origin = Origin(path);
    // A graph's files are found beside it, so one that is named as a graph is read where it is.
    let is_graph = path.extension().is_some_and(|extension| extension == "ron") && !sdf_files::is_sound_file(path);
    let mut measured = if is_graph { of_graph(args, path)? } else { of_either(args, &origin.store()?)? };
    measured.inputs.push(origin.identity().into());
    let default_folder = || Path::new("build").join(origin.identity().file_stem().unwrap_or_default()).join("measure");
    let folder = args.out_dir.clone().unwrap_or_else(default_folder);
    measured.write(&folder)?;
    output.print(&measured, &measured.json())?;
    terminal::say(format_args!("Wrote the plots and the responses to {}", folder.display()));
    Ok(())
}

impl Args {
    fn settings(&self, sample_rate: u32, decay: f64) -> Stimulus {
        let mut stimulus = Stimulus::new(sample_rate);
        (stimulus.tone_db, stimulus.sweep_db) = (self.level, self.sweep_level);
        // The last fifth of the tail is faded out.
        stimulus.tail_seconds = self.tail.unwrap_or((1.25 * decay).clamp(DEFAULT.tail_seconds, MAX_TAIL_SECONDS));
        stimulus
    }
}

fn write_stimulus(args: &Args, path: &Path, output: &Output) -> Result<()> {
    const STEPS: f64 = (1 << 23) as f64;
    let destination = Destination::claim_one(path)?;
    let format = destination.sound_format(Some(Bits::Int24))?;
    let mut samples = args.settings(args.rate, 0.0).samples().map_err(|error| explain(error, path))?;
    // On the steps of 24 bits, it takes no dither, which would only add to the noise that is measured.
    samples.iter_mut().for_each(|sample| *sample = (*sample * STEPS).round_ties_even() / STEPS);
    let json = json!({"sample_rate": args.rate, "frames": samples.len()});
    destination.write_sound(format, args.rate, &samples, &[])?;
    destination.announce(". Record all of it, then run `sdf-alloc measure` on the recording.");
    output.print("", &json)
}

fn choose(channels: &[Vec<f64>], channel: usize) -> Result<&[f64]> {
    let missing = || {
        Diagnostic::new(format!("there is no channel {channel}"))
            .help(format!("choose from 0 to {}", channels.len() - 1))
    };
    channels.get(channel).map(Vec::as_slice).ok_or_else(missing)
}

fn warn_of_clipping(samples: &[f64]) {
    let clipped = samples.iter().filter(|sample| (0.9999..=1.0).contains(&sample.abs())).count();
    if clipped > 0 {
        terminal::warn(
            &Diagnostic::new(format!(
                "{} samples are at full scale, so the figures may include clipping",
                grouped(clipped as u64)
            ))
            .help("lower `--level` for the tones, `--sweep-level` for the response, or the gain"),
        );
    }
}

fn of_either(args: &Args, subject: &Stored) -> Result<Measured> {
    if sdf_files::is_sound_file(subject.path()) { of_recording(args, subject) } else { of_graph(args, subject.path()) }
}

fn of_recording(args: &Args, recording: &Stored) -> Result<Measured> {
    let path = recording.name();
    let sound = sdf_files::read_sound(recording.path()).map_err(|error| explain(error.into(), path))?;
    if sound.non_finite > 0 {
        let count = grouped(sound.non_finite);
        terminal::warn(&Diagnostic::new(format!("{count} samples are NaN or infinite, and count as zero")));
    }
    let stimulus = args.settings(sound.sample_rate, 0.0);
    let analyse = |channel| {
        let samples = choose(&sound.channels, channel)?;
        warn_of_clipping(samples);
        stimulus.analyse(samples, None, args.smoothing.unwrap_or(0)).map_err(|error| explain(error, path))
    };
    let found = analyse(args.channel)?;
    let (start, latency_note) = match args.reference {
        Some(channel) => (analyse(channel)?.latency_frames, "after the reference channel"),
        None => (0, "if playing and recording started together"),
    };
    Ok(Measured { stimulus, latency: Some(found.latency_frames - start), found, latency_note, inputs: Vec::new() })
}

fn of_graph(args: &Args, path: &Path) -> Result<Measured> {
    if args.reference.is_some() {
        return Err(Diagnostic::new("`--reference` is for a recording, and this is a graph").help("leave it out"));
    }
    let expanded = driver::load(path, Some(args.rate), &Terminal)?;
    let network = &expanded.network;
    let stimulus = args.settings(network.sample_rate, expanded.tail_seconds);
    let mut played = stimulus.samples().map_err(|error| explain(error, path))?;
    played.resize(played.len() + (stimulus.tail_seconds * f64::from(network.sample_rate)) as usize, 0.0);
    let engine = Engine::try_new(network, BLOCK, 1).map_err(|error| crate::native::explain_in(&expanded, error))?;
    let (machine, latency_note) = match network.platform {
        Platform::Board => (board_latency(&expanded), "without the codec's own delay"),
        _ => (Some(engine.latency() as i64), "without the sound card's buffers"),
    };
    let monitor = engine.monitor();
    let rendered = engine.render(&vec![played; network.input_channels]);
    native::check(&expanded, &monitor)?;
    let aligned = rendered.map_err(native::explain)?;
    let aligned = choose(&aligned, args.channel)?;
    if network.platform == Platform::Board {
        warn_of_clipping(aligned);
    }
    let found =
        stimulus.analyse(aligned, Some(0), args.smoothing.unwrap_or(0)).map_err(|error| explain(error, path))?;
    let latency = machine.map(|frames| frames + found.latency_frames);
    Ok(Measured { stimulus, found, latency, latency_note, inputs: expanded.files() })
}

/// A board graph sounds the same natively, but only its firmware has a latency.
fn board_latency(expanded: &Expanded) -> Option<i64> {
    let built =
        driver::build(expanded, &Terminal).map_err(|error| terminal::warn(&error.note("so the latency is unknown")));
    built.ok().map(|build| build.latency(expanded).0 as i64)
}

impl Measured {
    fn write(&self, folder: &Path) -> Result<()> {
        let found = &self.found;
        let levels: String = rounded(&found.response).iter().map(|[hz, db]| format!("{hz:.3}\t{db:.3}\n")).collect();
        let texts = [
            ("response.svg", found.response_plot()),
            ("harmonics.svg", found.harmonics_plot()),
            ("impulse.svg", found.impulse_plot()),
            ("response.frd", levels),
        ];
        let impulse = "impulse.wav";
        for name in texts.iter().map(|text| text.0).chain([impulse]) {
            sdf_files::refuse_to_overwrite(folder.join(name), &self.inputs)?;
        }
        std::fs::create_dir_all(folder).map_err(|error| Diagnostic::io("create", folder, &error))?;
        texts.iter().try_for_each(|(name, text)| sdf_files::write_whole(folder.join(name), text))?;
        let sound = Sound::new(self.stimulus.sample_rate, vec![found.impulse.clone()]);
        sdf_files::write_sound(folder.join(impulse), &sound, Bits::Float)?;
        Ok(())
    }

    fn json(&self) -> serde_json::Value {
        let (stimulus, found) = (&self.stimulus, &self.found);
        let harmonics =
            (2..).zip(&found.harmonics).map(|(order, curve)| json!({"order": order, "response": rounded(curve)}));
        json!({
            "sample_rate": stimulus.sample_rate, "level_db": stimulus.tone_db, "sweep_level_db": stimulus.sweep_db,
            "latency_frames": self.latency, "thd_hz": THD_HZ, "thd_db": found.thd_db, "imd_db": found.imd_db,
            "response": rounded(&found.response), "harmonics": harmonics.collect::<Vec<_>>(),
        })
    }
}

impl Display for Measured {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (stimulus, found) = (&self.stimulus, &self.found);
        let ms = |frames: i64| frames as f64 * 1000.0 / f64::from(stimulus.sample_rate);
        let latency = self.latency.map(|frames| {
            format!(
                "{frames} frame{} ({:.3} ms), {}",
                if frames == 1 { "" } else { "s" },
                ms(frames),
                self.latency_note
            )
        });
        writeln!(f, "{BOLD}latency{BOLD:#}  {}", latency.as_deref().unwrap_or("unknown"))?;
        for (name, db, tones) in
            [("THD", found.thd_db, format!("{THD_HZ} Hz")), ("IMD", found.imd_db, "60 Hz and 7 kHz, 4:1,".into())]
        {
            let figure = db.map(|db| format!("{db:.1} dB ({:.4}%)", 100.0 * 10f64.powf(db / 20.0)));
            let figure = figure.as_deref().unwrap_or("not measurable");
            writeln!(f, "{BOLD}{name}{BOLD:#}      {figure}, with {tones} at {} dBFS", stimulus.tone_db)?;
        }
        let row = |hz: f64| {
            let curves = [&found.response].into_iter().chain(&found.harmonics);
            let level = |curve: &sdf_acoustics::Curve| {
                if curve.points().iter().any(|point| point.0 >= hz) {
                    format!("{:.2}", curve.at(hz))
                } else {
                    "-".into()
                }
            };
            [hz.to_string()].into_iter().chain(curves.map(level)).collect()
        };
        let octaves = [31.5, 63.0, 125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 16000.0];
        let levels = table(&[">Hz", ">gain", ">2nd", ">3rd", ">4th", ">5th"], octaves.map(row));
        write!(f, "\nGain and harmonics, in dB against a sweep at {} dBFS:\n{levels}", stimulus.sweep_db)
    }
}

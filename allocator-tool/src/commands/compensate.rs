//! `sdf-alloc compensate`.

use std::path::{Path, PathBuf};

use sdf_acoustics::{Correction, Curve, Error, Phase, Target, compensate, read_curve};
use sdf_compiler::support::{BOLD, Diagnostic, Result, grouped};
use sdf_files::{Bits, Stored};
use serde_json::json;

use crate::play::{Destination, Origin};
use crate::terminal::{self, Output};

const DEFAULT: Target = Target::new(48_000);
/// A result that strays further from flat than this, in dB, gets a warning.
const FLAT_DB: f64 = 1.0;

/// Design a filter that flattens a loudspeaker's response
#[derive(clap::Args)]
#[command(after_help = "Example:\n  sdf-alloc compensate woofer.frd -o fix.wav --low 60 --high 4000\n\n\
                        Use the filter as Convolution(ir: \"fix.wav\").")]
pub struct Args {
    /// The measured response: .frd or REW text (Hz, dB), or an impulse response as sound or text; - is standard input
    response: PathBuf,
    /// The filter to write, as a float WAV file. Its plot goes beside it, as SVG. With - the filter alone goes to standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The bottom of the range to correct [default: where the response has fallen by 10 dB]
    #[arg(long, value_name = "HZ")]
    low: Option<f64>,
    /// The top of the range to correct [default: likewise]
    #[arg(long, value_name = "HZ")]
    high: Option<f64>,
    /// Leave alone detail finer than 1/N of an octave
    #[arg(long, value_name = "N", default_value_t = DEFAULT.smoothing, value_parser = octave_fraction)]
    smoothing: u32,
    /// The most gain at any frequency
    #[arg(long, value_name = "DB", default_value_t = DEFAULT.max_boost_db)]
    max_boost: f64,
    /// Minimum phase adds no delay; linear phase delays by half the filter's length
    #[arg(long, default_value = "minimum", value_parser = ["minimum", "linear"])]
    phase: String,
    /// The filter's length [default: the shortest power of two that is accurate to 0.2 dB]
    #[arg(long, value_name = "N")]
    taps: Option<usize>,
    /// The filter's sample rate
    #[arg(long, value_name = "HZ", default_value_t = DEFAULT.sample_rate)]
    rate: u32,
    /// Which channel of an impulse response to correct, from 0
    #[arg(long, value_name = "N")]
    channel: Option<usize>,
}

/// Reads `6` or `1/6`.
pub fn octave_fraction(text: &str) -> Result<u32, &'static str> {
    text.strip_prefix("1/").unwrap_or(text).parse().map_err(|_| "give a part of an octave, such as 6 or 1/6")
}

/// An error about the response or the recording in `path`, or about the settings.
pub fn explain(error: Error, path: &Path) -> Diagnostic {
    match error {
        Error::File(mut error) => {
            // What was read may be the copy of a pipe.
            error.path = path.into();
            error.into()
        }
        Error::Channel { count } => Diagnostic::new(format!("{}: {error}", path.display()))
            .help(format!("give `--channel`, from 0 to {}", count - 1)),
        Error::OutOfRange { .. } => Diagnostic::new(error.to_string()),
        Error::Response { line: Some(line), .. } => Diagnostic::new(format!("{}:{line}: {error}", path.display())),
        _ => Diagnostic::new(format!("{}: {error}", path.display())),
    }
}

/// A curve for JSON, to a thousandth of a hertz and of a decibel.
pub fn rounded(curve: &Curve) -> Vec<[f64; 2]> {
    curve.points().iter().map(|&(hz, db)| [hz, db].map(|value| (value * 1000.0).round() / 1000.0 + 0.0)).collect()
}

pub fn run(args: &Args, output: &Output) -> Result<()> {
    let destination = Destination::claim_one(&args.output)?;
    // A stream or a device has nothing beside it.
    let has_neighbours = !destination.is_standard_output() && !is_device(&args.output);
    let plot = has_neighbours.then(|| args.output.with_extension("svg"));
    if plot.as_ref() == Some(&args.output) {
        return Err(Diagnostic::new("the filter and its plot would have the same name").help("end `-o` with `.wav`"));
    }
    destination.sound_format(None)?;
    let format = destination.sound_format(Some(Bits::Float)).map_err(|_| {
        Diagnostic::new(format!("{}: a filter needs floating point, which FLAC lacks", args.output.display()))
            .help("end `-o` with `.wav`")
    })?;
    let origin = Origin(&args.response);
    if let Some(plot) = &plot {
        sdf_files::refuse_to_overwrite(plot, [origin.identity()])?;
    }

    let correction = design(args, &origin.store()?)?;
    destination.write_sound(format, args.rate, &correction.taps, &[origin.identity()])?;
    if let Some(plot) = &plot {
        sdf_files::write_whole(plot, correction.plot())?;
    }
    print(args, &correction, output)?;
    destination.announce(&plot.map_or_else(String::new, |plot| format!(" and {}", plot.display())));
    Ok(())
}

/// Whether `path` is the likes of `/dev/null`, or of the `/dev/fd/63` that a shell makes of `>(...)`.
fn is_device(path: &Path) -> bool {
    path.parent().is_some_and(|folder| ["/dev", "/dev/fd", "/proc/self/fd"].map(Path::new).contains(&folder))
}

fn design(args: &Args, response: &Stored) -> Result<Correction> {
    let mut target = Target::new(args.rate);
    (target.low_hz, target.high_hz, target.taps) = (args.low, args.high, args.taps);
    (target.smoothing, target.max_boost_db) = (args.smoothing, args.max_boost);
    target.phase = if args.phase == "linear" { Phase::Linear } else { Phase::Minimum };
    read_curve(response.path(), args.channel, args.rate)
        .and_then(|curve| compensate(&curve, &target))
        .map_err(|error| explain(error, response.name()))
}

fn print(args: &Args, correction: &Correction, output: &Output) -> Result<()> {
    let (low, high) = correction.range;
    let [before, after] = [&correction.before, &correction.after].map(|curve| curve.extremes(low, high));
    let boost = correction.gain.extremes(0.0, f64::MAX).1;
    if after.1.max(-after.0) > FLAT_DB {
        let warning = Diagnostic::new(format!("the result is not within {FLAT_DB} dB of flat"));
        let wanted = correction.wanted_boost_db;
        let remedy = if wanted > args.max_boost {
            format!("the deepest dip needs {wanted:.1} dB: raise `--max-boost`, or narrow `--low` and `--high`")
        } else {
            "allow more `--taps`, or narrow `--low` and `--high`".into()
        };
        terminal::warn(&warning.help(remedy));
    }
    let text = format!(
        "{BOLD}{} taps at {} Hz, {} phase, correcting {low:.0} to {high:.0} Hz.{BOLD:#}\n\
         \x20 before  {:+.1} to {:+.1} dB about the median, smoothed over 1/{} octave\n\
         \x20 after   {:+.1} to {:+.1} dB\n\
         \x20 boost   {boost:.1} dB at most: leave that much headroom\n\
         \x20 delay   {} frames\n",
        grouped(correction.taps.len() as u64),
        grouped(args.rate),
        args.phase,
        before.0,
        before.1,
        args.smoothing,
        after.0,
        after.1,
        grouped(correction.delay as u64),
    );
    let json = json!({
        "sample_rate": args.rate, "taps": correction.taps.len(), "phase": args.phase, "delay_frames": correction.delay,
        "range_hz": [low, high], "boost_db": boost,
        "before": rounded(&correction.before), "after": rounded(&correction.after), "filter": rounded(&correction.gain),
    });
    output.print(text, &json)
}

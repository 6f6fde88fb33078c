//! Makes a node's parts from a [`Program`].

use std::ops::RangeInclusive;

use sdf_design::float::Shared;

use super::cascade::Run;
use super::float::FloatCascade;
use super::program::{Band, Curve, Program, Source, Term};
use super::{response, wait};
use crate::convolution::split::{MOST_TAPS, Split};
use crate::gain::add_gain;
use crate::prelude::*;

/// The gains that one word holds accurately, with room for the node's `gain_db` on top. Others take several parts.
const STEP_DB: RangeInclusive<f64> = -60.0..=24.0;
/// A gain below this leaves nothing of any sample.
const SILENT_DB: f64 = -240.0;

/// Designs the node. `gain_db` applies to its input, and `max_taps` to each response.
pub fn build(program: &Program, gain_db: f64, max_taps: Option<usize>, node: &mut Node) -> Designed {
    let input_curves = input_curves(program, node.channels());
    if node.has_floats() && only_filters(program) {
        let tails = input_curves.iter().map(|curve| curve.bands.iter().map(Band::tail_frames).sum::<f64>());
        node.declare_tail(tails.fold(0.0, f64::max) / node.sample_rate());
        node.single_float(FloatCascade::code(&input_curves, gain_db));
        return Ok(());
    }
    if let Some(curve) = shared_cascade(program) {
        let bands: Vec<_> = curve.bands.iter().filter_map(Band::usual).collect();
        node.declare_tail(curve.bands.iter().map(Band::tail_frames).sum::<f64>() / node.sample_rate());
        Run { gain_db: Some(curve.preamp_db + gain_db), bands: &bands, after: 0 }.fill(node);
        return Ok(());
    }
    let responses = response::prepare(&program.responses, max_taps, node);
    let floats = node.has_floats().then(|| Floats {
        filtered: node.add_float("bands", FloatCascade::code(&input_curves, gain_db), &[&node.input(0)]),
        responses: responses.iter().map(|taps| taps.iter().map(|&tap| tap as f32).collect()).collect(),
    });
    let mut builder = Builder { node, responses, floats, built: Vec::new() };
    for (index, heard) in program.heard().into_iter().enumerate() {
        let built = heard.then(|| builder.strand(program, index, gain_db)).transpose()?;
        builder.built.push(built);
    }
    let outputs: Vec<_> = program.outputs.iter().map(|&strand| builder.earlier(strand)).collect();
    let tail = outputs.iter().map(|output| output.tail_frames).fold(0.0, f64::max);
    node.declare_tail(tail / node.sample_rate());
    node.output(0, Signal::stack(outputs.into_iter().map(|output| output.signal)));
    Ok(())
}

/// The curves of the node's own channels, or just one if they have not been told apart.
fn input_curves<'p>(program: &'p Program, channels: usize) -> Vec<&'p Curve> {
    program.strands.iter().take(if program.apart { channels } else { 1 }).map(|strand| &strand.curve).collect()
}

/// Whether each channel goes through nothing but its own preamp and bands.
fn only_filters(program: &Program) -> bool {
    let no_copies = program.outputs.iter().copied().eq(0..program.strands.len());
    no_copies && program.strands.iter().all(|strand| strand.curve.delay == 0 && strand.curve.responses.is_empty())
}

/// The curve of every channel, if they share one and it is only a gain and ordinary bands.
fn shared_cascade<'p>(program: &'p Program) -> Option<&'p Curve> {
    let curve = &program.strands.first()?.curve;
    let only_bands = curve.delay == 0 && curve.responses.is_empty() && STEP_DB.contains(&curve.preamp_db);
    let all_usual = curve.bands.iter().all(|band| band.usual().is_some());
    (!program.apart && only_bands && all_usual).then_some(curve)
}

/// A strand's signal, and how long it goes on after the node's input.
#[derive(Clone)]
struct Built {
    signal: Signal,
    tail_frames: f64,
}

/// What the strands of a host graph share.
struct Floats {
    /// The node's channels after their preamps and bands, which one kernel does side by side.
    filtered: Signal,
    responses: Vec<Shared<f32>>,
}

struct Builder<'n, 'r> {
    node: &'n mut Node<'r>,
    responses: Vec<Vec<f64>>,
    floats: Option<Floats>,
    /// Each strand so far, unless nobody hears it.
    built: Vec<Option<Built>>,
}

impl Builder<'_, '_> {
    fn earlier(&self, strand: usize) -> Built {
        self.built[strand].clone().expect("a strand that is heard is built before its readers")
    }

    fn strand(&mut self, program: &Program, index: usize, gain_db: f64) -> Result<Built, Problem> {
        let curve = &program.strands[index].curve;
        // As much of the preamp as fits one word comes first, to make room for the bands. The rest comes after them.
        let first_db = match self.floats {
            Some(_) => curve.preamp_db,
            None => curve.preamp_db.clamp(*STEP_DB.start(), *STEP_DB.end()),
        };
        let (prefix, mut built, gain_db) = match &program.strands[index].source {
            Source::Input => {
                let input = Built { signal: self.node.input(0).channel(index), tail_frames: 0.0 };
                (format!("channel {index} "), input, Some(first_db + gain_db))
            }
            Source::Mix(terms) => {
                let prefix = format!("copy {} ", index + 1 - self.node.channels());
                let mixed = self.mix(&prefix, terms);
                (prefix, mixed, (first_db != 0.0).then_some(first_db))
            }
        };
        built.signal = match (&self.floats, &program.strands[index].source) {
            (None, _) => self.bands(&prefix, gain_db, &curve.bands, built.signal),
            (Some(floats), Source::Input) => floats.filtered.channel(index),
            (Some(_), Source::Mix(_)) => {
                self.node.add_float(&format!("{prefix}bands"), FloatCascade::code(&[curve], 0.0), &[&built.signal])
            }
        };
        built.tail_frames += curve.bands.iter().map(Band::tail_frames).sum::<f64>();
        for (place, &response) in curve.responses.iter().enumerate() {
            built = self.convolve(&format!("{prefix}response {}", place + 1), response, built)?;
        }
        built.signal = self.scale(&format!("{prefix}preamp"), from_db(curve.preamp_db - first_db), built.signal);
        built.signal = wait::delay(self.node, &format!("{prefix}delay"), curve.delay, &built.signal);
        built.tail_frames += curve.delay as f64;
        Ok(built)
    }

    fn mix(&mut self, prefix: &str, terms: &[Term]) -> Built {
        let mut tail_frames = 0.0;
        let mut signals = Vec::new();
        for (index, term) in terms.iter().enumerate() {
            let source = self.earlier(term.strand);
            tail_frames = source.tail_frames.max(tail_frames);
            signals.push(self.scale(&format!("{prefix}term {}", index + 1), term.factor, source.signal));
        }
        let signal = match &signals[..] {
            [] => {
                let input = self.node.input(0).channel(0);
                wait::mute(self.node, &format!("{prefix}silence"), &input)
            }
            [only] => only.clone(),
            // A part of its own, or sums of sums would double their taps at every `Copy`.
            _ => self.gain(&format!("{prefix}sum"), 0.0, false, &Signal::sum(signals)),
        };
        Built { signal, tail_frames }
    }

    fn bands(&mut self, prefix: &str, mut gain_db: Option<f64>, bands: &[Band], mut signal: Signal) -> Signal {
        let mut done = 0;
        loop {
            let usual: Vec<_> = bands[done..].iter().map_while(Band::usual).collect();
            if gain_db.is_some() || !usual.is_empty() {
                signal = Run { gain_db: gain_db.take(), bands: &usual, after: done }.add(self.node, prefix, signal);
            }
            done += usual.len();
            let Some(Band::Wide(resonance)) = bands.get(done) else { return signal };
            done += 1;
            signal = resonance.add(self.node, &format!("{prefix}band {done}"), &signal);
        }
    }

    fn convolve(&mut self, name: &str, response: usize, input: Built) -> Result<Built, Problem> {
        let taps = &self.responses[response];
        let tail_frames = input.tail_frames + taps.len() as f64;
        if let Some(floats) = &self.floats {
            let signal = self.node.add_convolution(name, floats.responses[response].clone(), &input.signal);
            return Ok(Built { signal, tail_frames });
        }
        if taps.len() > MOST_TAPS {
            let cause = format!("a `Convolution` of {} taps is far more than the board holds", taps.len());
            return Err(Problem::new("file", cause, r#"set `max_taps: 8192`, or `platform: "host"`"#));
        }
        let split = Split::new(taps.len());
        let signal = split.build(self.node, |first| format!("{name} from tap {first}"), taps, &input.signal);
        let too_large =
            || Problem::new("file", "a response's taps are too large", "scale them so that full scale is 1");
        Ok(Built { signal: signal.ok_or_else(too_large)?, tail_frames: tail_frames + split.ringing(taps.len()) as f64 })
    }

    /// A signal times any factor. A factor of 1 takes no part.
    fn scale(&mut self, name: &str, factor: f64, mut signal: Signal) -> Signal {
        let db = 20.0 * factor.abs().log10();
        if db < SILENT_DB {
            return wait::mute(self.node, name, &signal);
        }
        let steps = f64::max(db / STEP_DB.start(), db / STEP_DB.end()).ceil() as usize;
        let steps = steps.max(usize::from(factor < 0.0));
        for step in 0..steps {
            let name = if steps == 1 { name.to_owned() } else { format!("{name} step {}", step + 1) };
            signal = self.gain(&name, db / steps as f64, step == 0 && factor < 0.0, &signal);
        }
        signal
    }

    fn gain(&mut self, name: &str, db: f64, invert: bool, signal: &Signal) -> Signal {
        add_gain(self.node, name, db, invert, signal)
    }
}

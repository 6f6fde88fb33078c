//! Designs one node and runs its parts natively, with no graph around it.

use std::collections::BTreeMap;

use sdf_design::expansion::{Entry, Expansion, NODE_INPUT, Request};
use sdf_design::native::{Instance, KernelCode, LiveWord};
use sdf_design::network::{Actor, Tap};
use sdf_design::{Descriptor, Platform, Problem, Rates, Value, Values};
use sdf_runtime::Sample;
use sdf_runtime::control::{Command, Glide, RAMP_TICKS, Ramp, TICK_FRAMES};

/// The sample rate, unless a test sets another.
pub const RATE: f64 = 48_000.0;
/// Frames that a live change takes.
pub const RAMP: usize = RAMP_TICKS as usize * TICK_FRAMES;

/// An effect and its settings.
#[derive(Clone, Debug)]
pub struct Setup {
    pub descriptor: Descriptor,
    pub values: Values,
    pub rate: f64,
}

/// The effect of this name, with its defaults.
pub fn effect(name: &str) -> Setup {
    let descriptor = (entry(name, false).descriptor)();
    Setup { values: defaults(&descriptor), descriptor, rate: RATE }
}

/// The value of each parameter that has a default.
pub fn defaults(descriptor: &Descriptor) -> Values {
    descriptor.params.iter().filter_map(|param| Some((param.name.clone(), param.default.clone()?))).collect()
}

/// The registered effect, or spectral operation, of this name.
pub fn entry(name: &str, operation: bool) -> Entry {
    let wanted = |descriptor: Descriptor| descriptor.name == name && descriptor.operation == operation;
    *sdf_effects::ALL.iter().find(|entry| wanted((entry.descriptor)())).expect("a registered effect")
}

impl Setup {
    pub fn with(mut self, param: &str, value: Value) -> Setup {
        assert!(self.descriptor.param(param).is_some(), "no parameter {param}");
        self.values.insert(param.into(), value);
        self
    }

    pub fn set(self, param: &str, number: f64) -> Setup {
        self.with(param, Value::Number(number))
    }

    pub fn at_rate(self, rate: f64) -> Setup {
        Setup { rate, ..self }
    }

    pub fn rates(&self) -> Rates {
        (entry(&self.descriptor.name, false).rates)(&self.values).unwrap()
    }

    /// Designs it for this many channels on each input.
    pub fn design(&self, channels: usize) -> Result<Expansion, Problem> {
        self.design_among(channels, &[])
    }

    fn design_among(&self, channels: usize, presets: &[(usize, Setup)]) -> Result<Expansion, Problem> {
        let mut largest = BTreeMap::new();
        for (name, value) in presets.iter().flat_map(|(_, preset)| &preset.values).chain(&self.values) {
            if let Value::Number(number) = *value {
                largest.entry(name.clone()).and_modify(|most: &mut f64| *most = most.max(number)).or_insert(number);
            }
        }
        let request = Request {
            effect: self.descriptor.name.clone(),
            values: self.values.clone(),
            largest,
            sample_rate: self.rate,
            widths: vec![channels; self.descriptor.inputs.len()],
            platform: Platform::Board,
        };
        let (designer, values) = match request.operation(&self.descriptor) {
            Some((name, values)) => (entry(name, true), values),
            None => (entry(&self.descriptor.name, false), &self.values),
        };
        (designer.design)(&self.descriptor, values, &request)
    }

    /// Its output for each channel of input, with any declared delay left in. A source takes only the input's length.
    pub fn run(&self, input: &[Vec<f64>]) -> Vec<Vec<f64>> {
        self.run_changing(input, &[])
    }

    pub fn run_mono(&self, input: &[f64]) -> Vec<f64> {
        self.run(&[input.to_vec()]).swap_remove(0)
    }

    /// The same, gliding to each of `changes` from its input frame.
    pub fn run_changing(&self, input: &[Vec<f64>], changes: &[(usize, Setup)]) -> Vec<Vec<f64>> {
        self.run_moving(input, changes, glided)
    }

    /// The same, with the live words moved in some other way.
    pub fn run_moving(&self, input: &[Vec<f64>], changes: &[(usize, Setup)], motion: Motion) -> Vec<Vec<f64>> {
        let all = [&[(0, self.clone())], changes].concat();
        let designs: Vec<_> =
            all.iter().map(|(frame, setup)| (*frame, setup.design_among(input.len(), &all).unwrap())).collect();
        let (rates, frames) = (self.rates(), input[0].len());
        let firings = frames / rates.consumes;
        let input = input.iter().map(|channel| channel.iter().map(|&x| Sample::from_f64(x)).collect()).collect();
        let mut signals = Signals { input, parts: Vec::new() };
        for (index, part) in designs[0].1.parts.iter().enumerate() {
            let kernel = |design: &Expansion| design.parts[index].kernel().expect("a kernel").clone();
            let settings: Vec<_> = designs.iter().map(|(frame, design)| (*frame, kernel(design).live)).collect();
            for (_, design) in &designs {
                let mut changed = kernel(design);
                changed.live.clone_from(&settings[0].1);
                assert!(
                    Some(&changed) == part.kernel(),
                    "{}: a change alters more than live words",
                    self.descriptor.name
                );
            }
            let outputs = signals.fire(part, firings, rates.consumes, &motion(&settings, frames));
            signals.parts.push(outputs);
        }
        let channel =
            |taps: &Vec<Tap>| (0..firings * rates.produces).map(|at| signals.sum(taps, at).to_f64()).collect();
        designs[0].1.outputs[0].iter().map(channel).collect()
    }
}

/// Gives the live words of this many frames, from each setting's words and the frame at which it is chosen.
pub type Motion = fn(&[(usize, Vec<LiveWord>)], usize) -> Vec<Vec<i32>>;

/// The [`Motion`] of the runtime's own glides.
pub fn glided(settings: &[(usize, Vec<LiveWord>)], frames: usize) -> Vec<Vec<i32>> {
    // With no change, one tick serves for all.
    let ticks = if settings.len() == 1 { 1 } else { frames / TICK_FRAMES + 1 };
    let command = |tick: usize| {
        let chosen = (1..settings.len()).rfind(|&preset| settings[preset].0 / TICK_FRAMES == tick);
        chosen.map_or(Command::Idle, Command::Preset)
    };
    let commands: Vec<_> = (0..ticks).flat_map(|tick| command(tick).encode()).collect();
    let mut rows = vec![Vec::new(); ticks * TICK_FRAMES];
    for (index, word) in settings[0].1.iter().enumerate() {
        let glide = Glide { first: 0, exponential: word.exponential.into(), switched: word.switched.into() };
        let mut code = KernelCode::new(glide);
        code.table = settings.iter().map(|(_, words)| words[index].encoded).collect();
        let mut ramps = vec![Sample::ZERO; ticks * Ramp::WORDS];
        Instance::new(&code, Ramp::WORDS).fire(ticks, &[], &[&commands], &mut [&mut ramps]).expect("no panic");
        for (frame, row) in rows.iter_mut().enumerate() {
            let [last, slope] = ramps.as_chunks().0[frame / TICK_FRAMES].map(Sample::raw);
            row.push(Ramp { last, slope }.at(frame));
        }
    }
    rows
}

/// The node's input, and for each part and port its width and interleaved frames.
struct Signals {
    input: Vec<Vec<Sample>>,
    parts: Vec<Vec<(usize, Vec<Sample>)>>,
}

impl Signals {
    fn sum(&self, taps: &[Tap], frame: usize) -> Sample {
        let read = |tap: &Tap| {
            let frame = frame.checked_sub(tap.delay)?;
            if tap.actor == NODE_INPUT {
                return self.input[tap.channel].get(frame).copied();
            }
            let (width, samples) = &self.parts[tap.actor][tap.port];
            samples.get(frame * width + tap.channel).copied()
        };
        match taps {
            [tap] => read(tap).unwrap_or_default(),
            _ => Sample::sum(&taps.iter().filter_map(read).collect::<Vec<_>>()),
        }
    }

    /// Fires a part for as long as the node fires `node_firings` times.
    fn fire(&self, part: &Actor, node_firings: usize, consumes: usize, live: &[Vec<i32>]) -> Vec<(usize, Vec<Sample>)> {
        let (numerator, denominator) = (*part.period.numer() as usize, *part.period.denom() as usize);
        let firings = (node_firings * denominator).div_ceil(numerator);
        let words = |firing: usize| &live[(firing * numerator * consumes / denominator).min(live.len() - 1)];
        let gather = |frames, channels: &[Vec<Tap>]| -> Vec<Sample> {
            (0..firings * frames).flat_map(|frame| channels.iter().map(move |taps| self.sum(taps, frame))).collect()
        };
        let inputs: Vec<_> = part.inputs.iter().map(|port| gather(port.frames, &port.channels)).collect();
        // Firmware hands a kernel old samples to overwrite, not zeros.
        let stale = |port: &sdf_design::network::Output| vec![Sample::ONE; firings * port.frames * port.channels];
        let mut outputs: Vec<_> = part.outputs.iter().map(|port| (port.channels, stale(port))).collect();
        let mut instance = Instance::new(part.kernel().expect("a kernel"), part.outputs[0].channels);
        let mut from = 0;
        while from < firings {
            let to = (from..firings).find(|&firing| words(firing) != words(from)).unwrap_or(firings);
            let span = |length: usize| length / firings * from..length / firings * to;
            let reads: Vec<_> = inputs.iter().map(|port| &port[span(port.len())]).collect();
            let writes =
                outputs.iter_mut().map(|(_, port)| (span(port.len()), port)).map(|(span, port)| &mut port[span]);
            instance.fire(to - from, words(from), &reads, &mut writes.collect::<Vec<_>>()).expect("no panic");
            from = to;
        }
        outputs
    }
}

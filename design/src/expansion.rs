//! The tool's side of a design: what it asks of an effect, and what it gets back.

use std::collections::BTreeMap;

use sdf_runtime::MAX_CHANNELS;
use serde::{Deserialize, Serialize};

use crate::network::{Actor, Tap};
use crate::{Descriptor, Effect, Node, Platform, Problem, Rates, Signal, Value, Values, Width};

/// In a [`Tap`] inside an expansion, stands for the node's own input ports.
pub const NODE_INPUT: usize = u32::MAX as usize;

/// A node's settings and surroundings.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// The node's effect.
    pub effect: String,
    /// Its settings.
    pub values: Values,
    /// The largest value of each number among the node and the presets.
    pub largest: BTreeMap<String, f64>,
    /// Frames a second at its input.
    pub sample_rate: f64,
    /// Channels that reach each input port.
    pub widths: Vec<usize>,
    /// Where it runs.
    pub platform: Platform,
}

impl Request {
    /// The name and settings of the spectral operation that designs this node, if it has one.
    pub fn operation<'a>(&'a self, descriptor: &Descriptor) -> Option<(&'a str, &'a Values)> {
        let param = descriptor.params.iter().find(|param| param.kind == crate::Kind::Operation)?;
        if let Value::Settings(name, values) = self.values.get(&param.name)? { Some((name, values)) } else { None }
    }
}

/// A designed node. Taps count actors from its first part, and periods are in firings of the node.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Expansion {
    /// Its actors, each after those that it reads.
    pub parts: Vec<Actor>,
    /// For each output port and channel, what is added up to make it.
    pub outputs: Vec<Vec<Vec<Tap>>>,
    /// Its declared delay, at the faster of its rates.
    pub delay: usize,
    /// The cycles of a firing, if its parameters state them.
    pub stated_cycles: Option<u32>,
    /// How long it rings.
    pub tail_seconds: f64,
    /// What its cost grows with.
    pub size: Option<Size>,
    /// Lines for the report.
    pub notes: Vec<String>,
    /// Warnings for the user.
    pub warnings: Vec<String>,
}

/// The parameter that a node's cost grows with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Size {
    /// Its name.
    pub param: String,
    /// Its value or length.
    pub amount: usize,
    /// What that counts.
    pub unit: String,
}

/// An effect with its type erased.
#[derive(Clone, Copy)]
pub struct Entry {
    /// Describes it.
    pub descriptor: fn() -> Descriptor,
    /// Its rates for some settings.
    pub rates: fn(&Values) -> Result<Rates, Problem>,
    /// Designs a node of the effect that the descriptor describes, from this effect's own settings. The two differ
    /// only when this one is the node's spectral operation.
    pub design: fn(&Descriptor, &Values, &Request) -> Result<Expansion, Problem>,
}

impl Entry {
    /// The entry for `E`.
    pub const fn of<E: Effect>() -> Entry {
        Entry { descriptor: E::descriptor, rates: |values| checked_rates(&settings::<E>(values)?), design: design::<E> }
    }
}

fn settings<E: Effect>(values: &Values) -> Result<E, Problem> {
    E::from_values(values)
        .ok_or_else(|| Problem::new("", "a default has the wrong type", "correct the effect's `#[param]`"))
}

fn checked_rates(effect: &impl Effect) -> Result<Rates, Problem> {
    let rates = effect.rates();
    if rates.consumes == 0 || rates.produces == 0 {
        return Err(Problem::new("", "its rate is zero", "make `consumes` and `produces` at least 1"));
    }
    Ok(rates)
}

fn design<E: Effect>(descriptor: &Descriptor, values: &Values, request: &Request) -> Result<Expansion, Problem> {
    let effect = settings::<E>(values)?;
    let rates = checked_rates(&effect)?;
    let channels = channels(descriptor, &request.widths)?;
    let inputs = request.widths.iter().enumerate();
    let inputs: Vec<_> = inputs
        .map(|(port, &width)| Signal::new(NODE_INPUT, port, width, (rates.consumes as u64).into()).widened(channels))
        .collect();
    let copies = if descriptor.width == Width::Follows && channels > MAX_CHANNELS { channels } else { 1 };
    let mut expansion = Expansion { outputs: vec![Vec::new(); descriptor.outputs.len()], ..Expansion::default() };
    for copy in 0..copies {
        let inputs = inputs.iter().map(|input| if copies > 1 { input.channel(copy) } else { input.clone() }).collect();
        let mut node = Node::new(request, rates, inputs, channels / copies, descriptor.outputs.len(), expansion);
        effect.design(&mut node)?;
        let outputs;
        (expansion, outputs) = node.finish()?;
        expansion.outputs.iter_mut().zip(outputs).for_each(|(port, signal)| port.extend(signal.channels));
    }
    Ok(expansion)
}

/// The width that a node runs at. Mono fills any width, and nothing is mixed down.
fn channels(descriptor: &Descriptor, widths: &[usize]) -> Result<usize, Problem> {
    let channels = match descriptor.width {
        Width::Fixed(channels) => channels,
        Width::Follows | Width::Any => widths.iter().copied().max().unwrap_or(1),
    };
    match widths.iter().find(|&&width| width != 1 && width != channels) {
        None => Ok(channels),
        Some(width) => Err(Problem::new(
            "",
            format!("{width} channels reach it, but it takes {channels}"),
            "pick channels with \"source.0 -> node\"; several edges into one channel are summed",
        )),
    }
}

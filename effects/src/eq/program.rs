//! What an `Eq` does to each channel: what its bands or its file come to, and what its parts are built from.

use super::response::Taps;
use super::wide::Resonance;
use crate::prelude::*;

/// Linear operations in series. They commute, so only the bands keep an order, which decides the levels between them.
#[derive(Clone, Default)]
pub struct Curve {
    pub preamp_db: f64,
    pub bands: Vec<Band>,
    /// In frames.
    pub delay: usize,
    /// What it convolves with, as places in [`Program::responses`].
    pub responses: Vec<usize>,
}

/// A second-order filter.
#[derive(Clone, Copy)]
pub enum Band {
    /// One that a `Filter` could be.
    Usual(Biquad),
    /// Any other, which costs more on the board.
    Wide(Resonance),
}

/// One mono signal: where it comes from, and what is then done to it.
#[derive(Clone)]
pub struct Strand {
    pub source: Source,
    pub curve: Curve,
}

/// Where a strand comes from.
#[derive(Clone)]
pub enum Source {
    /// The node's channel whose number is the strand's own.
    Input,
    /// The sum of earlier strands. With no terms it is silence.
    Mix(Vec<Term>),
}

/// A strand times a factor.
#[derive(Clone, Copy)]
pub struct Term {
    pub factor: f64,
    pub strand: usize,
}

/// Everything that one node does.
pub struct Program<'r> {
    /// One for each of the node's channels, and then those that `Copy` made.
    pub strands: Vec<Strand>,
    /// The strand that leaves on each channel.
    pub outputs: Vec<usize>,
    pub responses: Vec<Taps<'r>>,
    /// Whether the channels have been told apart.
    pub apart: bool,
}

impl Program<'_> {
    /// The same curve on every channel.
    pub fn uniform(curve: Curve, channels: usize) -> Self {
        Program {
            strands: vec![Strand { source: Source::Input, curve }; channels],
            outputs: (0..channels).collect(),
            responses: Vec::new(),
            apart: false,
        }
    }

    /// For each strand, whether it reaches an output.
    pub fn heard(&self) -> Vec<bool> {
        let mut heard = vec![false; self.strands.len()];
        for &output in &self.outputs {
            heard[output] = true;
        }
        for (index, strand) in self.strands.iter().enumerate().rev() {
            if let (true, Source::Mix(terms)) = (heard[index], &strand.source) {
                terms.iter().for_each(|term| heard[term.strand] = true);
            }
        }
        heard
    }
}

impl Band {
    /// The frames after its input stops by which it is silent.
    pub fn tail_frames(&self) -> f64 {
        match self {
            Band::Usual(biquad) => biquad.tail_frames(),
            Band::Wide(resonance) => resonance.tail_frames().into(),
        }
    }

    /// Its design, if a `Filter` could be it.
    pub fn usual(&self) -> Option<Biquad> {
        if let Band::Usual(biquad) = self { Some(*biquad) } else { None }
    }
}

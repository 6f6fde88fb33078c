//! The channels as a file sees them: their names, which are chosen, and what each now carries.

use super::words::{excerpt, problem};
use crate::eq::program::{Band, Curve, Program, Source, Strand, Term};
use crate::eq::response::Taps;
use crate::prelude::*;

// Limits on all channels together.
const MAX_BANDS: usize = 100_000;
const MAX_TERMS: usize = 4096;
const MAX_CONVOLUTIONS: usize = 256;
const MAX_TAPS: usize = 1 << 25;

/// The names of eight channels. Any count that Windows has no layout for starts in the same way.
const FULL_LAYOUT: [&str; 8] = ["L", "R", "C", "LFE", "RL", "RR", "SL", "SR"];
/// Names that stand in for each other where a layout has only one of them.
const STAND_INS: [(&str, &str); 5] = [("SL", "RL"), ("SR", "RR"), ("RL", "SL"), ("RR", "SR"), ("SUB", "LFE")];

/// What a `Copy` puts on one channel: a sum of channels, each with a factor. Names are in upper case.
pub struct Assignment {
    pub target: String,
    pub terms: Vec<(f64, String)>,
}

pub struct Channels<'r> {
    /// What has been asked for so far. Its outputs go on, after the node's own, with the channels that `Copy` added.
    pub program: Program<'r>,
    /// The channels that lines now apply to, in order; if none, all of the node's own.
    pub chosen: Option<Vec<usize>>,
    /// The names of the added channels.
    extra: Vec<String>,
    own: usize,
    /// Counts for the limits.
    bands: usize,
    terms: usize,
    convolutions: usize,
    taps: usize,
}

impl<'r> Channels<'r> {
    pub fn new(count: usize) -> Self {
        let program = Program::uniform(Curve::default(), count);
        Channels { program, chosen: None, extra: Vec::new(), own: count, bands: 0, terms: 0, convolutions: 0, taps: 0 }
    }

    /// Drops the channels that `Copy` added.
    pub fn end_stage(&mut self) {
        self.program.outputs.truncate(self.own);
        self.extra.clear();
    }

    /// Follows a `Channel` line.
    pub fn choose(&mut self, names: &str, doubts: &mut Vec<String>) -> Designed {
        let names = names.to_uppercase();
        let names: Vec<_> =
            names.split(|c: char| c.is_whitespace() || c == ',').filter(|name| !name.is_empty()).collect();
        if names.contains(&"ALL") {
            self.chosen = (!self.extra.is_empty()).then(|| (0..self.program.outputs.len()).collect());
            return Ok(());
        }
        if names.is_empty() {
            doubts.push("it chooses no channel, so the lines that follow are not played".into());
        }
        let mut chosen = Vec::new();
        for name in names {
            match self.find(name, doubts) {
                Some(channel) => chosen.push(channel),
                None => doubts.push(format!("{}, so what is set for it is not played", self.lacks(name))),
            }
        }
        chosen.sort_unstable();
        chosen.dedup();
        self.chosen = Some(chosen);
        Ok(())
    }

    /// Changes the curve of each chosen channel.
    pub fn change(&mut self, change: impl Fn(&mut Curve) -> Designed) -> Designed {
        self.chosen_strands().into_iter().try_for_each(|strand| change(&mut self.program.strands[strand].curve))
    }

    /// Adds bands to each chosen channel.
    pub fn add_bands(&mut self, bands: &[Band]) -> Designed {
        for strand in self.chosen_strands() {
            self.program.strands[strand].curve.bands.extend(bands);
            self.bands += bands.len();
        }
        at_most(MAX_BANDS, self.bands, "bands")
    }

    /// Gives the responses to the chosen channels in turn, starting again when they run out.
    pub fn convolve(&mut self, mut responses: Vec<Taps<'r>>) -> Designed {
        let strands = self.chosen_strands();
        responses.truncate(strands.len());
        let first = self.program.responses.len();
        for (strand, place) in strands.into_iter().zip((0..responses.len()).cycle()) {
            self.program.strands[strand].curve.responses.push(first + place);
            self.convolutions += 1;
            if let Taps::Given(taps) = &responses[place] {
                self.taps += taps.len();
            }
        }
        at_most(MAX_CONVOLUTIONS, self.convolutions, "convolutions")?;
        at_most(MAX_TAPS, self.taps, "taps")?;
        self.program.responses.extend(responses);
        Ok(())
    }

    /// Follows a `Copy` line. Every assignment reads the channels as they were before it.
    pub fn copy(&mut self, assignments: &[Assignment], doubts: &mut Vec<String>) -> Designed {
        let mut sums = Vec::new();
        for assignment in assignments {
            self.terms += assignment.terms.len().max(1);
            at_most(MAX_TERMS, self.terms, "terms of `Copy`")?;
            sums.push(self.terms(assignment, doubts)?);
        }
        // What has been read must stay as it is, so its channel goes on as a new strand.
        for channel in 0..self.program.outputs.len() {
            let strand = self.program.outputs[channel];
            if sums.iter().flatten().any(|term| term.strand == strand) {
                self.program.outputs[channel] = self.add_strand(vec![Term { factor: 1.0, strand }]);
            }
        }
        for (assignment, terms) in assignments.iter().zip(sums) {
            let strand = self.add_strand(terms);
            match self.find(&assignment.target, doubts) {
                Some(channel) => self.program.outputs[channel] = strand,
                None => self.add_channel(&assignment.target, strand, doubts),
            }
        }
        Ok(())
    }

    fn terms(&self, assignment: &Assignment, doubts: &mut Vec<String>) -> Result<Vec<Term>, Problem> {
        let mut terms = Vec::new();
        for &(factor, ref name) in &assignment.terms {
            let Some(channel) = self.find(name, doubts) else {
                let remedy = if name.contains('-') {
                    "to subtract, add with a negative factor, as in `L=L+-1*R`"
                } else {
                    "give the graph more `inputs`, or remove it from the `Copy`"
                };
                return Err(problem(self.lacks(name), remedy));
            };
            if factor != 0.0 {
                terms.push(Term { factor, strand: self.program.outputs[channel] });
            }
        }
        Ok(terms)
    }

    fn add_strand(&mut self, terms: Vec<Term>) -> usize {
        self.program.apart = true;
        self.program.strands.push(Strand { source: Source::Mix(terms), curve: Curve::default() });
        self.program.strands.len() - 1
    }

    fn add_channel(&mut self, name: &str, strand: usize, doubts: &mut Vec<String>) {
        if FULL_LAYOUT.contains(&name) || ["SUB", "RC"].contains(&name) || name.parse::<usize>().is_ok() {
            doubts.push(format!("{}, so what is copied there does not leave it", self.lacks(name)));
        }
        self.extra.push(name.to_owned());
        self.program.outputs.push(strand);
    }

    fn chosen_strands(&mut self) -> Vec<usize> {
        let Some(chosen) = &self.chosen else { return self.program.outputs[..self.own].to_vec() };
        self.program.apart = true;
        chosen.iter().map(|&channel| self.program.outputs[channel]).collect()
    }

    /// The channel with this name or number.
    fn find(&self, name: &str, doubts: &mut Vec<String>) -> Option<usize> {
        if let Ok(number) = name.parse::<usize>() {
            return number.checked_sub(1).filter(|&channel| channel < self.program.outputs.len());
        }
        let position = |name: &str| {
            let own = self.layout().iter().position(|&known| known == name);
            own.or_else(|| Some(self.own + self.extra.iter().position(|known| known == name)?))
        };
        let stand_in = || match STAND_INS.iter().find(|(wanted, _)| *wanted == name) {
            Some((_, other)) => position(other),
            None => (name == "L" && self.own == 1).then_some(0),
        };
        let channel = position(name).or_else(stand_in)?;
        if (2..self.own).contains(&channel) && ![4, 6, 8].contains(&self.own) {
            doubts.push(format!(
                "{} channels have no standard names, and {name} is taken for number {}",
                self.own,
                channel + 1
            ));
        }
        Some(channel)
    }

    /// The names of the node's own channels, as Windows gives them.
    fn layout(&self) -> &'static [&'static str] {
        match self.own {
            1 => &["C"],
            4 => &["L", "R", "RL", "RR"],
            6 => &["L", "R", "C", "LFE", "SL", "SR"],
            count => &FULL_LAYOUT[..count.min(FULL_LAYOUT.len())],
        }
    }

    fn lacks(&self, name: &str) -> String {
        format!("the node has no channel {} among its {} ({})", excerpt(name), self.own, self.layout().join(" "))
    }
}

fn at_most(limit: usize, count: usize, what: &str) -> Designed {
    if count > limit {
        return Err(problem(format!("the channels come to over {limit} {what} in all"), "use fewer"));
    }
    Ok(())
}

//! The balance equations: spread one actor's rate over a spanning tree, and check it on every other channel.

use std::collections::VecDeque;

use num_integer::Integer;

use crate::graph::channels_by;
use crate::{Channel, Error, Fraction, Graph, Inconsistency, MAX_REPETITIONS, MAX_TIME, MAX_TOKENS, RatePath};

const LIMIT: u128 = MAX_REPETITIONS as u128;

impl Graph {
    /// Checks the ranges that keep all later arithmetic within 128 bits.
    pub(crate) fn check_ranges(&self) -> Result<(), Error> {
        let rates = 1..=MAX_TOKENS;
        let in_range = |c: &Channel| rates.contains(&c.produce) && rates.contains(&c.consume) && c.tokens <= MAX_TOKENS;
        if let Some(channel) = self.channels.iter().position(|channel| !in_range(channel)) {
            return Err(Error::RateOutOfRange { channel });
        }
        match self.actors.iter().position(|actor| actor.time > Some(MAX_TIME)) {
            Some(actor) => Err(Error::TimeOutOfRange { actor }),
            None => Ok(()),
        }
    }

    /// How often each actor fires in an iteration: the smallest counts that leave every channel as it was.
    /// Parts that no channel joins are made smallest separately.
    pub fn repetitions(&self) -> Result<Vec<u64>, Error> {
        self.check_ranges()?;
        let count = self.actors.len();
        let mut forest = Forest {
            graph: self,
            outputs: channels_by(count, &self.channels, |channel| channel.from),
            inputs: channels_by(count, &self.channels, |channel| channel.to),
            rates: vec![None; count],
            parents: vec![None; count],
        };
        // Trees grow from sources where there are any, so that a disagreement is shown the way the signal flows.
        let mut roots: Vec<usize> = (0..count).collect();
        roots.sort_by_key(|&actor| forest.inputs[actor].iter().any(|&channel| self.channels[channel].from != actor));
        let mut repetitions = vec![0; count];
        for root in roots {
            if forest.rates[root].is_none() {
                make_whole(&forest.grow(root)?, &mut repetitions)?;
            }
        }
        Ok(repetitions)
    }
}

/// Scales one tree's rates, of which the root's is 1, to the smallest whole numbers.
fn make_whole(tree: &[(usize, Fraction)], repetitions: &mut [u64]) -> Result<(), Error> {
    let within = |actor, firings| if firings <= LIMIT { Ok(firings) } else { Err(Error::TooManyFirings { actor }) };
    let scale = tree.iter().try_fold(1, |scale: u128, (actor, rate)| within(*actor, scale.lcm(rate.denom())))?;
    for &(actor, rate) in tree {
        repetitions[actor] = within(actor, (rate * scale).to_integer())? as u64;
    }
    Ok(())
}

/// A step along or against a channel, from an actor whose rate is known.
#[derive(Clone, Copy)]
struct Step {
    channel: usize,
    from: usize,
}

struct Forest<'a> {
    graph: &'a Graph,
    outputs: Vec<Vec<usize>>,
    inputs: Vec<Vec<usize>>,
    /// Firings for each firing of the tree's root.
    rates: Vec<Option<Fraction>>,
    parents: Vec<Option<Step>>,
}

impl Forest<'_> {
    /// Gives a rate to every actor that is connected to `root`.
    fn grow(&mut self, root: usize) -> Result<Vec<(usize, Fraction)>, Error> {
        let (mut along, mut against) = (VecDeque::new(), VecDeque::new());
        let mut tree = Vec::new();
        let mut reached = (root, Fraction::ONE);
        loop {
            let (from, rate) = reached;
            if *rate.numer().max(rate.denom()) > LIMIT {
                return Err(Error::TooManyFirings { actor: from });
            }
            self.rates[from] = Some(rate);
            tree.push(reached);
            along.extend(self.outputs[from].iter().map(|&channel| (Step { channel, from }, rate)));
            against.extend(self.inputs[from].iter().map(|&channel| (Step { channel, from }, rate)));
            reached = loop {
                let Some((step, rate)) = along.pop_front().or_else(|| against.pop_front()) else { return Ok(tree) };
                let (to, factor) = self.cross(step);
                match self.rates[to] {
                    Some(known) if known == rate * factor => {}
                    Some(_) => return Err(Error::Inconsistent(Box::new(self.disagreement(step)))),
                    None => {
                        self.parents[to] = Some(step);
                        break (to, rate * factor);
                    }
                }
            };
        }
    }

    /// Where a step leads, and what it multiplies the rate by.
    fn cross(&self, step: Step) -> (usize, Fraction) {
        let channel = self.graph.channels[step.channel];
        let factor = Fraction::new(channel.produce.into(), channel.consume.into());
        if channel.from == step.from { (channel.to, factor) } else { (channel.from, factor.recip()) }
    }

    fn steps_from_root(&self, actor: usize) -> Vec<Step> {
        let mut steps: Vec<Step> = std::iter::successors(self.parents[actor], |step| self.parents[step.from]).collect();
        steps.reverse();
        steps
    }

    /// The tree's own path and the one that ends with `last`, from where they part.
    fn disagreement(&self, last: Step) -> Inconsistency {
        let first = self.steps_from_root(self.cross(last).0);
        let mut second = self.steps_from_root(last.from);
        let shared = first.iter().zip(&second).take_while(|(a, b)| a.channel == b.channel).count();
        second.push(last);
        let path = |steps: &[Step]| RatePath {
            actors: [second[shared].from].into_iter().chain(steps.iter().map(|&step| self.cross(step).0)).collect(),
            channels: steps.iter().map(|step| step.channel).collect(),
            ratio: steps.iter().map(|&step| self.cross(step).1).product(),
        };
        Inconsistency { paths: [path(&first[shared..]), path(&second[shared..])] }
    }
}

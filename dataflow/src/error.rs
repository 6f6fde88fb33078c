//! Why a graph cannot run or cannot be analysed, as data and in words.

use crate::{Fraction, Graph, MAX_ACCESSES, MAX_LOOP_ACCESSES, MAX_REPETITIONS, MAX_TIME, MAX_TOKENS};

/// What an analysis found wrong. [`Error::explain`] says it with the actors' names.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No repetition vector exists.
    #[error("the rates do not balance")]
    Inconsistent(Box<Inconsistency>),
    /// A loop has too few tokens.
    #[error("the graph deadlocks")]
    Deadlock(Deadlock),
    /// A rate is zero, or a rate or a number of tokens is above [`MAX_TOKENS`].
    #[error("rates must be from 1 to {MAX_TOKENS}, and initial tokens at most as many")]
    RateOutOfRange {
        /// The channel at fault.
        channel: usize,
    },
    /// A time is above [`MAX_TIME`].
    #[error("an execution time is above the limit of {MAX_TIME}")]
    TimeOutOfRange {
        /// The actor at fault.
        actor: usize,
    },
    /// The repetition vector has an entry above [`MAX_REPETITIONS`].
    #[error("an iteration takes more than the limit of {MAX_REPETITIONS} firings of one actor")]
    TooManyFirings {
        /// An actor at which the rates went past the limit.
        actor: usize,
    },
    /// A set of loops is above [`MAX_LOOP_ACCESSES`].
    #[error("an iteration of a loop takes more than the limit of {MAX_LOOP_ACCESSES} channel accesses")]
    LoopTooLarge {
        /// An actor in the loop.
        actor: usize,
    },
    /// All the loops together are too large.
    #[error("the loops take more than the limit of {MAX_ACCESSES} channel accesses between them")]
    LoopsTooLarge {
        /// An actor in the loop that passed the limit.
        actor: usize,
    },
    /// The search for the period was given up.
    #[error("a loop is too intricate for its period to be found in a few seconds")]
    LoopTooIntricate {
        /// An actor in the loop.
        actor: usize,
    },
}

/// Two paths between the same two actors that ask for different rates.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inconsistency {
    /// The paths. The first has no channels when the second is a loop.
    pub paths: [RatePath; 2],
}

/// A path, which may run against the direction of some of its channels.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RatePath {
    /// The actors on it, ends included.
    pub actors: Vec<usize>,
    /// The channels between them.
    pub channels: Vec<usize>,
    /// Firings of the last actor for each firing of the first.
    pub ratio: Fraction,
}

/// A loop on which every actor waits for the one before it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Deadlock {
    /// The loop's channels, in order and ending with `channel`.
    pub channels: Vec<usize>,
    /// The channel to put tokens on.
    pub channel: usize,
    /// The fewest initial tokens on `channel`, those it has included, that free the loop. If tokens there can also
    /// free all the loops that interlock with it, this many do.
    pub tokens_needed: u64,
}

/// An error in words.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The cause.
    pub message: String,
    /// The remedy.
    pub help: String,
    /// The channel to point at, if the actor has any.
    pub channel: Option<usize>,
}

impl Error {
    /// The error in words, given the graph that caused it.
    pub fn explain(&self, graph: &Graph) -> Explanation {
        let at_actor = |actor: usize, help: &str| Explanation {
            message: format!("at `{}`, {self}", graph.actors[actor].name),
            help: help.into(),
            channel: graph.channels.iter().position(|channel| channel.to == actor || channel.from == actor),
        };
        match *self {
            Error::Inconsistent(ref inconsistency) => inconsistency.explain(graph),
            Error::Deadlock(ref deadlock) => deadlock.explain(graph),
            Error::RateOutOfRange { channel } => Explanation {
                message: format!("on `{}`, {self}", arrow(graph, channel)),
                help: "remove a channel that carries nothing, and count large amounts in larger tokens".into(),
                channel: Some(channel),
            },
            Error::TimeOutOfRange { actor } => at_actor(actor, "give the times in a larger unit"),
            Error::TooManyFirings { actor }
            | Error::LoopTooLarge { actor }
            | Error::LoopsTooLarge { actor }
            | Error::LoopTooIntricate { actor } => at_actor(actor, "use smaller rates, or rates with common factors"),
        }
    }
}

fn arrow(graph: &Graph, channel: usize) -> String {
    let channel = graph.channels[channel];
    format!("{} -> {}", graph.actors[channel.from].name, graph.actors[channel.to].name)
}

/// Joins the steps of a path, leaving out the middle of a long one.
fn abridge<S: std::borrow::Borrow<str>>(steps: &[S], separator: &str) -> String {
    const KEPT: usize = 16;
    if steps.len() <= 3 * KEPT {
        return steps.join(separator);
    }
    let (start, end) = (steps[..KEPT].join(separator), steps[steps.len() - KEPT..].join(separator));
    format!("{start} ... {} more ... {end}", steps.len() - 2 * KEPT)
}

impl Inconsistency {
    fn explain(&self, graph: &Graph) -> Explanation {
        let [first, second] = &self.paths;
        let start = &graph.actors[second.actors[0]].name;
        let end = &graph.actors[second.actors[second.channels.len()]].name;
        let message = if first.channels.is_empty() {
            let (path, ratio) = (second.spell(graph), second.ratio);
            format!("the rates do not balance: the loop `{path}` multiplies the rate of `{start}` by {ratio}")
        } else {
            let along = |path: &RatePath| format!("{} along `{}`", path.ratio, path.spell(graph));
            let (first, second) = (along(first), along(second));
            format!("the rates do not balance: firings of `{end}` for each of `{start}` are {first}, but {second}")
        };
        let help = "paths that meet must change the rate by the same factor, and a loop by a factor of 1".into();
        Explanation { message, help, channel: second.channels.last().copied() }
    }
}

impl RatePath {
    fn spell(&self, graph: &Graph) -> String {
        let mut steps = vec![graph.actors[self.actors[0]].name.clone()];
        for (&channel, &actor) in self.channels.iter().zip(&self.actors[1..]) {
            let arrow = if graph.channels[channel].to == actor { "->" } else { "<-" };
            steps.push(format!("{arrow} {}", graph.actors[actor].name));
        }
        abridge(&steps, " ")
    }
}

impl Deadlock {
    fn explain(&self, graph: &Graph) -> Explanation {
        let starts = [self.channel].into_iter().chain(self.channels.iter().copied());
        let names: Vec<&str> = starts.map(|channel| graph.actors[graph.channels[channel].to].name.as_str()).collect();
        let (needed, has) = (self.tokens_needed, graph.channels[self.channel].tokens);
        let plural = if needed == 1 { "" } else { "s" };
        Explanation {
            message: format!("deadlock: the loop `{}` has too few initial tokens", abridge(&names, " -> ")),
            help: format!("`{}` needs {needed} initial token{plural}, and has {has}", arrow(graph, self.channel)),
            channel: Some(self.channel),
        }
    }
}

//! A graph that does not fit: how many taps, points or partials would.
//!
//! Most trials only probe and plan, and are aimed by how the load grows with the size. The answer is then really built.

use sdf_design::expansion::Size;
use sdf_design::{Kind, Value};

use super::{Adviser, limit_needed};
use crate::bound::bound;
use crate::check::Graph;
use crate::driver::attempt::{attempt, first_plan};
use crate::driver::load::expand_graph;
use crate::driver::screen;
use crate::expand::Expanded;
use crate::plan::natural_period;
use crate::support::{Diagnostic, Length, Quiet, grouped};

/// The search stops when it is within this fraction of the answer.
const TOLERANCE: usize = 16;
/// The share of the cores' time that kernels alone can take, about: the rest goes to the executors and to packing.
const USUAL_FULLNESS: f64 = 0.92;
/// A trial aims to be this much fuller than the last that fitted, or it would creep up where other nodes fill the cores.
const LEAST_GAIN: f64 = 0.015;
/// No saving from blocks would make a graph fit that is fuller than this, so it is not planned.
const HOPELESS_FULLNESS: f64 = 1.25;
/// About the most of anything that fits four cores. A far larger size is cut straight to this: each trial of it is slow.
const LARGE_SIZE: f64 = 65_536.0;

struct Search<'a> {
    adviser: &'a Adviser<'a>,
    /// Without the value that has the size, which may be millions of numbers.
    graph: Graph,
    /// That value. It holds its file's contents.
    value: &'a Value,
    node: usize,
    size: &'a Size,
    least: usize,
    powers_of_two: bool,
    /// Whether a size must meet the graph's limit on latency too.
    keeps_limit: bool,
}

/// A size that has been tried.
#[derive(Clone, Copy)]
struct Trial {
    amount: usize,
    /// The share of the cores' time that its kernels take, if they could be probed.
    fullness: Option<f64>,
}

impl Adviser<'_> {
    /// Adds the advice to `error`, if some node has a size and a smaller one builds.
    pub fn on_size(&self, expanded: &Expanded, error: Diagnostic) -> Diagnostic {
        let loads = self.loads(expanded);
        let sized = expanded.designs.iter().enumerate();
        let sized = sized.filter_map(|(node, design)| Some((node, design.expansion.size.as_ref()?)));
        let weight = |&(node, size): &(usize, &Size)| loads.as_ref().map_or(size.amount as f64, |loads| loads[node]);
        let Some((node, size)) = sized.max_by(|a, b| weight(a).total_cmp(&weight(b))) else { return error };

        let what = format!("The graph does not fit; finding how many {} would", size.unit);
        let _step = self.observer.start(&what, Length::Long);
        let own = &expanded.graph.nodes[node];
        let (least, powers_of_two) = match own.effect.descriptor.param(&size.param).map(|param| &param.kind) {
            Some(Kind::Whole(range)) => ((range.min as usize).max(1), range.power_of_two),
            _ => (1, false),
        };
        let Some(value) = expanded.designs[node].request.values.get(&size.param) else { return error };
        let mut graph = expanded.graph.clone();
        graph.nodes[node].values.remove(&size.param);
        let search = Search { adviser: self, graph, value, node, size, least, powers_of_two, keeps_limit: false };
        let too_large = Trial { amount: size.amount, fullness: loads.map(|loads| loads.iter().sum()) };
        let Some((amount, limit)) = search.run(too_large) else { return error };

        let [amount, now] = [amount, size.amount].map(|amount| grouped(amount as u64));
        let error = error.help(format!(
            "{amount} {} would fit in `{}`, which has {now}: see its `{}`",
            size.unit, own.name, size.param
        ));
        limit.into_iter().fold(error, |error, limit| error.help(format!("and set `max_latency_ms: {limit}`")))
    }

    /// The share of the cores' time that each node's kernels take, unless the graph is too large even to probe.
    fn loads(&self, expanded: &Expanded) -> Option<Vec<f64>> {
        if screen::at_sight(expanded).is_err() || screen::oversized_actor(expanded).is_some() {
            return None;
        }
        screen::by_sampling(expanded, self.toolchain, &Quiet).ok()?;
        let actors = &expanded.network.actors;
        let jobs: Vec<_> = actors.iter().map(natural_period).enumerate().collect();
        let bounds = bound(expanded, self.toolchain, &jobs).ok()?;
        let clock = sdf_soc::map::Clock::for_sample_rate(expanded.network.sample_rate)?;
        let room = f64::from(clock.cycles_per_frame) * expanded.graph.settings.cores as f64;
        let mut loads = vec![0.0; expanded.graph.nodes.len()];
        for ((actor, (_, period)), bounds) in actors.iter().zip(jobs).zip(bounds) {
            if let Some(node) = actor.node {
                loads[node] += bounds.cycles.0 as f64 / period.0 as f64 / room;
            }
        }
        Some(loads)
    }
}

impl Search<'_> {
    /// About the largest size that builds, and the limit on latency that it needs if no size meets the graph's own.
    fn run(mut self, mut high: Trial) -> Option<(usize, Option<f64>)> {
        if self.least >= high.amount {
            return None;
        }
        let smallest = self.resized(self.least)?.1;
        let (least, meets_limit) = self.plan(self.least, &smallest);
        self.keeps_limit = meets_limit?;

        // Sizes that seem to fit, in order. The last is the one to build.
        let mut fitting = vec![least];
        while let Some(&low) = fitting.last() {
            if let Some(aim) = self.aim(low, high) {
                let (trial, fits) = self.try_size(aim, low);
                if fits {
                    fitting.push(trial);
                } else {
                    high = trial;
                }
                continue;
            }
            let (_, smaller) = self.resized(low.amount)?;
            let built = attempt(&smaller, self.adviser.toolchain, &Quiet);
            match built.map(|proved| limit_needed(&smaller, &proved.build.plan)) {
                Ok(limit) if limit.is_none() || !self.keeps_limit || fitting.len() == 1 => {
                    return Some((low.amount, limit));
                }
                _ => high = fitting.pop()?,
            }
        }
        None
    }

    /// The next size to try between one that fits and one that does not, unless they are close enough.
    fn aim(&self, low: Trial, high: Trial) -> Option<usize> {
        let (least, most) = match self.powers_of_two {
            true => (2 * low.amount, high.amount / 2),
            false if high.amount - low.amount <= (low.amount / TOLERANCE).max(1) => return None,
            false => {
                let below = (high.amount * TOLERANCE).div_ceil(TOLERANCE + 1).min(high.amount - 1);
                ((low.amount + (low.amount / TOLERANCE).max(1)).min(below), below)
            }
        };
        let (from, to) = (low.amount as f64, high.amount as f64);
        let guess = match (low.fullness, high.fullness) {
            // Time is what it lacks. Load grows with the size, in a straight line or more slowly.
            (Some(below), Some(above)) if above > USUAL_FULLNESS && above > below => {
                let share = (USUAL_FULLNESS - below).max(LEAST_GAIN) / (above - below);
                from + (to - from) * if above > 2.0 { share * share.sqrt() } else { share }
            }
            // It is nearly full, and may only just have failed.
            (_, Some(above)) if above > 0.8 * USUAL_FULLNESS && to > 2.0 * from => 0.9 * to,
            (_, None) if 2.0 * from < LARGE_SIZE && to > 2.0 * LARGE_SIZE => LARGE_SIZE,
            _ => (from * to).sqrt().max(to / 2.0),
        };
        let guess = guess.round() as usize;
        let guess = if self.powers_of_two { guess.next_power_of_two() } else { guess };
        (least <= most).then(|| guess.clamp(least, most))
    }

    /// Tries a size above `low`, and says whether it seems to fit.
    fn try_size(&self, amount: usize, low: Trial) -> (Trial, bool) {
        let Some((taken, smaller)) = self.resized(amount).filter(|&(taken, _)| taken > low.amount) else {
            return (Trial { amount, fullness: None }, false);
        };
        let (trial, meets_limit) = self.plan(taken, &smaller);
        (trial, meets_limit.is_some_and(|meets| meets || !self.keeps_limit))
    }

    /// Probes and plans a smaller graph. If there is a plan, says whether it meets the limit on latency.
    fn plan(&self, amount: usize, smaller: &Expanded) -> (Trial, Option<bool>) {
        let fullness = self.adviser.loads(smaller).map(|loads| loads.iter().sum());
        let is_hopeful = fullness.is_some_and(|fullness| fullness <= HOPELESS_FULLNESS);
        let planned = is_hopeful.then(|| first_plan(smaller, self.adviser.toolchain, &Quiet).ok()).flatten();
        (Trial { amount, fullness }, planned.map(|(_, (plan, _))| limit_needed(smaller, &plan).is_none()))
    }

    /// The graph at a size. An effect may refuse some, such as odd ones, and then the next one down stands in.
    fn resized(&self, amount: usize) -> Option<(usize, Expanded)> {
        let at = |amount: usize| {
            let value = match self.value {
                Value::List(items) => Value::List(items.iter().take(amount).cloned().collect()),
                Value::Response(channels) => {
                    Value::Response(channels.iter().map(|taps| taps[..amount.min(taps.len())].to_vec()).collect())
                }
                _ => Value::Number(amount as f64),
            };
            let mut graph = self.graph.clone();
            graph.nodes[self.node].values.insert(self.size.param.clone(), value);
            Some((amount, expand_graph(graph, None, &Quiet).ok()?))
        };
        (amount.saturating_sub(1).max(self.least)..=amount).rev().find_map(at)
    }
}

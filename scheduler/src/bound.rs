//! A lower bound on the latency that holds for every mapping, every choice of periods and every timing.
//!
//! Along any path, an edge's lag is at least the producer's least window, less the edge's delay, plus the rise in
//! period from producer to consumer. The rises add up, so a path from the input that passes an actor of period `P`
//! also spends `P - 1` frames gathering blocks. A latency therefore limits each actor's period, and so its load.

use crate::model::paths::{self, NO_PATH};
use crate::model::{LOAD_TOLERANCE, Model, div_up};

/// No latency is this long, so a bound that reaches it says that there is no schedule.
const NEVER: i64 = 1 << 40;

pub struct Bound<'a> {
    model: &'a Model<'a>,
    /// Each actor's least window.
    windows: Vec<i64>,
    /// The longest path from the input to each actor's start.
    heads: Vec<i64>,
    /// The longest path from each actor's start to the end of the output's window.
    tails: Vec<i64>,
    /// The longest path to the end of the output's window, from any source.
    longest: i64,
}

impl<'a> Bound<'a> {
    pub fn new(model: &'a Model<'a>) -> Self {
        let problem = model.problem;
        let window = |actor: usize| {
            let (shortest, longest) = model.periods[actor];
            let next = longest.min(shortest + problem.actors[actor].period as i64);
            model.cycles(actor, shortest).min(model.cycles(actor, next))
        };
        let windows: Vec<i64> = (0..model.actors()).map(window).collect();
        let lag: Vec<i64> =
            problem.edges.iter().map(|edge| windows[edge.from] - edge.delay as i64 * model.frame).collect();
        let (mut heads, mut tails) = (vec![NO_PATH; model.actors()], Vec::new());
        paths::tails(model, &lag, windows[problem.output], &mut tails);
        if let Some(input) = problem.input {
            heads[input] = model.release(input, 1);
        }
        // A loop that is too tight leaves no schedule, and then any bound is true.
        paths::forward(model, &lag, &mut heads);
        let longest = heads.iter().zip(&tails).map(|(head, tail)| head.max(&0) + tail).max().unwrap_or(0);
        Self { model, windows, heads, tails, longest }
    }

    /// The bound on `cores` cores, or `None` if their time cannot hold the graph at any latency.
    pub fn latency(&self, cores: usize) -> Option<i64> {
        let least = self.model.latency(self.longest.max(self.shared_work(cores)));
        let latency = first_true(least, NEVER.max(least), |latency| self.load_fits(cores, latency));
        self.load_fits(cores, latency).then_some(latency)
    }

    /// The first runs of all the jobs that lie between input and output must share the cores.
    fn shared_work(&self, cores: usize) -> i64 {
        let ready = self.model.problem.machine.input_ready as i64;
        let between = |&actor: &usize| self.heads[actor] >= ready && self.tails[actor] >= self.windows[actor];
        let work: i64 = (0..self.model.actors()).filter(between).map(|actor| self.windows[actor]).sum();
        if work == 0 { 0 } else { ready + div_up(work, cores as i64) }
    }

    fn load_fits(&self, cores: usize, latency: i64) -> bool {
        let model = self.model;
        let capacity = model.frame as f64 + LOAD_TOLERANCE;
        // In a lone lane, every period holds a round, and a round holds the longest window.
        let round =
            if cores == 1 && !model.has_contexts() { self.windows.iter().copied().max().unwrap_or(0) } else { 0 };
        let mut total = 0.0;
        for actor in 0..model.actors() {
            let Some(period) = self.longest_period(actor, model.deadline(latency)) else { return false };
            let load = model.least_load(actor, period);
            if load > capacity || period * model.frame < round {
                return false;
            }
            total += load;
        }
        total <= capacity * cores as f64
    }

    /// A period that the actor cannot exceed and still let the output end by `deadline`.
    fn longest_period(&self, actor: usize, deadline: i64) -> Option<i64> {
        let model = self.model;
        let (shortest, longest) = model.periods[actor];
        if self.heads[actor] == NO_PATH || self.tails[actor] == NO_PATH {
            return Some(longest);
        }
        let spare = deadline - (self.heads[actor] + self.tails[actor] - self.windows[actor]);
        let too_long = |period: i64| (period - 1) * model.frame + model.cycles(actor, period) > spare;
        // Beyond the shortest period, the window never shrinks as the period grows.
        let step = model.problem.actors[actor].period as i64;
        let steps = first_true(1, (longest - shortest) / step + 1, |steps| too_long(shortest + steps * step)) - 1;
        (steps > 0 || !too_long(shortest)).then_some(shortest + steps * step)
    }
}

/// The first number in `low..high` from which on `holds` is true, or `high`. The answer is usually near `low`.
fn first_true(mut low: i64, mut high: i64, holds: impl Fn(i64) -> bool) -> i64 {
    let mut stride = 0;
    while low < high {
        let probe = low + stride.min((high - low) / 2);
        if holds(probe) {
            high = probe;
        } else {
            (low, stride) = (probe + 1, high.min(2 * stride + 1));
        }
    }
    low
}

//! First mappings, built greedily, for the local search to start from.

use std::cmp::Reverse;

use super::bins::{Bins, FULL};
use super::judge::{Judge, Score, Scored};
use crate::model::layout::{Layout, Mapping, UNPLACED};
use crate::model::{Model, gcd};
use crate::timing::timeline::{Span, Timeline};

/// Which of the cores with room a unit goes to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fit {
    /// The fullest of those that need the smallest block.
    Best,
    /// The emptiest of those.
    Worst,
    /// One that is in use and has no pins, even if it needs a larger block. That leaves whole cores to short jobs.
    Together,
    /// One whose round is the unit's period, or else an empty one, or else the one whose round would stay longest.
    Alike,
}

/// How to place the units too long for a round, and then the others: by size, or else where each starts first.
const RECIPES: [(Fit, Option<Fit>); 5] = [
    (Fit::Best, None),
    (Fit::Together, None),
    (Fit::Worst, None),
    (Fit::Together, Some(Fit::Best)),
    (Fit::Worst, Some(Fit::Worst)),
];

/// The best seed on `cores` whose blocks start from `rung`.
pub fn best_seed(judge: &mut Judge, cores: &[usize], rung: usize) -> Scored {
    let model = judge.model;
    let pinned = Mapping::pinned(model, rung);
    let layout = Layout::new(model, &pinned);
    judge.list.measure_tails(model, &layout);
    judge.list.prioritise(model, &pinned.bias);
    let order = judge.list.order.clone();
    let (long, short) = by_size(model, rung);
    let mut best = Scored { score: Score::WORST, mapping: pinned.clone() };
    // With no long units, the first three recipes are the same.
    for (long_fit, short_fit) in RECIPES.into_iter().skip(if long.is_empty() { 2 } else { 0 }) {
        let mut seed = Seed { model, cores, bins: Bins::new(model, &pinned), mapping: pinned.clone() };
        long.iter().for_each(|&unit| seed.pack(unit, long_fit, true));
        if short_fit.is_none() {
            seed.follow_time(&layout, &order);
        }
        short.iter().for_each(|&unit| seed.pack(unit, short_fit.unwrap_or(Fit::Worst), false));
        let score = judge.score(&seed.mapping, best.score);
        if score < best.score {
            best = Scored { score, mapping: seed.mapping };
        }
    }
    best
}

/// A seed that keeps like periods together, the longest first, with blocks from `rung` up.
pub fn by_period(model: &Model, cores: &[usize], rung: usize) -> Mapping {
    let mapping = Mapping::pinned(model, rung);
    let mut seed = Seed { model, cores, bins: Bins::new(model, &mapping), mapping };
    let (long, short) = by_size(model, rung);
    let mut units = [long, short].concat();
    units.sort_by_key(|&unit| Reverse(model.sizes[rung][model.units[unit].actors[0]].period));
    units.into_iter().for_each(|unit| seed.pack(unit, Fit::Alike, true));
    seed.mapping
}

/// The units, heaviest first: those with a window longer than a round at this block, and the rest.
fn by_size(model: &Model, rung: usize) -> (Vec<usize>, Vec<usize>) {
    let sizes = |unit: usize| model.units[unit].actors.iter().map(move |&actor| model.sizes[rung][actor]);
    let mut units: Vec<usize> = (0..model.units.len()).collect();
    units.sort_by_cached_key(|&unit| Reverse(sizes(unit).map(|size| size.cycles * 16 / size.period).sum::<i64>()));
    units
        .iter()
        .partition(|&&unit| sizes(unit).any(|size| !size.background && size.cycles > model.ladder[rung] * model.frame))
}

struct Seed<'a> {
    model: &'a Model<'a>,
    cores: &'a [usize],
    bins: Bins<'a>,
    mapping: Mapping,
}

impl Seed<'_> {
    fn place(&mut self, unit: usize, core: usize) {
        self.mapping.place(self.model, unit, core);
        self.bins.add(core, &self.model.units[unit].actors);
    }

    /// Places a unit by its size, unless it has a core. If none has room, it goes where it overflows least.
    fn pack(&mut self, unit: usize, fit: Fit, may_raise_block: bool) {
        let Self { model, bins, mapping, .. } = &*self;
        if mapping.core_of(model, unit) != UNPLACED {
            return;
        }
        let actors = &model.units[unit].actors;
        let options = self.cores.iter().enumerate().map(|(rank, &core)| {
            let raised = may_raise_block.then(|| bins.lowest_rung(mapping, core, mapping.rung[core], actors));
            let rung = raised.flatten().unwrap_or(mapping.rung[core]);
            let fill = bins.fill(mapping, core, rung, actors);
            let preference = match fit {
                Fit::Best => (0, rung, -fill),
                Fit::Worst => (0, rung, fill),
                Fit::Alike => {
                    let (round, period) = (bins.round(core, rung), model.sizes[rung][actors[0]].period);
                    (0, rung, if round == period { -2 * period } else { -gcd(round, period) })
                }
                Fit::Together => {
                    (if rank < model.pinned_cores { 2 } else { u8::from(bins.is_empty(core)) }, rung, -fill)
                }
            };
            ((!bins.has_memory(core, actors), fill.max(FULL), preference), core, rung)
        });
        if let Some((_, core, rung)) = options.min() {
            self.mapping.rung[core] = rung;
            self.place(unit, core);
        }
    }

    /// Goes through the actors in `order` with a rough timing, and puts each on the core with room where it starts
    /// first. `layout` is that of the pinned actors alone.
    fn follow_time(&mut self, layout: &Layout, order: &[usize]) {
        let model = self.model;
        let mut timelines = vec![Timeline::default(); model.problem.cores];
        let mut starts = vec![0; model.actors()];
        for &actor in order {
            let unit = model.unit_of[actor];
            let mut span_on = |seed: &Self, core: usize| {
                let size = model.sizes[seed.mapping.rung[core]][actor];
                let ready =
                    seed.ready(layout, &starts, actor, core) + (size.period - layout.jobs[actor].period) * model.frame;
                let span = Span { start: ready, length: size.cycles, period: size.period * model.frame };
                if size.background {
                    let free = FULL - seed.bins.fill(&seed.mapping, core, seed.mapping.rung[core], &[]);
                    return Span { length: size.cycles * FULL / free.max(FULL / 16), ..span };
                }
                Span { start: timelines[core].first_gap(span, &mut 0).unwrap_or(ready + span.period), ..span }
            };
            if self.mapping.core[actor] == UNPLACED {
                let actors = &model.units[unit].actors;
                let options = self.cores.iter().filter_map(|&core| {
                    let fill = self.bins.fill(&self.mapping, core, self.mapping.rung[core], actors);
                    let span = (fill <= FULL && self.bins.has_memory(core, actors)).then(|| span_on(self, core))?;
                    Some((span.start + span.length, -fill, core))
                });
                match options.min() {
                    Some((_, _, core)) => self.place(unit, core),
                    None => self.pack(unit, Fit::Worst, false),
                }
            }
            let core = self.mapping.core[actor];
            let span = span_on(self, core);
            if !model.sizes[self.mapping.rung[core]][actor].background {
                timelines[core].push(span);
            }
            starts[actor] = span.start;
        }
    }

    /// About when an actor's inputs would reach `core`.
    fn ready(&self, layout: &Layout, starts: &[i64], actor: usize, core: usize) -> i64 {
        let model = self.model;
        let machine = &model.problem.machine;
        let arrivals = model.graph.inputs[actor].iter().filter_map(|&edge| {
            let from = model.problem.edges[edge].from;
            let words = model.words[from] * layout.jobs[from].period;
            let transfer = (machine.send + machine.channel_fixed) as i64 + machine.channel_per_word as i64 * words;
            let arrival = starts[from] + layout.lag[edge] + if self.mapping.core[from] == core { 0 } else { transfer };
            (!model.graph.is_back[edge] && !model.is_early(from)).then_some(arrival)
        });
        arrivals.fold(model.release(actor, layout.jobs[actor].period), i64::max)
    }
}

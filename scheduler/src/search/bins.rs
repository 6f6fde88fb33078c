//! A quick estimate of how full a core is, for choosing where to try an actor. The layout has the last word.

use crate::CORES_PER_SRAM;
use crate::model::layout::{Mapping, UNPLACED};
use crate::model::memory::total;
use crate::model::{Model, div_up, gcd};

/// The `fill` of a core with no time to spare.
pub const FULL: i64 = 1 << 12;

/// The actors on each core.
pub struct Bins<'a> {
    model: &'a Model<'a>,
    actors: Vec<Vec<usize>>,
}

impl<'a> Bins<'a> {
    pub fn new(model: &'a Model<'a>, mapping: &Mapping) -> Self {
        let mut actors = vec![Vec::new(); model.problem.cores];
        for (actor, &core) in mapping.core.iter().enumerate().filter(|(_, core)| **core != UNPLACED) {
            actors[core].push(actor);
        }
        Self { model, actors }
    }

    pub fn add(&mut self, core: usize, actors: &[usize]) {
        self.actors[core].extend(actors);
    }

    pub fn is_empty(&self, core: usize) -> bool {
        self.actors[core].is_empty()
    }

    /// The frames in a round of `core` at block `rung`; 0 if it has no short jobs.
    pub fn round(&self, core: usize, rung: usize) -> i64 {
        let sizes = self.actors[core].iter().map(|&actor| self.model.sizes[rung][actor]);
        sizes.filter(|size| !size.background).fold(0, |round, size| gcd(round, size.period))
    }

    /// How full the rounds of `core` would be at block `rung`, with `added` on it too.
    pub fn fill(&self, mapping: &Mapping, core: usize, rung: usize, added: &[usize]) -> i64 {
        let model = self.model;
        let machine = &model.problem.machine;
        let sizes = &model.sizes[rung];
        let all = self.actors[core].iter().chain(added).copied();
        let actors = all.clone().filter(|&actor| !sizes[actor].background);
        let round = actors.clone().fold(0, |round, actor| gcd(round, sizes[actor].period));
        let conditional = actors.clone().filter(|&actor| sizes[actor].period > round).count() as i64;
        let (mut solid, mut widest, mut area) = (0, 0, 0);
        for actor in actors {
            let mut consumers = model.graph.outputs[actor].iter().map(|&edge| model.problem.edges[edge].to);
            let sends = consumers.any(|to| mapping.core[to] != core && !added.contains(&to));
            let cycles = sizes[actor].cycles + i64::from(sends) * machine.send as i64;
            if sizes[actor].period == round {
                solid += cycles;
            } else {
                let span = cycles + 2 * machine.skip as i64 * (conditional - 1);
                widest = widest.max(span);
                area += span / (sizes[actor].period / round);
            }
        }
        let (mut in_gaps, mut handover) = (0, 0);
        for actor in all.filter(|&actor| sizes[actor].background) {
            in_gaps += div_up(sizes[actor].cycles * round.max(1), sizes[actor].period);
            handover = model.handover(actor).max(handover);
        }
        let demand = solid + widest.max(area + in_gaps + handover);
        let room = round.max(1) * model.frame;
        (demand as f64 / room as f64 * FULL as f64).ceil() as i64
    }

    /// The lowest rung from `least` up at which `core` has time for `added` too.
    pub fn lowest_rung(&self, mapping: &Mapping, core: usize, least: usize, added: &[usize]) -> Option<usize> {
        (least..self.model.ladder.len()).find(|&rung| self.fill(mapping, core, rung, added) <= FULL)
    }

    /// Whether `core` has the memory for `added` too, rings aside.
    pub fn has_memory(&self, core: usize, added: &[usize]) -> bool {
        let problem = self.model.problem;
        let memory = |actor: &usize| &problem.actors[*actor].memory;
        let own = total(self.actors[core].iter().chain(added).map(memory).chain(problem.reserved.get(core)));
        let group = self.actors.iter().skip(core - core % CORES_PER_SRAM).take(CORES_PER_SRAM).flatten();
        let limit = problem.machine.memory;
        own.code <= limit.code
            && own.data <= limit.data
            && (own.sram == 0 || total(group.chain(added).map(memory)).sram <= limit.sram)
    }
}

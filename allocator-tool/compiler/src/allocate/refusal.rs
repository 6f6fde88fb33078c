//! Tells the user why a graph has no schedule: the line, the sum, and what would make it fit.

use std::collections::BTreeMap;

use sdf_scheduler::{MemoryKind, Problem, Refusal};
use sdf_soc::noc::MAX_TRANSFER_WORDS;

use crate::balance::give_frames;
use crate::check::{Edge, Vertex};
use crate::expand::Expanded;
use crate::plan::{self, Frames};
use crate::support::{Diagnostic, grouped};

/// How many terms of a sum are named.
const MOST_NAMED: usize = 8;

struct Explainer<'a> {
    expanded: &'a Expanded,
    problem: &'a Problem,
}

pub fn explain(expanded: &Expanded, problem: &Problem, refusal: &Refusal) -> Diagnostic {
    let it = Explainer { expanded, problem };
    match *refusal {
        Refusal::ActorTooHeavy { actor, needed, available } => it
            .at(actor, format!("{} overloads any core: it needs {} cycles a frame, and a core has {}", it.name(actor), grouped(needed), grouped(available)))
            .help("make it cheaper, run it on fewer channels or at a lower rate, or split it into several nodes"),
        Refusal::CoreOverloaded { core, ref actors, needed, available } => {
            let pin = actors.iter().find_map(|&actor| expanded.graph.nodes[expanded.network.actors[actor].node?].pin.as_ref());
            let cause = format!("core {core} is overloaded: it needs {} cycles a frame, and has {}", grouped(needed), grouped(available));
            pin.map_or_else(|| it.at(actors[0], cause.clone()), |(_, span)| expanded.graph.source.error(span, &cause))
                .note(it.load(actors))
                .help("move or remove a `pin`, or make a node cheaper")
        }
        Refusal::Overloaded { needed, available, .. } => {
            let [needed, available] = [needed, available].map(grouped);
            let supply = match problem.cores {
                1 => format!("one has {available}"),
                cores => format!("{cores} have {available}"),
            };
            let cause = format!("the cores are overloaded: the graph needs {needed} cycles a frame, and {supply}");
            it.at_heaviest(0..problem.actors.len(), cause)
                .note(it.load(&(0..problem.actors.len()).collect::<Vec<_>>()))
                .help("make the graph cheaper, or raise `cores`; above 4 is for the simulator only")
        }
        Refusal::NotFound { core, ref actors, needed, available } => it
            .at_heaviest(0..problem.actors.len(), format!("no way was found to share the nodes out: at best core {core} is overloaded, needing {} of its {} cycles a frame at its busiest", grouped(needed), grouped(available)))
            .note(it.load(actors))
            .note("each job stays on one core, and must finish before it is due again")
            .help("raise `cores`, remove `pin` or `block`, give loops more initial frames, or make a node cheaper"),
        Refusal::MemoryFull { kind, core, actor, needed, available } => it.memory_full(kind, core, actor, needed, available),
        Refusal::LoopTooTight { ref actors, edge, needed, available, delay } => it.loop_too_tight(actors, edge, [needed, available], delay),
        Refusal::PeriodTooLong { actor, period, limit } => it.period_too_long(actor, period, limit),
        Refusal::ChannelTooSlow { actor, needed, available } => it
            .at(actor, format!("the output of {} takes {} cycles to send, and the next is due in {}", it.name(actor), grouped(needed), grouped(available)))
            .help("`pin` it to the same core as what it feeds, or lower its rate"),
        _ => expanded.graph.error_at_setting("", None, refusal.to_string()).help("use fewer nodes, or shorter blocks"),
    }
}

impl Explainer<'_> {
    fn name(&self, actor: usize) -> String {
        format!("`{}`", self.expanded.network.actors[actor].name)
    }

    fn at(&self, actor: usize, cause: String) -> Diagnostic {
        self.expanded.graph.error_at_setting("", self.expanded.network.actors[actor].node, cause)
    }

    /// Points at the node whose removal would save the most time.
    fn at_heaviest(&self, actors: impl Iterator<Item = usize>, cause: String) -> Diagnostic {
        let heaviest = self.loads(actors).into_iter().find_map(|(node, _)| node);
        self.expanded.graph.error_at_setting("", heaviest, cause)
    }

    /// The cycles a frame of each node among some actors, and of those that belong to none. The largest is first.
    fn loads(&self, actors: impl Iterator<Item = usize>) -> Vec<(Option<usize>, u64)> {
        let mut loads = BTreeMap::new();
        for index in actors {
            let actor = &self.problem.actors[index];
            let cycles = (actor.cost.of(1) + self.problem.machine.dispatch).div_ceil(actor.period);
            *loads.entry(self.expanded.network.actors[index].node).or_default() += cycles;
        }
        let mut loads = Vec::from_iter(loads);
        loads.sort_by_key(|&(_, cycles)| std::cmp::Reverse(cycles));
        loads
    }

    /// The largest terms of the actors' load.
    fn load(&self, actors: &[usize]) -> String {
        let loads = self.loads(actors.iter().copied());
        let (named, rest) = loads.split_at(loads.len().min(MOST_NAMED));
        let term = |&(node, cycles): &(Option<usize>, u64)| match node {
            Some(node) => format!("`{}` {}", self.expanded.graph.nodes[node].name, grouped(cycles)),
            None => format!("the platform {}", grouped(cycles)),
        };
        let mut terms: Vec<_> = named.iter().map(term).collect();
        if !rest.is_empty() {
            terms.push(format!(
                "{} others {}",
                rest.len(),
                grouped(rest.iter().map(|(_, cycles)| cycles).sum::<u64>())
            ));
        }
        format!("cycles a frame, before any saving from blocks: {}", terms.join(" + "))
    }

    fn period_too_long(&self, actor: usize, period: u64, limit: u64) -> Diagnostic {
        let (graph, job) = (&self.expanded.graph, &self.expanded.network.actors[actor]);
        let (name, own) = (self.name(actor), self.problem.actors[actor].period);
        let cause = format!("{name} would run every {} frames, and its limit is {}", grouped(period), grouped(limit));
        let words = job.outputs.iter().map(|output| output.frames * output.channels).max().unwrap_or(0) as u64;
        let words_per_run = words * plan::firings(job, Frames(period));
        let reason = if words_per_run > MAX_TRANSFER_WORDS.into() {
            let [words, most] = [words_per_run, MAX_TRANSFER_WORDS.into()].map(grouped);
            format!(
                "a run's output must fit one transfer between cores: it would be {words} samples, and a transfer holds {most}"
            )
        } else if job.node.is_none() && job.outputs.iter().all(|output| !output.raw) {
            format!("the audio interface serves at most {} frames at a time", grouped(limit))
        } else {
            format!("no job's period may pass {} frames", grouped(limit))
        };
        let Some(block) = graph.settings.block.filter(|_| own <= limit) else {
            return self.at(actor, cause).note(reason).help("give it and what feeds it shorter blocks");
        };
        let divisor = (1..=block).rfind(|&frames| own.is_multiple_of(frames.into())).unwrap_or(1);
        let [own, period] = [own, period].map(grouped);
        graph
            .error_at_setting("block", job.node, cause)
            .note(format!(
                "a run holds whole firings and whole blocks: {own} frames and {block} first meet at {period}"
            ))
            .note(reason)
            .help(format!("remove `block`, or choose one that divides {own}, such as `block: {divisor}`"))
    }

    fn memory_full(
        &self,
        kind: MemoryKind,
        core: Option<usize>,
        actor: usize,
        needed: u64,
        available: u64,
    ) -> Diagnostic {
        let (graph, network) = (&self.expanded.graph, &self.expanded.network);
        let [needed, available] =
            [needed, available].map(|amount| if kind == MemoryKind::Sram { 4 * amount } else { amount });
        let place = core.map_or(String::new(), |core| format!(" on core {core}"));
        let cause =
            format!("out of memory: {kind}{place} needs {} bytes, and has {}", grouped(needed), grouped(available));
        let longest = graph.edges.iter().max_by_key(|edge| edge.tokens).filter(|edge| {
            !matches!(kind, MemoryKind::Sram | MemoryKind::Code) && 8 * edge.tokens as u64 >= needed / 2
        });
        if let Some(edge) = longest {
            let error = graph.source.error(&edge.span, cause).note("initial frames are kept in a core's scratchpad");
            return error.help("use fewer, and a `Delay` node for the rest: that keeps its line in the SRAM");
        }
        let name = &network.actors[actor].name;
        let is_users = network.actors[actor].kernel().is_some_and(|kernel| !kernel.path.starts_with("sdf_"));
        let saving = match kind {
            MemoryKind::Code if is_users => "simplify its kernel, unroll and inline less, or use fewer nodes",
            MemoryKind::Code => "use fewer nodes, edges or channels",
            _ if is_users => "shrink its arrays, state, `table`, `memory` or `sram`, or use fewer channels or nodes",
            _ => "shorten a delay time or a response, or use fewer channels or nodes",
        };
        self.at(actor, cause).note(format!("`{name}` takes the most")).help(saving)
    }

    fn loop_too_tight(&self, actors: &[usize], edge: usize, cycles: [u64; 2], delay: u64) -> Diagnostic {
        let (graph, network) = (&self.expanded.graph, &self.expanded.network);
        let edge = self.problem.edges[edge];
        let joins =
            |end: Vertex, actor: usize| network.actors[actor].node.is_some_and(|node| end == Vertex::Node(node));
        let in_loop = |end: Vertex| actors.iter().any(|&actor| joins(end, actor));
        let of_loop = graph.edges.iter().filter(|own| in_loop(own.from.vertex) && in_loop(own.to.vertex));
        // The scheduler's edge may be inside a node. Any other of the loop then does as well.
        let is_named = |own: &Edge| joins(own.from.vertex, edge.from) && joins(own.to.vertex, edge.to);
        let written = of_loop.max_by_key(|own| (is_named(own), own.tokens));
        let names: Vec<_> = actors.iter().map(|&actor| self.name(actor)).collect();
        let [needed, available] = cycles.map(grouped);
        let cause = format!(
            "the loop through {} takes {needed} cycles, and its initial frames last {available}",
            names.join(", ")
        );
        let Some(written) = written else {
            return self.at(edge.to, cause).help("give the loop more initial frames");
        };
        let more = self.expanded.balance.rates(graph, written.from.vertex).1 * delay.saturating_sub(edge.delay);
        let tokens = written.tokens as u64 + more.ceil().to_integer();
        give_frames(graph.source.error(&written.span, cause), graph, written, tokens)
    }
}

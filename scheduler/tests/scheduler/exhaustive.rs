//! The scheduler against a search that tries every mapping and every start, cycle by cycle.
//!
//! That is only possible with very short frames. The scheduler gets the same problem with every time multiplied, which
//! has the same least latency: the earliest starts of any schedule are sums of the problem's own times.

use fastrand::Rng;
use num_integer::Integer;
use sdf_scheduler::{Cost, Machine, Problem, schedule};

use crate::support::check::{self, assert_valid, window_and_transfer};
use crate::support::graphs::{Graph, IN, OUT, machine};
use crate::support::seeds;

const FRAME: u64 = 10;
const SCALE: u64 = 150;
/// A refusal is checked against schedules of up to this latency.
const REFUSED_LATENCY: u64 = 5;
const FAR: i64 = 1 << 40;

/// Up to 8 tasks with forks, joins, feedback and pins, and every time multiplied by `scale`.
fn small_graph(seed: u64, scale: u64) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let tasks = 8 - rng.u64(..6) * rng.u64(..2);
    let cores = rng.u32(1..=4) as usize;
    let mut graph = Graph::new(cores);
    graph.0.actors.iter_mut().for_each(|actor| actor.cost = Cost { single: scale, fixed: scale, ..Cost::default() });
    let heaviest = (15 * cores as u64 / tasks - 1).clamp(1, 7);
    let mut earlier = vec![IN];
    for _ in 0..tasks {
        let task = graph.task(rng.u64(1..=heaviest) * scale, 1);
        graph.0.actors[task].pin = (rng.u8(..12) == 0).then(|| rng.usize(..cores));
        for _ in 0..1 + usize::from(rng.u8(..4) == 0) {
            graph.edge(earlier[earlier.len() - 1 - rng.usize(..earlier.len().min(3))], task, 0);
        }
        earlier.push(task);
    }
    for &task in &earlier {
        if graph.0.edges.iter().all(|edge| edge.from != task) {
            graph.edge(task, OUT, 0);
        }
    }
    if rng.u8(..3) == 0 {
        let tail = rng.usize(1..earlier.len());
        graph.edge(earlier[tail], earlier[rng.usize(1..=tail)], rng.u64(1..=4));
    }
    let [send, channel_fixed, input_ready, output_setup] = [2, 4, 2, 2].map(|limit| rng.u64(..limit) * scale);
    let free = Machine { dispatch: 0, skip: 0, channel_per_word: 0, ..machine() };
    graph.0.machine =
        Machine { cycles_per_frame: FRAME * scale, send, channel_fixed, input_ready, output_setup, ..free };
    graph.0.block = Some(1 + u64::from(rng.u8(..4) == 0));
    graph.0
}

/// Looks for a schedule with at most this latency.
struct Exhaustion<'a> {
    problem: &'a Problem,
    block: u64,
    latency: u64,
    most_cores: usize,
}

impl Exhaustion<'_> {
    fn any_mapping(&self, cores: &mut Vec<usize>) -> bool {
        let Some(actor) = self.problem.actors.get(cores.len()) else { return self.any_timing(cores) };
        let pin = if cores.len() <= OUT { Some(0) } else { actor.pin };
        let is_taken = |core| cores.contains(&core) || self.problem.actors.iter().any(|actor| actor.pin == Some(core));
        let (mut choices, empty): (Vec<usize>, Vec<usize>) = (0..self.problem.cores).partition(|&core| is_taken(core));
        choices.extend(empty.first());
        choices.into_iter().filter(|&core| pin.is_none_or(|pin| pin == core)).any(|core| {
            cores.push(core);
            let found = self.any_mapping(cores);
            cores.pop();
            found
        })
    }

    fn any_timing(&self, cores: &[usize]) -> bool {
        let (problem, count, period) = (self.problem, cores.len(), (self.block * FRAME) as i64);
        let (windows, transfers): (Vec<i64>, Vec<i64>) =
            (0..count).map(|actor| window_and_transfer(problem, cores, actor, self.block)).unzip();
        let load = |core| (0..count).filter(|&actor| cores[actor] == core).map(|actor| windows[actor]).sum::<i64>();
        let loads: Vec<i64> = (0..problem.cores).map(load).filter(|&load| load > 0).collect();
        let slow = (0..count).any(|actor| windows[actor] + transfers[actor] > period);
        if slow || loads.len() > self.most_cores || loads.iter().any(|&load| load > period) {
            return false;
        }
        // `gap[a][b]` is the least time from a's start to b's. The last row and column stand for cycle 0.
        let mut gap = vec![vec![-FAR; count + 1]; count + 1];
        gap[count] = vec![0; count + 1];
        gap[count][IN] = period - FRAME as i64 + problem.machine.input_ready as i64;
        gap[OUT][count] = windows[OUT] + problem.machine.output_setup as i64 - (self.latency * FRAME) as i64;
        for edge in &problem.edges {
            let transfer = if cores[edge.from] == cores[edge.to] { 0 } else { transfers[edge.from] };
            let lag = windows[edge.from] + transfer - (edge.delay / self.block) as i64 * period;
            gap[edge.from][edge.to] = gap[edge.from][edge.to].max(lag);
        }
        for via in 0..=count {
            for (a, b) in (0..=count).flat_map(|a| (0..=count).map(move |b| (a, b))) {
                gap[a][b] = gap[a][b].max(gap[a][via] + gap[via][b]);
            }
        }
        let ranges: Vec<(i64, i64)> = (0..count).map(|actor| (gap[count][actor], -gap[actor][count])).collect();
        let timing = Timing { cores, windows, gap, period };
        (0..=count).all(|actor| timing.gap[actor][actor] <= 0)
            && timing.complete(&ranges, &mut vec![None; count], &mut [0; 4]).is_some_and(|starts| {
                let jobs: Vec<_> = cores.iter().zip(starts).map(|(&core, start)| (core, self.block, start)).collect();
                assert!(check::latency(problem, &jobs).unwrap() <= self.latency);
                true
            })
    }
}

struct Timing<'a> {
    cores: &'a [usize],
    windows: Vec<i64>,
    gap: Vec<Vec<i64>>,
    period: i64,
}

impl Timing<'_> {
    /// The cycles of a period that a job takes, one bit each.
    fn cycles(&self, actor: usize, start: i64) -> u64 {
        let bits = ((1 << self.windows[actor]) - 1) << start.mod_floor(&self.period);
        (bits | bits >> self.period) & ((1 << self.period) - 1)
    }

    /// Tries every start in its range for the job with the fewest, and so on for the rest.
    fn complete(&self, ranges: &[(i64, i64)], starts: &mut [Option<i64>], busy: &mut [u64; 4]) -> Option<Vec<i64>> {
        let taken = *busy;
        let options = |actor: usize| {
            let (first, last) = ranges[actor];
            (first..=last).filter(move |&start| self.cycles(actor, start) & taken[self.cores[actor]] == 0)
        };
        let open = (0..starts.len()).filter(|&actor| starts[actor].is_none());
        let Some(actor) = open.min_by_key(|&actor| options(actor).count()) else {
            return starts.iter().copied().collect();
        };
        let found = options(actor).find_map(|start| {
            let narrow = |(other, &(first, last)): (usize, &(i64, i64))| {
                (first.max(start + self.gap[actor][other]), last.min(start - self.gap[other][actor]))
            };
            *busy = taken;
            busy[self.cores[actor]] |= self.cycles(actor, start);
            starts[actor] = Some(start);
            self.complete(&ranges.iter().enumerate().map(narrow).collect::<Vec<_>>(), starts, busy)
        });
        starts[actor] = None;
        found
    }
}

fn exists(problem: &Problem, latency: u64, most_cores: usize) -> bool {
    let block = problem.block.unwrap();
    latency > 0 && Exhaustion { problem, block, latency, most_cores }.any_mapping(&mut Vec::new())
}

#[test]
fn latency_and_cores_equal_those_of_an_exhaustive_search() {
    let mut accepted = 0;
    for seed in seeds(150) {
        let (small, scaled) = (small_graph(seed, 1), small_graph(seed, SCALE));
        let Ok(found) = schedule(&scaled) else {
            assert!(!exists(&small, REFUSED_LATENCY, small.cores), "seed {seed} was refused");
            continue;
        };
        assert_valid(&scaled, &found);
        let (latency, cores) = (found.latency, found.cores.len());
        assert!(exists(&small, latency, cores), "seed {seed}: the exhaustive search misses a schedule");
        assert!(!exists(&small, latency - 1, small.cores), "seed {seed}: {latency} frames is not the least");
        assert!(!exists(&small, latency, cores - 1), "seed {seed}: {cores} cores is not the fewest");
        assert_eq!(found.lower_bound, latency, "seed {seed}: the search was not complete");
        let free = check::solved(&Problem { block: None, ..scaled });
        assert!(free.latency <= latency, "seed {seed}: a free choice of blocks did worse");
        accepted += 1;
    }
    assert!(accepted * 2 > seeds(150).end, "only {accepted} graphs fit");
}

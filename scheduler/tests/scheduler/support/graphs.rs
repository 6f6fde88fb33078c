//! Problems shaped like real ones, for the tests and the benchmark.

use fastrand::Rng;
use sdf_scheduler::{Actor, Cost, Edge, Machine, Memory, Problem};

pub const IN: usize = 0;
pub const OUT: usize = 1;

/// Costs and sizes close to the board's.
pub fn machine() -> Machine {
    Machine {
        cycles_per_frame: 1500,
        dispatch: 12,
        send: 8,
        skip: 4,
        channel_fixed: 16,
        channel_per_word: 4,
        input_ready: 4,
        output_setup: 4,
        memory: Memory { code: 32 << 10, data: 64 << 10, sram: 1 << 19 },
        ring_bytes: 32 << 10,
    }
}

/// Builds a problem that starts with the actors `IN` and `OUT`.
pub struct Graph(pub Problem);

impl Graph {
    pub fn new(cores: usize) -> Self {
        let mut graph = Self(Problem { machine: machine(), cores, input: Some(IN), output: OUT, ..Problem::default() });
        graph.task(10, 1);
        graph.task(10, 1);
        graph
    }

    pub fn task(&mut self, cycles: u64, period: u64) -> usize {
        self.0.actors.push(Actor { period, cost: Cost::linear(cycles), ..Actor::default() });
        self.0.actors.len() - 1
    }

    pub fn edge(&mut self, from: usize, to: usize, delay: u64) {
        self.0.edges.push(Edge { from, to, delay, words: 1 });
    }

    /// Adds per-frame tasks in series between two actors.
    pub fn chain(&mut self, from: usize, cycles: &[u64], to: usize) -> Vec<usize> {
        let tasks: Vec<usize> = cycles.iter().map(|&cycles| self.task(cycles, 1)).collect();
        let path = [&[from], &tasks[..], &[to]].concat();
        path.windows(2).for_each(|pair| self.edge(pair[0], pair[1], 0));
        tasks
    }

    /// Adds a listener, and a glide for each of `leaders`.
    pub fn glides(&mut self, leaders: &[usize], rng: &mut Rng) {
        let listener = self.task(120, 8);
        self.0.actors[listener].early = true;
        self.0.actors[listener].pin = Some(0);
        for &leader in leaders {
            let glide = self.task(rng.u64(60..=200), 8);
            self.0.actors[glide].early = true;
            self.0.actors[glide].follows = Some(leader);
            self.edge(listener, glide, 0);
            self.edge(glide, leader, 0);
        }
    }
}

/// Per-frame tasks in series from input to output.
pub fn chain(cores: usize, cycles: &[u64]) -> Problem {
    let mut graph = Graph::new(cores);
    graph.chain(IN, cycles, OUT);
    graph.0
}

/// A guitar rig: a chain with live parameters, and convolution tails beside its cabinet.
pub fn rig(cores: usize) -> Problem {
    let mut graph = Graph::new(cores);
    let chain = graph.chain(IN, &[90, 160, 110, 230, 150, 240, 190, 300, 60, 130, 90, 550, 70, 60], OUT);
    for (cycles, period) in [(10_000, 32), (30_000, 256), (30_000, 256)] {
        let tail = graph.task(cycles, period);
        graph.edge(chain[6], tail, 0);
        graph.edge(tail, chain[8], 2 * period);
    }
    graph.glides(&[&chain[..], &chain[9..13]].concat(), &mut Rng::with_seed(1));
    graph.0
}

/// `count` per-frame tasks side by side, of `cycles` each.
pub fn parallel(cores: usize, count: usize, cycles: u64) -> Problem {
    let mut graph = Graph::new(cores);
    (0..count).for_each(|_| drop(graph.chain(IN, &[cycles], OUT)));
    graph.0
}

/// The stages of a spectral effect with a hop of 512 frames, between two per-frame tasks.
pub fn spectral(cores: usize) -> Problem {
    let mut graph = Graph::new(cores);
    let stages = [(100, 1), (60_000, 512), (330_000, 512), (150_000, 512), (330_000, 512), (70_000, 512), (100, 1)];
    let path: Vec<usize> = [IN].into_iter().chain(stages.map(|(cycles, period)| graph.task(cycles, period))).collect();
    path.iter().zip(path[1..].iter().chain([&OUT])).for_each(|(&from, &to)| graph.edge(from, to, 0));
    graph.0
}

/// Per-frame tasks with random forks and joins, whose own cycles fill `percent` of the cores.
pub fn tangle(seed: u64, tasks: usize, cores: usize, percent: u64) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let mut graph = Graph::new(cores);
    let mean = 15 * percent * cores as u64 / tasks as u64;
    let mut earlier = vec![IN];
    for _ in 0..tasks {
        let task = graph.task(rng.u64(mean / 4..=mean * 7 / 4), 1);
        for _ in 0..1 + usize::from(rng.u8(..4) == 0) {
            let back = rng.u32(..earlier.len().min(2 * cores) as u32) as usize;
            graph.edge(earlier[earlier.len() - 1 - back], task, 0);
        }
        earlier.push(task);
    }
    earlier.retain(|&task| graph.0.edges.iter().all(|edge| edge.from != task));
    earlier.into_iter().for_each(|task| graph.edge(task, OUT, 0));
    graph.0
}

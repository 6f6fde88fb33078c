//! Random graphs that are known to fit, because each is made from a schedule: the witness.
//!
//! Every core's round is cut into slots that fill up to 90% of it. A slot holds one task that runs in every round, or
//! several with a longer block that take turns. The tasks are wired at random, each starts in the first turn of its
//! slot after its inputs, and each feedback edge gets the least delay that those starts allow.

use fastrand::Rng;

/// Cycles in a frame.
const FRAME: i64 = 1500;
/// The least that a task computes in a frame.
const LEAST_CYCLES: i64 = 30;
/// The first two jobs are the audio interface's.
pub const IN: usize = 0;
pub const OUT: usize = 1;

/// What the witness allows for the machine, in cycles.
pub struct Overheads {
    pub job: i64,
    /// For each frame that a job reads from an edge, or moves to or from the audio interface.
    pub sample: i64,
    pub send: i64,
    pub skip: i64,
    pub channel_fixed: i64,
    pub channel_per_word: i64,
}

#[derive(Clone, Default)]
pub struct Task {
    pub cycles: i64,
    pub block: i64,
    pub core: usize,
    pub period: i64,
    pub start: i64,
    window: i64,
}

pub struct Witness {
    pub cores: usize,
    pub tasks: Vec<Task>,
    /// Producer, consumer and delay.
    pub edges: Vec<(usize, usize, i64)>,
}

/// The tasks that take turns in one slot.
type Slot = Vec<usize>;

fn below(rng: &mut Rng, count: usize) -> usize {
    rng.u32(..count as u32) as usize
}

impl Witness {
    pub fn new(seed: u64, overheads: &Overheads) -> Self {
        let mut rng = Rng::with_seed(seed);
        loop {
            let cores = 1 + below(&mut rng, 4);
            let mut witness = Self { cores, tasks: Vec::new(), edges: Vec::new() };
            let slots: Vec<Vec<Slot>> = (0..cores).map(|core| witness.add_core(core, &mut rng)).collect();
            let order = witness.wire(&mut rng);
            let percent = if rng.bool() { 90 } else { rng.i64(50..90) };
            if slots.iter().all(|slots| witness.fill_core(slots, percent, overheads, &mut rng)) {
                witness.time(&order, overheads);
                return witness;
            }
        }
    }

    fn add_core(&mut self, core: usize, rng: &mut Rng) -> Vec<Slot> {
        let round = [1, 1, 1, 2, 3, 4, 8, 16][below(rng, 8)];
        let mut add = |block: i64| {
            self.tasks.push(Task { block, core, period: block.max(round), ..Task::default() });
            self.tasks.len() - 1
        };
        let mut slots = if core == 0 { vec![vec![add(1)], vec![add(1)]] } else { Vec::new() };
        for slot in 0..1 + below(rng, 4) {
            let turns = if slot == 0 { 1 } else { [1, 1, 1, 2, 2, 3, 4][below(rng, 7)] };
            let divisors: Vec<i64> = (1..=round).filter(|block| round % block == 0).collect();
            let block = if turns == 1 { divisors[below(rng, divisors.len())] } else { round * turns };
            slots.push((0..turns).map(|_| add(block)).collect());
        }
        slots
    }

    /// Adds forks, joins and feedback, the last with a delay of 1 for now. Returns the tasks in the order of flow.
    fn wire(&mut self, rng: &mut Rng) -> Vec<usize> {
        let mut order: Vec<usize> = (2..self.tasks.len()).collect();
        (1..order.len()).for_each(|index| order.swap(index, below(rng, index + 1)));
        order.insert(0, IN);
        for index in 1..order.len() {
            for _ in 0..1 + usize::from(below(rng, 4) == 0) {
                self.connect(order[index - 1 - below(rng, index.min(3))], order[index], 0);
            }
        }
        for &task in &order {
            if self.edges.iter().all(|edge| edge.0 != task) {
                self.connect(task, OUT, 0);
            }
        }
        for _ in 0..below(rng, 3) {
            let tail = order[1 + below(rng, order.len() - 1)];
            let producer = |task: &usize| self.edges.iter().find(|edge| edge.1 == *task).map(|edge| edge.0);
            let upstream = std::iter::successors(Some(tail), producer).take_while(|&task| task != IN);
            self.connect(tail, upstream.take(1 + below(rng, 4)).last().unwrap_or(tail), 1);
        }
        order.push(OUT);
        order
    }

    fn connect(&mut self, from: usize, to: usize, delay: i64) {
        if self.edges.iter().all(|edge| (edge.0, edge.1) != (from, to)) {
            self.edges.push((from, to, delay));
        }
    }

    fn overhead(&self, task: usize, overheads: &Overheads) -> i64 {
        let reaches = |&core: &usize| self.edges.iter().any(|edge| edge.0 == task && self.tasks[edge.1].core == core);
        let sends = (0..self.cores).filter(|&core| core != self.tasks[task].core).filter(reaches).count() as i64;
        let streams = self.edges.iter().filter(|edge| edge.1 == task).count() as i64 + i64::from(task <= OUT);
        overheads.job + sends * overheads.send + streams * self.tasks[task].period * overheads.sample
    }

    /// Shares `percent` of a round among the slots, and gives each task its cycles and phase. False if overheads leave
    /// too little.
    fn fill_core(&mut self, slots: &[Slot], percent: i64, overheads: &Overheads, rng: &mut Rng) -> bool {
        let round = self.tasks[slots[0][0]].period * FRAME;
        let conditional: usize = slots.iter().filter(|slot| slot.len() > 1).map(Vec::len).sum();
        let guard = |slot: &Slot| if slot.len() > 1 { overheads.skip * (conditional as i64 - 1) } else { 0 };
        let firings = |task: &Task| task.period / task.block;
        let least = |&task: &usize| {
            self.overhead(task, overheads) + if task > OUT { LEAST_CYCLES * self.tasks[task].period } else { 0 }
        };
        let floors: Vec<i64> =
            slots.iter().map(|slot| 2 * guard(slot) + slot.iter().map(least).max().unwrap()).collect();
        let weights: Vec<i64> = slots.iter().map(|slot| if slot[0] > OUT { rng.i64(1..=10) } else { 0 }).collect();
        let spare = round * percent / 100 - floors.iter().sum::<i64>();
        let mut offset = 0;
        for ((slot, floor), weight) in slots.iter().zip(floors).zip(&weights) {
            let width = floor + spare * weight / weights.iter().sum::<i64>();
            for (&index, turn) in slot.iter().zip(0..) {
                let overhead = self.overhead(index, overheads);
                let task = &mut self.tasks[index];
                task.cycles = (width - 2 * guard(slot) - overhead) / firings(task);
                task.window = task.cycles * firings(task) + overhead;
                task.start = turn * round + offset + guard(slot);
            }
            offset += width;
        }
        spare >= 0
    }

    /// The earliest start that an edge with this delay allows its consumer.
    fn ready(&self, (from, to, delay): (usize, usize, i64), overheads: &Overheads) -> i64 {
        let (from, to) = (&self.tasks[from], &self.tasks[to]);
        let transfer = overheads.channel_fixed + overheads.channel_per_word * from.period;
        let arrival = from.start + from.window + if from.core == to.core { 0 } else { transfer };
        let lead = |n: i64| n / from.period * from.period - (n + delay) / to.period * to.period;
        arrival + (0..from.period * to.period).map(lead).max().unwrap() * FRAME
    }

    fn time(&mut self, order: &[usize], overheads: &Overheads) {
        for &task in order {
            let inputs = self.edges.iter().filter(|edge| edge.1 == task && edge.2 == 0);
            let period = self.tasks[task].period * FRAME;
            let ready = inputs.map(|&edge| self.ready(edge, overheads)).max().unwrap_or(period);
            self.tasks[task].start = ready + (self.tasks[task].start - ready).rem_euclid(period);
        }
        for index in 0..self.edges.len() {
            while self.ready(self.edges[index], overheads) > self.tasks[self.edges[index].1].start {
                self.edges[index].2 += 1;
            }
        }
    }
}

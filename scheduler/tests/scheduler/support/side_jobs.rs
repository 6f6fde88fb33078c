//! Random graphs of short tasks, with long jobs on side branches that have two blocks of slack.
//!
//! Each core's time is shared out first, so a graph loads none of them above 85% in at least one placement.

use fastrand::Rng;

/// Cycles in a frame.
const FRAME: u64 = 1500;
const BLOCKS: [u64; 16] = [2, 3, 4, 8, 16, 24, 32, 50, 64, 128, 256, 300, 512, 1000, 1024, 2048];
/// All the long jobs' output is kept on core 0 for three blocks, in one bank.
const MOST_FRAMES: u64 = 2400;
/// What the machine adds: for each run, for each frame of a long job, and for the audio interface.
const RUN: u64 = 40;
const SAMPLE: u64 = 10;
const AUDIO: u64 = 120;

pub struct Task {
    pub cycles: u64,
    pub block: u64,
    /// The short task that feeds it, or else the input does.
    pub source: Option<usize>,
}

pub struct SideJobs {
    pub cores: usize,
    /// Each runs every frame. Those that feed no other short task feed the output.
    pub short: Vec<Task>,
    /// Each feeds the output through two blocks of initial frames.
    pub long: Vec<Task>,
}

impl SideJobs {
    pub fn new(seed: u64) -> SideJobs {
        let mut rng = Rng::with_seed(seed);
        let mut graph = SideJobs { cores: rng.u32(1..=4) as usize, short: Vec::new(), long: Vec::new() };
        let percent = if rng.bool() { 85 } else { rng.u64(50..85) };
        for core in 0..graph.cores {
            let room = FRAME * percent / 100 - if core == 0 { AUDIO } else { 0 };
            let for_long = graph.add_long_jobs(&mut rng, room, core == 0);
            for cycles in shares(&mut rng, room - for_long) {
                graph.short.push(Task { cycles: cycles.saturating_sub(RUN).max(1), block: 1, source: None });
            }
        }
        for index in (1..graph.short.len()).rev() {
            graph.short.swap(index, rng.u32(..=index as u32) as usize);
        }
        for index in 1..graph.short.len() {
            let back = if rng.u32(..4) == 0 { rng.u32(1..=3) as usize } else { 1 };
            graph.short[index].source = index.checked_sub(back);
        }
        for task in &mut graph.long {
            task.source = (rng.u32(..=graph.short.len() as u32) as usize).checked_sub(1);
        }
        graph
    }

    /// The short tasks that feed the output.
    pub fn ends(&self) -> impl Iterator<Item = usize> {
        (0..self.short.len()).filter(|&index| self.short.iter().all(|task| task.source != Some(index)))
    }

    /// Adds one core's long jobs, and gives the cycles a frame that they take.
    fn add_long_jobs(&mut self, rng: &mut Rng, room: u64, at_least_one: bool) -> u64 {
        let mut taken = 0;
        for _ in 0..rng.u32(u32::from(at_least_one)..=2) {
            let frames: u64 = self.long.iter().map(|task| task.block).sum();
            let fitting = BLOCKS.iter().take_while(|&&block| frames + block <= MOST_FRAMES).count().max(1);
            let block = BLOCKS[rng.u32(..fitting as u32) as usize];
            let load = room * rng.u64(10..=40) / 100;
            self.long.push(Task { cycles: (load - SAMPLE) * block - RUN, block, source: None });
            taken += load;
        }
        taken
    }
}

/// Cuts `total` into one to three parts.
fn shares(rng: &mut Rng, total: u64) -> Vec<u64> {
    let weights: Vec<_> = (0..rng.u32(1..=3)).map(|_| rng.u64(2..=10)).collect();
    weights.iter().map(|weight| total * weight / weights.iter().sum::<u64>()).collect()
}

//! All-to-all periods beside the published ones, and the time that it takes to schedule a graph's traffic.

use std::time::Instant;

use sdf_soc::noc::Grid;
use sdf_tdm::{Demand, Schedule, schedule};

/// Side, lower bound, and the best period published for S4NOC and Poseidon.
const PUBLISHED: [(usize, usize, usize); 5] = [(2, 3, 4), (3, 8, 10), (4, 15, 18), (5, 24, 27), (8, 64, 85)];

fn timed(side: usize, demands: &[Demand]) -> (Schedule, f64) {
    let start = Instant::now();
    let found = schedule(Grid { width: side, height: side }, demands).expect("the traffic fits");
    (found, start.elapsed().as_secs_f64() * 1e3)
}

/// Cycles in which flits are on links, if the period is cut at its best place and the network drains before the next.
fn drained(schedule: &Schedule) -> usize {
    let flits = || schedule.channels.iter().flat_map(|channel| &channel.slots);
    let length = |cut| flits().map(|at| (at.slot + cut) % schedule.period + at.route.hops()).fold(0, usize::max);
    (0..schedule.period).map(length).fold(usize::MAX, usize::min)
}

fn main() {
    println!("All-to-all TDM periods, in cycles. Ours is the time between repeats of the slot table, and flits may be");
    println!(
        "on their way across a repeat. The published schedules drain first. `Drained` is our schedule run that way,"
    );
    println!("from the first flit's first link to the last flit's last; counting its delivery adds one.\n");
    println!("| Grid | Lower bound | Best published | Ours | Drained | Time (ms) |\n|---|--:|--:|--:|--:|--:|");
    for (side, lower, published) in PUBLISHED {
        let tiles = side * side;
        let pairs = (0..tiles).flat_map(|from| (0..tiles).filter(move |&to| to != from).map(move |to| (from, to)));
        let demands: Vec<Demand> = pairs.map(|(from, to)| Demand { from, to, words: 1, interval: 1500 }).collect();
        let (found, ms) = timed(side, &demands);
        println!("| {side}x{side} | {lower} | {published} | {} | {} | {ms:.1} |", found.period, drained(&found));
    }

    println!("\nChannels between random tiles, each sending a block of 1 to 64 frames.\n");
    println!("| Grid | Channels | Period | Mean bound (cycles) | Time (ms) |\n|---|--:|--:|--:|--:|");
    let mut random = fastrand::Rng::with_seed(1);
    for (side, count) in [(2, 8), (2, 60), (4, 100), (8, 700)] {
        let tiles = side * side;
        let demand = |_| {
            let (from, words) = (random.usize(..tiles), 1 << random.u32(..=6));
            Demand { from, to: (from + random.usize(1..tiles)) % tiles, words, interval: 1500 * u64::from(words) }
        };
        let (found, ms) = timed(side, &(0..count).map(demand).collect::<Vec<_>>());
        let mean = found.channels.iter().map(|channel| channel.bound_cycles).sum::<u64>() / count;
        println!("| {side}x{side} | {count} | {} | {mean} | {ms:.1} |", found.period);
    }
}

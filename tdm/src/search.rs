//! Chooses the period.

use sdf_soc::noc::{DMA_CHANNELS, Grid, MAX_SIDE, MAX_SLOTS, MAX_TRANSFER_WORDS};

use crate::network::hops;
use crate::packing::Traffic;
use crate::{Demand, Error, Schedule, bound, symmetry};

/// A longer period than the shortest can share out the slots more finely. Beyond this, it gains too little to try.
const FINE_ENOUGH: usize = 64;

/// Gives every demand slots and routes such that no two flits ever meet, and each transfer is over within its interval.
pub fn schedule(grid: Grid, demands: &[Demand]) -> Result<Schedule, Error> {
    check(grid, demands)?;
    let found = match symmetry::fold(grid, demands) {
        Some((own, originals)) => best_period(&Traffic::new(grid, &own, true)).map(|Schedule { period, channels }| {
            Schedule { period, channels: originals.iter().map(|&original| channels[original].clone()).collect() }
        }),
        None => best_period(&Traffic::new(grid, demands, false)),
    };
    found.ok_or_else(|| Error::Overloaded { tile: busiest(grid, demands) })
}

fn check(grid: Grid, demands: &[Demand]) -> Result<(), Error> {
    if ![grid.width, grid.height].iter().all(|side| (1..=MAX_SIDE).contains(side)) {
        return Err(Error::Grid);
    }
    let mut channels = vec![0; grid.tiles()];
    for (index, demand) in demands.iter().enumerate() {
        if demand.from.max(demand.to) >= grid.tiles() || !(1..=MAX_TRANSFER_WORDS).contains(&demand.words) {
            return Err(Error::BadDemand { demand: index });
        }
        let cycles = bound::cycles(demand.words.into(), hops(grid, demand));
        if cycles > demand.interval {
            return Err(Error::TooFast { demand: index, cycles });
        }
        channels[demand.from] += 1;
        if channels[demand.from] > DMA_CHANNELS {
            return Err(Error::TooManyChannels { tile: demand.from });
        }
    }
    Ok(())
}

/// The shortest period that packs, or a longer one if that cuts the sum of the bounds by a tenth.
fn best_period(traffic: &Traffic) -> Option<Schedule> {
    let mut best = (1..=MAX_SLOTS).find_map(|period| traffic.pack(period))?;
    let shortest = best.period;
    let total = |schedule: &Schedule| schedule.channels.iter().map(|channel| channel.bound_cycles).sum::<u64>();
    let mut longer = vec![shortest + 1, shortest + 2, 2 * shortest, 4 * shortest, 8 * shortest];
    longer.sort();
    longer.dedup();
    for schedule in longer.into_iter().filter(|&period| period <= FINE_ENOUGH).filter_map(|period| traffic.pack(period))
    {
        if 10 * total(&schedule) < 9 * total(&best) {
            best = schedule;
        }
    }
    Some(best)
}

fn busiest(grid: Grid, demands: &[Demand]) -> usize {
    let load = |tile: usize, end: fn(&Demand) -> usize| -> u64 {
        let share =
            |demand: &Demand| ((u64::from(demand.words) << 20) / demand.interval).max((1 << 20) / MAX_SLOTS as u64);
        demands.iter().filter(|demand| end(demand) == tile).map(share).sum()
    };
    (0..grid.tiles())
        .max_by_key(|&tile| load(tile, |demand| demand.from).max(load(tile, |demand| demand.to)))
        .unwrap_or(0)
}

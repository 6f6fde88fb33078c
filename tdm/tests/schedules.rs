//! Schedules are judged by running them, cycle by cycle, from the machine's own description of a route.

use std::collections::HashSet;

use sdf_soc::noc::{DMA_CHANNELS, Grid, MAX_SLOTS};
use sdf_soc::timing::{NOC_DELIVERY, SEND_SETUP};
use sdf_tdm::{Channel, Demand, Error, Schedule, schedule};

/// What is wrong with a schedule, if anything.
fn fault(grid: Grid, demands: &[Demand], schedule: &Schedule) -> Option<&'static str> {
    let mut taken = HashSet::new();
    assert_eq!(demands.len(), schedule.channels.len());
    assert!((1..=MAX_SLOTS).contains(&schedule.period));
    for (demand, channel) in demands.iter().zip(&schedule.channels) {
        for at in &channel.slots {
            assert!(at.slot < schedule.period);
            let way: Vec<_> = grid.walk(demand.from, at.route).collect();
            if way[way.len() - 1].0 != demand.to {
                return Some("lost");
            }
            let outputs = way.iter().zip(at.slot..).map(|(&(tile, port), slot)| (tile, Some(port), slot));
            for (tile, port, slot) in outputs.chain([(demand.from, None, at.slot)]) {
                if !taken.insert((tile, port, slot % schedule.period)) {
                    return Some("collision");
                }
            }
        }
        let runs = (0..schedule.period).map(|phase| transfer(channel, demand.words, phase, schedule.period));
        let (busy, seen) = runs.fold((0, 0), |worst, run| (run.0.max(worst.0), run.1.max(worst.1)));
        if (busy, seen) != (channel.busy_cycles, channel.bound_cycles) {
            return Some("wrong bound");
        }
        if seen > demand.interval {
            return Some("too slow");
        }
    }
    None
}

/// Cycles from a `send` in cycle `issue` until its slots have passed, and until all its words can be loaded.
fn transfer(channel: &Channel, words: u32, issue: usize, period: usize) -> (u64, u64) {
    let slots = (0..).flat_map(|round| channel.slots.iter().map(move |at| (round * period + at.slot, at.route)));
    let used = slots.filter(|&(cycle, _)| cycle >= issue + SEND_SETUP as usize).take(words as usize);
    used.fold((0, 0), |(_, seen), (cycle, route)| {
        let elapsed = (cycle - issue) as u64;
        (elapsed + 1, seen.max(elapsed + u64::from(NOC_DELIVERY) + route.hops() as u64))
    })
}

fn checked(grid: Grid, demands: &[Demand]) -> Schedule {
    let found = schedule(grid, demands).unwrap();
    assert_eq!(fault(grid, demands, &found), None, "{grid:?} {demands:?}");
    found
}

fn word(from: usize, to: usize) -> Demand {
    Demand { from, to, words: 1, interval: 1500 }
}

fn all_to_all(grid: Grid) -> Vec<Demand> {
    let tiles = grid.tiles();
    (0..tiles).flat_map(|from| (0..tiles).filter(move |&to| to != from).map(move |to| word(from, to))).collect()
}

#[test]
fn all_to_all_is_no_longer_than_the_best_published() {
    for (side, published) in [(2, 4), (3, 10), (4, 18), (5, 27), (8, 85)] {
        let grid = Grid { width: side, height: side };
        let period = checked(grid, &all_to_all(grid)).period;
        assert!(period <= published, "{side}x{side} took {period}");
    }
}

#[test]
fn random_traffic_is_carried_and_bounded_exactly() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..150 {
        let grid = Grid { width: random.usize(1..=8), height: random.usize(1..=8) };
        let demands: Vec<Demand> = (0..random.usize(..=3 * grid.tiles()))
            .map(|_| {
                let words = 1 << random.u32(..6);
                let interval = u64::from(words) * random.u64(20..200) + 20;
                Demand { from: random.usize(..grid.tiles()), to: random.usize(..grid.tiles()), words, interval }
            })
            .collect();
        assert_eq!(checked(grid, &demands), schedule(grid, &demands).unwrap());
    }
}

#[test]
fn traffic_that_is_the_same_from_every_tile_is_carried() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..40 {
        let grid = Grid { width: random.usize(1..=8), height: random.usize(1..=4) };
        let mut demands = Vec::new();
        for _ in 0..random.usize(1..6) {
            let (east, south, words) = (random.usize(..8), random.usize(..8), random.u32(1..9));
            let shift = |tile| (tile / grid.width + south) % grid.height * grid.width + (tile + east) % grid.width;
            demands.extend((0..grid.tiles()).map(|from| Demand { words, ..word(from, shift(from)) }));
        }
        random.shuffle(&mut demands);
        checked(grid, &demands);
    }
}

#[test]
fn a_pipeline_gets_every_slot() {
    assert_eq!(checked(Grid::BOARD, &[word(0, 1), word(1, 2), word(2, 3)]).period, 1);
}

#[test]
fn spare_slots_go_to_the_long_transfer() {
    let found = checked(Grid::BOARD, &[word(0, 1), Demand { from: 0, to: 2, words: 1000, interval: 1_000_000 }]);
    assert!(found.channels[0].bound_cycles < 30 && found.channels[1].bound_cycles < 1400, "{found:?}");
}

#[test]
fn a_port_can_be_nearly_full() {
    let demands = [700, 500, 200].map(|words| Demand { words, ..word(words as usize % 3 + 1, 0) });
    checked(Grid::BOARD, &demands);
}

#[test]
fn the_checker_sees_broken_schedules() {
    let demands = [word(0, 1), word(3, 1)];
    let good = checked(Grid::BOARD, &demands);
    let broken = |damage: fn(&mut [Channel])| {
        let mut schedule = good.clone();
        damage(&mut schedule.channels);
        fault(Grid::BOARD, &demands, &schedule)
    };
    assert_eq!(broken(|channels| channels[1].slots[0].slot = channels[0].slots[0].slot), Some("collision"));
    assert_eq!(broken(|channels| channels[1].slots[0].route = channels[0].slots[0].route), Some("lost"));
    assert_eq!(broken(|channels| channels[0].bound_cycles -= 1), Some("wrong bound"));
}

#[test]
fn impossible_traffic_is_refused() {
    let refusal = |demands: &[Demand]| schedule(Grid::BOARD, demands).unwrap_err();
    assert_eq!(schedule(Grid { width: 9, height: 1 }, &[]), Err(Error::Grid));
    assert_eq!(refusal(&[word(0, 1), word(0, 4)]), Error::BadDemand { demand: 1 });
    assert_eq!(refusal(&[Demand { words: 0, ..word(0, 1) }]), Error::BadDemand { demand: 0 });
    assert_eq!(refusal(&[word(2, 1); DMA_CHANNELS + 1]), Error::TooManyChannels { tile: 2 });
    assert!(matches!(refusal(&[Demand { words: 1500, ..word(0, 1) }]), Error::TooFast { demand: 0, .. }));
    assert_eq!(refusal(&[0, 2].map(|from| Demand { words: 800, ..word(from, 1) })), Error::Overloaded { tile: 1 });
}

//! Fits flits into one given period.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use sdf_soc::noc::Grid;

use crate::network::{Network, Rectangle, distance, hops};
use crate::{Demand, Schedule, Slot, bound};

/// Flits that are put back in the queue before a period is given up. Symmetric traffic has few flits and is the
/// hardest to pack, so it gets an allowance for each demand.
const EVICTIONS: usize = 2_000;
const FOLDED_EVICTIONS_EACH: usize = 600;

/// The demands to be packed. If `folded`, they are tile 0's, and every other tile has the same ones.
pub struct Traffic<'a> {
    grid: Grid,
    demands: &'a [Demand],
    folded: bool,
    areas: Vec<Vec<Rectangle>>,
}

impl<'a> Traffic<'a> {
    pub fn new(grid: Grid, demands: &'a [Demand], folded: bool) -> Self {
        Traffic { grid, demands, folded, areas: demands.iter().map(|demand| Rectangle::all(grid, demand)).collect() }
    }

    /// A schedule with this period, if the search finds one.
    pub fn pack(&self, period: usize) -> Option<Schedule> {
        let needed = self.demands.iter().map(|demand| bound::slots_needed(demand, hops(self.grid, demand), period));
        let needed: Vec<usize> = needed.collect::<Option<_>>()?;
        if !self.has_room(&needed, period) {
            return None;
        }
        let mut network = Network::new(self.grid, period, self.folded);
        let mut slots = self.place_needed(&mut network, &needed, period)?;
        self.place_extra(&mut network, &mut slots, period);
        let channels =
            slots.into_iter().zip(self.demands).map(|(own, demand)| bound::channel(own, demand.words, period));
        Some(Schedule { period, channels: channels.collect() })
    }

    /// Whether each tile's two local ports, and the links of each axis together, have enough slots.
    fn has_room(&self, needed: &[usize], period: usize) -> bool {
        let tiles = if self.folded { 1 } else { self.grid.tiles() };
        let (mut sent, mut received, mut across, mut down) = (vec![0; tiles], vec![0; tiles], 0, 0);
        for (demand, count) in self.demands.iter().zip(needed) {
            let (columns, rows) = distance(self.grid, demand);
            sent[demand.from % tiles] += count;
            received[demand.to % tiles] += count;
            across += columns * count;
            down += rows * count;
        }
        sent.iter().chain(&received).all(|&load| load <= period) && across.max(down) <= 2 * tiles * period
    }

    /// Each flit, longest first, takes its cheapest place and evicts whatever is there. A flit costs more each time
    /// that it is evicted, which turns the search away from what it has tried.
    fn place_needed(&self, network: &mut Network, needed: &[usize], period: usize) -> Option<Vec<Vec<Slot>>> {
        let mut flits: Vec<usize> =
            needed.iter().enumerate().flat_map(|(demand, &count)| vec![demand; count]).collect();
        flits.sort_by_key(|&demand| Reverse(hops(self.grid, &self.demands[demand])));
        let mut places: Vec<Option<Slot>> = vec![None; flits.len()];
        let mut prices = vec![1; flits.len()];
        let mut queue: VecDeque<usize> = (0..flits.len()).collect();
        let mut evictions_left = if self.folded { FOLDED_EVICTIONS_EACH * self.demands.len() } else { EVICTIONS };
        let mut random = fastrand::Rng::with_seed(0);
        while let Some(flit) = queue.pop_front() {
            let first = if prices[flit] == 1 { 0 } else { random.u32(..period as u32) as usize };
            let at = self.cheapest(network, flits[flit], (first..period).chain(0..first), u32::MAX)?;
            let from = self.demands[flits[flit]].from;
            while let Some(other) = network.obstacle(from, at) {
                network.hold(self.demands[flits[other]].from, places[other].take()?, other, 0);
                evictions_left = evictions_left.checked_sub(1)?;
                prices[other] += 1;
                queue.push_back(other);
            }
            network.hold(from, at, flit, prices[flit]);
            places[flit] = Some(at);
        }
        let mut slots = vec![Vec::new(); self.demands.len()];
        for (demand, place) in flits.into_iter().zip(places) {
            slots[demand].extend(place);
        }
        Some(slots)
    }

    /// Hands out free slots, each to the demand whose bound it shortens most, as far as can be from its others.
    fn place_extra(&self, network: &mut Network, slots: &mut [Vec<Slot>], period: usize) {
        let bid = |demand: usize, count: usize| {
            let gain = (u64::from(self.demands[demand].words) << 20) / (count * (count + 1)) as u64;
            (gain, Reverse(demand))
        };
        let mut bids: BinaryHeap<_> = slots.iter().enumerate().map(|(demand, own)| bid(demand, own.len())).collect();
        while let Some((_, Reverse(demand))) = bids.pop() {
            if let Some(at) = self.cheapest(network, demand, emptiest_first(&mut slots[demand], period), 1) {
                // Nothing is evicted from here on, so it does not matter which flit is said to hold the ports.
                network.hold(self.demands[demand].from, at, 0, 1);
                slots[demand].push(at);
                bids.push(bid(demand, slots[demand].len()));
            }
        }
    }

    /// The first of the cheapest places among `slots`, if it costs less than `limit`.
    fn cheapest(
        &self,
        network: &Network,
        demand: usize,
        slots: impl Iterator<Item = usize>,
        limit: u32,
    ) -> Option<Slot> {
        let mut best = (limit, None);
        for slot in slots {
            for area in &self.areas[demand] {
                match network.cheapest(area, slot, best.0) {
                    Some((0, at)) => return Some(at),
                    Some((price, at)) => best = (price, Some(at)),
                    None => {}
                }
            }
        }
        best.1
    }
}

/// The slots between a channel's own, those that best split a long gap first.
fn emptiest_first(own: &mut [Slot], period: usize) -> impl Iterator<Item = usize> + use<> {
    own.sort();
    let ends = own.iter().skip(1).map(|at| at.slot).chain([own[0].slot + period]);
    let gaps = own.iter().map(|at| at.slot).zip(ends);
    let ranked = gaps.flat_map(|(start, end)| (start + 1..end).map(move |slot| ((slot - start) * (end - slot), slot)));
    let mut ranked: BinaryHeap<_> = ranked.collect();
    std::iter::from_fn(move || ranked.pop().map(|(_, slot)| slot % period))
}

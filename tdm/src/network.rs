//! Which flit holds each port in each slot, and the cheapest route through them.

use sdf_soc::noc::{Grid, MAX_SIDE, Port, Route};

use crate::{Demand, Slot};

/// A tile's five outputs, and then its own way into the network.
const PORTS: usize = 6;
const INJECTION: usize = 5;
/// The most routers along one side of the rectangle that holds a demand's shortest routes.
const REACH: usize = MAX_SIDE / 2 + 1;

/// The shortest way round each ring from one tile to another, as columns and rows to cross.
pub fn distance(grid: Grid, demand: &Demand) -> (usize, usize) {
    let (east, south) = offset(grid, demand);
    (east.min(grid.width - east), south.min(grid.height - south))
}

/// The length of a demand's routes.
pub fn hops(grid: Grid, demand: &Demand) -> usize {
    let (columns, rows) = distance(grid, demand);
    columns + rows
}

/// How far east and south a demand's destination lies.
pub fn offset(grid: Grid, demand: &Demand) -> (usize, usize) {
    let Grid { width, height } = grid;
    let east = (demand.to % width + width - demand.from % width) % width;
    (east, (demand.to / width + height - demand.from / width) % height)
}

/// The routers on all of a demand's shortest routes that keep to two directions. A destination half way round a ring
/// has more than one such rectangle.
pub struct Rectangle {
    across: Port,
    down: Port,
    columns: usize,
    rows: usize,
    tiles: [[usize; REACH]; REACH],
}

impl Rectangle {
    pub fn all(grid: Grid, demand: &Demand) -> Vec<Rectangle> {
        let ((east, south), (columns, rows)) = (offset(grid, demand), distance(grid, demand));
        let ways = |ahead: usize, ring: usize, forward, back| match (2 * ahead).cmp(&ring) {
            std::cmp::Ordering::Less => vec![forward],
            std::cmp::Ordering::Equal => vec![forward, back],
            std::cmp::Ordering::Greater => vec![back],
        };
        let go = |tile, port, steps| (0..steps).fold(tile, |tile, _| grid.neighbour(tile, port));
        let mut rectangles = Vec::new();
        for across in ways(east, grid.width, Port::East, Port::West) {
            for down in ways(south, grid.height, Port::South, Port::North) {
                let tiles = std::array::from_fn(|y| std::array::from_fn(|x| go(go(demand.from, across, x), down, y)));
                rectangles.push(Rectangle { across, down, columns, rows, tiles });
            }
        }
        rectangles
    }
}

pub struct Network {
    grid: Grid,
    period: usize,
    /// Whether all tiles share one set of ports, so that each flit stands for its copies from every other tile.
    folded: bool,
    /// For each port and slot, the flit that holds it and the price of taking it away. A free port costs nothing.
    holders: Vec<(usize, u32)>,
}

impl Network {
    pub fn new(grid: Grid, period: usize, folded: bool) -> Network {
        Network { grid, period, folded, holders: vec![(0, 0); grid.tiles() * PORTS * period] }
    }

    fn index(&self, tile: usize, port: usize, slot: usize) -> usize {
        let slot = if slot < self.period { slot } else { slot % self.period };
        (if self.folded { port } else { tile * PORTS + port }) * self.period + slot
    }

    fn price(&self, tile: usize, port: usize, slot: usize) -> u32 {
        self.holders[self.index(tile, port, slot)].1
    }

    fn ports(&self, from: usize, at: Slot) -> Vec<usize> {
        let outputs = self.grid.walk(from, at.route).zip(at.slot..);
        let outputs = outputs.map(|((tile, port), slot)| self.index(tile, port as usize, slot));
        outputs.chain([self.index(from, INJECTION, at.slot)]).collect()
    }

    /// A flit that is in the way of one sent from `from`.
    pub fn obstacle(&self, from: usize, at: Slot) -> Option<usize> {
        self.ports(from, at)
            .into_iter()
            .map(|port| self.holders[port])
            .find(|holder| holder.1 > 0)
            .map(|holder| holder.0)
    }

    /// Gives a flit its ports at a price, or with a price of zero frees them.
    pub fn hold(&mut self, from: usize, at: Slot, flit: usize, price: u32) {
        for port in self.ports(from, at) {
            self.holders[port] = (flit, price);
        }
    }

    /// The cheapest route through `area` that starts in `slot`, with its price, if that is below `limit`.
    pub fn cheapest(&self, area: &Rectangle, slot: usize, limit: u32) -> Option<(u32, Slot)> {
        let Rectangle { across, down, columns, rows, ref tiles } = *area;
        let ends = self.price(tiles[0][0], INJECTION, slot)
            + self.price(tiles[rows][columns], Port::Local as usize, slot + columns + rows);
        if ends >= limit {
            return None;
        }
        // The price of reaching each router of the current row, and which of the hops that led there were vertical.
        let mut best = [(u32::MAX, 0u16); REACH];
        best[0].0 = ends;
        for y in 0..=rows {
            for x in 0..=columns {
                if y > 0 {
                    let hop = x + y - 1;
                    best[x] =
                        (best[x].0 + self.price(tiles[y - 1][x], down as usize, slot + hop), best[x].1 | 1 << hop);
                }
                if x > 0 {
                    let price = best[x - 1].0 + self.price(tiles[y][x - 1], across as usize, slot + x + y - 1);
                    best[x] = best[x].min((price, best[x - 1].1));
                }
            }
        }
        let (price, vertical) = best[columns];
        let route = Route::new(across == Port::West, down == Port::North, columns + rows, vertical);
        (price < limit).then_some((price, Slot { slot, route }))
    }
}

//! The routers and links: where each route leads, and which flits want the same output in the same cycle.

use sdf_soc::noc::{Grid, Port, Route};

/// A flit's passage through the network.
#[derive(Clone, Copy)]
pub(crate) struct Passage {
    pub slot: u64,
    pub path: PathId,
}

/// Names a route from one tile.
#[derive(Clone, Copy)]
pub(crate) struct PathId(usize);

pub(crate) struct Path {
    route: Route,
    pub destination: usize,
    /// Each router on the way, with the output that the flit takes there.
    outputs: Vec<(usize, Port)>,
}

impl Path {
    pub fn hops(&self) -> u64 {
        self.outputs.len() as u64 - 1
    }
}

pub(crate) struct Links {
    grid: Grid,
    paths: Vec<Path>,
    /// For each tile, the paths that it has used.
    used: Vec<Vec<PathId>>,
    /// For each cycle of a stretch and each router, a bit for each output that is taken. All clear between calls.
    taken: Vec<u8>,
    /// The cycle of the earliest collision.
    pub first_collision: Option<u64>,
}

impl Links {
    pub fn new(grid: Grid) -> Links {
        Links {
            grid,
            paths: Vec::new(),
            used: vec![Vec::new(); grid.tiles()],
            taken: Vec::new(),
            first_collision: None,
        }
    }

    /// Follows `route` from `tile`.
    pub fn follow(&mut self, tile: usize, route: Route) -> (PathId, &Path) {
        let known = self.used[tile].iter().copied().find(|id| self.paths[id.0].route == route);
        let id = known.unwrap_or_else(|| {
            let outputs: Vec<_> = self.grid.walk(tile, route).collect();
            let id = PathId(self.paths.len());
            self.paths.push(Path { route, destination: outputs[route.hops()].0, outputs });
            self.used[tile].push(id);
            id
        });
        (id, &self.paths[id.0])
    }

    /// Counts the collisions during `cycles`, and keeps only the passages that last beyond them.
    pub fn collisions(&mut self, passages: &mut Vec<Passage>, cycles: std::ops::Range<u64>) -> u64 {
        let tiles = self.grid.tiles();
        let size = cycles.clone().count() * tiles;
        if self.taken.len() < size && !passages.is_empty() {
            self.taken = vec![0; size];
        }
        let mut collisions = 0;
        for passage in passages.iter() {
            for (cycle, &(router, port)) in (passage.slot..).zip(&self.paths[passage.path.0].outputs) {
                if cycles.contains(&cycle) {
                    let taken = &mut self.taken[(cycle - cycles.start) as usize * tiles + router];
                    if *taken & 1 << port as u8 != 0 {
                        collisions += 1;
                        self.first_collision = Some(self.first_collision.map_or(cycle, |first| first.min(cycle)));
                    }
                    *taken |= 1 << port as u8;
                }
            }
        }
        if !passages.is_empty() {
            self.taken[..size].fill(0);
        }
        passages.retain(|passage| passage.slot + self.paths[passage.path.0].hops() >= cycles.end);
        collisions
    }
}

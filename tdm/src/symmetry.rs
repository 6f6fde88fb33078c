//! Traffic that looks the same from every tile, such as all-to-all. Routes are relative, so one table serves them all.

use sdf_soc::noc::Grid;

use crate::Demand;
use crate::network::{hops, offset};

/// If every tile has the same demands: tile 0's, and for each of `demands` the one of those that it copies.
pub fn fold(grid: Grid, demands: &[Demand]) -> Option<(Vec<Demand>, Vec<usize>)> {
    let shape = |&index: &usize| (offset(grid, &demands[index]), demands[index].words, demands[index].interval);
    let mut by_tile = vec![Vec::new(); grid.tiles()];
    for (index, demand) in demands.iter().enumerate() {
        by_tile[demand.from].push(index);
    }
    by_tile.iter_mut().for_each(|own| own.sort_by_key(shape));
    let first = &by_tile[0];
    let symmetric = by_tile.iter().all(|own| own.iter().map(shape).eq(first.iter().map(shape)));
    // A route longer than the period could meet its own copies. The period is at least the number of demands.
    let short_routes = demands.iter().all(|demand| hops(grid, demand) <= first.len());
    if !(symmetric && short_routes) {
        return None;
    }
    let mut originals = vec![0; demands.len()];
    for (original, &index) in by_tile.iter().flat_map(|own| own.iter().enumerate()) {
        originals[index] = original;
    }
    Some((first.iter().map(|&index| demands[index]).collect(), originals))
}

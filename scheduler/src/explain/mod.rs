//! Turns what the search knows into answers that a person can act on.

pub mod failure;
pub mod screen;
pub mod success;

use crate::Cycles;
use crate::model::{LOAD_TOLERANCE, Model};

/// The least load of some actors, in cycles per frame.
fn load(model: &Model, actors: &[usize]) -> Cycles {
    let load: f64 = actors.iter().map(|&actor| model.least_load(actor, model.periods[actor].1)).sum();
    (load - LOAD_TOLERANCE).ceil() as Cycles
}

fn heaviest_first(model: &Model, mut actors: Vec<usize>) -> Vec<usize> {
    actors.sort_by_cached_key(|&actor| std::cmp::Reverse(load(model, &[actor])));
    actors
}

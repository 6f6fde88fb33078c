//! What the tests share.

pub mod check;
pub mod graphs;
pub mod side_jobs;
pub mod witness;

/// The seeds of a random test: `usual` of them, or as many as `SDF_SCHEDULER_CASES` says.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SDF_SCHEDULER_CASES").map_or(usual, |count| count.parse().expect("a number of cases"))
}

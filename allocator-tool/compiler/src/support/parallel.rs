//! Runs independent pieces of work on every CPU.

use std::sync::Mutex;

pub fn threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// `work` on each item, with the results in the items' order.
pub fn map<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
    let pending = Mutex::new(items.iter().zip(&mut results));
    let next = || pending.lock().ok()?.next();
    std::thread::scope(|scope| {
        for _ in 0..threads().min(items.len()) {
            scope.spawn(|| std::iter::from_fn(next).for_each(|(item, result)| *result = Some(work(item))));
        }
    });
    results.into_iter().flatten().collect()
}

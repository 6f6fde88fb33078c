//! The maximum cycle ratio, in integers.
//!
//! Guess a period, and relax start times as Bellman and Ford do. If the critical precedences close a cycle, its ratio
//! is a larger guess. If the times settle, they are a schedule with that period, which proves that no cycle is slower.

use crate::Fraction;

/// Precedences looked at in a whole graph before giving up. Ordinary graphs need about ten looks at each.
pub const MAX_RELAXATIONS: usize = 1 << 28;

/// A firing starts at least `time` after the start of firing `after`, `iterations` iterations earlier.
#[derive(Clone, Copy)]
pub struct Precedence {
    pub after: usize,
    pub time: u64,
    pub iterations: u64,
}

/// The largest ratio of time to iterations on a cycle, given each firing's precedences, or `None` if that takes more
/// than the `relaxations` that are left.
/// Every cycle must span at least one iteration.
pub fn max_cycle_ratio(firings: &[Vec<Precedence>], relaxations: &mut usize) -> Option<Fraction> {
    let order = firing_order(firings);
    let mut period = Fraction::ZERO;
    // In units of 1 / period.denom(). The crate's limits keep a step below 2^96, so 2^28 of them cannot overflow.
    let mut starts = vec![0i128; firings.len()];
    let mut critical = vec![None; firings.len()];
    let precedences: usize = firings.iter().map(Vec::len).sum();
    loop {
        *relaxations = relaxations.checked_sub(precedences)?;
        let (numer, denom) = (*period.numer() as i128, *period.denom() as i128);
        let mut settled = true;
        for &firing in &order {
            for wait in &firings[firing] {
                let start = starts[wait.after] + i128::from(wait.time) * denom - i128::from(wait.iterations) * numer;
                if start > starts[firing] {
                    (starts[firing], critical[firing], settled) = (start, Some(wait), false);
                }
            }
        }
        if settled {
            return Some(period);
        }
        if let Some(slower) = slowest_cycle(&critical) {
            period = slower;
            starts.fill(0);
            critical.fill(None);
        }
    }
}

/// A depth-first order in which each firing follows those of its own iteration that it waits for.
fn firing_order(firings: &[Vec<Precedence>]) -> Vec<usize> {
    let mut order = Vec::with_capacity(firings.len());
    let mut seen = vec![false; firings.len()];
    let mut stack = Vec::new();
    for root in 0..firings.len() {
        if !std::mem::replace(&mut seen[root], true) {
            stack.push((root, firings[root].iter()));
        }
        while let Some((firing, waits)) = stack.last_mut() {
            if let Some(wait) = waits.find(|wait| wait.iterations == 0 && !seen[wait.after]) {
                seen[wait.after] = true;
                stack.push((wait.after, firings[wait.after].iter()));
            } else {
                order.push(*firing);
                stack.pop();
            }
        }
    }
    order
}

/// The largest ratio among the cycles of a graph in which each firing has at most one precedence.
fn slowest_cycle(critical: &[Option<&Precedence>]) -> Option<Fraction> {
    let mut reached_from = vec![usize::MAX; critical.len()];
    let mut slowest = None;
    for root in 0..critical.len() {
        let mut firing = root;
        while let (usize::MAX, Some(wait)) = (reached_from[firing], critical[firing]) {
            reached_from[firing] = root;
            firing = wait.after;
        }
        if reached_from[firing] == root {
            let next = |wait: &&Precedence| critical[wait.after].filter(|_| wait.after != firing);
            let (time, iterations) = std::iter::successors(critical[firing], next)
                .fold((0, 0), |(time, iterations), wait| (time + wait.time, iterations + wait.iterations));
            slowest = slowest.max(Some(Fraction::new(time.into(), iterations.into())));
        }
    }
    slowest
}

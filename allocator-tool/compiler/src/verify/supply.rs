//! The cycles in which a context is sure to be able to issue: those in which every earlier context is surely asleep.
//!
//! A context that is stopped and goes on later is never slower for it, since all its results are then ready. So code
//! that issues an instruction `n` cycles after its start, if left alone, issues it in the `n`-th such cycle at the latest.

use std::ops::Range;

use sdf_soc::timing::SWITCH;

use crate::plan::Cycles;

/// When one context sleeps.
pub struct Sleeps {
    /// From the latest issue of each `wait` to its target, in order.
    pub spans: Vec<Range<Cycles>>,
    /// The length of the lap that ends with the last span, and which then repeats for ever.
    pub lap: Cycles,
}

/// Stretches of time in order, each with how much of some kind of time there has been before it.
struct Tally {
    spans: Vec<Range<Cycles>>,
    before: Vec<Cycles>,
}

impl Tally {
    /// `clock` gives how much of that kind there is up to any time.
    fn new(spans: Vec<Range<Cycles>>, clock: impl Fn(Cycles) -> Cycles) -> Tally {
        let mut before = Vec::with_capacity(spans.len());
        let mut total = Cycles::ZERO;
        for span in &spans {
            before.push(total);
            total = total + clock(span.end) - clock(span.start);
        }
        Tally { spans, before }
    }

    /// How much of it lies in the spans before `time`.
    fn until(&self, time: Cycles, clock: impl Fn(Cycles) -> Cycles) -> Cycles {
        let Some(last) = self.spans.partition_point(|span| span.start < time).checked_sub(1) else {
            return Cycles::ZERO;
        };
        self.before[last] + clock(time.min(self.spans[last].end)) - clock(self.spans[last].start)
    }
}

/// The gaps of context 0, which are too many to list beyond its own lap.
struct Gaps {
    tally: Tally,
    end: Cycles,
    lap: Cycles,
}

impl Gaps {
    fn until(&self, time: Cycles) -> Cycles {
        let listed = |time| self.tally.until(time, |time| time);
        let laps = (time - self.end).count().div_ceil(self.lap.count());
        let in_a_lap = listed(self.end) - listed(self.end - self.lap);
        listed(time - self.lap * laps) + in_a_lap * laps
    }
}

/// What the earlier contexts leave to one.
pub struct Supply {
    /// None for context 0, which has every cycle. Otherwise, with the times that the contexts between leave free.
    left: Option<(Gaps, Tally)>,
}

impl Supply {
    /// For the context after `earlier`, none of whose instructions needs more than `room`. Those after the first must
    /// have been followed as far as this one will be.
    pub fn after(earlier: &[Sleeps], room: Cycles) -> Supply {
        let Some((first, between)) = earlier.split_first() else { return Supply { left: None } };
        let usable = |sleeps: &Sleeps| -> Vec<_> {
            let trimmed = sleeps.spans.iter().map(|span| span.start + SWITCH.into()..span.end - room + Cycles(1));
            trimmed.filter(|span| !span.is_empty()).collect()
        };
        let end = first.spans.last().map_or(Cycles::ZERO, |span| span.end);
        let gaps = Gaps { tally: Tally::new(usable(first), |time| time), end, lap: first.lap };
        let always = Cycles(i64::MIN / 4)..Cycles(i64::MAX / 4);
        let free = between.iter().map(usable).fold(Vec::from([always]), |free, own| overlap(&free, &own));
        let free = Tally::new(free, |time| gaps.until(time));
        Supply { left: Some((gaps, free)) }
    }

    /// The usable cycles from `start` to just before `end`.
    pub fn between(&self, start: Cycles, end: Cycles) -> Cycles {
        let Some((gaps, free)) = &self.left else { return end - start };
        let until = |time| free.until(time, |time| gaps.until(time));
        until(end) - until(start)
    }

    /// When an instruction that comes `offset` cycles into the code issues, at the latest. `limit` if not before that.
    pub fn issue(&self, start: Cycles, offset: Cycles, limit: Cycles) -> Cycles {
        if self.left.is_none() {
            return limit.min(start + offset);
        }
        let (mut low, mut high) = (start + offset, limit);
        while low < high {
            let middle = Cycles((low.0 + high.0).div_euclid(2));
            if self.between(start, middle + Cycles(1)) > offset {
                high = middle;
            } else {
                low = middle + Cycles(1);
            }
        }
        high
    }
}

/// The times that are in both lists.
fn overlap(mut a: &[Range<Cycles>], mut b: &[Range<Cycles>]) -> Vec<Range<Cycles>> {
    let mut both = Vec::new();
    while let ([first_a, rest_a @ ..], [first_b, rest_b @ ..]) = (a, b) {
        let common = first_a.start.max(first_b.start)..first_a.end.min(first_b.end);
        both.extend(Some(common).filter(|common| !common.is_empty()));
        if first_a.end <= first_b.end {
            a = rest_a;
        } else {
            b = rest_b;
        }
    }
    both
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two sleeps in each lap.
    fn sleeps(random: &mut fastrand::Rng, lap: i64, laps: i64) -> Sleeps {
        let mut edges: Vec<_> = (0..4).map(|_| random.i64(0..lap)).collect();
        edges.sort();
        let span = |(turn, pair): (i64, &[i64])| Cycles(turn * lap + pair[0])..Cycles(turn * lap + pair[1]);
        let spans = (0..laps).flat_map(|turn| edges.chunks(2).map(move |pair| (turn, pair))).map(span);
        Sleeps { spans: spans.collect(), lap: Cycles(lap) }
    }

    #[test]
    fn the_sums_are_those_of_trying_every_cycle() {
        const END: i64 = 3000;
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (room, count) = (Cycles(random.i64(6..37)), random.usize(1..4));
            let twin = random.clone();
            let contexts = |mut random: fastrand::Rng, first_laps| -> Vec<_> {
                let laps = [(150, first_laps), (700, 5), (1100, 3)];
                laps[..count].iter().map(|&(lap, laps)| sleeps(&mut random, lap, laps)).collect()
            };
            let supply = Supply::after(&contexts(random.clone(), 2), room);
            let unrolled = contexts(twin, END / 150 + 1);
            let allows =
                |span: &Range<Cycles>, time: Cycles| span.start + SWITCH.into() <= time && time + room <= span.end;
            let is_usable = |&time: &Cycles| unrolled.iter().all(|own| own.spans.iter().any(|span| allows(span, time)));

            let start = random.i64(0..END);
            let usable: Vec<_> = (start..END).map(Cycles).filter(is_usable).collect();
            assert_eq!(supply.between(Cycles(start), Cycles(END)), Cycles::of(usable.len() as u64), "seed {seed}");
            let offset = random.usize(..=usable.len());
            let expected = usable.get(offset).copied().unwrap_or(Cycles(END));
            assert_eq!(supply.issue(Cycles(start), Cycles::of(offset as u64), Cycles(END)), expected, "seed {seed}");
        }
    }
}

//! The periodic spans already given out on one lane, and the search for a gap among them.

use num_integer::Integer;

use crate::model::gcd;

/// Time that a job holds, again and again. All three are in cycles.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: i64,
    pub length: i64,
    pub period: i64,
}

/// If the spans overlap in some lap, how far `span` must move to follow `other` in that lap. `modulus` is the greatest
/// common divisor of their periods, and the two lengths must fit in it together.
pub fn overlap(span: Span, other: Span, modulus: i64) -> Option<i64> {
    let mut to_end = other.start + other.length - span.start;
    if !(0..modulus).contains(&to_end) {
        to_end = to_end.rem_euclid(modulus);
    }
    (to_end > 0 && to_end < span.length + other.length).then_some(to_end)
}

#[derive(Clone, Default)]
pub struct Timeline {
    spans: Vec<Span>,
    moduli: Vec<i64>,
}

impl Timeline {
    pub fn clear(&mut self) {
        self.spans.clear();
    }

    pub fn push(&mut self, span: Span) {
        self.spans.push(span);
    }

    /// The first start, from `span`'s own, at which it overlaps nothing. Adds the comparisons made to `work`.
    pub fn first_gap(&mut self, mut span: Span, work: &mut u64) -> Option<i64> {
        // After `pattern` cycles the gaps repeat.
        let mut pattern = 1;
        self.moduli.clear();
        for other in &self.spans {
            let modulus = gcd(span.period, other.period);
            if span.length + other.length > modulus {
                return None;
            }
            if pattern != modulus {
                pattern = if pattern == 1 { modulus } else { pattern.lcm(&modulus) };
            }
            self.moduli.push(modulus);
        }
        let end = span.start + pattern;
        let mut clear = 0;
        for (&other, &modulus) in self.spans.iter().zip(&self.moduli).cycle() {
            *work += 1;
            if let Some(shift) = overlap(span, other, modulus) {
                span.start += shift;
                clear = 0;
            }
            clear += 1;
            if clear == self.spans.len() || span.start >= end {
                break;
            }
        }
        (span.start < end).then_some(span.start)
    }

    /// Like `first_gap`, on a lane whose spans all have one period, but leaving a gap of `keep` cycles in one piece.
    /// There must be a gap for `span` and `keep` together; so there is one for `keep` afterwards.
    pub fn first_gap_keeping(&mut self, span: Span, keep: i64, work: &mut u64) -> i64 {
        *work += 4 * self.spans.len() as u64;
        self.spans.iter_mut().for_each(|other| other.start = other.start.rem_euclid(span.period));
        self.spans.sort_unstable_by_key(|other| other.start);
        let Some(first) = self.spans.first() else { return span.start };
        let ends = self.spans.iter().skip(1).map(|next| next.start).chain([first.start + span.period]);
        let gaps = self.spans.iter().map(|other| other.start + other.length).zip(ends);
        let roomy = gaps.clone().filter(|(open, close)| close - open >= keep).count();
        let starts = gaps.filter(|(open, close)| close - open >= span.length).filter_map(|(open, close)| {
            // The gap's first lap that still has room at or after the span's start.
            let last = span.start + (close - span.length - span.start).rem_euclid(span.period);
            let open = last + span.length - (close - open);
            let start = span.start.max(open);
            let spare = last - open;
            let kept_elsewhere = roomy > usize::from(spare + span.length >= keep);
            if kept_elsewhere || last - start >= keep {
                Some(start)
            } else {
                (spare >= keep).then(|| start.max(open + keep))
            }
        });
        starts.min().expect("an earlier placement kept a gap for this span and the rest")
    }
}

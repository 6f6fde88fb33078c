//! Chooses the partition sizes for a response's length and the caller's period.

use std::fmt;

/// The length of the direct head, and of the partitions that follow it.
pub const HEAD: usize = 64;
/// The other sizes to choose from are the powers of two with these exponents.
const EXPONENTS: std::ops::Range<u32> = 8..18;

/// How a response is divided. It displays as `64 direct + 15 x 64 + 30 x 512`.
pub struct Plan {
    /// Taps that are computed directly. With none, the first span starts at tap zero.
    pub head: usize,
    pub spans: Vec<Span>,
}

/// A run of equal partitions.
#[derive(Clone, Copy)]
pub struct Span {
    /// Taps a partition.
    pub size: usize,
    /// Its first tap.
    pub start: usize,
    pub partitions: usize,
}

impl Plan {
    /// The cheapest plan. A period that is a whole number of long partitions needs no head, and no short ones.
    pub fn new(taps: usize, period: usize) -> Self {
        // A size is of no use if half of it would hold the whole response.
        let useful = EXPONENTS.filter(|exponent| 1 << (exponent - 1) < taps).count().max(1);
        let choices = (0..1u32 << useful).flat_map(|choice| {
            let sizes = EXPONENTS.filter(move |exponent| choice >> (exponent - EXPONENTS.start) & 1 == 1);
            let sizes = sizes.map(|exponent| 1 << exponent);
            let whole = sizes.clone().next().filter(|&first| period.is_multiple_of(first));
            let headless = whole.map(|first| Self::cover(taps, (first, 0), sizes.clone().skip(1)));
            [Some(Self::cover(taps, (HEAD, HEAD), sizes)), headless]
        });
        choices.flatten().min_by_key(Self::cost).unwrap_or(Self { head: 0, spans: Vec::new() })
    }

    /// The first span is computed at once. The others start two partitions in: one to gather a block, and one to
    /// spread its work over.
    fn cover(taps: usize, first: (usize, usize), sizes: impl Iterator<Item = usize>) -> Self {
        let mut starts: Vec<_> = [first].into_iter().chain(sizes.map(|size| (size, 2 * size))).collect();
        starts.retain(|&(_, start)| start < taps);
        let ends = starts.iter().skip(1).map(|&(_, start)| start).chain([taps]);
        let span = |(&(size, start), end): (&(usize, usize), usize)| Span {
            size,
            start,
            partitions: (end - start).div_ceil(size),
        };
        Self { head: first.1.min(taps), spans: starts.iter().zip(ends).map(span).collect() }
    }

    /// Frames between turns of the spans.
    pub fn tick(&self) -> usize {
        self.spans.first().map_or(HEAD, |span| span.size)
    }

    /// Time a sample, in units of one partition's multiplication from a near cache.
    fn cost(&self) -> usize {
        let cost = |span: &Span| 3 * span.size.ilog2() as usize + span.partitions * span.multiply_cost();
        self.head / 4 + self.spans.iter().map(cost).sum::<usize>()
    }
}

impl Span {
    /// Spectra that outgrow a cache take longer to fetch than to multiply.
    pub fn multiply_cost(&self) -> usize {
        match self.size * self.partitions {
            0..=0x4000 => 1,
            0x4001..=0x8_0000 => 2,
            _ => 4,
        }
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let head = (self.head > 0).then(|| format!("{} direct", self.head));
        let spans = self.spans.iter().map(|span| format!("{} x {}", span.partitions, span.size));
        formatter.write_str(&head.into_iter().chain(spans).collect::<Vec<_>>().join(" + "))
    }
}

//! Chooses the partition sizes for a response's length.

use super::TICK;

/// A run of equal partitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    /// Taps a partition.
    pub size: usize,
    /// Its first tap.
    pub start: usize,
    pub partitions: usize,
}

/// The sizes to choose from, after the first.
const SIZES: [usize; 10] = [256, 512, 1 << 10, 1 << 11, 1 << 12, 1 << 13, 1 << 14, 1 << 15, 1 << 16, 1 << 17];

/// The cheapest cover of the taps that follow the direct head.
pub fn plan(taps: usize) -> Vec<Span> {
    let choices = (0..1u32 << SIZES.len()).map(|choice| {
        let sizes = SIZES.iter().enumerate().filter(|(bit, _)| choice >> bit & 1 == 1).map(|(_, &size)| size);
        cover(taps, sizes)
    });
    choices.min_by_key(|spans| spans.iter().map(cost).sum::<usize>()).unwrap_or_default()
}

/// The first span is computed at once, so it starts one partition in. The others start two in: one to gather a block,
/// and one to spread its work over.
fn cover(taps: usize, sizes: impl Iterator<Item = usize>) -> Vec<Span> {
    let mut starts: Vec<_> = [(TICK, TICK)].into_iter().chain(sizes.map(|size| (size, 2 * size))).collect();
    starts.retain(|&(_, start)| start < taps);
    let ends = starts.iter().skip(1).map(|&(_, start)| start).chain([taps]);
    let span = |(&(size, start), end): (&(usize, usize), usize)| Span {
        size,
        start,
        partitions: (end - start).div_ceil(size),
    };
    starts.iter().zip(ends).map(span).collect()
}

/// Time a sample, in units of one partition's multiplication from the nearest cache.
fn cost(span: &Span) -> usize {
    3 * span.size.ilog2() as usize + span.partitions * multiply_cost(span)
}

/// Spectra that outgrow a cache take longer to fetch than to multiply.
pub fn multiply_cost(span: &Span) -> usize {
    match span.size * span.partitions {
        0..=0x4000 => 1,
        0x4001..=0x8_0000 => 2,
        _ => 4,
    }
}

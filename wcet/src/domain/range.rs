//! Evenly spaced words on an arc of the circle of 32-bit words. An arc may wrap, so it serves both signednesses.

use num_integer::gcd;

/// The words `first + k * stride`, modulo 2^32, for `k * stride` from 0 to `span`. Never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    first: u32,
    /// A multiple of `stride`.
    span: u32,
    /// Zero exactly when `span` is.
    stride: u32,
}

/// Adding this to both sides turns a signed comparison into an unsigned one.
pub const SIGN: u32 = 1 << 31;
const CIRCLE: u64 = 1 << 32;

impl Range {
    pub const ANY: Range = Range { first: 0, span: u32::MAX, stride: 1 };

    pub const fn exactly(word: u32) -> Range {
        Range { first: word, span: 0, stride: 0 }
    }

    /// `span` must be a multiple of `stride`. An arc that laps the circle keeps only its low bits.
    pub fn new(first: u32, span: u64, stride: u64) -> Range {
        if span == 0 || stride.trailing_zeros() >= 32 {
            Range::exactly(first)
        } else if span < CIRCLE {
            Range { first, span: span as u32, stride: stride as u32 }
        } else {
            let stride = 1u32 << stride.trailing_zeros();
            Range { first: first & (stride - 1), span: stride.wrapping_neg(), stride }
        }
    }

    /// The integers from `min` to `max`, wrapped to words.
    pub fn between(min: impl Into<i64>, max: impl Into<i64>) -> Range {
        let (min, max) = (min.into(), max.into());
        Range::new(min as u32, max.abs_diff(min), 1)
    }

    pub fn first(self) -> u32 {
        self.first
    }

    pub fn last(self) -> u32 {
        self.first.wrapping_add(self.span)
    }

    pub fn span(self) -> u32 {
        self.span
    }

    pub fn stride(self) -> u32 {
        self.stride
    }

    pub fn count(self) -> u64 {
        u64::from(self.span.checked_div(self.stride).unwrap_or(0)) + 1
    }

    pub fn words(self) -> impl Iterator<Item = u32> {
        (0..self.count()).map(move |k| self.first.wrapping_add(k as u32 * self.stride))
    }

    pub fn constant(self) -> Option<u32> {
        (self.span == 0).then_some(self.first)
    }

    pub fn is_everything(self) -> bool {
        self.span == u32::MAX && self.stride == 1
    }

    /// Whether it is short enough to be a count or an index. This decides where effort goes, never what is true.
    pub fn is_narrow(self) -> bool {
        self.span <= 1 << 22
    }

    pub fn contains(self, word: u32) -> bool {
        let along = word.wrapping_sub(self.first);
        along <= self.span && along.is_multiple_of(self.stride)
    }

    /// Limits on its words, read as unsigned.
    pub fn unsigned(self) -> (u32, u32) {
        let unwrapped =
            if self.last() >= self.first { self } else { Range::new(self.first, CIRCLE, self.stride.into()) };
        (unwrapped.first, unwrapped.last())
    }

    /// Limits on its words, read as signed.
    pub fn signed(self) -> (i32, i32) {
        let (min, max) = self.offset(SIGN).unsigned();
        ((min ^ SIGN) as i32, (max ^ SIGN) as i32)
    }

    pub fn offset(self, by: u32) -> Range {
        Range { first: self.first.wrapping_add(by), ..self }
    }

    pub fn plus(self, other: Range) -> Range {
        let stride = common_stride(self.stride, other.stride);
        Range::new(self.first.wrapping_add(other.first), u64::from(self.span) + u64::from(other.span), stride.into())
    }

    pub fn times(self, factor: u32) -> Range {
        let start = if factor as i32 >= 0 { self.first } else { self.last() };
        let size = u64::from((factor as i32).unsigned_abs());
        Range::new(start.wrapping_mul(factor), u64::from(self.span) * size, u64::from(self.stride) * size)
    }

    /// A range that holds both.
    pub fn hull(self, other: Range) -> Range {
        let starting_at = |a: Range, b: Range| {
            let gap = b.first.wrapping_sub(a.first);
            let stride = common_stride(common_stride(a.stride, b.stride), gap);
            Range::new(a.first, (u64::from(gap) + u64::from(b.span)).max(a.span.into()), stride.into())
        };
        let (one, two) = (starting_at(self, other), starting_at(other, self));
        if one.span <= two.span { one } else { two }
    }

    /// A range that holds every word common to both, or `None` if there is certainly none.
    pub fn meet(self, other: Range) -> Option<Range> {
        if self.is_everything() || other.is_everything() {
            return Some(if self.is_everything() { other } else { self });
        }
        let one = self.clip(other)?;
        let two = other.clip(one)?;
        if one.count() <= two.count() { one.clip(two) } else { Some(two) }
    }

    /// Keeps the words that lie on the arc of `other`, whatever its stride.
    fn clip(self, other: Range) -> Option<Range> {
        // Measured from the start of `other`, this arc covers less than two laps and meets it at most once in each.
        let start = u64::from(self.first.wrapping_sub(other.first));
        let (end, stride) = (start + u64::from(self.span), u64::from(self.stride.max(1)));
        if end <= other.span.into() {
            return Some(self);
        }
        let piece = |lap: u64| {
            let from = lap.saturating_sub(start).next_multiple_of(stride);
            let to = end.min(lap + u64::from(other.span)).checked_sub(start)? / stride * stride;
            Some(Range::new(self.first.wrapping_add(from as u32), to.checked_sub(from)?, stride))
        };
        match (piece(0), piece(CIRCLE)) {
            (Some(one), Some(two)) => Some(one.hull(two)),
            (one, two) => one.or(two),
        }
    }

    /// Leaves `word` out where an arc can show that.
    pub fn without(self, word: u32) -> Option<Range> {
        if !self.contains(word) {
            return Some(self);
        }
        let shorter =
            |first| (self.span > 0).then(|| Range::new(first, (self.span - self.stride).into(), self.stride.into()));
        let closes_circle = self.span.wrapping_add(self.stride) == 0;
        if word == self.first || closes_circle {
            shorter(word.wrapping_add(self.stride))
        } else if word == self.last() {
            shorter(self.first)
        } else {
            Some(self)
        }
    }

    /// The bits that are 1 in all of its words, and the bits that are 1 in any.
    pub fn bits(self) -> (u32, u32) {
        let (min, max) = self.unsigned();
        let below_prefix = u32::MAX.checked_shr((min ^ max).leading_zeros()).unwrap_or(0);
        let free = below_prefix & u32::MAX.checked_shl(self.stride.trailing_zeros()).unwrap_or(0);
        (min & !free, min | free)
    }

    /// The words that have every bit of `must` and none outside `may`.
    pub fn from_bits(must: u32, may: u32) -> Range {
        let free = may & !must;
        Range::new(must, free.into(), 1 << free.trailing_zeros())
    }
}

fn common_stride(a: u32, b: u32) -> u32 {
    if a == 1 || b == 1 { 1 } else { gcd(a, b) }
}

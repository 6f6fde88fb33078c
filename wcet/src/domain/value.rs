//! Words as linear sums of symbols. The arithmetic is modulo 2^32, like the core's, so it is exact even when it wraps.

use super::Symbol;

/// Enough for a base, an index and the two remainders that `memcpy` splits off.
pub const MAX_TERMS: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Term {
    pub symbol: Symbol,
    pub factor: u32,
}

/// `offset + factor * symbol + ...`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    pub offset: u32,
    len: u32,
    /// Sorted by symbol, with no zero factor. Those past `len` are all default, so that equal sums compare equal.
    terms: [Term; MAX_TERMS],
}

impl From<u32> for Value {
    #[inline]
    fn from(offset: u32) -> Value {
        Value { offset, ..Value::default() }
    }
}

impl From<Symbol> for Value {
    fn from(symbol: Symbol) -> Value {
        Value::from_terms(0, [Term { symbol, factor: 1 }])
    }
}

impl Value {
    /// `terms` must be in order, and fit.
    pub fn from_terms(offset: u32, terms: impl IntoIterator<Item = Term>) -> Value {
        let mut value = Value::from(offset);
        for term in terms.into_iter().filter(|term| term.factor != 0) {
            value.terms[value.len as usize] = term;
            value.len += 1;
        }
        value
    }

    #[inline]
    pub fn terms(&self) -> &[Term] {
        &self.terms[..self.len as usize]
    }

    #[inline]
    pub fn constant(&self) -> Option<u32> {
        (self.len == 0).then_some(self.offset)
    }

    pub fn is_from_stack(&self) -> bool {
        self.terms().iter().any(|term| term.symbol.is_from_stack())
    }

    pub fn mentions(&self, symbol: Symbol) -> bool {
        self.terms().iter().any(|term| term.symbol == symbol)
    }

    pub fn shares_symbol(&self, other: &Value) -> bool {
        self.terms().iter().any(|term| other.mentions(term.symbol))
    }

    /// The `x` of a value that is `sp + x`, where `sp` is the stack pointer at entry.
    pub fn stack_offset(&self) -> Option<Value> {
        let (first, rest) = self.terms().split_first()?;
        (*first == Term { symbol: Symbol::STACK, factor: 1 })
            .then(|| Value::from_terms(self.offset, rest.iter().copied()))
    }

    /// Whether it means the same in every stretch of an executor.
    pub fn is_lasting(&self) -> bool {
        self.terms().iter().all(|term| term.symbol <= Symbol::RETURN)
    }

    #[inline]
    pub fn offset_by(&self, by: u32) -> Value {
        Value { offset: self.offset.wrapping_add(by), ..*self }
    }

    pub fn times(&self, by: u32) -> Value {
        let scaled = self.terms().iter().map(|term| Term { factor: term.factor.wrapping_mul(by), ..*term });
        Value::from_terms(self.offset.wrapping_mul(by), scaled)
    }

    /// Divides every factor, read as signed, by a `divisor` of them all, and drops the offset.
    pub fn terms_over(&self, divisor: i64) -> Value {
        let divide = |term: &Term| Term { factor: (i64::from(term.factor as i32) / divisor) as u32, ..*term };
        Value::from_terms(0, self.terms().iter().map(divide))
    }

    /// A `k` for which the terms of this are `k` times those of `other`.
    pub fn multiple_of(&self, other: &Value) -> Option<u32> {
        let (mine, theirs) = (self.terms().first()?, other.terms().first()?);
        if self.len != other.len || mine.symbol != theirs.symbol {
            return None;
        }
        // Division misses a product that has wrapped, so also try the scaling of an index to an address.
        let quotient = (mine.factor as i32).wrapping_div(theirs.factor as i32) as u32;
        let fits = |&k: &u32| theirs.factor.wrapping_mul(k) == mine.factor && other.times(k).terms == self.terms;
        [quotient, 2, 4, 8].into_iter().find(fits)
    }

    /// The sum, if it has few enough terms.
    pub fn plus(&self, other: &Value) -> Option<Value> {
        if other.len == 0 {
            return Some(self.offset_by(other.offset));
        }
        let (mut mine, mut theirs) = (self.terms().iter().peekable(), other.terms().iter().peekable());
        let mut sum = Value::from(self.offset.wrapping_add(other.offset));
        loop {
            let term = match (mine.peek(), theirs.peek()) {
                (None, None) => return Some(sum),
                (Some(a), Some(b)) if a.symbol == b.symbol => {
                    Term { symbol: a.symbol, factor: mine.next()?.factor.wrapping_add(theirs.next()?.factor) }
                }
                (Some(a), Some(b)) if a.symbol > b.symbol => *theirs.next()?,
                _ => *mine.next().or_else(|| theirs.next())?,
            };
            if term.factor != 0 {
                *sum.terms.get_mut(sum.len as usize)? = term;
                sum.len += 1;
            }
        }
    }

    pub fn minus(&self, other: &Value) -> Option<Value> {
        self.plus(&other.times(u32::MAX))
    }
}

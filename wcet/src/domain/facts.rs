//! What one path has learnt about its symbols since they were made.

use num_integer::gcd;

use super::{Range, Symbol, Symbols, Value};

/// Ranges of sums of symbols. Dropping a fact is always safe.
#[derive(Clone, Default)]
pub struct Facts {
    /// Each sum has no offset and appears once.
    known: Vec<(Value, Range)>,
    /// A bit for the first symbol of each sum, to spare most searches.
    filter: u64,
    /// How many facts the last pruning left.
    pruned_to: usize,
}

/// The most facts that survive a pruning.
const MAX_FACTS: usize = 96;

fn bit(symbol: Symbol) -> u64 {
    1 << (symbol.index() % 64)
}

impl Facts {
    /// A range that holds `value` on this path.
    #[inline]
    pub fn range(&self, value: &Value, symbols: &Symbols) -> Range {
        value.constant().map_or_else(|| self.range_of_sum(value, symbols), Range::exactly)
    }

    fn range_of_sum(&self, value: &Value, symbols: &Symbols) -> Range {
        let mut range = Range::exactly(0);
        for term in value.terms() {
            let mut part = symbols.birth(term.symbol);
            if self.filter & bit(term.symbol) != 0 {
                let alone = Value::from(term.symbol);
                part = self.known.iter().find(|fact| fact.0 == alone).map_or(part, |fact| fact.1);
            }
            range = range.plus(part.times(term.factor));
            if range.is_everything() {
                break;
            }
        }
        if self.filter & bit(value.terms()[0].symbol) != 0 {
            for (sum, known) in &self.known {
                if let Some(k) = value.multiple_of(sum).filter(|&k| known.times(k) != range) {
                    // Facts that contradict each other mean that the path cannot happen, so any answer will do.
                    range = range.meet(known.times(k)).unwrap_or(range);
                }
            }
        }
        range.offset(value.offset)
    }

    /// Learns that `value` is in `limits`. Gives `None` if it cannot be.
    pub fn restrict(&mut self, value: &Value, limits: Range, symbols: &Symbols) -> Option<()> {
        if let Some(narrowed) = self.record(value, limits, symbols)? {
            self.propagate(narrowed, symbols)?;
        }
        Some(())
    }

    /// As [`Self::restrict`], and gives the symbol if the news is about a single one.
    fn record(&mut self, value: &Value, limits: Range, symbols: &Symbols) -> Option<Option<Symbol>> {
        let before = self.range(value, symbols);
        let after = before.meet(limits)?;
        // The stack pointer's range stays wide, so that nothing computed from it can pass for a small index.
        if after == before || value.constant().is_some() || value.mentions(Symbol::STACK) {
            return Some(None);
        }
        let after = after.offset(value.offset.wrapping_neg());
        let sign: i64 = if (value.terms()[0].factor as i32) < 0 { -1 } else { 1 };
        let common = value.terms().iter().fold(0, |common, term| gcd(common, (term.factor as i32).unsigned_abs()));
        let (reduced, after) = (value.terms_over(sign * i64::from(common)), after.times(sign as u32));
        let Some(range) = divide(after, common, self.range(&reduced, symbols)) else {
            self.set(value.terms_over(sign), after);
            return Some(None);
        };
        self.set(reduced, range?);
        Some(if let [term] = reduced.terms() { Some(term.symbol) } else { None })
    }

    /// Carries news of one symbol, through facts that tie it to one other, to that other.
    fn propagate(&mut self, narrowed: Symbol, symbols: &Symbols) -> Option<()> {
        for index in 0..self.known.len() {
            let (sum, range) = &self.known[index];
            let &[a, b] = sum.terms() else { continue };
            if a.symbol == narrowed || b.symbol == narrowed {
                let (this, other) = if a.symbol == narrowed { (a, b) } else { (b, a) };
                let this = self.range(&Value::from_terms(0, [this]), symbols);
                self.record(&Value::from_terms(0, [other]), range.plus(this.times(u32::MAX)), symbols)?;
            }
        }
        Some(())
    }

    fn set(&mut self, sum: Value, range: Range) {
        self.filter |= bit(sum.terms()[0].symbol);
        match self.known.iter_mut().find(|fact| fact.0 == sum) {
            Some(fact) => fact.1 = range,
            None => self.known.push((sum, range)),
        }
    }

    /// What holds on both paths.
    pub fn common(&self, other: &Facts) -> Facts {
        let mut common = Facts { pruned_to: self.pruned_to, ..Facts::default() };
        // Only a sum that both paths know of is kept, so no fact ever ties a symbol to one that another path made.
        for (sum, range) in &self.known {
            if let Some((_, theirs)) = other.known.iter().find(|fact| fact.0 == *sum) {
                common.filter |= bit(sum.terms()[0].symbol);
                common.known.push((*sum, if range == theirs { *range } else { range.hull(*theirs) }));
            }
        }
        common
    }

    pub fn needs_pruning(&self) -> bool {
        self.known.len() >= self.pruned_to + 12
    }

    /// Drops the facts that mention a symbol which is in none of the `live` values, and then the oldest if need be.
    pub fn prune<'a>(&mut self, live: impl Iterator<Item = &'a Value>) {
        let mut dead: Vec<_> = self.known.iter().flat_map(|fact| fact.0.terms()).map(|term| term.symbol).collect();
        let filter = dead.iter().fold(0, |filter, &symbol| filter | bit(symbol));
        for term in live.flat_map(Value::terms).filter(|term| filter & bit(term.symbol) != 0) {
            dead.retain(|&symbol| symbol != term.symbol);
        }
        self.known.retain(|(sum, _)| !sum.terms().iter().any(|term| dead.contains(&term.symbol)));
        self.known.drain(..self.known.len().saturating_sub(MAX_FACTS));
        self.filter = self.known.iter().fold(0, |filter, (sum, _)| filter | bit(sum.terms()[0].symbol));
        self.pruned_to = self.known.len();
    }
}

/// The words of `among` whose product with `factor` is in `products`; the inner `None` if there are none.
/// Gives `None` if different words of `among` can have the same product.
fn divide(products: Range, factor: u32, among: Range) -> Option<Option<Range>> {
    if factor == 1 {
        return Some(among.meet(products));
    }
    let span = among.span().checked_mul(factor).filter(|&span| span <= i32::MAX as u32)?;
    // Measured from the first product, the products run from 0 to `span` without wrapping.
    let along = products.offset(among.first().wrapping_mul(factor).wrapping_neg()).meet(Range::between(0, span));
    Some(along.and_then(|along| {
        let (min, max) = (along.unsigned().0.div_ceil(factor), along.unsigned().1 / factor);
        among.meet((min <= max).then(|| Range::between(min, max))?.offset(among.first()))
    }))
}

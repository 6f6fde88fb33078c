//! Names for unknown words. A symbol stands for one word for the whole of a run: a loop makes new ones each time round.

use std::collections::VecDeque;

use sdf_soc::isa::Op;
use sdf_soc::map::DATA_BASE;

use super::{Range, Test, Value};

/// An unknown word. Older symbols sort first. The low bit says whether it may have been computed from `sp`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    /// `sp` at entry.
    pub const STACK: Symbol = Symbol(1);
    /// `ra` at entry.
    pub const RETURN: Symbol = Symbol(2);

    pub fn is_from_stack(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn index(self) -> usize {
        self.0 as usize / 2
    }
}

/// How a symbol came about, where that says more than its range.
#[derive(Clone, Copy, Debug)]
pub enum Definition {
    /// It is the word at one of these read-only addresses.
    Table(Range),
    /// It is the result of an operation.
    Result { op: Op, a: Value, b: Value },
    /// It is `yes` if the test holds, and otherwise `no`.
    Choice { test: Test, yes: Value, no: Value },
    /// It is `dividend * factor >> shift`, unsigned and without overflow: how compilers divide by a constant.
    Scaled { dividend: Value, factor: u32, shift: u32 },
}

impl Definition {
    /// Whether it is computed from any symbol in `value`.
    pub fn depends_on(&self, value: &Value) -> bool {
        let any = |inputs: &[&Value]| inputs.iter().any(|input| input.shares_symbol(value));
        match self {
            Definition::Table(_) => false,
            Definition::Result { a, b, .. } => any(&[a, b]),
            Definition::Choice { test, yes, no } => any(&[&test.a, &test.b, yes, no]),
            Definition::Scaled { dividend, .. } => any(&[dividend]),
        }
    }
}

/// Definitions are wanted soon after they are made. Forgetting one costs only precision.
const DEFINITIONS_KEPT: usize = 512;
const REMAINDERS_KEPT: usize = 8;
const RECENT_KEPT: usize = 24;

/// Every symbol of one analysis.
pub struct Symbols {
    /// The range that each had when it was made.
    births: Vec<Range>,
    definitions: Vec<Option<(Symbol, Definition)>>,
    /// The latest symbols with a definition and a narrow range.
    recent: VecDeque<Symbol>,
    /// The latest results of `value & mask`.
    remainders: Vec<(Value, u32, Symbol)>,
}

impl Symbols {
    pub fn new() -> Symbols {
        Symbols {
            births: vec![Symbols::addresses(16), Range::ANY],
            definitions: vec![None; DEFINITIONS_KEPT],
            recent: VecDeque::new(),
            remainders: Vec::new(),
        }
    }

    /// Holds every aligned address of data, and shows that pointers into it do not wrap. It is far wider than the
    /// scratchpad so that the size of memory is never taken for the bound of a loop.
    pub fn addresses(alignment: u32) -> Range {
        Range::new(DATA_BASE, 1 << 30, alignment.into())
    }

    pub fn count(&self) -> usize {
        self.births.len()
    }

    pub fn birth(&self, symbol: Symbol) -> Range {
        self.births[symbol.index()]
    }

    fn add(&mut self, range: Range, from_stack: bool) -> Symbol {
        self.births.push(range);
        Symbol((self.births.len() as u32 - 1) * 2 + u32::from(from_stack))
    }

    /// A word about which only `range` is known.
    pub fn fresh(&mut self, range: Range, from_stack: bool) -> Value {
        range.constant().map_or_else(|| self.add(range, from_stack).into(), Value::from)
    }

    /// Records how a value that [`Self::fresh`] has just returned came about.
    pub fn define(&mut self, fresh: &Value, definition: Definition) {
        if let [term] = fresh.terms() {
            self.definitions[term.symbol.index() % DEFINITIONS_KEPT] = Some((term.symbol, definition));
            if self.birth(term.symbol).is_narrow() {
                self.recent.truncate(RECENT_KEPT - 1);
                self.recent.push_front(term.symbol);
            }
        }
    }

    /// The latest definitions of what may be a count or an index, oldest first.
    pub fn recent(&self) -> impl Iterator<Item = &(Symbol, Definition)> {
        self.recent.iter().rev().filter_map(|symbol| self.definitions[symbol.index() % DEFINITIONS_KEPT].as_ref())
    }

    /// The definition of the only symbol in `value`.
    pub fn definition(&self, value: &Value) -> Option<&Definition> {
        let [term] = value.terms() else { return None };
        let (symbol, definition) = self.definitions[term.symbol.index() % DEFINITIONS_KEPT].as_ref()?;
        (*symbol == term.symbol).then_some(definition)
    }

    /// `value & mask`, as the same symbol each time. Other paths may reuse it, so its range owes nothing to this one.
    pub fn remainder(&mut self, value: &Value, mask: u32) -> Value {
        if let Some(known) = self.remainders.iter().find(|known| known.1 == mask && known.0 == *value) {
            return known.2.into();
        }
        if self.remainders.len() == REMAINDERS_KEPT {
            self.remainders.remove(0);
        }
        let symbol = self.add(Range::between(0, mask), value.is_from_stack());
        self.remainders.push((*value, mask, symbol));
        self.define(&symbol.into(), Definition::Result { op: Op::And, a: *value, b: mask.into() });
        symbol.into()
    }

    /// Whether `address` may point into the stack. Parts too small to be an address can only be an index.
    pub fn may_point_to_stack(&self, address: &Value) -> bool {
        let parts = address.terms().iter().filter(|term| term.symbol.is_from_stack());
        let sum = parts.fold(Range::exactly(0), |sum, term| sum.plus(self.birth(term.symbol).times(term.factor)));
        let (min, max) = sum.signed();
        min.unsigned_abs().max(max.unsigned_abs()) >= DATA_BASE
    }
}

//! Seeded checks of the domain against real words: whatever it claims must hold of them.

use fastrand::Rng;
use sdf_soc::isa::Condition::{self, *};
use sdf_soc::isa::Op::{self, *};

use super::transfer::transfer;
use super::{Alu, Facts, Merger, Range, Symbols, Test, Value};

#[rustfmt::skip]
const OPS: [Op; 40] = [
    Add, Sub, Sll, Slt, Sltu, Xor, Srl, Sra, Or, And, Mul, Mulh, Mulhsu, Mulhu, Div, Divu, Rem, Remu, Sh1add, Sh2add,
    Sh3add, Andn, Orn, Xnor, Min, Minu, Max, Maxu, Rol, Ror, Clz, Ctz, Cpop, SextB, SextH, ZextH, OrcB, Rev8, CzeroEqz,
    CzeroNez,
];
/// The operations that have rules beyond their range.
const RELATIONAL: [Op; 16] =
    [Add, Add, Sub, Sll, Srl, Sra, And, And, Or, Xor, Sltu, Minu, Max, Mulhu, CzeroEqz, CzeroNez];
const CONDITIONS: [Condition; 6] = [Eq, Ne, Lt, Ge, Ltu, Geu];

fn rounds() -> u64 {
    std::env::var("SDF_WCET_SEEDS").map_or(1000, |count| count.parse().expect("a count")) * 20
}

fn pick<T: Copy>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())]
}

/// Mostly words near where arithmetic wraps.
fn word(rng: &mut Rng) -> u32 {
    match rng.u8(..8) {
        0 => rng.u32(..),
        1 => (1u32 << rng.u8(..32)).wrapping_add_signed(rng.i32(-2..=1)),
        2 => (1u32 << 31).wrapping_add_signed(rng.i32(-9..=9)),
        3 => u32::MAX << rng.u8(..8),
        4 => pick(rng, &[0xaaaa_aaab, 0xcccc_cccd, 0x2492_4925, 0x5555_5556, 0x1999_999a]),
        5 => rng.i32(-20..0) as u32,
        _ => rng.u32(..12),
    }
}

/// A range, and one of its words.
fn range(rng: &mut Rng) -> (Range, u32) {
    let stride = if rng.bool() { 1 } else { word(rng).max(1) };
    let (first, steps) = (word(rng), word(rng));
    let anywhere = rng.u32(..=steps);
    let step = pick(rng, &[0, steps, anywhere]);
    (
        Range::new(first, u64::from(steps) * u64::from(stride), stride.into()),
        first.wrapping_add(step.wrapping_mul(stride)),
    )
}

#[test]
fn ranges_keep_their_words() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..rounds() * 5 {
        let ((a, x), (b, y)) = (range(rng), range(rng));
        let holds = |range: Option<Range>| range.is_some_and(|range| range.contains(x));
        assert!(a.contains(x) && a.hull(b).contains(x) && a.hull(b).contains(y), "{a:?} {b:?}");
        assert!((a.unsigned().0..=a.unsigned().1).contains(&x) && (a.signed().0..=a.signed().1).contains(&(x as i32)));
        assert!(holds(a.meet(b.offset(x.wrapping_sub(y)))), "{a:?} {b:?} {x} {y}");
        assert!(x == y || holds(a.without(y)), "{a:?} {x} {y}");
        assert!(a.times(y).contains(x.wrapping_mul(y)), "{a:?} {x} {y}");
        for op in OPS {
            assert!(transfer(op, a, b).contains(op.apply(x, y)), "{op:?} {a:?} {b:?} {x} {y}");
        }
    }
}

/// A few registers on one path, each with the word that it really holds.
#[derive(Clone)]
struct Path {
    registers: [(Value, u32); 5],
    facts: Facts,
}

impl Path {
    fn operand(&self, rng: &mut Rng) -> (Value, u32) {
        let constant = word(rng);
        if rng.u8(..3) == 0 { (constant.into(), constant) } else { pick(rng, &self.registers) }
    }

    /// One operation or branch. A path that is not `real` takes either way, and gives `None` if that proves impossible.
    fn step(&mut self, real: bool, rng: &mut Rng, symbols: &mut Symbols) -> Option<()> {
        let ((a, x), (b, y)) = (pick(rng, &self.registers), self.operand(rng));
        if rng.u8(..4) == 0 {
            let test = Test { condition: pick(rng, &CONDITIONS), a, b };
            let outcome = if real { test.condition.holds(x, y) } else { rng.bool() };
            (test.decide(&self.facts, symbols) != Some(!outcome)).then_some(())?;
            return test.follow(outcome, &mut self.facts, symbols);
        }
        if rng.u8(..40) == 0 {
            let (below, alu) = (a.offset_by(u32::MAX), &mut Alu { facts: &mut self.facts, symbols });
            self.registers[rng.usize(..5)] = (alu.apply(And, &a, &below), x & x.wrapping_sub(1));
            return Some(());
        }
        let op = if rng.u8(..4) == 0 { pick(rng, &OPS) } else { pick(rng, &RELATIONAL) };
        self.registers[rng.usize(..5)] = (Alu { facts: &mut self.facts, symbols }.apply(op, &a, &b), op.apply(x, y));
        Some(())
    }

    /// Runs on, beside a path that does something else, and merges the two.
    fn fork(&mut self, rng: &mut Rng, symbols: &mut Symbols) -> Option<()> {
        let mut other = self.clone();
        let other_lives = (0..rng.u8(..5)).all(|_| other.step(false, rng, symbols).is_some());
        (0..rng.u8(..5)).try_for_each(|_| self.step(true, rng, symbols))?;
        if other_lives {
            let [one, two] = if rng.bool() { [&*self, &other] } else { [&other, &*self] };
            let mut facts = one.facts.common(&two.facts);
            let mut merger = Merger::new([&one.facts, &two.facts], &mut facts, symbols, None);
            let merged = |r: usize| (merger.merge(&one.registers[r].0, &two.registers[r].0), self.registers[r].1);
            *self = Path { registers: std::array::from_fn(merged), facts };
        }
        Some(())
    }

    fn is_truthful(&self, symbols: &Symbols) -> bool {
        let zero = (Value::from(0), 0);
        self.registers.iter().all(|(a, x)| {
            self.registers.iter().chain([&zero]).all(|(b, y)| {
                a.minus(b).is_none_or(|difference| self.facts.range(&difference, symbols).contains(x.wrapping_sub(*y)))
            })
        })
    }
}

#[test]
fn values_and_their_differences_stay_true_through_branches_and_merges() {
    for seed in 0..rounds() {
        let (rng, symbols) = (&mut Rng::with_seed(seed), &mut Symbols::new());
        let registers = std::array::from_fn(|_| range(rng)).map(|(range, word)| (symbols.fresh(range, false), word));
        let mut path = Path { registers, facts: Facts::default() };
        for step in 0..24 {
            let lives = if rng.u8(..6) == 0 { path.fork(rng, symbols) } else { path.step(true, rng, symbols) };
            assert!(lives.is_some(), "seed {seed}, step {step}: the real path was ruled out");
            assert!(path.is_truthful(symbols), "seed {seed}, step {step}: a range misses the real word");
        }
    }
}

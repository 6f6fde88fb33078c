//! Each frame works out one of `CASES` things that depend on the width of `usize`, in turn.
use core::num::Wrapping;
use core::sync::atomic::{Ordering, compiler_fence};

use sdf_effects::prelude::*;

#[effect]
struct Width {}

#[host]
impl Effect for Width {
    fn design(&self, node: &mut Node) -> Designed {
        // Only the design calls `table`, so it keeps the host's width.
        assert_eq!(table(3) >> (usize::BITS - 2), 3);
        node.single(Cases { table: 7 });
        Ok(())
    }
}

fn table(top: usize) -> usize {
    top.rotate_right(2)
}

const CASES: u32 = 40;
static STEPS: [i32; 4] = [10, 20, 30, 40];
static NAMES: [&[i32]; 2] = [&[1], &[2, 3]];
const QUARTER: usize = !0 >> 2;
const NOISE: [u32; 4] = {
    let (mut words, mut seed, mut index) = ([0; 4], 1usize, 0);
    while index < 4 {
        seed = next(seed);
        seed <<= 1;
        words[index] = (seed >> 20) as u32;
        index += 1;
    }
    words
};

const fn next(seed: usize) -> usize {
    seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223).rotate_left(5)
}

type Phase = usize;

macro_rules! square {
    ($x:expr) => {
        $x * $x
    };
}

macro_rules! fixed {
    ($x:expr) => {
        ($x * 1024.0) as u32
    };
}
const HALF: u32 = fixed!(0.5);

mod inner {
    pub fn top(word: usize) -> u32 {
        word.leading_zeros()
    }
}

#[kernel]
struct Cases {
    table: usize,
}

#[state]
struct Kept {
    case: u32,
    phase: usize,
    product: usize,
    recent: [i32; 3],
    level: u32,
}

impl Cases {
    fn bump(at: &mut usize) -> usize {
        let bumped = at.saturating_add(3 << 30);
        *at -= 1;
        bumped
    }

    fn case(&self, kept: &mut Kept, x: i32) -> u64 {
        let (word, signed, count) = (kept.phase ^ x as usize, (x << 5) as isize, (x >> 3) as u32 & 63);
        match kept.case {
            0 => STEPS[kept.phase >> 30] as u64,
            1 => (x as usize % 7) as u64,
            2 => {
                let W = word;
                (W * W / 3) as u64
            }
            3 => ((word - usize::MAX / 2) / 5) as u64,
            4 => (!word >> 8) as u64,
            5 => (word << 9 >> 9) as u64,
            6 => (word >> count) as u64,
            7 => (word << count) as u64,
            8 => (signed * signed / 7) as u64,
            9 => (-(signed | isize::MIN) / 3) as u64,
            10 => u64::from(inner::top(word) + usize::BITS),
            11 => word.rotate_left(count) as u64,
            12 => (word.reverse_bits() >> (<usize>::BITS - 9)) as u64,
            13 => word.checked_mul(2).map_or(1, |double| double as u64),
            14 => u64::from(word.overflowing_add(word).1),
            15 => signed.saturating_mul(5) as u64,
            16 => u64::from(signed.count_ones() + (word & 8).trailing_zeros()),
            17 => (size_of::<usize>() + core::mem::align_of::<isize>()) as u64,
            18 => ((x as f32 * 1000.0) as usize) as u64,
            19 => (i64::from(x) << 20) as Phase as u64,
            20 => u64::from(usize::try_from(u64::from(x as u32) * 3).is_ok()),
            21 => (Wrapping(word) * Wrapping(77)).0 as u64,
            22 => [word, word, word].iter().sum::<usize>() as u64,
            23 => [word, word].into_iter().fold(9, usize::wrapping_mul) as u64,
            24 => square!(word) as u64,
            25 => (QUARTER + word % 2) as u64 + u64::from(HALF),
            26 => u64::from(NOISE[word & 3]),
            27 => next(word) as u64,
            28 => kept.product as u64,
            29 => Self::bump(&mut word.clone()) as u64,
            30 => u64::from(word.to_be_bytes()[0]) + word.swap_bytes() as u64,
            31 => u64::from(matches!(word + word, sum if sum > Phase::MAX / 2)),
            32 => word.pow(3) as u64,
            33 => word.wrapping_shl(count) as u64,
            34 => wrap(word.wrapping_sub(self.table), word) as u64,
            35 => {
                let inferred: usize = x as _;
                inferred as u64
            }
            // What has no `usize` in it must come through unharmed.
            36 => {
                kept.recent.rotate_left(1);
                kept.recent[0] += kept.recent[1] >> 1 ^ x >> 9;
                kept.recent[0] as u64
            }
            37 => !0xffff_0000 as u64 ^ (i64::from(x) << count) as u64,
            38 => {
                compiler_fence(Ordering::SeqCst);
                NAMES[word & 1].len() as u64 + (Sample::ONE + Sample::from_raw(x)).raw() as u64
            }
            // Nor may a subnormal number become zero.
            _ => {
                kept.level = (f32::from_bits(x as u32 & 0xffff) * 3.0).to_bits();
                u64::from(kept.level)
            }
        }
    }
}

impl Kernel for Cases {
    type State = Kept;

    fn fire(&self, kept: &mut Kept, io: &mut Io) {
        kept.phase = kept.phase.wrapping_add(0x1234_5679);
        kept.product *= 31;
        kept.product += kept.phase;
        let result = self.case(kept, io.inputs[0][0].raw());
        kept.case = if kept.case + 1 < CASES { kept.case + 1 } else { 0 };
        // Every bit of the result has a say in the 22 that are heard.
        let folded = (result ^ result >> 22 ^ result >> 44) & 0x3f_ffff;
        io.outputs[0][0] = Sample::from_adc(folded as i32);
    }
}

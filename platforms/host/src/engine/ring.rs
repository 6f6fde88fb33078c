//! Signals between actors: one ring for each channel of each output port.
//!
//! Words are relaxed atomics, which compile to plain loads and stores and let threads share the rings safely. The
//! pool's hand-over between stages is what orders a write before its reads.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use sdf_runtime::Sample;

/// The most that a floating-point algorithm is given. It is 180 dB above full scale, and keeps a runaway feedback loop
/// from reaching infinity.
const FLOAT_LIMIT: f64 = 1e9;

/// The last frames of one channel. Frames before the first are silent, which gives an edge its initial tokens.
pub struct Ring {
    words: Box<[AtomicI32]>,
    /// Whether the words are `f32`s rather than [`Sample`]s.
    float: bool,
}

impl Ring {
    pub fn new(frames: usize, float: bool) -> Self {
        Self { words: (0..frames.next_power_of_two()).map(|_| AtomicI32::new(0)).collect(), float }
    }

    pub fn frames(&self) -> usize {
        self.words.len()
    }

    #[inline]
    fn word(&self, frame: u64) -> &AtomicI32 {
        &self.words[frame as usize & (self.words.len() - 1)]
    }

    #[inline]
    pub fn get(&self, frame: u64) -> i32 {
        self.word(frame).load(Relaxed)
    }

    /// Pairs each item with a word, from frame `first` on.
    #[inline]
    fn zip<T>(&self, first: u64, mut items: impl Iterator<Item = T>, mut visit: impl FnMut(&AtomicI32, T)) {
        let (wrapped, straight) = self.words.split_at(first as usize & (self.words.len() - 1));
        straight.iter().zip(&mut items).for_each(|(word, item)| visit(word, item));
        wrapped.iter().zip(items).for_each(|(word, item)| visit(word, item));
    }

    #[inline]
    pub fn write(&self, first: u64, samples: impl Iterator<Item = Sample>) {
        self.zip(first, samples, |word, sample| word.store(sample.raw(), Relaxed));
    }

    #[inline]
    pub fn write_floats(&self, first: u64, samples: impl Iterator<Item = f32>) {
        self.zip(first, samples, |word, sample| word.store(sample.to_bits() as i32, Relaxed));
    }

    /// Hands each item the value of a frame, from `first` on. An `f64` holds either kind of word exactly.
    #[inline]
    pub fn read<T>(&self, first: u64, items: impl Iterator<Item = T>, mut visit: impl FnMut(T, f64)) {
        if self.float {
            self.zip(first, items, |word, item| visit(item, f32::from_bits(word.load(Relaxed) as u32).into()));
        } else {
            self.zip(first, items, |word, item| visit(item, Sample::from_raw(word.load(Relaxed)).to_f64()));
        }
    }
}

/// One channel of an input port: the rings that are added up to make it, each with its delay.
pub struct Sum(pub Vec<(usize, u64)>);

impl Sum {
    /// The unlimited sum, for as many frames from `first` as `sums` holds.
    pub fn add_up(&self, rings: &[Ring], first: u64, sums: &mut [f64]) {
        sums.fill(0.0);
        for &(ring, delay) in &self.0 {
            rings[ring].read(first.wrapping_sub(delay), sums.iter_mut(), |sum, value| *sum += value);
        }
    }

    /// Fills `samples` for a floating-point algorithm, and returns how many had to be limited.
    pub fn floats(&self, rings: &[Ring], first: u64, sums: &mut [f64], samples: &mut [f32]) -> u64 {
        self.add_up(rings, first, sums);
        let mut limited = 0;
        for (sample, &sum) in samples.iter_mut().zip(&*sums) {
            limited += u64::from(sum.abs() > FLOAT_LIMIT);
            *sample = if sum.is_nan() { 0.0 } else { sum.clamp(-FLOAT_LIMIT, FLOAT_LIMIT) as f32 };
        }
        limited
    }

    /// Fills `samples` for a kernel exactly as [`Sample::sum`] would, since sums of samples are exact in an `f64`.
    /// Returns how many lay beyond a sample's range.
    pub fn fixed<'a>(
        &self,
        rings: &[Ring],
        first: u64,
        sums: &mut [f64],
        samples: impl Iterator<Item = &'a mut Sample>,
    ) -> u64 {
        if let [(ring, delay)] = self.0[..]
            && !rings[ring].float
        {
            let copy = |word: &AtomicI32, sample: &mut Sample| *sample = Sample::from_raw(word.load(Relaxed));
            rings[ring].zip(first.wrapping_sub(delay), samples, copy);
            return 0;
        }
        self.add_up(rings, first, sums);
        let mut saturated = 0;
        for (sample, &sum) in samples.zip(&*sums) {
            saturated += u64::from(sum.abs() > Sample::MAX.to_f64());
            *sample = Sample::saturate(nearest(sum * f64::from(Sample::ONE.raw())));
        }
        saturated
    }
}

/// Rounds halves away from zero. `f64::round` is a library call on baseline x86-64.
#[inline]
pub fn nearest(value: f64) -> i32 {
    (value + 0.5f64.next_down().copysign(value)) as i32
}

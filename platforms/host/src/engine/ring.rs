//! Signals between actors: one ring for each channel of each output port.
//!
//! Words are relaxed atomics, which compile to plain loads and stores and let threads share the rings safely. The
//! pool's hand-over between stages is what orders a write before its reads.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use sdf_runtime::Sample;

/// The most that a floating-point algorithm is given. It is 180 dB above full scale, and keeps a runaway feedback loop
/// from reaching infinity.
const FLOAT_LIMIT: f32 = 1e9;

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

    /// Pairs every `stride`-th item with a word, from frame `first` on.
    #[inline(always)]
    fn zip<T>(&self, first: u64, items: &mut [T], stride: usize, visit: impl Fn(&AtomicI32, &mut T)) {
        let (wrapped, straight) = self.words.split_at(first as usize & (self.words.len() - 1));
        let (early, late) = items.split_at_mut(items.len().min(straight.len() * stride));
        for (words, items) in [(straight, early), (wrapped, late)] {
            if stride == 1 {
                // Atomics are never vectorised, but runs of a fixed length are at least unrolled.
                let length = items.len().min(words.len());
                let ((words, last_words), (items, last_items)) =
                    (words[..length].as_chunks::<8>(), items.as_chunks_mut::<8>());
                for (words, items) in words.iter().zip(items) {
                    words.iter().zip(items).for_each(|(word, item)| visit(word, item));
                }
                last_words.iter().zip(last_items).for_each(|(word, item)| visit(word, item));
            } else {
                words.iter().zip(items.chunks_mut(stride)).for_each(|(word, frame)| visit(word, &mut frame[0]));
            }
        }
    }

    /// Writes every `stride`-th sample. They are not changed: `mut` only lets reading and writing share one loop.
    pub fn write(&self, first: u64, samples: &mut [Sample], stride: usize) {
        self.zip(first, samples, stride, |word, sample| word.store(sample.raw(), Relaxed));
    }

    pub fn write_floats(&self, first: u64, samples: &mut [f32]) {
        self.zip(first, samples, 1, |word, sample| word.store(sample.to_bits() as i32, Relaxed));
    }

    pub fn read_floats(&self, first: u64, samples: &mut [f32]) {
        self.zip(first, samples, 1, |word, sample| *sample = f32::from_bits(word.load(Relaxed) as u32));
    }

    /// An `f64` holds either kind of word exactly.
    fn add_to(&self, first: u64, sums: &mut [f64]) {
        if self.float {
            self.zip(first, sums, 1, |word, sum| *sum += f64::from(f32::from_bits(word.load(Relaxed) as u32)));
        } else {
            self.zip(first, sums, 1, |word, sum| *sum += Sample::from_raw(word.load(Relaxed)).to_f64());
        }
    }
}

/// One channel of an input port: the rings that are added up to make it, each with its delay.
pub struct Sum(pub Vec<(usize, u64)>);

impl Sum {
    /// Its ring and where `first` is in it, if it is a plain copy of one with this kind of word.
    fn lone<'r>(&self, rings: &'r [Ring], first: u64, float: bool) -> Option<(&'r Ring, u64)> {
        let [(ring, delay)] = self.0[..] else { return None };
        (rings[ring].float == float).then(|| (&rings[ring], first.wrapping_sub(delay)))
    }

    /// The unlimited sum, for as many frames from `first` as `sums` holds.
    pub fn add_up(&self, rings: &[Ring], first: u64, sums: &mut [f64]) {
        sums.fill(0.0);
        self.0.iter().for_each(|&(ring, delay)| rings[ring].add_to(first.wrapping_sub(delay), sums));
    }

    /// Fills `samples` for a floating-point algorithm, and returns how many had to be limited.
    pub fn floats(&self, rings: &[Ring], first: u64, sums: &mut [f64], samples: &mut [f32]) -> u64 {
        if let Some((ring, first)) = self.lone(rings, first, true) {
            ring.read_floats(first, samples);
        } else {
            self.add_up(rings, first, sums);
            samples.iter_mut().zip(&*sums).for_each(|(sample, &sum)| *sample = sum as f32);
        }
        mend(
            samples,
            |sample| sample.abs() <= FLOAT_LIMIT,
            |sample| if sample.is_nan() { 0.0 } else { FLOAT_LIMIT.copysign(sample) },
        )
    }

    /// Fills every `stride`-th of `samples` for a kernel exactly as [`Sample::sum`] would, since sums of samples are
    /// exact in an `f64`. Returns how many lay beyond a sample's range.
    pub fn fixed(&self, rings: &[Ring], first: u64, sums: &mut [f64], samples: &mut [Sample], stride: usize) -> u64 {
        if let Some((ring, first)) = self.lone(rings, first, false) {
            ring.zip(first, samples, stride, |word, sample| *sample = Sample::from_raw(word.load(Relaxed)));
            return 0;
        }
        self.add_up(rings, first, sums);
        let limit = Sample::MAX.to_f64();
        let saturated = mend(sums, |sum| sum.abs() <= limit, |sum| sum.clamp(-limit, limit));
        for (frame, sum) in samples.chunks_mut(stride).zip(sums) {
            frame[0] = Sample::from_raw(nearest(*sum * f64::from(Sample::ONE.raw())));
        }
        saturated
    }
}

/// Replaces the values that are not `good`, and returns how many there were. The usual case, none, is one vectorised look.
#[inline(always)]
pub fn mend<T: Copy>(values: &mut [T], good: impl Fn(T) -> bool, replacement: impl Fn(T) -> T) -> u64 {
    if values.iter().fold(true, |all, &value| all & good(value)) {
        return 0;
    }
    values.iter_mut().filter(|value| !good(**value)).fold(0, |count, value| {
        *value = replacement(*value);
        count + 1
    })
}

/// Rounds halves away from zero. `f64::round` is a library call on baseline x86-64.
#[inline]
pub fn nearest(value: f64) -> i32 {
    (value + 0.5f64.next_down().copysign(value)) as i32
}

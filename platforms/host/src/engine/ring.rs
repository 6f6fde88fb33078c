//! Signals between actors: one ring for each channel of each output port.
//!
//! Words are relaxed atomics, which compile to plain loads and stores and let threads share the rings safely. The
//! pool's hand-over between stages is what orders a write before its reads.

use std::sync::atomic::{AtomicI32, AtomicU64, Ordering::Relaxed};

use sdf_runtime::Sample;

/// The last frames of one channel. Frames before the first are silent, which gives an edge its initial tokens.
pub enum Ring {
    /// Of [`Sample`]s, or of words that are not sound.
    Fixed(Words<AtomicI32>),
    /// Of the bits of `f64`s.
    Float(Words<AtomicU64>),
}

/// Words that go round, indexed by frame.
pub struct Words<A>(Box<[A]>);

impl<A: Default> Words<A> {
    pub fn new(frames: usize) -> Self {
        let mut words = std::hint::black_box(Vec::with_capacity(frames));
        // Writing every word now spares the audio thread the page faults.
        words.resize_with(frames, A::default);
        Self(words.into())
    }

    pub fn frames(&self) -> usize {
        self.0.len()
    }

    #[inline]
    fn place(&self, frame: u64) -> usize {
        let length = self.0.len();
        if length.is_power_of_two() { frame as usize & (length - 1) } else { (frame % length as u64) as usize }
    }

    /// Pairs every `stride`-th item with a word, from frame `first` on.
    #[inline(always)]
    pub fn zip<T>(&self, first: u64, items: &mut [T], stride: usize, visit: impl Fn(&A, &mut T)) {
        let (wrapped, straight) = self.0.split_at(self.place(first));
        let (early, late) = items.split_at_mut(items.len().min(straight.len().saturating_mul(stride)));
        for (words, items) in [(straight, early), (wrapped, late)] {
            if stride == 1 {
                // Atomics are never vectorised, but runs of a fixed length are at least unrolled.
                let length = items.len().min(words.len());
                let (words, last_words) = words[..length].as_chunks::<8>();
                let (items, last_items) = items.as_chunks_mut::<8>();
                for (words, items) in words.iter().zip(items) {
                    words.iter().zip(items).for_each(|(word, item)| visit(word, item));
                }
                last_words.iter().zip(last_items).for_each(|(word, item)| visit(word, item));
            } else {
                let mut index = 0;
                for word in words {
                    let Some(item) = items.get_mut(index) else { break };
                    visit(word, item);
                    index += stride;
                }
            }
        }
    }
}

impl Ring {
    pub fn new(frames: usize, float: bool) -> Self {
        if float { Self::Float(Words::new(frames)) } else { Self::Fixed(Words::new(frames)) }
    }

    /// The memory of such a ring.
    pub fn bytes(frames: usize, float: bool) -> usize {
        frames.saturating_mul(if float { size_of::<f64>() } else { size_of::<Sample>() })
    }

    pub fn frames(&self) -> usize {
        match self {
            Self::Fixed(words) => words.frames(),
            Self::Float(words) => words.frames(),
        }
    }

    /// A frame that has the same place in the ring as the one `delay` before `frame`, which may be before the first.
    #[inline]
    pub fn before(&self, frame: u64, delay: u64) -> u64 {
        frame + self.frames() as u64 - delay
    }

    #[inline]
    fn fixed(&self) -> &Words<AtomicI32> {
        let Self::Fixed(words) = self else { unreachable!("a ring holds what its writer gives") };
        words
    }

    #[inline]
    pub fn get(&self, frame: u64) -> i32 {
        let words = self.fixed();
        words.0[words.place(frame)].load(Relaxed)
    }

    /// Writes every `stride`-th sample. They are not changed: `mut` only lets reading and writing share one loop.
    pub fn write(&self, first: u64, samples: &mut [Sample], stride: usize) {
        self.fixed().zip(first, samples, stride, |word, sample| word.store(sample.raw(), Relaxed));
    }

    /// The same for a ring of floats.
    pub fn write_floats(&self, first: u64, samples: &mut [f64], stride: usize) {
        let Self::Float(words) = self else { unreachable!("a ring holds what its writer gives") };
        words.zip(first, samples, stride, |word, sample| word.store(sample.to_bits(), Relaxed));
    }

    /// Gives `visit` every `stride`-th of `values`, with its frame's sample. An `f64` holds either kind exactly.
    #[inline(always)]
    fn read(&self, first: u64, values: &mut [f64], stride: usize, visit: impl Fn(&mut f64, f64)) {
        match self {
            Self::Fixed(words) => words
                .zip(first, values, stride, |word, value| visit(value, Sample::from_raw(word.load(Relaxed)).to_f64())),
            Self::Float(words) => {
                words.zip(first, values, stride, |word, value| visit(value, f64::from_bits(word.load(Relaxed))))
            }
        }
    }
}

/// One channel of an input port: the rings that are added up to make it, each with its delay.
pub struct Sum(pub Vec<(usize, u64)>);

impl Sum {
    /// Fills every `stride`-th of `sums` with the unlimited sum, from frame `first` on.
    pub fn add_up(&self, rings: &[Ring], first: u64, sums: &mut [f64], stride: usize) {
        let mut terms = self.0.iter().map(|&(ring, delay)| (&rings[ring], rings[ring].before(first, delay)));
        match terms.next() {
            Some((ring, first)) => ring.read(first, sums, stride, |sum, sample| *sum = sample),
            None => sums.iter_mut().step_by(stride).for_each(|sum| *sum = 0.0),
        }
        terms.for_each(|(ring, first)| ring.read(first, sums, stride, |sum, sample| *sum += sample));
    }

    /// Fills every `stride`-th of `samples` for a kernel exactly as [`Sample::sum`] would, since sums of samples are
    /// exact in an `f64`. Returns how many lay beyond a sample's range.
    pub fn fixed(&self, rings: &[Ring], first: u64, sums: &mut [f64], samples: &mut [Sample], stride: usize) -> u64 {
        if let [(ring, delay)] = self.0[..]
            && let Ring::Fixed(words) = &rings[ring]
        {
            let first = rings[ring].before(first, delay);
            words.zip(first, samples, stride, |word, sample| *sample = Sample::from_raw(word.load(Relaxed)));
            return 0;
        }
        self.add_up(rings, first, sums, 1);
        let limit = Sample::MAX.to_f64();
        let saturated = mend(sums, |sum| sum.abs() <= limit, |sum| sum.clamp(-limit, limit));
        for (frame, sum) in samples.chunks_mut(stride).zip(sums) {
            frame[0] = Sample::from_raw(nearest(*sum * f64::from(Sample::ONE.raw())));
        }
        saturated
    }
}

/// The most frames of this many channels to interleave at once, so that they stay in the nearest cache.
pub fn frames_in_cache(channels: usize) -> usize {
    const SAMPLES: usize = 2048;
    (SAMPLES / channels.max(1)).max(1)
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

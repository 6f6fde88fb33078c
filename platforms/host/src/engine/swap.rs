//! Replaces a convolution's response while it plays.
//!
//! The audio thread keeps the recent input. The control thread builds the new convolver and runs that history through
//! it, so it arrives with its tail already ringing. The audio thread then crossfades the two outputs, and sends the old
//! convolver back to be freed.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64};

use heapless::spsc::{Consumer, Producer};
use sdf_design::float::resident;

use super::remote::queue;
use super::ring::Words;
use crate::kernels::{Convolver, FlushSubnormals};

/// Frames over which the start of the history fades in.
const HISTORY_FADE: usize = 2048;
/// The least history that is kept, in frames. A longer response than the graph's own starts from this much.
const MIN_HISTORY: usize = 1 << 18;

pub struct Convolution {
    playing: Box<Convolver>,
    taps: usize,
    period: usize,
    link: Option<Link>,
    /// One batch, in the precision that the convolver has.
    samples: Vec<f32>,
}

/// The audio thread's end.
struct Link {
    history: Arc<History>,
    arrivals: Consumer<'static, Replacement>,
    retired: Producer<'static, Box<Convolver>>,
    next: Option<Replacement>,
    fade_frames: usize,
    faded: usize,
    /// The next convolver's samples.
    buffer: Vec<f32>,
}

/// The control thread's end.
pub struct Swapper {
    history: Arc<History>,
    arrivals: Producer<'static, Replacement>,
    retired: Consumer<'static, Box<Convolver>>,
    under_way: bool,
    period: usize,
}

struct History {
    /// The bits of `f32`s.
    ring: Words<AtomicU32>,
    frames: AtomicU64,
}

pub struct Replacement {
    convolver: Box<Convolver>,
    /// The next frame of the history that it needs.
    frame: u64,
}

impl Convolution {
    /// It is given up to `batch` frames at a time, and is fastest with `period`.
    pub fn new(taps: &[f32], batch: usize, period: usize) -> Self {
        let playing = Box::new(Convolver::new(taps, period));
        Self { playing, taps: taps.len(), period, link: None, samples: resident(batch, 0.0) }
    }

    /// The memory that [`new`](Self::new) takes.
    pub fn bytes(taps: usize, batch: usize, period: usize) -> usize {
        Convolver::bytes(taps, period) + batch * size_of::<f32>()
    }

    /// The memory that [`swapper`](Self::swapper) takes.
    pub fn swapper_bytes(&self) -> usize {
        (self.history_frames() + self.period.max(HISTORY_FADE)) * size_of::<f32>()
    }

    fn history_frames(&self) -> usize {
        (self.taps * 4 / 3).max(MIN_HISTORY).next_power_of_two()
    }

    pub fn partitions(&self) -> String {
        Convolver::partitions(self.taps, self.period)
    }

    /// Starts keeping history, and gives the means to swap.
    pub fn swapper(&mut self, fade_frames: usize) -> Swapper {
        let ring = Words::new(self.history_frames());
        let history = Arc::new(History { ring, frames: 0.into() });
        let ((send, arrivals), (retire, retired)) = (queue::<_, 2>(), queue::<_, 2>());
        let (fade_frames, buffer) = (fade_frames.max(1), vec![0.0; self.period.max(HISTORY_FADE)]);
        self.link = Some(Link {
            history: history.clone(),
            arrivals,
            retired: retire,
            next: None,
            fade_frames,
            faded: 0,
            buffer,
        });
        Swapper { history, arrivals: send, retired, under_way: false, period: self.period }
    }

    pub fn process(&mut self, input: &[f64], output: &mut [f64]) {
        let samples = &mut self.samples[..input.len()];
        samples.iter_mut().zip(input).for_each(|(sample, &input)| *sample = input as f32);
        match &mut self.link {
            None => self.playing.process(samples),
            Some(link) => samples.chunks_mut(link.buffer.len()).for_each(|run| link.process(&mut self.playing, run)),
        }
        output.iter_mut().zip(samples).for_each(|(output, sample)| *output = f64::from(*sample));
    }
}

impl Link {
    fn process(&mut self, playing: &mut Box<Convolver>, samples: &mut [f32]) {
        let first = self.history.frames.load(Acquire);
        self.history.ring.zip(first, samples, 1, |word, sample| word.store(sample.to_bits(), Relaxed));
        self.history.frames.store(first + samples.len() as u64, Release);
        playing.process(samples);

        self.next = self.next.take().or_else(|| self.arrivals.dequeue());
        let Some(next) = &mut self.next else { return };
        // It is a little behind when it arrives, and catches up at twice the speed of the sound.
        let buffer = &mut self.buffer;
        let behind = (first - next.frame).min(samples.len() as u64) as usize;
        next.play(&self.history, &mut buffer[..behind]);
        let level = next.frame == first;
        next.play(&self.history, &mut buffer[..samples.len()]);
        if !level {
            return;
        }
        for (old, new) in samples.iter_mut().zip(buffer) {
            self.faded += 1;
            let share = smooth_step(self.faded, self.fade_frames);
            *old = (1.0 - share) * *old + share * *new;
        }
        if let Some(next) = self.next.take_if(|_| self.faded >= self.fade_frames) {
            // There is room, because the swapper starts no swap until it has collected the last.
            self.retired.enqueue(std::mem::replace(playing, next.convolver)).ok();
            self.faded = 0;
        }
    }
}

/// Rises from 0 to 1 over `length` steps, with no corner at either end.
fn smooth_step(step: usize, length: usize) -> f32 {
    let x = (step as f32 / length as f32).min(1.0);
    x * x * (3.0 - 2.0 * x)
}

impl Replacement {
    fn fetch(&mut self, history: &History, buffer: &mut [f32]) {
        history.ring.zip(self.frame, buffer, 1, |word, sample| *sample = f32::from_bits(word.load(Relaxed)));
        self.frame += buffer.len() as u64;
    }

    fn play(&mut self, history: &History, buffer: &mut [f32]) {
        self.fetch(history, buffer);
        self.convolver.process(buffer);
    }
}

impl Swapper {
    /// Frees the old convolver if a swap has finished, and says whether another can start.
    pub fn is_ready(&mut self) -> bool {
        self.under_way &= self.retired.dequeue().is_none();
        !self.under_way
    }

    /// The memory that [`prepare`](Self::prepare) takes for this many taps.
    pub fn bytes(&self, taps: usize) -> usize {
        Convolution::bytes(taps, self.period.next_power_of_two().max(HISTORY_FADE), self.period)
    }

    /// Builds a convolver that has heard the input so far.
    pub fn prepare(&self, taps: &[f32]) -> Replacement {
        let convolver = Box::new(Convolver::new(taps, self.period));
        let _flush = FlushSubnormals::new();
        // The oldest quarter is left to the writer. Where the response outlasts the history, an abrupt start would
        // come out later as a click, so the history fades in.
        let kept = (taps.len() + HISTORY_FADE).min(self.history.ring.frames() * 3 / 4);
        let frame = self.history.frames.load(Acquire).saturating_sub(kept as u64);
        let mut replacement = Replacement { convolver, frame };
        if frame > 0 {
            let mut start = [0.0; HISTORY_FADE];
            replacement.fetch(&self.history, &mut start);
            start.iter_mut().enumerate().for_each(|(step, sample)| *sample *= smooth_step(step, HISTORY_FADE));
            replacement.convolver.process(&mut start);
        }
        self.catch_up(&mut replacement);
        replacement
    }

    /// Hands a prepared convolver to the audio thread. The swapper must be ready.
    pub fn start(&mut self, mut replacement: Replacement) {
        self.catch_up(&mut replacement);
        self.under_way = self.arrivals.enqueue(replacement).is_ok();
    }

    fn catch_up(&self, replacement: &mut Replacement) {
        let now = self.history.frames.load(Acquire);
        let mut buffer = vec![0.0; self.period.next_power_of_two().max(HISTORY_FADE)];
        while replacement.frame < now {
            let frames = (now - replacement.frame).min(buffer.len() as u64) as usize;
            replacement.play(&self.history, &mut buffer[..frames]);
        }
    }
}

//! Channels: rings with no flags or locks. The schedule alone keeps readers and writers apart, and the verifier checks
//! that it does; that is the safety condition of every `unsafe fn` here.

use core::cell::UnsafeCell;
use core::mem::MaybeUninit;

use crate::control::{Ramp, TICK_FRAMES};
use crate::{Sample, State, opaque, pinned, wrap};

/// The last `FRAMES` frames of a signal.
#[repr(transparent)]
pub struct Ring<const FRAMES: usize, const WIDTH: usize>(UnsafeCell<[[Sample; WIDTH]; FRAMES]>);

// SAFETY: every access is an `unsafe fn`, whose caller answers for the schedule.
unsafe impl<const FRAMES: usize, const WIDTH: usize> Sync for Ring<FRAMES, WIDTH> {}

/// A reader's or writer's place in a ring whose length is not a power of two.
#[derive(Clone, Copy)]
pub struct Cursor(usize);

impl State for Cursor {
    const ZERO: Self = Cursor(0);
}

impl Cursor {
    /// The frame at which step number `count` starts, in a ring of `frames`. Call it once for each step.
    #[inline(always)]
    fn step(&mut self, frames: usize, count: usize, step: usize, delay: usize) -> usize {
        let ahead = (frames - delay % frames) % frames;
        if frames == step {
            ahead
        } else if frames.is_power_of_two() {
            count.wrapping_mul(step).wrapping_add(ahead) % frames
        } else {
            let place = self.0;
            self.0 = wrap(place + step, frames);
            if ahead == 0 { place } else { wrap(place + ahead, frames) }
        }
    }
}

/// One firing's frames in a ring, which may run over its end.
pub struct Tap<const FRAMES: usize, const WIDTH: usize> {
    ring: *mut [Sample; WIDTH],
    first: usize,
    frames: usize,
}

impl<const FRAMES: usize, const WIDTH: usize> Ring<FRAMES, WIDTH> {
    /// A silent ring. Reading before its first frame gives a channel's initial tokens.
    pub const fn silent() -> Self {
        Ring(UnsafeCell::new([[Sample::ZERO; WIDTH]; FRAMES]))
    }

    /// The `frames` frames of firing number `count`, from `delay` frames back.
    ///
    /// # Safety
    /// See the module. `cursor` is this tap's own.
    #[inline(always)]
    pub unsafe fn tap(&self, cursor: &mut Cursor, count: usize, frames: usize, delay: usize) -> Tap<FRAMES, WIDTH> {
        let first = cursor.step(FRAMES, count, frames, delay);
        // Otherwise a loop over a block may get its end from the count by another route, and the analyser would not see
        // that it is a fixed distance from the start.
        let first = if frames > 8 { crate::opaque(first) } else { first };
        Tap { ring: self.0.get().cast(), first, frames }
    }
}

/// A glide's ring has a row for each tick, in one of two forms that give the same words. A row is either the [`Ramp`]s of
/// the glide's `WORDS`, or is spread out: each frame's words in turn. That takes four times the memory, and leaves a
/// kernel's job nothing to do but load them.
impl<const FRAMES: usize, const WIDTH: usize> Ring<FRAMES, WIDTH> {
    /// The row of a tick.
    ///
    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn held(&self, tick: usize) -> [i32; WIDTH] {
        const { assert!(FRAMES.is_power_of_two(), "ticks wrap") };
        // SAFETY: the schedule keeps the writer away.
        unsafe { (*self.0.get())[tick % FRAMES].map(Sample::raw) }
    }

    /// The live words `later` frames after `frame`, which must still be in the same tick.
    ///
    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn live<const WORDS: usize>(&self, frame: usize, later: usize) -> [i32; WORDS] {
        if Self::is_spread::<WORDS>() {
            let frames = self.0.get().cast::<[i32; WORDS]>();
            // Opaque, or a loop over `later` may find its start and its end by formulas that the analyser cannot relate.
            let first = opaque(frame % (FRAMES * TICK_FRAMES));
            // SAFETY: the frame is inside the ring, and the schedule keeps the writer away.
            return unsafe { *frames.add(first).add(later) };
        }
        // SAFETY: the schedule keeps the writer away.
        let row = unsafe { &(*self.0.get())[frame / TICK_FRAMES % FRAMES] };
        let mut words = [0; WORDS];
        for (word, [last, slope]) in words.iter_mut().zip(row.as_chunks::<{ Ramp::WORDS }>().0) {
            *word = Ramp { last: last.raw(), slope: slope.raw() }.at(frame + later);
        }
        words
    }

    /// Fills the row of a tick from a glide's output.
    ///
    /// # Safety
    /// See the module.
    #[inline(always)]
    pub unsafe fn keep<const WORDS: usize>(&self, tick: usize, ramps: &[[Sample; Ramp::WORDS]; WORDS]) {
        // SAFETY: the schedule keeps the reader away.
        let row = unsafe { &mut (*self.0.get())[tick % FRAMES] };
        if !Self::is_spread::<WORDS>() {
            return row.copy_from_slice(ramps.as_flattened());
        }
        for (word, [last, slope]) in ramps.iter().enumerate() {
            // One word at a time, or the compiler would work out more values than it has registers for.
            let mut value = pinned(last.raw());
            for frame in (0..TICK_FRAMES).rev() {
                row[frame * WORDS + word] = Sample::from_raw(value);
                value = value.wrapping_sub(slope.raw());
            }
        }
    }

    #[inline(always)]
    fn is_spread<const WORDS: usize>() -> bool {
        const { assert!(FRAMES.is_power_of_two(), "ticks wrap") };
        const { assert!(WIDTH == WORDS * TICK_FRAMES || WIDTH == WORDS * Ramp::WORDS, "a row has one of two forms") };
        WIDTH == WORDS * TICK_FRAMES
    }
}

impl<const FRAMES: usize, const WIDTH: usize> Tap<FRAMES, WIDTH> {
    /// One sample of its `frame`-th frame.
    #[inline(always)]
    pub fn at(&self, frame: usize, channel: usize) -> Sample {
        let index = match self.first + frame {
            index if self.frames == 1 => index,
            index if FRAMES.is_power_of_two() => index % FRAMES,
            index => wrap(index, FRAMES),
        };
        // SAFETY: `index` is inside the ring, and the maker of the tap vouched for the schedule.
        unsafe { (*self.ring.add(index))[channel] }
    }

    /// Its frames in place, to read.
    ///
    /// # Safety
    /// They must not run over the ring's end.
    #[inline(always)]
    pub unsafe fn frames<'a>(self) -> &'a [Sample] {
        // SAFETY: as the caller promises.
        unsafe { core::slice::from_raw_parts(self.ring.add(self.first).cast(), self.frames * WIDTH) }
    }

    /// Its frames in place, to write.
    ///
    /// # Safety
    /// They must not run over the ring's end.
    #[inline(always)]
    pub unsafe fn frames_mut<'a>(self) -> &'a mut [Sample] {
        // SAFETY: as the caller promises.
        unsafe { core::slice::from_raw_parts_mut(self.ring.add(self.first).cast(), self.frames * WIDTH) }
    }

    /// Sends its frames, those of run number `count`, to the ring of `far_frames` frames at `far_address` on the
    /// channel's far tile.
    ///
    /// # Safety
    /// They must not run over the end of either ring. `cursor` is this transfer's own.
    #[inline(always)]
    pub unsafe fn send<const CHANNEL: u32>(
        &self,
        cursor: &mut Cursor,
        count: usize,
        far_address: usize,
        far_frames: usize,
    ) {
        let to = far_address + cursor.step(far_frames, count, self.frames, 0) * size_of::<[Sample; WIDTH]>();
        // SAFETY: as the caller promises.
        unsafe { crate::tile::send::<CHANNEL>(self.ring.add(self.first).cast(), to) }
    }
}

/// Builds an input that is not simply a run of one ring: a sum, a choice of channels, or frames that wrap.
#[inline(always)]
pub fn gather<const FRAMES: usize, const WIDTH: usize>(
    buffer: &mut MaybeUninit<[[Sample; WIDTH]; FRAMES]>,
    frame: impl Fn(usize) -> [Sample; WIDTH],
) -> &[Sample] {
    let first = buffer.as_mut_ptr().cast::<[Sample; WIDTH]>();
    // SAFETY: every frame is written, inside the buffer, before any is read.
    unsafe {
        (0..FRAMES).for_each(|index| first.add(index).write(frame(index)));
        buffer.assume_init_ref().as_flattened()
    }
}

/// Clears an output, for a kernel that may not write all of it.
#[inline(always)]
pub fn silence(output: &mut [Sample]) {
    const RUN: usize = 16;
    let (runs, rest) = output.as_chunks_mut::<RUN>();
    for run in runs {
        // An opaque zero keeps these plain stores, where a call to `memset` would cost several times as much.
        *run = [Sample::from_raw(crate::opaque(0) as i32); RUN];
    }
    let zero = if rest.len() > 4 { Sample::from_raw(crate::opaque(0) as i32) } else { Sample::ZERO };
    rest.fill(zero);
}

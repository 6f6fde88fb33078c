//! `Fir` in a host graph: one channel, with neighbouring taps in the lanes of a vector.

use sdf_design::float::{FloatCode, FloatIo, FloatKernel, Setup, multiply_add, resident};

/// Partial sums of each output. Every output has the same ones, so it does not matter how many are worked out together.
const LANES: usize = 8;
/// Outputs that share each load of the taps.
const TOGETHER: usize = 4;
/// Frames that come in between moves of the history.
const ROOM: usize = 64;

/// Its table holds the taps, last first.
pub struct FloatTaps {
    taps: Vec<[f64; LANES]>,
    /// The input, oldest first. The next output's window starts at `oldest`, and ends with the next sample to come.
    history: Vec<f64>,
    oldest: usize,
}

impl FloatTaps {
    /// The kernel for at least one tap, earliest first.
    pub fn code(taps: &[f64]) -> FloatCode {
        let padding = std::iter::repeat_n(0.0, taps.len().next_multiple_of(LANES) - taps.len());
        FloatCode::of::<Self>().table(padding.chain(taps.iter().rev().copied()))
    }

    /// The outputs whose windows start at `oldest` and just after it.
    #[inline(always)]
    fn outputs<const FUSED: bool, const COUNT: usize>(&self, oldest: usize) -> [f64; COUNT] {
        let length = self.taps.len();
        let windows: [_; COUNT] =
            std::array::from_fn(|at| &self.history[oldest + at..].as_chunks::<LANES>().0[..length]);
        let mut sums = [[0.0; LANES]; COUNT];
        for (index, taps) in self.taps.iter().enumerate() {
            for (sums, window) in sums.iter_mut().zip(windows) {
                for lane in 0..LANES {
                    sums[lane] = multiply_add::<FUSED>(taps[lane], window[index][lane], sums[lane]);
                }
            }
        }
        sums.map(|[a, b, c, d, e, f, g, h]| ((a + e) + (c + g)) + ((b + f) + (d + h)))
    }
}

impl FloatKernel for FloatTaps {
    fn bytes(setup: &Setup) -> usize {
        (2 * setup.table.len() + ROOM) * size_of::<f64>()
    }

    fn start(setup: &Setup) -> Self {
        let history = resident(setup.table.len() + ROOM, 0.0);
        FloatTaps { taps: setup.table.as_chunks().0.to_vec(), history, oldest: 0 }
    }

    #[inline(always)]
    fn process<const FUSED: bool>(&mut self, io: &mut FloatIo) {
        let past = self.taps.len() * LANES - 1;
        for (input, output) in io.inputs[0].chunks(ROOM).zip(io.output.chunks_mut(ROOM)) {
            if self.oldest + input.len() > ROOM {
                self.history.copy_within(self.oldest..self.oldest + past, 0);
                self.oldest = 0;
            }
            self.history[self.oldest + past..][..input.len()].copy_from_slice(input);

            let (groups, singles) = output.as_chunks_mut::<TOGETHER>();
            for group in groups {
                *group = self.outputs::<FUSED, TOGETHER>(self.oldest);
                self.oldest += TOGETHER;
            }
            for single in singles {
                [*single] = self.outputs::<FUSED, 1>(self.oldest);
                self.oldest += 1;
            }
        }
    }
}

//! `Delay` in a host graph.

use sdf_design::float::{FloatCode, FloatIo, FloatKernel, Motion, Setup, or_silence, resident};

use super::Delay;

/// It follows a change of time as [`Echo`](super::Echo) does.
pub struct FloatEcho {
    channels: usize,
    /// The last frames that went round, interleaved.
    line: Vec<f64>,
    /// The next sample of the line to write.
    head: usize,
    /// The time in use, in frames, unless it is free to change.
    time: Option<usize>,
    /// How many frames the echoes are into their fade, and how many it has.
    faded: usize,
    fade_frames: usize,
}

impl FloatEcho {
    /// The time, the longest time and the fade are in frames.
    pub fn code(delay: &Delay, time: usize, longest: usize, fade: usize, bypassed: bool) -> FloatCode {
        FloatCode::of::<Self>()
            .sizes([longest, fade])
            .live(time as f64, Motion::Switch)
            .live(delay.feedback, Motion::Linear)
            .live(delay.mix, Motion::Linear)
            .live(f64::from(!bypassed), Motion::Linear)
    }

    /// Moves on by a frame. Gives the time to use, and the echoes' gain.
    #[inline(always)]
    fn follow_time(&mut self, wanted: usize) -> (usize, f64) {
        let time = self.time.unwrap_or(wanted);
        self.faded = if time == wanted { self.faded.saturating_sub(1) } else { self.faded + 1 };
        self.time = (self.faded < self.fade_frames).then_some(time);
        // With no corner at either end, the fade adds next to nothing far from the sound's own frequencies.
        let left = 1.0 - self.faded as f64 / self.fade_frames as f64;
        (time, left * left * (3.0 - 2.0 * left))
    }
}

impl FloatKernel for FloatEcho {
    fn bytes(setup: &Setup) -> usize {
        setup.sizes[0].saturating_mul(setup.channels * size_of::<f64>())
    }

    fn start(setup: &Setup) -> Self {
        let line = resident(setup.sizes[0] * setup.channels, 0.0);
        FloatEcho { channels: setup.channels, line, head: 0, time: None, faded: 0, fade_frames: setup.sizes[1] }
    }

    #[inline(always)]
    fn process<const FUSED: bool>(&mut self, io: &mut FloatIo) {
        let wanted = io.live[0] as usize;
        let [feedback, mix, open] = [io.live[1], io.live[2], io.live[3]];
        let mut done = 0;
        while done < io.output.len() {
            let (time, gain) = self.follow_time(wanted);
            let behind = time * self.channels;
            let tail = self.head.checked_sub(behind).unwrap_or(self.head + self.line.len() - behind);

            // At rest, a run goes on until it would wrap round the line or hear itself.
            let most = if self.faded == 0 { behind } else { self.channels };
            let length = most.min(io.output.len() - done).min(self.line.len() - self.head.max(tail));
            let outputs = &mut io.output[done..][..length];
            outputs.copy_from_slice(&self.line[tail..][..length]);
            for ((output, input), stored) in
                outputs.iter_mut().zip(&io.inputs[0][done..]).zip(&mut self.line[self.head..])
            {
                let echo = gain * *output;
                *stored = or_silence(open * input + feedback * echo);
                *output = (1.0 - mix * open) * input + mix * echo;
            }

            done += length;
            self.head = if self.head + length == self.line.len() { 0 } else { self.head + length };
        }
    }
}

//! A pitch that rises and falls.

use crate::prelude::*;

/// The top of the range of `depth_ms`. The line always has room for it, so that the depth can change while running.
#[host]
const DEEPEST_MS: f64 = 9.0;

/// Swings the pitch, by delaying the sound by `depth_ms * (1 + sin(2 pi rate t))`.
///
/// It interpolates linearly between frames.
#[effect]
pub struct Vibrato {
    /// Swings a second.
    #[param(unit = "Hz", range = 0.01..=20, default = 5, live)]
    rate_hz: f64,
    /// The delay's swing each way.
    #[param(unit = "ms", range = 0..=DEEPEST_MS, default = 0.5, live)]
    depth_ms: f64,
}

#[host]
impl Effect for Vibrato {
    fn design(&self, node: &mut Node) -> Designed {
        let (line, rate) = (DelayLine::new(2.0 * DEEPEST_MS, node), node.sample_rate());
        let depth = line.depth(self.depth_ms * rate / 1000.0);
        node.declare_tail(2.0 * self.depth_ms / 1000.0 + 2.0 / rate);
        line.install(node, Waver { lfo: Lfo::new(self.rate_hz, rate), line, depth });
        Ok(())
    }
}

#[kernel]
pub struct Waver {
    lfo: Lfo,
    line: DelayLine,
    depth: Linear,
}

#[state]
pub struct Wavering {
    lfo: LfoState,
    head: LineHead,
}

impl Kernel for Waver {
    type State = Wavering;

    #[inline(always)]
    fn fire(&self, state: &mut Wavering, io: &mut Io) {
        let delay = DelayLine::swung(Linear(self.depth.0 >> 2), self.depth, self.lfo.next(&mut state.lfo).sine);
        self.line.push(&mut state.head, io);
        for channel in 0..io.channels {
            io.outputs[0][channel] = self.line.read(&state.head, io, channel, delay);
        }
    }
}

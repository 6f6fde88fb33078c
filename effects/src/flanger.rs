//! A swept comb filter.

use crate::prelude::*;

/// The tops of the ranges. The line always has room for both, so that they can change while running.
#[host]
const LONGEST_MS: f64 = 10.0;
#[host]
const DEEPEST_MS: f64 = 9.0;

/// Sweeps a comb of notches: `wet = delayed(x + feedback * wet)`, with a delay that swings about `delay_ms`.
///
/// It interpolates linearly between frames, and the delay is never less than one frame.
#[effect]
pub struct Flanger {
    /// Sweeps a second.
    #[param(unit = "Hz", range = 0.01..=20, default = 0.25, live)]
    rate_hz: f64,
    /// The delay's swing each way. It is held within `delay_ms`.
    #[param(unit = "ms", range = 0..=DEEPEST_MS, default = 1.5, live)]
    depth_ms: f64,
    /// The middle of the swing.
    #[param(unit = "ms", range = 0.1..=LONGEST_MS, default = 2, live)]
    delay_ms: f64,
    /// Sharpens the comb. A negative value leaves only its odd teeth, which sounds hollow.
    #[param(unit = "", range = -0.95..=0.95, default = 0.5, live)]
    feedback: f64,
    /// The delayed signal's share of the output. The notches are deepest at 0.5.
    #[param(unit = "", range = 0..=1, default = 0.5, live)]
    mix: f64,
}

#[host]
impl Effect for Flanger {
    fn design(&self, node: &mut Node) -> Designed {
        let (line, rate) = (DelayLine::new(LONGEST_MS + DEEPEST_MS, node), node.sample_rate());
        if self.depth_ms > self.delay_ms {
            node.warn(format!("a delay of {0} ms can swing only {0} ms each way: raise `delay_ms`", self.delay_ms));
        }
        // The line is read before it is written, which is a frame of delay already.
        let centre = (self.delay_ms * rate / 1000.0 - 1.0).max(0.0);
        let depth = (self.depth_ms * rate / 1000.0).min(centre);
        node.mix(self.mix);
        node.declare_tail((centre + depth + 2.0) / rate * crate::dsp::trips_to_silence(self.feedback));
        let (lfo, feedback) = (Lfo::new(self.rate_hz, rate), Linear(fixed_point(self.feedback, 31)));
        line.install(node, Comb { lfo, line, centre: line.delay(centre), depth: line.depth(depth), feedback });
        Ok(())
    }
}

#[kernel]
pub struct Comb {
    lfo: Lfo,
    line: DelayLine,
    centre: Linear,
    depth: Linear,
    /// With 31 fraction bits.
    feedback: Linear,
}

#[state]
pub struct Combing {
    lfo: LfoState,
    head: LineHead,
}

impl Kernel for Comb {
    type State = Combing;

    #[inline(always)]
    fn fire(&self, state: &mut Combing, io: &mut Io) {
        let delay = DelayLine::swung(self.centre, self.depth, self.lfo.next(&mut state.lfo).sine);
        let before = state.head;
        self.line.advance(&mut state.head);
        for channel in 0..io.channels {
            let wet = self.line.read(&before, io, channel, delay);
            let fed = io.inputs[0][channel] + crate::dsp::feed_back(wet, self.feedback);
            self.line.write(&state.head, io, channel, fed);
            io.outputs[0][channel] = wet;
        }
    }
}

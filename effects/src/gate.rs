//! A noise gate.

use crate::prelude::*;

/// Silences the sound while it is quiet.
///
/// It opens when any channel's peak reaches the threshold, and stays open until all have been 6 dB below that for
/// `hold_ms`. The gain moves in a straight line. Open, it passes samples unchanged; shut, it gives exact silence.
#[effect]
pub struct Gate {
    /// The level that opens it.
    #[param(unit = "dB", range = -100..=0, default = -60, live)]
    threshold_db: f64,
    /// The time that it takes to open.
    #[param(unit = "ms", range = 0.01..=500, default = 1, live)]
    attack_ms: f64,
    /// The time that it waits before closing.
    #[param(unit = "ms", range = 0..=2000, default = 50, live)]
    hold_ms: f64,
    /// The time that it takes to close.
    #[param(unit = "ms", range = 1..=5000, default = 100, live)]
    release_ms: f64,
}

#[host]
impl Effect for Gate {
    fn design(&self, node: &mut Node) -> Designed {
        let frames = |ms: f64| ms * node.sample_rate() / 1000.0;
        let step = |ms: f64| Switch(fixed_point(1.0 / frames(ms).max(1.0), Shutter::OPEN_BITS).max(1));
        let shutter = Shutter {
            threshold: Switch(Sample::from_f64(from_db(self.threshold_db)).raw()),
            attack: step(self.attack_ms),
            hold: Switch(frames(self.hold_ms).round() as i32 + 1),
            release: step(self.release_ms),
        };
        node.single(shutter);
        Ok(())
    }
}

/// No word here scales the sound, so each can change at once.
#[kernel]
pub struct Shutter {
    threshold: Switch,
    attack: Switch,
    /// In frames, counting the loud one.
    hold: Switch,
    release: Switch,
}

impl Shutter {
    const OPEN_BITS: u32 = 29;
}

#[state]
pub struct Opening {
    held: i32,
    gain: i32,
}

impl Kernel for Shutter {
    type State = Opening;

    #[inline(always)]
    fn fire(&self, state: &mut Opening, io: &mut Io) {
        const OPEN: i32 = 1 << Shutter::OPEN_BITS;
        let loud = peak(io.inputs[0]).raw() >= self.threshold.0 >> u32::from(state.held > 0);
        state.held = (state.held - 1).max(if loud { self.hold.0 } else { 0 });
        let step = if state.held > 0 { self.attack.0 } else { -self.release.0 };
        state.gain = (state.gain + step).clamp(0, OPEN);
        let cut = (state.gain - OPEN) << (31 - Self::OPEN_BITS);
        io.map(|_, sample| Sample::from_raw(sample.raw() + mul_high(sample.raw() << 1, cut)));
    }
}

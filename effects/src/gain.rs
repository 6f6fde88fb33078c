//! A change of level.

use crate::prelude::*;

/// Changes the level, and optionally the polarity. A live change moves evenly in dB.
///
/// Whatever would pass 24 dB above full scale saturates there.
#[effect(name = "Gain")]
pub struct Amplifier {
    /// The change of level.
    #[param(unit = "dB", range = -120..=48, default = 0, live)]
    db: f64,
    /// Turns the signal upside down.
    #[param(default = false)]
    invert: bool,
}

#[host]
impl Effect for Amplifier {
    fn design(&self, node: &mut Node) -> Designed {
        node.single(Scale { gain: Gain::from_db(self.db), invert: self.invert });
        Ok(())
    }
}

#[kernel]
pub struct Scale {
    gain: Gain,
    invert: bool,
}

impl Kernel for Scale {
    type State = ();

    #[inline(always)]
    fn fire(&self, _: &mut (), io: &mut Io) {
        // Scaling the magnitude rounds towards zero, so a graph's feedback loop decays to silence.
        io.map(|_, sample| {
            let scaled = sample.abs() * self.gain;
            if (sample.raw() < 0) == self.invert { scaled } else { -scaled }
        });
    }
}

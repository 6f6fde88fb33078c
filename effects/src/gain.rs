//! A change of level.

use crate::prelude::*;

/// Changes the level, and optionally the polarity. A live change moves evenly in dB.
///
/// On the board, whatever would pass 24 dB above full scale saturates there. A host graph has no such limit.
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
        node.single(sdf_runtime::Scale { gain: Gain::from_db(self.db), invert: self.invert });
        Ok(())
    }
}

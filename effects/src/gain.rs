//! A change of level.

#[host]
use sdf_design::float::{FloatCode, FloatIo, FloatKernel, Motion, Setup};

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
        if node.has_floats() {
            node.single_float(FloatScale::code(self.db, self.invert));
        } else {
            node.single(sdf_runtime::Scale { gain: Gain::from_db(self.db), invert: self.invert });
        }
        Ok(())
    }
}

/// Adds a part that is a live gain, for either platform, and gives its output.
#[host]
pub(crate) fn add_gain(node: &mut Node, name: &str, db: f64, invert: bool, input: &Signal) -> Signal {
    if node.has_floats() {
        return node.add_float(name, FloatScale::code(db, invert), &[input]);
    }
    let kernel = sdf_runtime::Scale { gain: Gain::from_db(db), invert };
    node.add(name, kernel).input(input, 1).output(1, input.channels())
}

/// A change of level in a host graph.
#[host]
struct FloatScale {
    sign: f64,
}

#[host]
impl FloatScale {
    fn code(db: f64, invert: bool) -> FloatCode {
        FloatCode::of::<Self>().sizes([invert.into()]).live(from_db(db), Motion::Exponential)
    }
}

#[host]
impl FloatKernel for FloatScale {
    fn bytes(_: &Setup) -> usize {
        0
    }

    fn start(setup: &Setup) -> Self {
        FloatScale { sign: if setup.sizes == [1] { -1.0 } else { 1.0 } }
    }

    #[inline(always)]
    fn process<const FUSED: bool>(&mut self, io: &mut FloatIo) {
        let factor = self.sign * io.live[0];
        for (output, input) in io.output.iter_mut().zip(io.inputs[0]) {
            *output = factor * input;
        }
    }
}

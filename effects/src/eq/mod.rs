//! A cascade of second-order filters, and all else that an Equalizer APO file can ask for.
//!
//! `file` reads a file into a `program` of operations for each channel, and `build` makes the node's parts from that.

#[cfg(not(target_os = "none"))]
mod build;
pub mod cascade;
#[cfg(not(target_os = "none"))]
mod complex;
#[cfg(not(target_os = "none"))]
mod file;
#[cfg(not(target_os = "none"))]
mod float;
#[cfg(not(target_os = "none"))]
mod iir;
#[cfg(not(target_os = "none"))]
mod program;
#[cfg(not(target_os = "none"))]
mod response;
pub mod wait;
pub mod wide;

#[host]
use {
    crate::filter::Filter,
    program::{Band, Curve, Program},
};

use crate::prelude::*;

/// A parametric equaliser: `Filter`s in series, each as accurate as that effect. Its bands are not live.
///
/// A `file` is the text that Equalizer APO, AutoEq and REW write, and plays as Equalizer APO plays it: with its
/// includes, channels, delays, copies, graphic equalisers and convolutions. The manual's page on Eq files lists each
/// command.
#[effect(wide)]
pub struct Eq {
    /// The settings of each filter.
    bands: Vec<Filter>,
    /// A file of filters, in place of `bands`.
    file: Option<TextFile>,
    /// A gain before the first band, on top of a file's `Preamp`.
    #[param(unit = "dB", range = -60..=24, default = 0, live)]
    gain_db: f64,
    /// The name that a file's `Device` lines are matched against.
    device: Option<String>,
    /// Cuts each of a file's `GraphicEQ` and `Convolution` responses off after this many taps.
    #[param(unit = "taps", range = 1..=16_777_216)]
    max_taps: Option<usize>,
}

#[host]
impl Effect for Eq {
    fn design(&self, node: &mut Node) -> Designed {
        let program = match &self.file {
            Some(_) if !self.bands.is_empty() => {
                return Err(Problem::new("file", "it has both `bands` and `file`", "keep one, or use two `Eq` nodes"));
            }
            Some(file) => file::read(&file.text, self.device.as_deref(), node)?,
            None => {
                if self.device.is_some() || self.max_taps.is_some() {
                    node.warn("`device` and `max_taps` do nothing without a `file`");
                }
                let band = |filter: &Filter| filter.biquad("bands", node.sample_rate()).map(Band::Usual);
                let bands = self.bands.iter().map(band).collect::<Result<_, _>>()?;
                node.scales_with("bands", self.bands.len(), "bands");
                Program::uniform(Curve { bands, ..Curve::default() }, node.channels())
            }
        };
        build::build(&program, self.gain_db, self.max_taps, node)
    }
}

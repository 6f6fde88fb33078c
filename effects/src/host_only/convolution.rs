//! Convolution with a measured response.

use std::f64::consts::PI;

use sdf_design::network::Float;
use sdf_runtime::Scale;

use crate::prelude::*;

/// Above this gain at any frequency, a response is taken to be unscaled.
const HOT_DB: f64 = 20.0;
/// Silence before the response that is worth a mention.
const NOTABLE_SILENCE_SECONDS: f64 = 0.01;

/// Convolves with an impulse response, such as a cabinet or a room, adding no latency. For host graphs only.
///
/// A response of n channels takes 1 or n channels and gives n. A mono response applies to every channel.
#[effect(wide)]
pub struct Convolution {
    /// The response: a sound file or a list of taps in text.
    ir: Response,
    /// Uses just this channel of the response, counted from 0.
    #[param(unit = "", range = 0..=1023)]
    channel: Option<usize>,
    /// Scales the response so that its loudest frequency passes at 0 dB.
    #[param(default = false)]
    normalize: bool,
    /// A gain after the convolution.
    #[param(unit = "dB", range = -120..=48, default = 0, live)]
    gain_db: f64,
    /// Cuts the response off after this many taps.
    #[param(unit = "taps", range = 1..=16_777_216)]
    max_taps: Option<usize>,
    /// The convolved signal's share of the output.
    #[param(unit = "", range = 0..=1, default = 1, live)]
    mix: f64,
}

impl Effect for Convolution {
    fn design(&self, node: &mut Node) -> Designed {
        super::require_host(node)?;
        let responses = self.responses()?;
        let channels = node.channels().max(responses.len());
        if node.channels() > 1 && responses.len() > 1 && node.channels() != responses.len() {
            let cause = format!("{} channels reach it, but its response has {}", node.channels(), responses.len());
            return Err(Problem::new("ir", cause, "choose one of the response's channels with `channel`"));
        }
        let scale = self.describe(&responses, node);
        let input = node.input(0);
        let convolve = |channel: usize| {
            let taps = responses[channel % responses.len()].iter().map(|tap| (tap * scale) as f32).collect();
            node.add_float(&format!("channel {channel}"), Float::Convolution(taps), &input.channel(channel))
        };
        let wet = Signal::stack((0..channels).map(convolve));
        let gain = Scale { gain: Gain::from_db(self.gain_db), invert: false };
        let output = node.add("gain", gain).input(&wet, 1).output(1, channels);
        node.output(0, output);
        node.mix(self.mix);
        node.declare_tail(responses[0].len() as f64 / node.sample_rate());
        Ok(())
    }
}

impl Convolution {
    fn responses(&self) -> Result<Vec<&[f64]>, Problem> {
        let all = &self.ir.channels;
        let chosen = self.channel.map_or(Some(&all[..]), |channel| all.get(channel..=channel));
        let chosen = chosen.filter(|chosen| !chosen.is_empty()).ok_or_else(|| {
            let cause = format!("the response has no such channel: it has {}", all.len());
            Problem::new("channel", cause, "count channels from 0")
        })?;
        Ok(chosen.iter().map(|taps| &taps[..taps.len().min(self.max_taps.unwrap_or(usize::MAX))]).collect())
    }

    /// Tells the user what is surprising about the response, and gives the factor for its taps.
    fn describe(&self, responses: &[&[f64]], node: &mut Node) -> f64 {
        let peak = responses.iter().map(|taps| peak_gain(taps)).fold(0.0, f64::max);
        let peak_db = 20.0 * peak.log10();
        if peak == 0.0 {
            node.warn("the response is silent");
            return 1.0;
        }
        if !self.normalize && peak_db + self.gain_db > HOT_DB {
            node.warn(format!("the response peaks at {peak_db:+.0} dB; `normalize: true` brings that to 0 dB"));
        }
        let loudest = responses.iter().copied().flatten().fold(0.0, |loudest, tap| tap.abs().max(loudest));
        let onset = responses.iter().filter_map(|taps| taps.iter().position(|tap| tap.abs() > 1e-3 * loudest)).min();
        let silence = onset.unwrap_or(0) as f64 / node.sample_rate();
        if silence >= NOTABLE_SILENCE_SECONDS {
            node.note(format!(
                "the response starts with {:.0} ms of silence, which delays the sound",
                silence * 1000.0
            ));
        }
        if self.normalize { 1.0 / peak } else { 1.0 }
    }
}

/// The largest gain at any frequency, from a spectrum with at least two points for each tap.
fn peak_gain(taps: &[f64]) -> f64 {
    let length = (2 * taps.len()).max(1024).next_power_of_two();
    let mut values: Vec<_> = (0..length).map(|index| (taps.get(index).copied().unwrap_or(0.0), 0.0)).collect();
    // Halves the polynomial's modulus again and again. The bins come out in no useful order, which a maximum ignores.
    let mut angles = vec![0.0_f64];
    while angles.len() < length {
        let size = length / angles.len();
        for (block, angle) in values.chunks_mut(size).zip(&angles) {
            let ((sin, cos), (lows, highs)) = ((angle / 2.0).sin_cos(), block.split_at_mut(size / 2));
            for (low, high) in lows.iter_mut().zip(highs) {
                let turned = (high.0 * cos - high.1 * sin, high.0 * sin + high.1 * cos);
                (*low, *high) = ((low.0 + turned.0, low.1 + turned.1), (low.0 - turned.0, low.1 - turned.1));
            }
        }
        angles = angles.iter().flat_map(|angle| [angle / 2.0, angle / 2.0 + PI]).collect();
    }
    values.iter().map(|(re, im)| re * re + im * im).fold(0.0, f64::max).sqrt()
}

//! Wiring inside a node. It costs nothing by itself: the part that reads a signal does the delaying and adding.

use num_rational::Ratio;

use crate::network::Tap;

/// Some channels of a node's input or of its parts' outputs, possibly delayed and added up.
#[derive(Clone, Debug)]
pub struct Signal {
    pub(crate) channels: Vec<Vec<Tap>>,
    /// Frames for each firing of the node; `None` once signals of different rates or widths have been combined.
    pub(crate) rate: Option<Ratio<u64>>,
}

impl Signal {
    pub(crate) fn new(actor: usize, port: usize, channels: usize, rate: Ratio<u64>) -> Signal {
        let channels = (0..channels).map(|channel| vec![Tap { actor, port, channel, delay: 0 }]).collect();
        Signal { channels, rate: Some(rate) }
    }

    /// How many channels it has.
    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// One of its channels. A mono signal gives itself for any index.
    pub fn channel(&self, index: usize) -> Signal {
        let taps = self.channels.get(if self.channels() == 1 { 0 } else { index });
        Signal { channels: vec![taps.cloned().unwrap_or_default()], rate: taps.and(self.rate) }
    }

    /// The same, after `frames` of silence. A part that fires seldom needs such slack on its output, or it would add to
    /// the graph's latency.
    pub fn delayed(&self, frames: usize) -> Signal {
        let mut signal = self.clone();
        signal.channels.iter_mut().flatten().for_each(|tap| tap.delay += frames);
        signal
    }

    /// The sum of signals of one rate and width, saturated once.
    pub fn sum(signals: impl IntoIterator<Item = Signal>) -> Signal {
        Self::combine(signals, |total, next| {
            total.rate = total.rate.filter(|_| total.channels() == next.channels());
            total.channels.iter_mut().zip(next.channels).for_each(|(taps, more)| taps.extend(more));
        })
    }

    /// The channels of signals of one rate, side by side.
    pub fn stack(signals: impl IntoIterator<Item = Signal>) -> Signal {
        Self::combine(signals, |total, next| total.channels.extend(next.channels))
    }

    fn combine(signals: impl IntoIterator<Item = Signal>, add: impl Fn(&mut Signal, Signal)) -> Signal {
        let combined = signals.into_iter().reduce(|mut total, next| {
            total.rate = total.rate.filter(|&rate| next.rate == Some(rate));
            add(&mut total, next);
            total
        });
        combined.unwrap_or(Signal { channels: Vec::new(), rate: None })
    }

    /// A mono signal copied to `channels`; any other unchanged.
    pub(crate) fn widened(&self, channels: usize) -> Signal {
        if self.channels() == 1 { Self::stack(vec![self.clone(); channels]) } else { self.clone() }
    }
}

//! One actor of a node, while it is being designed.

use num_rational::Ratio;
use sdf_runtime::MAX_PORTS;

use super::Node;
use crate::Signal;
use crate::native::KernelCode;
use crate::network::{Code, Input, Output};

/// One kernel of a node. Connect its inputs before its outputs, since they set how often it fires.
pub struct Part<'n, 'r> {
    pub(crate) node: &'n mut Node<'r>,
    pub(crate) index: usize,
}

impl Part<'_, '_> {
    /// Gives it constants, as `io.table`.
    pub fn table(self, words: impl Into<Vec<i32>>) -> Self {
        self.with_kernel(|kernel| kernel.table = words.into())
    }

    /// Gives it words of the scratchpad, as `io.memory`.
    pub fn memory(self, words: usize) -> Self {
        self.with_kernel(|kernel| kernel.memory = words)
    }

    /// Gives it words of the SRAM, as `io.sram`.
    pub fn sram(self, words: usize) -> Self {
        self.with_kernel(|kernel| kernel.sram = words.max(kernel.sram_contents.len()))
    }

    /// Sets what its first SRAM words hold at the start.
    pub fn sram_contents(self, words: impl Into<Vec<i32>>) -> Self {
        self.with_kernel(|kernel| {
            kernel.sram_contents = words.into();
            kernel.sram = kernel.sram.max(kernel.sram_contents.len());
        })
    }

    /// Adds an input port that takes `frames` of `signal` a firing.
    pub fn input(self, signal: &Signal, frames: usize) -> Self {
        let actor = &mut self.node.expansion.parts[self.index];
        let period = signal.rate.filter(|_| frames > 0).map(|rate| Ratio::from(frames as u64) / rate);
        if actor.inputs.is_empty() && actor.outputs.is_empty() {
            actor.period = period.unwrap_or(actor.period);
        }
        actor.inputs.push(Input { frames, channels: signal.channels.clone() });
        if period != Some(actor.period) || actor.inputs.len() > MAX_PORTS {
            self.node.fail("a part's inputs do not agree in rate or width, or there are too many");
        }
        self
    }

    /// Adds an output port that gives `frames` frames of sound a firing. A part with no input is taken to give them at
    /// the node's output rate.
    pub fn output(&mut self, frames: usize, channels: usize) -> Signal {
        self.port(Output { frames, channels, raw: false })
    }

    /// Adds an output port that gives `words` a firing of something other than sound, such as a spectrum. They may use
    /// all 32 bits.
    pub fn raw_output(&mut self, words: usize) -> Signal {
        self.port(Output { frames: words, channels: 1, raw: true })
    }

    fn port(&mut self, output: Output) -> Signal {
        let produces = self.node.rates.produces as u64;
        let actor = &mut self.node.expansion.parts[self.index];
        let frames = output.frames.max(1) as u64;
        if actor.inputs.is_empty() && actor.outputs.is_empty() {
            actor.period = Ratio::new(frames, produces);
        }
        let signal = Signal::new(self.index, actor.outputs.len(), output.channels, Ratio::from(frames) / actor.period);
        actor.outputs.push(output);
        if output.frames * output.channels == 0 || actor.outputs.len() > MAX_PORTS {
            self.node.fail("a part has an empty output, or too many");
        }
        signal
    }

    fn with_kernel(self, change: impl FnOnce(&mut KernelCode)) -> Self {
        if let Code::Kernel(kernel) = &mut self.node.expansion.parts[self.index].code {
            change(kernel);
        }
        self
    }
}

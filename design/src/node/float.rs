//! The parts of a node that only a host graph can have.

use super::Node;
use crate::float::{FloatCode, Shared};
use crate::network::Code;
use crate::{Platform, Signal};

#[doc(hidden)]
impl Node<'_> {
    /// Whether the graph is for a host, so that the design may use floating-point parts.
    pub fn has_floats(&self) -> bool {
        self.platform() == Platform::Host
    }

    /// Makes the node one floating-point kernel. It is given all of the node's channels, however many, even if the
    /// effect is not `wide`: it learns their number from its `Setup`.
    pub fn single_float(&mut self, kernel: FloatCode) {
        if let Some((inputs, channels)) = self.whole.take() {
            self.inputs = inputs;
            self.channels = channels;
        }
        let inputs = self.inputs.clone();
        let output = self.add_float("", kernel, &inputs.iter().collect::<Vec<_>>());
        self.output(0, output);
        self.single = Some(self.expansion.parts.len() - 1);
    }

    /// Adds one floating-point kernel of several, and gives its output, which is as wide as its first input.
    pub fn add_float(&mut self, name: &str, kernel: FloatCode, inputs: &[&Signal]) -> Signal {
        self.add_host_part(name, Code::Float(kernel), inputs)
    }

    /// Passes a mono signal through the host's own convolution.
    pub fn add_convolution(&mut self, name: &str, taps: Shared<f32>, input: &Signal) -> Signal {
        self.add_host_part(name, Code::Convolution(taps), &[input])
    }

    fn add_host_part(&mut self, name: &str, code: Code, inputs: &[&Signal]) -> Signal {
        if !self.has_floats() {
            self.fail("it has a floating-point part, which only a host graph can run");
        }
        let channels = inputs.first().map_or(self.channels, |input| input.channels());
        let mut part = inputs.iter().fold(self.add_code(name, code), |part, input| part.input(input, 1));
        part.output(1, channels)
    }
}

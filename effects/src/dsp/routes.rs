//! Which of a node's channels each channel of a response takes and gives.

use crate::base::*;

/// The paths through a node that filters with a response.
pub struct Routes {
    /// The node's output channels.
    outputs: usize,
    responses: usize,
    /// Whether each of two inputs has a path to each of two outputs.
    true_stereo: bool,
}

impl Routes {
    /// The paths for a response of this many channels, unless that does not suit the node's.
    pub fn new(node: &Node, responses: usize) -> Option<Routes> {
        let channels = node.channels();
        if (channels, responses) == (2, 4) {
            return Some(Routes { outputs: 2, responses, true_stereo: true });
        }
        let agree = channels == 1 || responses == 1 || channels == responses;
        agree.then_some(Routes { outputs: channels.max(responses), responses, true_stereo: false })
    }

    /// What the report should say of them, if anything.
    pub fn note(&self) -> Option<&'static str> {
        self.true_stereo.then_some("true stereo: the response's channels are taken as LL, LR, RL and RR")
    }

    /// Builds each path with `filter(path, response, input)`, and gives the node's output. The paths are built in the
    /// order of the response's channels, which is the order in which a live host takes a new response.
    pub fn build<E>(
        &self,
        input: &Signal,
        mut filter: impl FnMut(usize, usize, &Signal) -> Result<Signal, E>,
    ) -> Result<Signal, E> {
        let mut sums = vec![Vec::new(); self.outputs];
        for path in 0..self.outputs.max(self.responses) {
            let from = if self.true_stereo { path / 2 } else { path };
            sums[path % self.outputs].push(filter(path, path % self.responses, &input.channel(from))?);
        }
        Ok(Signal::stack(sums.into_iter().map(Signal::sum)))
    }
}

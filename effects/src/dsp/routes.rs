//! Which of a node's channels each channel of a response takes and gives.

use crate::base::*;

/// The paths through a node that filters with a response.
pub struct Routes {
    /// The node's output channels.
    outputs: usize,
    responses: usize,
    /// Whether each of two inputs has a path to each of two outputs.
    true_stereo: bool,
    /// For each path, the first that gives the same signal.
    twins: Vec<usize>,
}

impl Routes {
    /// The paths for a response of this many channels, unless that does not suit the node's.
    pub fn new(node: &Node, responses: usize) -> Option<Routes> {
        let channels = node.channels();
        let true_stereo = (channels, responses) == (2, 4);
        let agree = true_stereo || channels == 1 || responses == 1 || channels == responses;
        let outputs = if true_stereo { 2 } else { channels.max(responses) };
        agree.then(|| Routes { outputs, responses, true_stereo, twins: (0..outputs.max(responses)).collect() })
    }

    /// Has paths that take the same input through equal taps computed only once.
    pub fn share(&mut self, node: &Node, responses: &[impl AsRef<[f64]>]) {
        let input = |path: usize| self.source(path) % node.channels();
        let taps = |path: usize| responses[path % responses.len()].as_ref();
        let twin = |path: usize| (0..path).find(|&other| input(other) == input(path) && taps(other) == taps(path));
        self.twins = (0..self.twins.len()).map(|path| twin(path).unwrap_or(path)).collect();
    }

    /// What the report should say of them.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.true_stereo {
            notes.push("true stereo: the response's channels are taken as LL, LR, RL and RR".into());
        }
        for (path, &twin) in self.twins.iter().enumerate().filter(|&(path, &twin)| path != twin) {
            notes.push(format!("channels {twin} and {path} of the response are equal, so one convolution serves both"));
        }
        notes
    }

    /// The input channel of a path. A mono input stands for any.
    fn source(&self, path: usize) -> usize {
        if self.true_stereo { path / 2 } else { path }
    }

    /// Builds each path with `filter(path, response, input)`, and gives the node's output. The paths are built in the
    /// order of the response's channels, which is the order in which a live host takes a new response.
    pub fn build<E>(
        &self,
        input: &Signal,
        mut filter: impl FnMut(usize, usize, &Signal) -> Result<Signal, E>,
    ) -> Result<Signal, E> {
        let mut sums = vec![Vec::new(); self.outputs];
        let mut built: Vec<Signal> = Vec::new();
        for (path, &twin) in self.twins.iter().enumerate() {
            let signal = match built.get(twin) {
                Some(signal) => signal.clone(),
                None => filter(path, path % self.responses, &input.channel(self.source(path)))?,
            };
            sums[path % self.outputs].push(signal.clone());
            built.push(signal);
        }
        Ok(Signal::stack(sums.into_iter().map(Signal::sum)))
    }
}

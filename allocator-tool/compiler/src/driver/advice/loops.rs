//! A loop with too few initial frames: follows each suggestion with another build, until one is verified.

use std::collections::BTreeSet;

use super::{Adviser, MOST_NODES, limit_needed};
use crate::balance::give_frames;
use crate::check::Graph;
use crate::driver::attempt::{Failure, attempt};
use crate::driver::load::expand_graph;
use crate::support::{Diagnostic, Length, Quiet, Result};

const MOST_TRIALS: usize = 8;

impl Adviser<'_> {
    /// Replaces the frames that `error` suggests by all the changes that it takes to build `graph`.
    pub fn on_loops(&self, graph: &Graph, error: Diagnostic) -> Diagnostic {
        if graph.nodes.len() > MOST_NODES {
            return error;
        }
        let _step = self.observer.start("Finding how many initial frames would do", Length::Short);
        let mut mended = graph.clone();
        let mut changed = BTreeSet::new();
        let mut refusal = error.clone();
        for _ in 0..MOST_TRIALS {
            let Some((edge, frames)) = refusal.suggested_frames else { break };
            mended.edges[edge as usize].tokens = frames as usize;
            changed.insert(edge as usize);
            let limit = match self.try_to_build(&mended) {
                Ok(limit) => limit,
                Err(next) => {
                    refusal = next;
                    continue;
                }
            };
            let mut error = error.without_help();
            for edge in changed {
                error = give_frames(error, graph, &graph.edges[edge], mended.edges[edge].tokens as u64);
            }
            return limit
                .into_iter()
                .fold(error, |error, limit| error.help(format!("and set `max_latency_ms: {limit}`")));
        }
        let error =
            error.without_help().note(format!("with more initial frames it is still refused: {}", refusal.cause));
        error.help("mend that, and give the loop more initial frames")
    }

    /// Gives the limit on latency that the graph would need, if its own is too low.
    fn try_to_build(&self, graph: &Graph) -> Result<Option<f64>> {
        let expanded = expand_graph(graph.clone(), None, &Quiet)?;
        match attempt(&expanded, self.toolchain, &Quiet) {
            Ok(proved) => Ok(limit_needed(&expanded, &proved.build.plan)),
            Err(Failure::TooBig(error) | Failure::Other(error)) => Err(error),
        }
    }
}

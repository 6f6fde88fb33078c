//! Whose word the declared part of the latency is. No proof covers it.

use serde::Serialize;

use crate::expand::Expanded;
use crate::support::count;

/// A node whose effect says that it makes the sound late.
#[derive(Clone, Debug, Serialize)]
pub struct Declaration {
    pub node: String,
    pub effect: String,
    /// At the faster of the node's rates.
    pub frames: u64,
    /// The user's file whose word it is. A built-in effect has none: the project's tests measure its delay.
    pub file: Option<String>,
}

impl Declaration {
    pub fn all(expanded: &Expanded) -> Vec<Declaration> {
        let graph = &expanded.graph;
        let mut all = Vec::new();
        for (node, design) in graph.nodes.iter().zip(&expanded.designs) {
            if design.expansion.delay > 0 {
                let file = graph.catalogue.file_that_designs(&node.effect, &design.request);
                all.push(Declaration {
                    node: node.name.clone(),
                    effect: node.effect.descriptor.name.clone(),
                    frames: design.expansion.delay as u64,
                    file: file.and_then(|file| file.source.path.file_name()).map(|name| name.to_string_lossy().into()),
                });
            }
        }
        all
    }

    /// A sentence for each that is a user's, and one for all that are built in.
    pub fn sentences(all: &[Declaration]) -> Vec<String> {
        let mut sentences = Vec::new();
        let mut built_in = Vec::new();
        for Declaration { node, frames, file, .. } in all {
            let frames = count(*frames, "frame");
            match file {
                Some(file) => sentences.push(format!(
                    "`{node}` declares {frames} of delay. That is the word of {file}, taken on trust and not proved."
                )),
                None => built_in.push(format!("`{node}`")),
            }
        }
        if !built_in.is_empty() {
            sentences
                .push(format!("Built-in effects declare the delay of {}: tested, not proved.", built_in.join(", ")));
        }
        sentences
    }
}

//! Strongly connected components. Only loops deadlock or limit the rate, and a component's own iteration is often
//! thousands of times shorter than the graph's, so each is analysed alone.

use num_integer::Integer;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::{Channel, Error, Graph, MAX_ACCESSES, MAX_LOOP_ACCESSES};

/// A set of interlocking loops, with its actors and channels numbered afresh.
#[derive(Clone)]
pub struct Component {
    /// Each actor's index in the graph.
    pub actors: Vec<usize>,
    /// Each actor's firings in an iteration of the component.
    pub repetitions: Vec<u64>,
    /// Iterations of the component in one of the graph.
    pub iterations: u64,
    pub channels: Vec<Channel>,
    /// Each channel's index in the graph.
    pub origins: Vec<usize>,
}

/// The components that hold a loop, in the order of their first actors.
pub fn loops(graph: &Graph) -> Result<Vec<Component>, Error> {
    let repetitions = graph.repetitions()?;
    let mut shape = DiGraph::<(), (), usize>::default();
    for _ in &graph.actors {
        shape.add_node(());
    }
    shape.extend_with_edges(graph.channels.iter().map(|channel| (channel.from, channel.to)));
    let mut groups = kosaraju_scc(&shape);
    groups.iter_mut().for_each(|group| group.sort());
    groups.sort();

    let mut homes = vec![(0, 0); graph.actors.len()];
    let mut components = Vec::new();
    for group in groups {
        let actors: Vec<usize> = group.into_iter().map(NodeIndex::index).collect();
        for (place, &actor) in actors.iter().enumerate() {
            homes[actor] = (components.len(), place);
        }
        let iterations = actors.iter().fold(0, |common, &actor| repetitions[actor].gcd(&common));
        let repetitions = actors.iter().map(|&actor| repetitions[actor] / iterations).collect();
        components.push(Component { actors, repetitions, iterations, channels: Vec::new(), origins: Vec::new() });
    }
    for (origin, channel) in graph.channels.iter().enumerate() {
        let ((home, from), (other_home, to)) = (homes[channel.from], homes[channel.to]);
        if home == other_home {
            components[home].channels.push(Channel { from, to, ..*channel });
            components[home].origins.push(origin);
        }
    }
    components.retain(|component| !component.channels.is_empty());
    let mut total = 0;
    for component in &components {
        let (actor, accesses) = (component.actors[0], component.accesses());
        total += accesses;
        if accesses > MAX_LOOP_ACCESSES {
            return Err(Error::LoopTooLarge { actor });
        }
        if total > MAX_ACCESSES {
            return Err(Error::LoopsTooLarge { actor });
        }
    }
    Ok(components)
}

impl Component {
    fn accesses(&self) -> u64 {
        self.channels.iter().map(|channel| self.repetitions[channel.from] + self.repetitions[channel.to]).sum()
    }
}

//! Deadlock: a consistent graph runs for ever exactly if it can finish one iteration, in any order of firings.

use std::collections::VecDeque;

use crate::component::{self, Component};
use crate::graph::channels_by;
use crate::{Channel, Deadlock, Error, Graph};

impl Graph {
    /// Checks that the graph is consistent and can run for ever.
    pub fn liveness(&self) -> Result<(), Error> {
        live_loops(self).map(drop)
    }
}

/// The graph's loops, once none of them is found to deadlock.
pub(crate) fn live_loops(graph: &Graph) -> Result<Vec<Component>, Error> {
    let components = component::loops(graph)?;
    for component in &components {
        if let Some(cycle) = stuck_loop(&component.repetitions, &component.channels) {
            return Err(Error::Deadlock(remedy(component, cycle)));
        }
    }
    Ok(components)
}

/// Runs an iteration. If it cannot finish, gives the channels of a loop of actors that wait for each other.
fn stuck_loop(repetitions: &[u64], channels: &[Channel]) -> Option<Vec<usize>> {
    let inputs = channels_by(repetitions.len(), channels, |channel| channel.to);
    let outputs = channels_by(repetitions.len(), channels, |channel| channel.from);
    let mut tokens: Vec<u64> = channels.iter().map(|channel| channel.tokens).collect();
    let mut left = repetitions.to_vec();
    let mut queue: VecDeque<usize> = (0..left.len()).collect();
    let mut queued = vec![true; left.len()];
    while let Some(actor) = queue.pop_front() {
        queued[actor] = false;
        let firings = inputs[actor].iter().map(|&c| tokens[c] / channels[c].consume).fold(left[actor], u64::min);
        if firings == 0 {
            continue;
        }
        left[actor] -= firings;
        for &c in &inputs[actor] {
            tokens[c] -= firings * channels[c].consume;
        }
        for &c in &outputs[actor] {
            tokens[c] += firings * channels[c].produce;
            if !std::mem::replace(&mut queued[channels[c].to], true) {
                queue.push_back(channels[c].to);
            }
        }
    }

    // An unfinished actor starves on a channel whose writer is unfinished too, so walking upstream closes a loop.
    let mut actor = left.iter().position(|&firings| firings > 0)?;
    let mut visited = vec![None; left.len()];
    let mut trail = Vec::new();
    loop {
        if let Some(start) = visited[actor].replace(trail.len()) {
            return Some(trail.drain(start..).rev().collect());
        }
        let starved = inputs[actor].iter().find(|&&c| tokens[c] < channels[c].consume);
        let &channel = starved.expect("an unfinished actor with enough tokens would have fired");
        trail.push(channel);
        actor = channels[channel].from;
    }
}

fn remedy(component: &Component, mut cycle: Vec<usize>) -> Deadlock {
    // The channel that its author meant as the feedback is the one that has tokens, or else the last one written.
    let place = (0..cycle.len()).max_by_key(|&place| (component.channels[cycle[place]].tokens, cycle[place]));
    cycle.rotate_left(place.map_or(0, |place| place + 1));
    let last = cycle.len() - 1;
    let alone = cycle.iter().map(|&channel| component.channels[channel]).collect();
    let tokens_needed = fewest_tokens(&component.repetitions, component.channels.clone(), cycle[last])
        .or_else(|| fewest_tokens(&component.repetitions, alone, last))
        .expect("an iteration's worth of tokens frees a single loop");
    let channels: Vec<usize> = cycle.iter().map(|&channel| component.origins[channel]).collect();
    Deadlock { channel: channels[last], channels, tokens_needed }
}

/// The fewest tokens on `channel` that end the deadlock, if any number does. More tokens never harm, so it bisects.
fn fewest_tokens(repetitions: &[u64], mut channels: Vec<Channel>, channel: usize) -> Option<u64> {
    let Channel { to, consume, tokens, .. } = channels[channel];
    let mut runs_with = |tokens| {
        channels[channel].tokens = tokens;
        stuck_loop(repetitions, &channels).is_none()
    };
    let (mut too_few, mut enough) = (tokens, repetitions[to] * consume);
    if !runs_with(enough) {
        return None;
    }
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        if runs_with(middle) { enough = middle } else { too_few = middle }
    }
    Some(enough)
}

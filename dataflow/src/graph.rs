//! The graph itself. Actors and channels are known by their indices.

/// Something that fires.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Actor {
    /// What messages call it.
    pub name: String,
    /// How long a firing takes, in any unit that all actors share.
    pub time: Option<u64>,
}

/// A queue of tokens from one actor to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel {
    /// The actor that writes.
    pub from: usize,
    /// The actor that reads.
    pub to: usize,
    /// Tokens written at the end of each firing of `from`.
    pub produce: u64,
    /// Tokens read at the start of each firing of `to`.
    pub consume: u64,
    /// Tokens that are there before anything fires.
    pub tokens: u64,
}

/// A synchronous dataflow graph. It need not be connected, and may have parallel channels and self-loops.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Graph {
    pub(crate) actors: Vec<Actor>,
    pub(crate) channels: Vec<Channel>,
}

impl Graph {
    /// Adds an actor and returns its index.
    pub fn add_actor(&mut self, name: impl Into<String>, time: Option<u64>) -> usize {
        self.actors.push(Actor { name: name.into(), time });
        self.actors.len() - 1
    }

    /// Adds a channel and returns its index.
    ///
    /// # Panics
    /// If either end is not an actor of this graph.
    pub fn add_channel(&mut self, channel: Channel) -> usize {
        assert!(channel.from.max(channel.to) < self.actors.len(), "a channel must join two actors of the graph");
        self.channels.push(channel);
        self.channels.len() - 1
    }

    /// The actors, in the order in which they were added.
    pub fn actors(&self) -> &[Actor] {
        &self.actors
    }

    /// The channels, in the order in which they were added.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }
}

/// For each of `actors` actors, the indices of the channels whose `end` it is.
pub(crate) fn channels_by(actors: usize, channels: &[Channel], end: fn(&Channel) -> usize) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); actors];
    for (index, channel) in channels.iter().enumerate() {
        lists[end(channel)].push(index);
    }
    lists
}

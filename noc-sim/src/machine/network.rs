//! Moves words between scratchpads. Nothing happens until a core could tell the difference.
//!
//! A flit is launched in its slot, reads its word a little later, and lands in the receiver's memory later still. Each
//! stage has its own queue, because a core can act between any two.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use sdf_soc::bench::Event;
use sdf_soc::timing::{NOC_DELIVERY, NOC_READ};

use super::Machine;
use crate::interface::{BANK_WORDS, Flit, Interface};
use crate::links::Passage;

// A receiver asks for a word only once the sender can no longer change it.
const _: () = assert!(NOC_READ <= NOC_DELIVERY);

/// A flit that has left, and has yet to read its word.
#[derive(Clone, Copy)]
struct Unread {
    flit: Flit,
    destination: usize,
    arrival: u64,
}

/// A tile's connection to the network.
#[derive(Clone)]
pub(crate) struct Node {
    pub interface: Interface,
    /// In order of slot.
    unread: VecDeque<Unread>,
    /// Words on their way here: the first cycle at which a load sees each, its place and its value.
    inbox: BinaryHeap<Reverse<(u64, u32, u32)>>,
}

impl Node {
    pub fn new() -> Node {
        Node { interface: Interface::new(), unread: VecDeque::new(), inbox: BinaryHeap::new() }
    }
}

impl Machine<'_> {
    /// Starts a transfer, unless its channel is busy.
    pub(crate) fn send(&mut self, tile: usize, channel: usize, from: u32, to: u32, cycle: u64) -> bool {
        self.launch(tile, cycle);
        let (from, to) = (from as usize / 4 % BANK_WORDS, to as usize / 4 % BANK_WORDS);
        let interface = &mut self.state.nodes[tile].interface;
        for word in from..from + interface.length(channel) {
            self.sharing.network_reads(tile, BANK_WORDS + word % BANK_WORDS);
        }
        self.state.sending |= 1 << tile;
        interface.send(channel, from, to, cycle)
    }

    /// Launches the flits of `tile` whose slots come before `cycle`.
    pub(crate) fn launch(&mut self, tile: usize, cycle: u64) {
        let node = &mut self.state.nodes[tile];
        while let Some(flit) = node.interface.take_flit(cycle) {
            let (id, path) = self.links.follow(tile, flit.route);
            let arrival = flit.slot + u64::from(NOC_DELIVERY) + path.hops();
            node.unread.push_back(Unread { flit, destination: path.destination, arrival });
            self.sharing.network_writes(path.destination, flit.to);
            self.state.log.passages.push(Passage { slot: flit.slot, path: id });
            if let Some((channel, start)) = flit.finishes.filter(|_| self.setup.events) {
                self.state.log.events.push(Event::Transfer { core: tile, channel, start, end: flit.slot });
            }
        }
    }

    /// Lets the network read every word of `tile` that a store at `cycle` is too late to change.
    pub(crate) fn read_out(&mut self, tile: usize, cycle: u64) {
        if self.state.sending & 1 << tile == 0 {
            return;
        }
        let slots_before = (cycle + 1).saturating_sub(NOC_READ.into());
        self.launch(tile, slots_before);
        let state = &mut self.state;
        while let Some(&unread) = state.nodes[tile].unread.front().filter(|unread| unread.flit.slot < slots_before) {
            state.nodes[tile].unread.pop_front();
            let value = state.cores[tile].data.load(4 * unread.flit.from, 4, false);
            state.nodes[unread.destination].inbox.push(Reverse((unread.arrival, unread.flit.to as u32, value)));
        }
        if state.nodes[tile].unread.is_empty() && state.nodes[tile].interface.is_idle() {
            state.sending &= !(1 << tile);
        }
    }

    /// Writes every word that a load by `tile` at `cycle` would see. All cores must have reached `cycle`.
    pub(crate) fn deliver(&mut self, tile: usize, cycle: u64) {
        let mut senders = self.state.sending;
        while senders != 0 {
            self.read_out(senders.trailing_zeros() as usize, cycle);
            senders &= senders - 1;
        }
        let inbox = &mut self.state.nodes[tile].inbox;
        while let Some(&Reverse((_, word, value))) = inbox.peek().filter(|Reverse((arrival, ..))| *arrival <= cycle) {
            self.state.cores[tile].data.store(4 * word as usize, 4, value);
            inbox.pop();
        }
    }
}

//! Moves words between scratchpads. Nothing happens until a core could tell the difference.
//!
//! A flit is launched in its slot, reads its word a little later, and lands in the receiver's memory later still. Each
//! stage has its own queue, because a core can act between any two.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use sdf_soc::bench::Event;
use sdf_soc::timing::{NOC_DELIVERY, NOC_READ};

use crate::interface::{BANK_WORDS, Flit, Interface};
use crate::links::Passage;
use crate::machine::Machine;

// A receiver asks for a word only once the sender can no longer change it.
const _: () = assert!(NOC_READ <= NOC_DELIVERY);

/// A tile's connection to the network.
#[derive(Clone)]
pub(crate) struct Node {
    pub interface: Interface,
    /// Flits that have left but not read their word, in order.
    unread: VecDeque<Flit>,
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
            node.unread.push_back(flit);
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
        while let Some(&flit) = state.nodes[tile].unread.front().filter(|flit| flit.slot < slots_before) {
            state.nodes[tile].unread.pop_front();
            let (id, path) = self.links.follow(tile, flit.route);
            let value = state.cores[tile].data.load(4 * flit.from, 4, false);
            let arrival = flit.slot + u64::from(NOC_DELIVERY) + path.hops();
            state.nodes[path.destination].inbox.push(Reverse((arrival, flit.to as u32, value)));
            state.log.passages.push(Passage { slot: flit.slot, path: id });
            self.sharing.network_writes(path.destination, flit.to);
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

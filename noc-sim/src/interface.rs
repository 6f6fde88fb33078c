//! One tile's network interface: the slot table, and the DMA channels that turn transfers into flits.

use sdf_soc::map::BANK_BYTES;
use sdf_soc::noc::{DMA_CHANNELS, MAX_SLOTS, Route, parse_slot_entry};
use sdf_soc::timing::{NOC_START, SEND_SETUP};

/// Words in each bank of a data scratchpad.
pub(crate) const BANK_WORDS: usize = BANK_BYTES as usize / 4;
const NEVER: u64 = u64::MAX;

/// One word on its way.
#[derive(Clone, Copy)]
pub(crate) struct Flit {
    /// The cycle of its slot.
    pub slot: u64,
    pub route: Route,
    /// Its word in the sender's scratchpad, and in the receiver's.
    pub from: usize,
    pub to: usize,
    /// For the last word of a transfer, the channel and the cycle of the `send`.
    pub finishes: Option<(usize, u64)>,
}

#[derive(Clone)]
struct Transfer {
    channel: usize,
    sent_at: u64,
    /// The next word, counted within the bank at each end.
    from: usize,
    to: usize,
    words_left: usize,
    /// The cycle of its next slot, and that slot's place in its channel's list.
    next: u64,
    turn: usize,
}

#[derive(Clone)]
pub(crate) struct Interface {
    table: [u32; MAX_SLOTS],
    lengths: [u16; DMA_CHANNELS],
    /// Zero until the slot counter starts.
    period: u64,
    /// The cycle of the first slot 0.
    origin: u64,
    /// For each channel, its slots within the period, in order.
    slots: Vec<Vec<(u64, Route)>>,
    transfers: Vec<Transfer>,
}

impl Interface {
    pub fn new() -> Interface {
        Interface {
            table: [0; MAX_SLOTS],
            lengths: [0; DMA_CHANNELS],
            period: 0,
            origin: 0,
            slots: Vec::new(),
            transfers: Vec::new(),
        }
    }

    pub fn set_length(&mut self, channel: u32, words: u32) {
        self.lengths[channel as usize % DMA_CHANNELS] = (words as usize % BANK_WORDS) as u16;
    }

    /// The words in each transfer of `channel`. The register has no bit for a whole bank, which it holds as zero.
    pub fn length(&self, channel: usize) -> usize {
        (usize::from(self.lengths[channel]) + BANK_WORDS - 1) % BANK_WORDS + 1
    }

    /// Writes the slot table. The flits before `cycle` must have been taken.
    pub fn set_slot(&mut self, slot: u32, entry: u32, cycle: u64) {
        self.table[slot as usize % MAX_SLOTS] = entry;
        self.replan(cycle);
    }

    /// Starts the slot counter. The flits before `cycle` must have been taken.
    pub fn set_period(&mut self, period: u32, cycle: u64) {
        self.period = u64::from(period.wrapping_sub(1)) % MAX_SLOTS as u64 + 1;
        self.origin = cycle + u64::from(NOC_START);
        self.replan(cycle);
    }

    fn replan(&mut self, cycle: u64) {
        self.slots.clear();
        for (slot, &entry) in (0..self.period).zip(&self.table) {
            if let Some((channel, route)) = parse_slot_entry(entry) {
                self.slots.resize(self.slots.len().max(channel + 1), Vec::new());
                self.slots[channel].push((slot, route));
            }
        }
        for index in 0..self.transfers.len() {
            let Transfer { channel, sent_at, .. } = self.transfers[index];
            let (next, turn) = self.first_slot(channel, cycle.max(sent_at + u64::from(SEND_SETUP)));
            (self.transfers[index].next, self.transfers[index].turn) = (next, turn);
        }
    }

    /// The cycle and list position of the first slot of `channel` from `cycle` on.
    fn first_slot(&self, channel: usize, cycle: u64) -> (u64, usize) {
        let Some(slots) = self.slots.get(channel).filter(|slots| !slots.is_empty()) else { return (NEVER, 0) };
        let cycle = cycle.max(self.origin);
        let phase = (cycle - self.origin) % self.period;
        match slots.iter().position(|&(slot, _)| slot >= phase) {
            Some(turn) => (cycle - phase + slots[turn].0, turn),
            None => (cycle - phase + self.period + slots[0].0, 0),
        }
    }

    /// Starts a transfer between two words, each counted within its bank, unless the channel is busy. The flits before
    /// `cycle` must have been taken.
    pub fn send(&mut self, channel: usize, from: usize, to: usize, cycle: u64) -> bool {
        let free = self.transfers.iter().all(|transfer| transfer.channel != channel);
        if free {
            let (next, turn) = self.first_slot(channel, cycle + u64::from(SEND_SETUP));
            let words_left = self.length(channel);
            self.transfers.push(Transfer { channel, sent_at: cycle, from, to, words_left, next, turn });
        }
        free
    }

    pub fn is_idle(&self) -> bool {
        self.transfers.is_empty()
    }

    /// Takes the next flit, if its slot comes before `cycle`.
    pub fn take_flit(&mut self, cycle: u64) -> Option<Flit> {
        let (index, transfer) = self.transfers.iter_mut().enumerate().min_by_key(|(_, transfer)| transfer.next)?;
        if transfer.next >= cycle {
            return None;
        }
        let slots = &self.slots[transfer.channel];
        let (slot, route) = slots[transfer.turn];
        let flit = Flit {
            slot: transfer.next,
            route,
            from: BANK_WORDS + transfer.from % BANK_WORDS,
            to: transfer.to % BANK_WORDS,
            finishes: (transfer.words_left == 1).then_some((transfer.channel, transfer.sent_at)),
        };
        (transfer.from, transfer.to, transfer.words_left) =
            (transfer.from + 1, transfer.to + 1, transfer.words_left - 1);
        transfer.turn += 1;
        if transfer.turn == slots.len() {
            (transfer.turn, transfer.next) = (0, transfer.next + self.period);
        }
        transfer.next = transfer.next + slots[transfer.turn].0 - slot;
        if flit.finishes.is_some() {
            self.transfers.swap_remove(index);
        }
        Some(flit)
    }
}

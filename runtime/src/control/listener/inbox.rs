//! Collects messages, and lets a record out only once the whole of its message has arrived undamaged.

use heapless::Deque;

use super::Listener;
use crate::control::record::{Checksum, Kind, Record};

pub struct Inbox {
    checksum: Checksum,
    /// Whether a message has begun, and nothing is known to be wrong with it.
    open: bool,
    /// How many records at the front of the queue belong to whole messages.
    accepted: usize,
    /// Room for the longest message, behind as much again that waits for its tick.
    queue: Deque<Record, { 2 * Listener::MAX_RECORDS }>,
}

impl Inbox {
    pub const fn new() -> Inbox {
        Inbox { checksum: Checksum::NEW, open: false, accepted: 0, queue: Deque::new() }
    }

    #[inline(always)]
    pub fn receive(&mut self, record: Record, generation: u32) {
        match record.kind() {
            Kind::BEGIN => {
                self.queue.truncate(self.accepted);
                (self.checksum, self.open) = (Checksum::NEW, true);
            }
            Kind::END => {
                if core::mem::take(&mut self.open) && record == self.checksum.end() {
                    self.accepted = self.queue.len();
                }
            }
            kind => {
                self.checksum.add(record);
                self.open &= match kind {
                    Kind::GENERATION => record.value == generation,
                    _ => self.queue.push_back(record).is_ok(),
                };
            }
        }
    }

    /// The next record to act on.
    #[inline(always)]
    pub fn front(&self) -> Option<Record> {
        if self.accepted == 0 { None } else { self.queue.front().copied() }
    }

    /// Drops the record that `front` gave.
    #[inline(always)]
    pub fn pop(&mut self) {
        self.queue.pop_front();
        self.accepted -= 1;
    }
}

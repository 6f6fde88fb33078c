//! How long a transfer takes at worst.
//!
//! The worst `send` just misses one of its channel's slots. A transfer's *span* is the time from the slot that it missed
//! to the one that carries its last word.

use sdf_soc::timing::{NOC_DELIVERY, NOC_READ, SEND_SETUP};

use crate::{Channel, Demand, Slot};

// `Channel::bound_cycles` promises that the last word has been read by the time that it arrives.
const _: () = assert!(NOC_READ <= NOC_DELIVERY);

/// The bound of a transfer with this span.
pub fn cycles(span: u64, hops: usize) -> u64 {
    u64::from(SEND_SETUP) - 1 + span + u64::from(NOC_DELIVERY) + hops as u64
}

/// The fewest slots that finish a transfer within its interval, however they are spread over the period.
pub fn slots_needed(demand: &Demand, hops: usize, period: usize) -> Option<usize> {
    let (words, period) = (u64::from(demand.words), period as u64);
    // At worst the slots are side by side, and each pass through them first waits out all the others.
    let span = |slots: u64| words + words.div_ceil(slots) * (period - slots);
    (1..=period).find(|&slots| cycles(span(slots), hops) <= demand.interval).map(|slots| slots as usize)
}

/// The channel that sends `words` at a time in these slots.
pub fn channel(mut slots: Vec<Slot>, words: u32, period: usize) -> Channel {
    slots.sort();
    let time = |nth: usize| nth / slots.len() * period + slots[nth % slots.len()].slot;
    let span = (0..slots.len()).map(|missed| time(missed + words as usize) - time(missed)).fold(0, usize::max) as u64;
    Channel { bound_cycles: cycles(span, slots[0].route.hops()), busy_cycles: u64::from(SEND_SETUP) + span, slots }
}

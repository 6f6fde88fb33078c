//! No two flits meet, and every transfer arrives where and when the plan says.

use std::collections::BTreeSet;

use sdf_design::network::Network;
use sdf_soc::noc::{DMA_CHANNELS, MAX_SLOTS, MAX_TRANSFER_WORDS};
use sdf_soc::timing::{NOC_DELIVERY, NOC_READ, SEND_SETUP};

use super::{Violation, require};
use crate::plan::{self, Cycles, Plan, Transfer};

pub fn check(network: &Network, plan: &Plan, found: &mut Vec<Violation>) {
    let period = plan.noc_period;
    require((1..=MAX_SLOTS).contains(&period), found, || "the network's period does not fit its tables".into());
    // A router's output ports, and as `None` the input from its own tile.
    let mut held = BTreeSet::new();
    for core in &plan.cores {
        for (channel, transfer) in plan.transfers_from(core.id).enumerate() {
            let (job, name) = (&plan.jobs[transfer.port.actor], &network.actors[transfer.port.actor].name);
            for slot in &transfer.slots {
                let way: Vec<_> = plan.grid.walk(core.id, slot.route).collect();
                let arrives = way.last().is_some_and(|&(tile, _)| tile == transfer.to_core) && slot.slot < period;
                require(arrives, found, || format!("a flit from `{name}` goes astray"));
                let ports =
                    way.iter().enumerate().map(|(hop, &(tile, port))| (tile, Some(port), (slot.slot + hop) % period));
                let taken = ports.chain([(core.id, None, slot.slot)]).filter(|&port| !held.insert(port));
                found.extend(taken.map(|(tile, _, slot)| Violation::Collision { tile, slot }));
            }
            let frames = plan::frames_per_run(network, transfer.port, job.period);
            let whole = [core.id, transfer.to_core].iter().all(|&end| {
                plan.ring(transfer.port, end)
                    .is_some_and(|ring| ring.frames.is_multiple_of(frames) && transfer.words == frames * ring.width)
            });
            let numbered =
                transfer.channel == channel && channel < DMA_CHANNELS && transfer.words <= MAX_TRANSFER_WORDS.into();
            require(whole && numbered, found, || {
                format!("the transfer from `{name}` does not match its rings or its channel")
            });
            // A send is the end of its job, so it may be late in one run and early in the next by up to a window.
            let in_time = slowest(transfer, period).is_some_and(|cycles| cycles <= transfer.bound);
            let free_again = job.window + transfer.bound <= plan.cycles(job.period);
            require(in_time && free_again, found, || format!("the transfer from `{name}` can take too long"));
        }
    }
}

/// From `send` until every word has been read and can be loaded, tried for each slot in which the `send` may fall.
fn slowest(transfer: &Transfer, period: usize) -> Option<Cycles> {
    let mut slots: Vec<_> = transfer.slots.iter().map(|slot| slot.slot).collect();
    slots.sort();
    let hops = transfer.slots.iter().map(|slot| slot.route.hops()).max()?;
    let from = |send: usize| {
        let first = send + SEND_SETUP as usize;
        let last = (0..)
            .flat_map(|lap| slots.iter().map(move |slot| lap * period + slot))
            .filter(|&time| time >= first)
            .nth(transfer.words as usize - 1)?;
        Some(Cycles::of((last - send + hops) as u64) + NOC_DELIVERY.max(NOC_READ).into())
    };
    (0..period).map(from).max()?
}

//! Bounding an executor, one stretch at a time.
//!
//! Each `wait` and `fence` keeps what has been true at every arrival. The stretches that start there are bounded again
//! whenever that weakens, until nothing changes. A value can only go from known to unknown, so this soon ends.

use std::collections::{BTreeMap, HashMap};

use sdf_soc::isa::Instruction;
use sdf_soc::timing::Class;

use crate::explore::{Call, Explorer, Fault};
use crate::image::Image;
use crate::machine::{Clock, Invariant};
use crate::{Cause, Point, Stretch, Stretches};

/// One `wait` or `fence`, reached through one chain of calls.
struct Site {
    point: Point,
    address: u32,
    calls: Vec<Call>,
    invariant: Invariant,
    is_stale: bool,
}

#[derive(Default)]
struct Survey {
    sites: Vec<Site>,
    by_address: HashMap<u32, Vec<usize>>,
    longest: BTreeMap<(Point, Point), u64>,
}

pub fn stretches(image: &Image, entry: u32) -> Result<Stretches, Box<Fault>> {
    let (mut explorer, mut survey) = (Explorer::new(image, true), Survey::default());
    let (mut from, mut returned, mut next) = ((Point::Entry, entry), explorer.start(entry)?, 0);
    loop {
        if returned.is_some() {
            return Err(Box::new(Fault { cause: Cause::Returns, addresses: vec![entry], last_branch: None }));
        }
        if explorer.arrivals.is_empty() {
            return Err(Box::new(Fault::no_path(from.1)));
        }
        survey.record(from.0, &mut explorer);
        // Taking the sites in turn lets a change reach them all before any is run again.
        let count = survey.sites.len();
        let Some(index) = (next..count).chain(0..next).find(|&index| survey.sites[index].is_stale) else { break };
        let site = &mut survey.sites[index];
        site.is_stale = false;
        (from, returned, next) =
            ((site.point, site.address), explorer.resume(&site.calls, site.address, &site.invariant)?, index + 1);
    }
    Ok(Stretches {
        stack_bytes: explorer.deepest.bytes,
        room: explorer.room(),
        stretches: survey.longest.into_iter().map(|((from, to), cycles)| Stretch { from, to, cycles }).collect(),
    })
}

impl Survey {
    /// Takes in the paths that the explorer has just run from `from`.
    fn record(&mut self, from: Point, explorer: &mut Explorer) {
        for arrival in explorer.arrivals.drain(..) {
            let (point, clock) = match arrival.instruction {
                // A wait absorbs whatever the time before it was overstated by, so nothing of that clock carries over.
                Instruction::Wait { tag, .. } => (Point::Wait(tag), Clock::after(Class::Wait)),
                Instruction::Fence => (Point::Fence, arrival.state.clock.restarted()),
                _ => continue,
            };
            let longest = self.longest.entry((from, point)).or_default();
            *longest = arrival.state.clock.now().max(*longest);
            let invariant = arrival.state.lasting(clock);
            let here = self.by_address.entry(arrival.address).or_default();
            if let Some(&index) = here.iter().find(|&&index| self.sites[index].calls == arrival.calls) {
                let site = &mut self.sites[index];
                site.is_stale |= site.invariant.widen(&invariant);
            } else {
                here.push(self.sites.len());
                self.sites.push(Site {
                    point,
                    address: arrival.address,
                    calls: arrival.calls,
                    invariant,
                    is_stale: true,
                });
            }
        }
    }
}

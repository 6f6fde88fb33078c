//! The machine code does what the plan says: it sets its tile up so, waits for those times, and sends from and to those
//! addresses. The other checks may then reason about the plan.

use std::collections::BTreeMap;

use sdf_design::network::{Code, Network};
use sdf_runtime::BOOT_TAG;
use sdf_soc::map::register;
use sdf_soc::noc::slot_entry;
use sdf_wcet::conduct::{Job, Release, Send, Timetable};

use super::rounds::Rounds;
use super::{CoreFacts, Violation};
use crate::emit::Names;
use crate::plan::{self, Core, Plan, Port, Transfer};

/// The registers that the schedule depends on, which only the boot code may write.
const SET_AT_BOOT: [u32; 6] = [
    register::NOC_SLOT,
    register::NOC_LENGTH,
    register::NOC_PERIOD,
    register::ADC_FIRST,
    register::DAC_FIRST,
    register::CONTEXT,
];

/// One core's code, beside what was planned for it. Each check gives what it found wrong.
struct Inspection<'a> {
    network: &'a Network,
    plan: &'a Plan,
    names: &'a Names,
    /// Of all cores, in the plan's order.
    facts: &'a [CoreFacts],
    core: &'a Core,
    own: &'a CoreFacts,
    /// That of context 0, which boots the tile.
    timetable: &'a Timetable,
    /// By tag.
    jobs: Vec<&'a Job>,
}

pub fn check(network: &Network, plan: &Plan, names: &Names, facts: &[CoreFacts], found: &mut Vec<Violation>) {
    for (core, own) in plan.cores.iter().zip(facts) {
        let inspect = || -> Result<(), String> {
            let doubted = |doubt| format!("cannot be followed: {doubt}");
            let mut loops = Vec::new();
            for (context, found) in own.contexts.iter().enumerate() {
                // The timing check refuses a loop with too many rounds.
                let (Some(rounds), Some(timetable)) = (Rounds::of(core, context), &found.timetable) else {
                    return Ok(());
                };
                loops.push((rounds, timetable.as_ref().map_err(doubted)?));
            }
            let jobs = own.jobs.iter().map(|job| job.as_ref().map_err(doubted)).collect::<Result<_, _>>()?;
            let inspection = Inspection { network, plan, names, facts, core, own, timetable: loops[0].1, jobs };
            inspection.boot()?;
            for (context, (rounds, timetable)) in loops.iter().enumerate() {
                inspection.start(context, timetable)?;
                inspection.releases(context, rounds, timetable)?;
            }
            (0..core.visits.len()).try_for_each(|tag| inspection.job(tag))
        };
        if let Err(what) = inspect() {
            found.push(Violation::WrongCode { core: core.id, what });
        }
    }
}

impl Inspection<'_> {
    /// The tables are filled before the one wait of the boot, and the slot counter starts in the cycle that it ends.
    fn boot(&self) -> Result<(), String> {
        let ready = self.plan.ready.0 as u32;
        if self.timetable.waits != [(BOOT_TAG, ready)] {
            return Err(format!("does not end its boot at cycle {ready}"));
        }
        let mut written = BTreeMap::new();
        for write in &self.timetable.writes {
            let in_time = match write.register {
                register::NOC_PERIOD => write.time == Some(ready),
                _ => write.after_waits == 0,
            };
            if !in_time {
                return Err(format!("writes register {} at the wrong time", write.register));
            }
            if written.insert((write.register, write.index), write.value).is_some() {
                return Err(format!("writes entry {} of register {} twice", write.index, write.register));
            }
        }
        let planned = self.planned_registers();
        match planned.keys().chain(written.keys()).find(|key| planned.get(key) != written.get(key)) {
            None => Ok(()),
            Some((register::NOC_SLOT, slot)) => Err(format!("has a wrong word in slot {slot} of its table")),
            Some((register, index)) => Err(format!("has a wrong value in entry {index} of register {register}")),
        }
    }

    /// The value for each register and index.
    fn planned_registers(&self) -> BTreeMap<(u32, u32), u32> {
        let plan = self.plan;
        let mut values = BTreeMap::new();
        if plan.transfers_from(self.core.id).next().is_some() {
            values.insert((register::NOC_PERIOD, 0), plan.noc_period as u32);
            values.extend((0..plan.noc_period as u32).map(|slot| ((register::NOC_SLOT, slot), 0)));
        }
        for transfer in plan.transfers_from(self.core.id) {
            values.insert((register::NOC_LENGTH, transfer.channel as u32), transfer.words as u32);
            for slot in &transfer.slots {
                values.insert((register::NOC_SLOT, slot.slot as u32), slot_entry(transfer.channel, slot.route));
            }
        }
        for context in 1..self.core.contexts.len() {
            values.insert((register::CONTEXT, context as u32), self.own.address(&Names::entry(context)));
        }
        if self.core.id == 0 {
            values.insert((register::ADC_FIRST, 0), plan.first_frame.0 as u32);
            values.insert((register::DAC_FIRST, 0), (plan.first_frame + plan.latency).0 as u32);
        }
        values
    }

    /// A context takes its own stack, and a later one does nothing before its first job.
    fn start(&self, context: usize, timetable: &Timetable) -> Result<(), String> {
        let top = match context {
            0 => self.own.address("__stack_top"),
            _ => self.own.symbols.get(&Names::stack(context)).map_or(0, |stack| stack.end as u32),
        };
        if timetable.stack_top != top {
            return Err(format!("gives context {context} the wrong stack"));
        }
        if context > 0 && (timetable.stores || !timetable.writes.is_empty() || !timetable.waits.is_empty()) {
            return Err(format!("lets context {context} do more than run its jobs"));
        }
        Ok(())
    }

    /// The right function starts at the right cycle, in the opening and in every lap.
    fn releases(&self, context: usize, rounds: &Rounds, timetable: &Timetable) -> Result<(), String> {
        let mut real = timetable.releases.iter();
        for round in 0..rounds.opening + rounds.lap {
            for (tag, start) in rounds.due(round) {
                let time = self.plan.since_reset(start);
                let window = self.plan.jobs[self.core.visits[tag].actor].window;
                let deadline = (context > 0).then(|| self.plan.since_reset(start + window));
                if real.next() != Some(&Release { round, tag: tag as u32, time, entry: self.jobs[tag].entry, deadline })
                {
                    return Err(format!("does not start {} at cycle {time}", self.name(tag)));
                }
            }
        }
        if real.next().is_some() {
            return Err("starts a job that is not due".into());
        }
        if timetable.lap_cycles != rounds.lap_cycles().0 as u32 {
            return Err("has rounds of the wrong length".into());
        }
        Ok(())
    }

    /// A job leaves the tile's set-up alone, and makes exactly its planned transfers.
    fn job(&self, tag: usize) -> Result<(), String> {
        let (job, name) = (self.jobs[tag], self.name(tag));
        let actor = self.core.visits[tag].actor;
        let is_output = self.network.actors[actor].code == Code::Output;
        let is_forbidden =
            |register: &&u32| SET_AT_BOOT.contains(register) || **register == register::DAC && !is_output;
        if let Some(register) = job.registers.iter().find(is_forbidden) {
            return Err(format!("lets {name} write register {register}"));
        }

        let sends = job.sends(self.timetable).map_err(|doubt| format!("cannot be followed: {doubt}"))?;
        let transfers: Vec<_> = self.plan.transfers.iter().filter(|transfer| transfer.port.actor == actor).collect();
        if sends.len() != transfers.len() {
            return Err(format!("has {} sends in {name}, and not {}", sends.len(), transfers.len()));
        }
        for transfer in transfers {
            let send = sends.iter().find(|send| send.channel as usize == transfer.channel);
            let send = send.ok_or_else(|| format!("does not send {name} on channel {}", transfer.channel))?;
            if !self.goes_round(&send.from, transfer, self.core.id) {
                return Err(format!("sends {name} from the wrong address"));
            }
            if !self.goes_round(&send.to, transfer, transfer.to_core) {
                return Err(format!("sends {name} to the wrong address"));
            }
            if !self.keeps_its_counters(tag, send) {
                return Err(format!("shares the counters of {name}"));
            }
        }
        Ok(())
    }

    /// Whether `addresses`, repeated for ever, step through the transfer's ring on `core` from its start.
    fn goes_round(&self, addresses: &[u32], transfer: &Transfer, core: usize) -> bool {
        let Some(ring) = self.ring_at(transfer.port, core) else { return false };
        let Some(frames) = self.plan.ring(transfer.port, core).map(|ring| ring.frames) else { return false };
        let frames_a_run =
            plan::frames_per_run(self.network, transfer.port, self.plan.jobs[transfer.port.actor].period);
        let runs = (frames / frames_a_run).max(1);
        let planned = |run: u64| ring.start + run % runs * transfer.words * 4;
        let whole_turns = (addresses.len() as u64).is_multiple_of(runs);
        whole_turns && (0..).zip(addresses).all(|(run, &address)| u64::from(address) == planned(run))
    }

    /// Whether nothing but the job writes the words that a send's addresses come from: no other job, and no ring.
    fn keeps_its_counters(&self, tag: usize, send: &Send) -> bool {
        let rings = self.plan.rings.iter().filter(|ring| ring.core == self.core.id);
        let rings: Vec<_> = rings.filter_map(|ring| self.ring_at(ring.port, ring.core)).collect();
        send.counters.iter().all(|&counter| {
            let in_a_ring = rings.iter().any(|ring| ring.contains(&counter.into()));
            let by_another = self.jobs.iter().enumerate().any(|(other, job)| other != tag && job.stores_to(counter));
            !in_a_ring && !by_another
        })
    }

    /// The addresses that a core's own ELF gives a ring.
    fn ring_at(&self, port: Port, core: usize) -> Option<&std::ops::Range<u64>> {
        let index = self.plan.cores.iter().position(|own| own.id == core)?;
        self.facts[index].symbols.get(&self.names.ring(port))
    }

    fn name(&self, tag: usize) -> String {
        format!("`{}`", self.network.actors[self.core.visits[tag].actor].name)
    }
}

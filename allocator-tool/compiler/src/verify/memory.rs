//! Code, data and stack fit; rings are where the network expects them; no two actors share SRAM.

use sdf_design::network::Network;
use sdf_soc::map::{BANK_BYTES, CODE_BYTES, DATA_BASE, DATA_BYTES, SRAM_WORDS, TILES_PER_SRAM};

use super::{CoreFacts, Violation, require};
use crate::emit::Names;
use crate::plan::{Place, Plan, Ring};

/// The cores whose rings are too large by the plan alone, which need no compiler to find.
pub fn banks(plan: &Plan) -> Vec<Violation> {
    let mut found = Vec::new();
    for core in plan.cores.iter().map(|core| core.id) {
        let bytes = |keep: fn(Place) -> bool| {
            plan.rings.iter().filter(|ring| ring.core == core && keep(ring.place)).map(Ring::bytes).sum::<u64>()
        };
        let fullest = bytes(|place| matches!(place, Place::Inbox(_))).max(bytes(|place| place == Place::Outbox));
        let data = bytes(|_| true).saturating_sub(DATA_BYTES.into());
        found.extend(
            fullest.checked_sub(BANK_BYTES.into()).filter(|&by| by > 0).map(|by| Violation::BankFull { core, by }),
        );
        found.extend((data > 0).then_some(Violation::MemoryFull { core, code: 0, data }));
    }
    found
}

pub fn check(network: &Network, plan: &Plan, names: &Names, facts: &[CoreFacts], found: &mut Vec<Violation>) {
    found.extend(banks(plan));
    let middle = u64::from(DATA_BASE + BANK_BYTES);
    for (core, facts) in plan.cores.iter().zip(facts) {
        let code = facts.code_bytes.saturating_sub(CODE_BYTES.into());
        let data = (facts.data_bytes + facts.stack_bytes).saturating_sub(DATA_BYTES.into());
        if code + data > 0 {
            found.push(Violation::MemoryFull { core: core.id, code, data });
            continue;
        }
        for (context, own) in facts.contexts.iter().enumerate().skip(1) {
            let size = facts.symbols.get(&Names::stack(context)).map_or(0, |stack| stack.end - stack.start);
            let user = core.visits_of(context).next().filter(|_| own.stack_bytes > size);
            found.extend(user.map(|(_, visit)| Violation::StackFull { actor: visit.actor, needed: own.stack_bytes }));
        }
        for ring in plan.rings.iter().filter(|ring| ring.core == core.id) {
            let name = names.ring(ring.port);
            let placed = facts.symbols.get(&name).is_some_and(|at| {
                at.end - at.start == ring.bytes()
                    && match ring.place {
                        Place::Anywhere => true,
                        Place::Outbox => at.start >= middle,
                        Place::Inbox(address) => at.start == address && at.end <= middle,
                    }
            });
            require(placed, found, || format!("ring {name} is not where core {} needs it", core.id));
        }
    }
    let mut regions = Vec::new();
    for (actor, job) in network.actors.iter().zip(&plan.jobs) {
        let words = actor.kernel().map_or(0, |kernel| kernel.sram as u64);
        let fits = job.sram.end == job.sram.start + words && job.sram.end <= SRAM_WORDS.into();
        require(fits, found, || format!("`{}` does not fit its SRAM", actor.name));
        regions.extend((words > 0).then_some((job.core / TILES_PER_SRAM, job.sram.start, job.sram.end)));
    }
    regions.sort();
    let apart = regions.windows(2).all(|pair| pair[0].0 != pair[1].0 || pair[0].2 <= pair[1].1);
    require(apart, found, || "two actors share SRAM".into());
}

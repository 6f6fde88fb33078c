//! Refusals that need no search: sums that no mapping can change.

use super::{heaviest_first, load};
use crate::model::Model;
use crate::{CORES_PER_SRAM, Memory, MemoryKind, Refusal};

pub fn screen(model: &Model) -> Result<(), Refusal> {
    let cores = model.problem.cores;
    let available = model.frame as u64;
    for unit in &model.units {
        let needed = load(model, &unit.actors);
        if needed > available {
            let actor = heaviest_first(model, unit.actors.clone())[0];
            return Err(Refusal::ActorTooHeavy { actor, needed, available });
        }
        memory(model, &unit.actors, None, 1)?;
    }
    let all: Vec<usize> = (0..model.actors()).collect();
    let needed = load(model, &all);
    if needed > available * cores as u64 {
        let (actor, available) = (heaviest_first(model, all)[0], available * cores as u64);
        return Err(Refusal::Overloaded { actor, needed, available });
    }
    for &core in &model.core_order[..model.pinned_cores] {
        let pinned = model.units.iter().filter(|unit| unit.pin == Some(core));
        let actors: Vec<usize> = pinned.flat_map(|unit| unit.actors.iter().copied()).collect();
        let needed = load(model, &actors);
        if needed > available {
            return Err(Refusal::CoreOverloaded { core, actors: heaviest_first(model, actors), needed, available });
        }
        memory(model, &actors, Some(core), 1)?;
    }
    memory(model, &all, None, cores)
}

/// Checks that `actors` could fit the memory of `cores` cores.
fn memory(model: &Model, actors: &[usize], core: Option<usize>, cores: usize) -> Result<(), Refusal> {
    let problem = model.problem;
    let check = |kind, amount: fn(&Memory) -> u64, copies: usize| {
        let of = |actor: &usize| amount(&problem.actors[*actor].memory);
        let reserved = core.and_then(|core| problem.reserved.get(core)).map_or(0, amount);
        let needed = actors.iter().map(of).sum::<u64>() + reserved;
        let available = amount(&problem.machine.memory) * copies as u64;
        match actors.iter().copied().max_by_key(of) {
            Some(actor) if needed > available => Err(Refusal::MemoryFull { kind, core, actor, needed, available }),
            _ => Ok(()),
        }
    };
    check(MemoryKind::Code, |memory| memory.code, cores)?;
    check(MemoryKind::Data, |memory| memory.data, cores)?;
    check(MemoryKind::Sram, |memory| memory.sram, cores.div_ceil(CORES_PER_SRAM))
}

//! Pass 5: compiles each actor by itself, and bounds its machine code.

mod explain;
mod outputs;

use std::collections::{BTreeMap, BTreeSet};

use object::{Object, ObjectSymbol};
use serde::{Deserialize, Serialize};

pub use explain::explain;
pub use outputs::trust_whole_writers;

use crate::emit::{Probe, probe_program};
use crate::expand::Expanded;
use crate::plan::{Cycles, Frames};
use crate::support::{Diagnostic, Result, parallel};
use crate::toolchain::{Toolchain, fingerprint};

/// What one run of an actor takes.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Bounds {
    pub cycles: Cycles,
    pub code_bytes: u64,
    pub stack_bytes: u64,
    /// What its longest instruction needs of a gap, in a later context.
    pub room: Cycles,
}

/// Bounds these actors, each at its period.
pub fn bound(expanded: &Expanded, toolchain: &Toolchain, jobs: &[(usize, Frames)]) -> Result<Vec<Bounds>> {
    let user_files = &expanded.graph.catalogue.user_files;
    let probes: Vec<_> = jobs.iter().map(|&(actor, period)| Probe::new(&expanded.network, actor, period)).collect();
    let context = (toolchain.key(&probe_program(&[], user_files)), env!("CARGO_PKG_VERSION"));
    let key = |probe: &Probe| fingerprint(&(&context, probe));
    let distinct: BTreeSet<_> = probes.iter().collect();
    let mut known: BTreeMap<_, Bounds> =
        distinct.iter().filter_map(|&probe| Some((probe, toolchain.cache().recall(&key(probe))?))).collect();
    let unknown: Vec<_> = distinct.into_iter().filter(|probe| !known.contains_key(probe)).collect();
    // Starting the compiler costs as much as a few probes.
    let batches = parallel::threads().min(unknown.len().div_ceil(4));
    let batches: Vec<Vec<_>> =
        (0..batches).map(|first| unknown.iter().copied().skip(first).step_by(batches).collect()).collect();
    let analyse = |batch: &Vec<&Probe>| -> Result<Vec<Bounds>> {
        let elf = toolchain.elf(&probe_program(batch, user_files))?;
        let program = sdf_wcet::Program::parse(&elf).map_err(|error| Diagnostic::new(error.to_string()))?;
        let sizes = symbols(&elf);
        let one = |(index, &probe): (usize, &&Probe)| {
            let function = Probe::function(index);
            let actor = || probes.iter().position(|own| own == probe).map(|job| jobs[job].0);
            let bound = program.bound(&function).map_err(|error| explain(expanded, actor(), &error))?;
            let code_bytes = sizes.get(&function).map_or(0, |symbol| symbol.end - symbol.start);
            Ok(Bounds {
                cycles: Cycles::of(bound.cycles),
                code_bytes,
                stack_bytes: bound.stack_bytes.into(),
                room: bound.room.into(),
            })
        };
        batch.iter().enumerate().map(one).collect()
    };
    for (batch, results) in batches.iter().zip(parallel::map(&batches, analyse)) {
        for (&probe, bounds) in batch.iter().zip(results?) {
            toolchain.cache().note(&key(probe), &bounds);
            known.insert(probe, bounds);
        }
    }
    for (probe, &(actor, _)) in probes.iter().zip(jobs) {
        explain::check_variables(expanded, actor, known[probe].stack_bytes)?;
    }
    Ok(probes.iter().map(|probe| known[probe]).collect())
}

/// The addresses that each symbol of an ELF covers.
pub fn symbols(elf: &[u8]) -> BTreeMap<String, std::ops::Range<u64>> {
    let Ok(file) = object::read::elf::ElfFile32::<object::LittleEndian>::parse(elf) else { return BTreeMap::new() };
    let entry = |symbol: object::read::elf::ElfSymbol32<_>| {
        Some((symbol.name().ok()?.into(), symbol.address()..symbol.address() + symbol.size()))
    };
    file.symbols().filter_map(entry).collect()
}

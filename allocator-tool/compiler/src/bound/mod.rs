//! Pass 5: compiles each actor by itself, and bounds its machine code.

mod outputs;

use std::collections::{BTreeMap, BTreeSet};

use object::{Object, ObjectSymbol};
use serde::{Deserialize, Serialize};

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
}

/// Bounds each actor at its period in `periods`.
pub fn bound(expanded: &Expanded, toolchain: &Toolchain, periods: &[Frames]) -> Result<Vec<Bounds>> {
    let user_files = &expanded.graph.catalogue.user_files;
    let probes: Vec<_> =
        periods.iter().enumerate().map(|(actor, &period)| Probe::new(&expanded.network, actor, period)).collect();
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
            let bound = program
                .bound(&function)
                .map_err(|error| explain(expanded, probes.iter().position(|own| own == probe), &error))?;
            let code_bytes = sizes.get(&function).map_or(0, |symbol| symbol.end - symbol.start);
            Ok(Bounds { cycles: Cycles::of(bound.cycles), code_bytes, stack_bytes: bound.stack_bytes.into() })
        };
        batch.iter().enumerate().map(one).collect()
    };
    for (batch, results) in batches.iter().zip(parallel::map(&batches, analyse)) {
        for (&probe, bounds) in batch.iter().zip(results?) {
            toolchain.cache().note(&key(probe), &bounds);
            known.insert(probe, bounds);
        }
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

/// Points at the user's own line if the fault is in their effect, and at the node that uses it.
pub fn explain(expanded: &Expanded, actor: Option<usize>, error: &sdf_wcet::Error) -> Diagnostic {
    let graph = &expanded.graph;
    let own_line = error.locations.iter().find_map(|location| {
        let file = graph
            .catalogue
            .user_files
            .iter()
            .find(|file| location.file.as_ref().is_some_and(|path| file.is_at(path)))?;
        Some((&file.source, file.source.line(location.line? as usize)))
    });
    let subject = actor.map_or("the firmware".into(), |actor| format!("`{}`", expanded.network.actors[actor].name));
    let mut diagnostic = Diagnostic::new(format!("the time that {subject} takes cannot be proved: {}", error.cause));
    diagnostic = match (own_line, error.location()) {
        (Some((source, span)), _) => diagnostic.at(source, &span),
        (None, Some(location)) => diagnostic.note(format!("at {location}")),
        (None, None) => diagnostic,
    };
    if let Some(node) = actor.and_then(|actor| expanded.network.actors[actor].node) {
        diagnostic = diagnostic.at(&graph.source, &graph.nodes[node].span);
    }
    diagnostic.help(error.remedy())
}

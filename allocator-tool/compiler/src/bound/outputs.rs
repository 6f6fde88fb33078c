//! Spares a user's kernel the silencing of its outputs, where its machine code shows that nothing would hear it.

use std::borrow::Cow;
use std::collections::BTreeMap;

use sdf_design::network::Code;

use super::symbols;
use crate::emit::{Probe, probe_program};
use crate::expand::Expanded;
use crate::toolchain::Toolchain;

/// The same graph, trusting each kernel that always writes every output sample, and reads none before it has.
///
/// A kernel that does not compile or cannot be followed stays untrusted. Bounding it then says what is wrong.
pub fn trust_whole_writers<'e>(expanded: &'e Expanded, toolchain: &Toolchain) -> Cow<'e, Expanded> {
    let network = &expanded.network;
    let mut actors_by_probe: BTreeMap<Probe, Vec<usize>> = BTreeMap::new();
    for (index, actor) in network.actors.iter().enumerate() {
        if actor.kernel().is_some_and(|kernel| kernel.untrusted) {
            actors_by_probe.entry(Probe::one_firing(network, index)).or_default().push(index);
        }
    }
    let mut result = Cow::Borrowed(expanded);
    if actors_by_probe.is_empty() {
        return result;
    }

    let probes: Vec<_> = actors_by_probe.keys().collect();
    let Ok(elf) = toolchain.elf(&probe_program(&probes, &expanded.graph.catalogue.user_files)) else { return result };
    let Ok(program) = sdf_wcet::Program::parse(&elf) else { return result };
    let symbols = symbols(&elf);
    for (index, actors) in actors_by_probe.values().enumerate() {
        let Some(outputs) = symbols.get(&Probe::outputs(index)) else { continue };
        let addresses = outputs.start as u32..outputs.end as u32;
        let writes_all = program.overwrites(&Probe::function(index), addresses);
        for &actor in actors {
            if let Code::Kernel(kernel) = &mut result.to_mut().network.actors[actor].code {
                kernel.untrusted = !writes_all;
            }
        }
    }
    result
}

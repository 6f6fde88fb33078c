//! Makes a background job late on purpose.

use sdf_noc_sim::Simulator;
use sdf_rtl::Rtl;
use sdf_soc::bench::{Bench, MissKind, Recorder};
use sdf_soc::isa::Instruction;

use super::built;
use super::mutant::{Mutant, instructions};
use crate::emit::Names;

const GRAPH: &str = r#"(
    cores: 1,
    nodes: {"a": Task(cycles: 700), "slow": Task(cycles: 20000, block: 64)},
    connections: ["in -> a -> out", "in -> slow -[128]-> out"],
)"#;

#[test]
fn the_verifier_and_both_simulators_catch_a_longer_loop() {
    let built = built(GRAPH);
    let (network, plan) = (&built.0.network, &built.1.plan);
    let slow = network.actors.iter().position(|actor| actor.name == "slow").unwrap();
    let tag = plan.cores[0].visits.iter().position(|visit| visit.actor == slow).unwrap();
    assert_eq!(plan.cores[0].visits[tag].context, 1);

    // The task counts a register down from some thousands, and one `lui` gives it the upper part of that.
    let code = instructions(&built, 0, &Names::new(network).job(slow));
    let counts_down = |own: &&(u32, Instruction)| matches!(own.1, Instruction::OpImm { imm: -1, .. });
    let &(step, count_down) = code.iter().rfind(counts_down).unwrap();
    let loads_count = |&&(address, own): &&(u32, Instruction)| {
        address < step && matches!(own, Instruction::Lui { .. }) && own.destination() == count_down.destination()
    };
    let &(address, _) = code.iter().rfind(loads_count).unwrap();
    let on_time = Mutant::new(&built, 0, address, |word| word);
    let late = Mutant::new(&built, 0, address, |word| word + (2 << 12));

    assert_eq!(on_time.verdict(), None);
    let verdict = late.verdict().unwrap();
    assert!(verdict.contains("slow") && verdict.contains("cycles"), "{verdict}");

    let models = tempfile::tempdir().unwrap();
    let rtl = Rtl::new(models.path());
    let misses = |bench: &dyn Bench, mutant: &Mutant| {
        bench.run(&mutant.setup(200), &mut Recorder::playing([[0; 2]; 200])).unwrap().misses
    };
    assert_eq!(misses(&Simulator, &on_time), []);
    let missed = misses(&Simulator, &late);
    assert_eq!(missed[0].kind, MissKind::LateJob { tag: tag as u32 });
    assert_eq!(misses(&rtl, &late), missed);
}

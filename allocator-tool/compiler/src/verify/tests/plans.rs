//! Breaks a real build's plan in each way that matters, and expects the verifier to say so.

use sdf_soc::map::DATA_BYTES;

use super::{BUILT, actor};
use crate::emit::Names;
use crate::plan::{Cycles, Frames, Place, Plan, Port};
use crate::verify::{CoreFacts, Violation, verify};

/// What is wrong with the plan itself. The code was compiled for another, and of course differs from it.
fn violations(damage: impl FnOnce(&mut Plan, &mut [CoreFacts])) -> Vec<Violation> {
    let (expanded, build) = &*BUILT;
    let (mut plan, mut facts): (_, Vec<_>) =
        (build.plan.clone(), build.cores.iter().map(|core| core.facts.clone()).collect());
    damage(&mut plan, &mut facts);
    let mut found = verify(&expanded.network, &plan, &Names::new(&expanded.network), &facts);
    found.retain(|violation| !matches!(violation, Violation::WrongCode { .. }));
    found
}

/// Moves a job, in its core's loop too.
fn shift(plan: &mut Plan, actor: usize, by: Cycles) {
    plan.jobs[actor].start.0 += by.0;
    plan.cores
        .iter_mut()
        .flat_map(|core| &mut core.visits)
        .filter(|visit| visit.actor == actor)
        .for_each(|visit| visit.offset.0 += by.0);
}

#[track_caller]
fn assert_finds(found: Vec<Violation>, wanted: impl Fn(&Violation) -> bool) {
    assert!(found.iter().any(wanted), "{found:?}");
}

#[test]
fn the_real_plan_passes() {
    assert_eq!(violations(|_, _| {}), []);
}

#[test]
fn a_window_one_cycle_short() {
    let cycles = BUILT.1.job_cycles(actor("d"));
    assert_eq!(violations(|plan, _| plan.jobs[actor("d")].window = cycles), []);
    assert_eq!(
        violations(|plan, _| plan.jobs[actor("d")].window = cycles - Cycles(1)),
        [Violation::Overrun { actor: actor("d"), by: Cycles(1) }]
    );
}

#[test]
fn a_job_that_leaves_the_executor_no_time() {
    let found = violations(|plan, _| {
        let (a, b, cycles) = (actor("a"), actor("b"), BUILT.1.job_cycles(actor("a")));
        plan.jobs[a].window = cycles;
        shift(plan, b, plan.jobs[a].start + cycles - plan.jobs[b].start);
    });
    assert_finds(found, |found| matches!(*found, Violation::Overrun { actor: late, .. } if late == actor("a")));
}

#[test]
fn a_read_one_cycle_before_the_transfer_ends() {
    let (reader, writer) = (actor("d"), actor("in"));
    let early_by = |cycles| {
        violations(|plan, _| {
            let bound = plan.transfers.iter().find(|transfer| transfer.to_core == 3).unwrap().bound;
            let arrival = plan.jobs[writer].start + plan.jobs[writer].window + bound;
            shift(plan, reader, arrival - Cycles(cycles) - plan.jobs[reader].start);
        })
    };
    assert!(!early_by(0).contains(&Violation::EarlyRead { reader, writer }));
    assert!(early_by(1).contains(&Violation::EarlyRead { reader, writer }));
}

#[test]
fn a_ring_that_is_too_short() {
    let (reader, writer) = (actor("c"), actor("b"));
    let found = violations(|plan, facts| {
        let port = Port { actor: writer, port: 0 };
        let ring = plan.rings.iter_mut().find(|ring| ring.port == port && ring.core == 2).unwrap();
        ring.frames = 4;
        let symbol = facts[2].symbols.get_mut(&Names::new(&BUILT.0.network).ring(port)).unwrap();
        symbol.end = symbol.start + ring.bytes();
    });
    assert_eq!(found, [Violation::Overwritten { reader, writer }]);
}

#[test]
fn two_channels_in_one_slot() {
    let found = violations(|plan, _| plan.transfers[1].slots[0].slot = plan.transfers[0].slots[0].slot);
    assert_finds(found, |found| matches!(found, Violation::Collision { tile: 0, .. }));
}

#[test]
fn a_stack_that_meets_the_data() {
    let found = violations(|_, facts| facts[1].stack_bytes = u64::from(DATA_BYTES) - facts[1].data_bytes + 4);
    assert_eq!(found, [Violation::MemoryFull { core: 1, code: 0, data: 4 }]);
}

#[test]
fn a_latency_that_cannot_be_kept() {
    assert_eq!(
        violations(|plan, _| plan.latency = plan.latency - Frames(1)),
        [Violation::EarlyRead { reader: actor("out"), writer: actor("out") }]
    );
}

#[test]
fn a_plan_that_disagrees_with_the_machine() {
    let damages: [fn(&mut Plan); 5] = [
        |plan| plan.transfers[0].bound.0 -= 1,
        |plan| plan.transfers[0].slots[0].route = plan.transfers[1].slots[0].route,
        |plan| {
            plan.rings.iter_mut().rfind(|ring| matches!(ring.place, Place::Inbox(_))).unwrap().place =
                Place::Inbox(0x1_0100)
        },
        |plan| plan.ready = Cycles(10),
        |plan| plan.jobs[actor("d")].start.0 += 1,
    ];
    for damage in damages {
        assert_finds(violations(|plan, _| damage(plan)), |found| matches!(found, Violation::Inconsistent(_)));
    }
}

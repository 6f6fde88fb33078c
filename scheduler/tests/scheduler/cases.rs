//! Graphs whose right answer can be worked out by hand, and ones shaped like the real examples.

use fastrand::Rng;
use sdf_scheduler::{Bottleneck, Cost, Memory, Problem, schedule};

use crate::support::check::solved;
use crate::support::graphs::{Graph, IN, OUT, chain, parallel, rig, spectral, tangle};

#[test]
fn a_wire_takes_one_frame_and_one_core() {
    let found = solved(&chain(4, &[]));
    assert_eq!((found.latency, found.lower_bound, found.cores.len()), (1, 1, 1));
}

#[test]
fn four_long_and_then_four_short_tasks_fit_four_cores() {
    let found = solved(&Problem { block: Some(1), ..chain(4, &[800, 800, 800, 800, 400, 400, 400, 400]) });
    assert_eq!((found.cores.len(), found.latency), (4, found.lower_bound));
}

#[test]
fn the_smallest_block_that_fits_is_chosen() {
    // With dispatch and the audio jobs, a block of m frames takes 636 + 1320 m cycles, so m must be 4.
    let mut problem = chain(1, &[0]);
    problem.actors[2].cost = Cost { single: 1900, fixed: 600, each: 1300, extra: 0 };
    let found = solved(&problem);
    assert_eq!((found.jobs[2].period, found.latency), (4, 7));
    assert_eq!(found.bottleneck, Bottleneck::Compute { actor: 2 });
}

#[test]
fn a_long_firing_raises_the_block_of_its_own_core_alone() {
    let mut graph = Graph::new(2);
    let head = graph.chain(IN, &[900], OUT)[0];
    let (long, short) = (graph.task(20_000, 64), graph.task(700, 1));
    [(IN, long, 0), (long, short, 0), (short, OUT, 200)].into_iter().for_each(|(a, b, delay)| graph.edge(a, b, delay));
    let found = solved(&graph.0);
    assert_eq!((found.latency, found.jobs[head].period), (1, 1));
    assert!(found.jobs[short].period >= 16);
}

#[test]
fn a_loop_spans_cores() {
    let mut graph = Graph::new(4);
    let tasks = graph.chain(IN, &[1200, 1200, 1200], OUT);
    graph.edge(tasks[2], tasks[0], 3);
    assert_eq!(solved(&graph.0).latency, 3);
}

#[test]
fn glides_add_no_latency_and_share_a_window() {
    // The glides take about 1,000 cycles in all, and a frame has about 300 to spare.
    let mut graph = Graph::new(1);
    let tasks = graph.chain(IN, &[150; 7], OUT);
    graph.glides(&tasks, &mut Rng::with_seed(3));
    let found = solved(&graph.0);
    assert_eq!(found.latency, 1);
    assert!(found.jobs.iter().any(|job| job.start < 0));
}

#[test]
fn a_source_needs_no_input() {
    let mut graph = Graph::new(4);
    let source = graph.task(1000, 1);
    graph.chain(source, &[1000], OUT);
    assert_eq!(solved(&Problem { input: None, ..graph.0 }).latency, 2);
}

#[test]
fn pins_are_honoured_and_may_leave_cores_out() {
    let mut problem = chain(4, &[100, 100]);
    problem.actors[3].pin = Some(3);
    assert_eq!(solved(&problem).cores.iter().map(|core| core.id).collect::<Vec<_>>(), [0, 3]);
}

#[test]
fn memory_alone_can_call_for_more_cores() {
    let mut problem = chain(8, &[100, 100]);
    problem.actors[2].memory.data = 40_000;
    problem.reserved = vec![Memory { data: 30_000, ..Memory::default() }];
    assert_eq!(solved(&problem).jobs[2].core, 1);
    problem.actors[2..].iter_mut().for_each(|actor| actor.memory.sram = 400_000);
    let jobs = solved(&problem).jobs;
    assert_ne!(jobs[2].core / 4, jobs[3].core / 4);
}

#[test]
fn a_ring_holds_an_edges_delay() {
    let mut graph = Graph::new(1);
    graph.edge(IN, OUT, 1000);
    assert!((4000..4010).contains(&solved(&graph.0).cores[0].memory.data));
}

#[test]
fn a_guitar_rig_takes_at_most_three_frames() {
    let found = solved(&rig(4));
    assert!(found.latency <= 3, "{found:?}");
    assert_eq!(schedule(&rig(4)), Ok(found));
}

#[test]
fn nearly_full_cores_need_no_larger_block() {
    let found = solved(&parallel(4, 16, 335));
    assert_eq!(found.latency, 2);
}

#[test]
fn a_spectral_effect_waits_for_its_block_and_its_stages() {
    let found = solved(&spectral(4));
    assert!(found.latency <= found.lower_bound + 8, "{found:?}");
}

#[test]
fn a_large_graph_gets_a_valid_schedule() {
    solved(&tangle(1, 120, 16, 75));
}

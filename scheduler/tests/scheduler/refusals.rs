//! Each refusal, with its numbers.

use sdf_scheduler::{Cost, MemoryKind, Problem, Refusal, schedule};

use crate::support::check::solved;
use crate::support::graphs::{Graph, IN, OUT, chain};

fn refused(problem: &Problem) -> Refusal {
    schedule(problem).expect_err("it does not fit")
}

fn per_frame(cores: usize, cycles: &[u64]) -> Problem {
    Problem { block: Some(1), ..chain(cores, cycles) }
}

#[test]
fn an_actor_heavier_than_a_core() {
    assert_eq!(
        refused(&per_frame(4, &[100, 1600])),
        Refusal::ActorTooHeavy { actor: 3, needed: 1612, available: 1500 }
    );
}

#[test]
fn a_graph_heavier_than_all_cores() {
    let expected = Refusal::Overloaded { actor: 3, needed: 3380, available: 3000 };
    assert_eq!(refused(&per_frame(2, &[1000, 1300, 1000])), expected);
}

#[test]
fn an_overloaded_pin() {
    let mut problem = per_frame(4, &[700, 900]);
    problem.actors[2..].iter_mut().for_each(|actor| actor.pin = Some(2));
    assert_eq!(
        refused(&problem),
        Refusal::CoreOverloaded { core: 2, actors: vec![3, 2], needed: 1624, available: 1500 }
    );
}

#[test]
fn tasks_that_fit_in_total_but_cannot_be_divided() {
    let refusal = refused(&chain(2, &[900, 900, 900]));
    assert!(matches!(refusal, Refusal::NotFound { needed: 1800..1900, available: 1500, .. }), "{refusal:?}");
}

#[test]
fn a_period_beyond_its_limit() {
    let problem = Problem { block: Some(200), ..chain(1, &[]) };
    assert_eq!(refused(&problem), Refusal::PeriodTooLong { actor: IN, period: 200, limit: 128 });
}

#[test]
fn each_full_memory() {
    let full = |change: fn(&mut Problem)| {
        let mut problem = chain(2, &[100, 100, 100]);
        change(&mut problem);
        match refused(&problem) {
            Refusal::MemoryFull { kind, actor, needed, available, .. } if needed > available => (kind, actor),
            other => panic!("{other:?}"),
        }
    };
    assert_eq!(full(|problem| problem.actors[3].memory.code = 40_000), (MemoryKind::Code, 3));
    assert_eq!(full(|problem| problem.actors[2..].iter_mut().for_each(|a| a.memory.data = 40_000)).0, MemoryKind::Data);
    assert_eq!(
        full(|problem| problem.actors[2..].iter_mut().for_each(|a| a.memory.sram = 200_000)).0,
        MemoryKind::Sram
    );
    assert_eq!(full(|problem| problem.edges[1].delay = 20_000), (MemoryKind::Data, 2));
    let remote = |problem: &mut Problem| {
        problem.actors[4].pin = Some(1);
        problem.edges[3].delay = 10_000;
    };
    assert_eq!(full(remote), (MemoryKind::ReceivedRings, 4));
}

#[test]
fn a_stream_too_wide_for_the_network() {
    let mut problem = per_frame(2, &[1000, 1000]);
    problem.edges.iter_mut().for_each(|edge| edge.words = 400);
    problem.actors[3].pin = Some(1);
    problem.actors[2].pin = Some(0);
    assert!(matches!(refused(&problem), Refusal::ChannelTooSlow { needed: 2636, available: 1500, .. }));
}

#[test]
fn a_tight_loop_says_the_least_delay_that_works() {
    for (block, delay) in [(1, 0), (1, 2), (8, 3), (8, 12)] {
        let mut graph = Graph::new(4);
        let tasks = graph.chain(IN, &[1200, 0, 1200], OUT);
        graph.0.actors[tasks[1]].period = block;
        graph.0.actors[tasks[1]].cost = Cost::linear(1200 * block);
        graph.edge(tasks[2], tasks[0], delay);
        let mut problem = graph.0;
        let Refusal::LoopTooTight { mut actors, edge, needed, available, delay } = refused(&problem) else {
            panic!("{:?}", refused(&problem));
        };
        actors.sort_unstable();
        assert_eq!((actors, edge), (tasks, 4));
        assert!(needed > available);
        problem.edges[edge].delay = delay;
        solved(&problem);
        problem.edges[edge].delay -= 1;
        refused(&problem);
    }
}

#[test]
fn nonsense_is_refused_and_never_panics() {
    let changes: [fn(&mut Problem); 9] = [
        |problem| problem.cores = 0,
        |problem| problem.output = 9,
        |problem| problem.block = Some(0),
        |problem| problem.edges[0].to = 9,
        |problem| problem.actors[2].period = 0,
        |problem| problem.actors[2].cost.each = u64::MAX,
        |problem| problem.actors[2].follows = Some(2),
        |problem| problem.actors[2].early = true,
        |problem| problem.actors[OUT].pin = Some(1),
    ];
    for change in changes {
        let mut problem = chain(2, &[100]);
        change(&mut problem);
        assert!(matches!(refused(&problem), Refusal::Invalid(_)), "{problem:?}");
    }
}

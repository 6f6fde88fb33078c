//! Seeded random graphs: those made from a schedule are accepted, and no answer is ever wrong.

use fastrand::Rng;
use sdf_scheduler::{Actor, Cost, Edge, Memory, Problem, Refusal, schedule};

use crate::support::check::{self, Placement, assert_valid};
use crate::support::graphs::{Graph, IN, OUT, machine};
use crate::support::seeds;
use crate::support::witness::{self, Overheads, Witness};

fn from_witness(seed: u64) -> (Problem, Vec<Placement>) {
    let machine = machine();
    let overheads = Overheads {
        job: machine.dispatch as i64,
        sample: 0,
        send: machine.send as i64,
        skip: machine.skip as i64,
        channel_fixed: machine.channel_fixed as i64,
        channel_per_word: machine.channel_per_word as i64,
    };
    let Witness { cores, tasks, edges } = Witness::new(seed, &overheads);
    let actor = |task: &witness::Task| Actor {
        period: task.block as u64,
        cost: Cost::linear(task.cycles as u64),
        ..Actor::default()
    };
    let actors = tasks.iter().map(actor).collect();
    let edges = edges.iter().map(|&(from, to, delay)| Edge { from, to, delay: delay as u64, words: 1 }).collect();
    let (input, output) = (Some(witness::IN), witness::OUT);
    let problem = Problem { machine, cores, actors, edges, input, output, ..Problem::default() };
    (problem, tasks.iter().map(|task| (task.core, task.period as u64, task.start)).collect())
}

#[test]
fn graphs_made_from_a_schedule_are_accepted() {
    let mut refused = Vec::new();
    for seed in seeds(40) {
        let (problem, witness) = from_witness(seed);
        let known = check::latency(&problem, &witness).expect("the witness is a schedule");
        match schedule(&problem) {
            Ok(found) => {
                assert_valid(&problem, &found);
                assert!(found.lower_bound <= known, "seed {seed}");
            }
            Err(refusal) => refused.push(format!("seed {seed}: {refusal}")),
        }
    }
    assert!(refused.is_empty(), "{refused:#?}");
}

/// Anything that a problem can hold, with no promise that it fits.
fn anything(seed: u64) -> Problem {
    let mut rng = Rng::with_seed(seed);
    let mut graph = Graph::new(6);
    let mut earlier = vec![IN];
    for _ in 0..rng.u32(1..14) {
        let period = [1, 1, 1, 1, 2, 3, 4, 8, 32][rng.usize(..9)];
        let cycles = rng.u64(20..500) * period;
        let task = graph.task(cycles, period);
        let actor = &mut graph.0.actors[task];
        actor.cost = Cost { single: cycles, fixed: cycles / 4, each: cycles * 4 / 5, extra: rng.u64(..3) };
        actor.pin = (rng.u8(..10) == 0).then(|| rng.usize(..2));
        actor.max_period = (rng.u8(..10) == 0).then_some(4 * period);
        actor.memory = Memory { code: rng.u64(..9000), data: rng.u64(..16_000), sram: rng.u64(..90_000) };
        // No input makes a source.
        for _ in 0..[0, 1, 1, 1, 1, 2][rng.usize(..6)] {
            graph.edge(earlier[rng.usize(..earlier.len())], task, if rng.u8(..5) == 0 { rng.u64(..20) } else { 0 });
        }
        earlier.push(task);
        if rng.u8(..8) == 0 {
            graph.edge(task, earlier[rng.usize(1..earlier.len())], rng.u64(..100));
        }
    }
    earlier.iter().rev().step_by(3).for_each(|&task| graph.edge(task, OUT, 0));
    if rng.bool() {
        graph.glides(&earlier[1..], &mut rng);
    }
    graph.0.block = (rng.u8(..4) == 0).then(|| rng.u64(1..=4));
    graph.0
}

#[test]
fn more_cores_never_give_a_worse_answer() {
    let mut improved = 0;
    for seed in seeds(15) {
        let mut previous = None;
        for cores in [2, 3, 4, 6] {
            let problem = Problem { cores, ..anything(seed) };
            let answer = schedule(&problem).inspect(|found| assert_valid(&problem, found));
            assert!(!matches!(answer, Err(Refusal::Invalid(_))), "seed {seed}: {answer:?}");
            let merit = answer.map_or((u64::MAX, 0), |found| (found.latency, found.cores.len()));
            assert!(previous.is_none_or(|previous| merit <= previous), "seed {seed} on {cores} cores");
            improved += u32::from(previous.is_some_and(|previous| merit < previous));
            previous = Some(merit);
        }
    }
    assert!(improved > 0);
}

#[test]
fn the_bound_holds_for_every_fixed_block() {
    for seed in seeds(10) {
        let free = Problem { cores: 3, block: None, ..anything(seed) };
        let Ok(bound) = schedule(&free).map(|found| found.lower_bound) else { continue };
        for block in [1, 2, 4] {
            let fixed = schedule(&Problem { block: Some(block), ..free.clone() });
            assert!(fixed.iter().all(|found| found.latency >= bound), "seed {seed}, block {block}");
        }
    }
}

#[test]
fn the_checker_sees_a_job_moved_by_one_cycle() {
    let problem = crate::support::graphs::chain(2, &[800, 800]);
    let jobs = check::placements(&check::solved(&problem));
    for actor in 0..3 {
        let mut moved = jobs.clone();
        moved[actor].2 -= 1;
        assert!(check::latency(&problem, &moved).is_err(), "actor {actor}");
    }
}

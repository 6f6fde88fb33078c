//! Long jobs in later contexts, checked by playing each core's schedule cycle by cycle.

use num_integer::Integer;
use sdf_scheduler::{Contexts, Job, Problem, Schedule, schedule, schedule_with};

use crate::support::graphs::{Graph, IN, OUT, chain};
use crate::support::seeds;
use crate::support::side_jobs::SideJobs;

const HANDOVER: u64 = 24;
const DISPATCH: u64 = 4;
/// No core is played for longer than this.
const MOST_FRAMES: u64 = 3000;

fn contexts(problem: &Problem) -> Contexts {
    let mut contexts = Contexts::default();
    contexts.later = 3;
    contexts.dispatch = DISPATCH;
    contexts.handover = vec![HANDOVER; problem.actors.len()];
    contexts.most_rounds = 1 << 17;
    contexts
}

fn problem(jobs: &SideJobs, with_long: bool) -> Problem {
    let mut graph = Graph::new(jobs.cores);
    let short: Vec<_> = jobs.short.iter().map(|task| graph.task(task.cycles, 1)).collect();
    let source = |source: Option<usize>| source.map_or(IN, |index| short[index]);
    for (task, &actor) in jobs.short.iter().zip(&short) {
        graph.edge(source(task.source), actor, 0);
    }
    jobs.ends().for_each(|end| graph.edge(short[end], OUT, 0));
    for task in jobs.long.iter().filter(|_| with_long) {
        let actor = graph.task(task.cycles, task.block);
        graph.edge(source(task.source), actor, 0);
        graph.edge(actor, OUT, 2 * task.block);
    }
    graph.0
}

/// The core goes to the earliest context with work. A later one gets nothing of a gap's first cycles.
fn play_core(jobs: &[Job], frame: u64) {
    let pattern = jobs.iter().fold(1, |frames: u64, job| frames.lcm(&job.period));
    let begin = jobs.iter().map(|job| job.start).max().unwrap();
    let mut releases: Vec<_> = jobs.iter().map(|job| job.start).collect();
    let mut left = vec![0; jobs.len()];
    // The cycles for which no earlier context has had work.
    let mut free_for = [u64::MAX / 2; 4];
    for cycle in 0..begin + ((2 * pattern).min(MOST_FRAMES) * frame) as i64 {
        for (index, job) in jobs.iter().enumerate() {
            let period = (job.period * frame) as i64;
            assert!(left[index] == 0 || cycle < releases[index] - period + job.window as i64, "{job:?} is late");
            if cycle == releases[index] {
                let clash = (0..jobs.len()).any(|other| left[other] > 0 && jobs[other].context == job.context);
                assert!(!clash, "{job:?} finds its context busy");
                left[index] = job.cycles + if job.context > 0 { DISPATCH } else { 0 };
                releases[index] += period;
            }
        }
        let running = (0..jobs.len()).filter(|&index| left[index] > 0).min_by_key(|&index| jobs[index].context);
        for (context, cycles) in free_for.iter_mut().enumerate() {
            *cycles = if running.is_some_and(|index| jobs[index].context < context) { 0 } else { *cycles + 1 };
        }
        if let Some(index) = running.filter(|&index| free_for[jobs[index].context] > HANDOVER) {
            left[index] -= 1;
        }
    }
}

fn assert_valid(problem: &Problem, answer: &Schedule) {
    let frame = problem.machine.cycles_per_frame;
    for core in &answer.cores {
        let jobs: Vec<_> = answer.jobs.iter().copied().filter(|job| job.core == core.id).collect();
        play_core(&jobs, frame);
    }
    let run_for = |job: Job, n: u64| job.start + (n / job.period * job.period * frame) as i64;
    for edge in &problem.edges {
        let (from, to) = (answer.jobs[edge.from], answer.jobs[edge.to]);
        let arrival = (from.window + if from.core == to.core { 0 } else { from.transfer }) as i64;
        let in_time = |n| run_for(from, n) + arrival <= run_for(to, n + edge.delay);
        assert!((0..from.period.lcm(&to.period)).all(in_time), "{edge:?}");
    }
    let output = answer.jobs[problem.output];
    assert!(output.start as u64 + output.window + problem.machine.output_setup <= answer.latency * frame);
    assert!(answer.lower_bound <= answer.latency);
}

#[test]
fn a_long_side_branch_adds_nothing_to_a_chain_that_needs_every_core() {
    let mut graph = Graph(chain(4, &[850; 4]));
    let slow = graph.task(300_000, 1024);
    graph.edge(IN, slow, 0);
    graph.edge(slow, OUT, 2048);
    let answer = schedule_with(&graph.0, &contexts(&graph.0)).unwrap();
    assert_valid(&graph.0, &answer);
    assert_eq!((answer.latency, answer.jobs[slow].context), (3, 1));
    assert!(schedule(&graph.0).unwrap().latency > 100);
}

#[test]
fn three_periods_share_one_core() {
    let mut graph = Graph(chain(1, &[400]));
    let long = [(20_000, 64), (400_000, 1024)].map(|(cycles, period)| {
        let actor = graph.task(cycles, period);
        graph.edge(IN, actor, 0);
        graph.edge(actor, OUT, 2 * period);
        actor
    });
    let answer = schedule_with(&graph.0, &contexts(&graph.0)).unwrap();
    assert_valid(&graph.0, &answer);
    assert_eq!((answer.latency, long.map(|actor| answer.jobs[actor].context)), (1, [1, 2]));
}

#[test]
fn contexts_are_not_used_where_they_gain_nothing() {
    let mut graph = Graph(chain(2, &[400]));
    let slow = graph.task(20_000, 64);
    graph.edge(IN, slow, 0);
    graph.edge(slow, OUT, 128);
    assert_eq!(schedule_with(&graph.0, &contexts(&graph.0)).unwrap().jobs, schedule(&graph.0).unwrap().jobs);
}

#[test]
fn long_jobs_with_slack_seldom_add_more_than_a_frame() {
    let count = seeds(40).end;
    let mut worse = Vec::new();
    for seed in 0..count {
        let jobs = SideJobs::new(seed);
        let (plain, whole) = (problem(&jobs, false), problem(&jobs, true));
        let before = schedule(&plain).unwrap().latency;
        let after = schedule_with(&whole, &contexts(&whole)).inspect(|answer| assert_valid(&whole, answer));
        let after = after.map(|answer| answer.latency);
        if !after.as_ref().is_ok_and(|&after| after <= before + 1) {
            worse.push((seed, before, after));
        }
    }
    println!("{} of {count} gained more than a frame: {worse:?}", worse.len());
    assert!(20 * worse.len() as u64 <= count, "{worse:?}");
}

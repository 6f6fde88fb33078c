//! Long jobs run in the gaps of short ones, and so add no latency to them.
//!
//! `SDF_SIDE_JOBS` sets how many random graphs there are.

#[path = "../scheduler/tests/scheduler/support/side_jobs.rs"]
mod side_jobs;

use serde_json::Value;
use side_jobs::SideJobs;

use crate::simulators::assert_agree;
use crate::support::{Folder, node, noise};

const USUAL_GRAPHS: u64 = 6;

const CLIFF: &str = r#"(
    max_latency_ms: 200,
    nodes: {
        "a": Task(cycles: 850), "b": Task(cycles: 850), "c": Task(cycles: 850), "d": Task(cycles: 850),
        "slow": Task(cycles: 300000, block: 1024),
    },
    connections: ["in -> a -> b -> c -> d -> out", "in -> slow -[2048]-> out"],
)"#;

fn latency(report: &Value) -> usize {
    report["latency"]["frames"].as_u64().unwrap() as usize
}

fn contexts(report: &Value) -> impl Iterator<Item = u64> {
    report["jobs"].as_array().unwrap().iter().map(|job| job["context"].as_u64().unwrap())
}

/// Simulates a graph of tasks, which must give the sum of its input at each of `delays`, as late as it reports.
#[track_caller]
fn assert_plays(folder: &Folder, delays: &[usize]) -> Value {
    let input = noise(7, delays.iter().max().unwrap() * 2 + 200, 0.01);
    let (report, output) = folder.play("sim", "graph.ron", std::slice::from_ref(&input), &["--keep-latency"]);
    let heard = |frame: usize, delay: &usize| frame.checked_sub(latency(&report) + delay).map_or(0.0, |at| input[at]);
    let expected: Vec<f64> =
        (0..output[0].len()).map(|frame| delays.iter().map(|delay| heard(frame, delay)).sum()).collect();
    assert!(output[0] == expected, "{}", std::fs::read_to_string(folder.path("graph.ron")).unwrap());
    report
}

#[test]
fn a_long_side_branch_leaves_a_chain_its_latency() {
    let folder = Folder::with_graph(CLIFF);
    let report = assert_plays(&folder, &[0, 2048]);
    assert!(latency(&report) <= 4, "{}", report["latency"]);
    assert_eq!(contexts(&report).max(), Some(1));

    // Its measured time is its own, and not that of the jobs that interrupt it.
    let measured = report["measured"]["nodes"][4]["max_cycles"].as_u64().unwrap();
    let bound = node(&report, "slow")["wcet_cycles"].as_u64().unwrap();
    assert!((300_000..=bound).contains(&measured), "{measured} of {bound}");
}

#[test]
fn three_periods_share_one_core_alike_on_the_rtl_and_across_the_counters_wrap() {
    let folder = Folder::with_graph(
        r#"(
            cores: 1,
            nodes: {"a": Task(cycles: 400), "b": Task(cycles: 2500, block: 8), "c": Task(cycles: 20000, block: 64)},
            connections: ["in -> a -> out", "in -> b -[16]-> out", "a -> c -[128]-> out"],
        )"#,
    );
    let report = assert_plays(&folder, &[0, 16, 128]);
    assert_eq!((latency(&report), contexts(&report).max()), (1, Some(2)));
    let start = 0u32.wrapping_sub(200_000).to_string();
    assert_agree(&folder.path("graph.ron"), 200, &[], &["--counter-start", &start]);

    folder.play("sim", "graph.ron", &[noise(1, 200, 0.1)], &["--trace", "trace.json"]);
    assert!(std::fs::read_to_string(folder.path("trace.json")).unwrap().contains("long jobs, context 2"));
}

#[test]
fn a_users_own_long_effect_runs_in_the_gaps_unchanged() {
    let folder = Folder::with_graph(
        r#"(
            cores: 1,
            effects: ["levels.rs"],
            nodes: {"a": Task(cycles: 700), "slow": Levels},
            connections: ["in -> a -> out", "in -> slow -[128]-> out"],
        )"#,
    );
    // It divides, and keeps an array on its stack and a line in the SRAM.
    folder.write(
        "levels.rs",
        "use sdf_effects::prelude::*;
        #[effect(consumes = 64, produces = 64)]
        pub struct Levels {}
        #[host]
        impl Effect for Levels {
            fn design(&self, node: &mut Node) -> Designed {
                node.single(Work {}).sram(64);
                Ok(())
            }
        }
        #[kernel]
        pub struct Work {}
        impl Kernel for Work {
            type State = ();
            #[inline(always)]
            fn fire(&self, _: &mut (), io: &mut Io) {
                let mut counts = [1u32; 256];
                for sample in io.inputs[0] {
                    counts[sample.raw() as u8 as usize] += 1;
                }
                for (index, (output, input)) in io.outputs[0].iter_mut().zip(io.inputs[0]).enumerate() {
                    let count = counts[input.raw() as u8 as usize].max(1);
                    *output = Sample::from_raw((io.sram.read(index).unsigned_abs() / count) as i32);
                    io.sram.write(index, input.raw());
                }
            }
        }",
    );
    let input = [noise(3, 600, 0.3)];
    let (report, simulated) = folder.play("sim", "graph.ron", &input, &[]);
    assert_eq!((latency(&report), contexts(&report).max()), (1, Some(1)));
    assert!(simulated == folder.play("run", "graph.ron", &input, &[]).1);
    assert_agree(&folder.path("graph.ron"), 260, &[], &[]);
}

#[test]
fn blocks_with_few_common_factors_can_read_one_signal_on_one_core() {
    let folder = Folder::with_graph(
        r#"(
            cores: 1,
            nodes: {"a": Task(cycles: 50000, block: 300), "b": Task(cycles: 90000, block: 512)},
            connections: ["in -> out", "in -> a -[600]-> out", "in -> b -[1024]-> out"],
        )"#,
    );
    assert_eq!(latency(&assert_plays(&folder, &[0, 600, 1024])), 1);
}

fn graph_text(jobs: &SideJobs, with_long: bool) -> String {
    let source = |source: Option<usize>| source.map_or("in".into(), |index| format!("s{index}"));
    let (mut nodes, mut connections) = (String::new(), String::new());
    for (index, task) in jobs.short.iter().enumerate() {
        nodes += &format!("\"s{index}\": Task(cycles: {}),\n", task.cycles);
        connections += &format!("\"{} -> s{index}\",\n", source(task.source));
    }
    connections.extend(jobs.ends().map(|end| format!("\"s{end} -> out\",\n")));
    for (index, task) in jobs.long.iter().enumerate().filter(|_| with_long) {
        nodes += &format!("\"l{index}\": Task(cycles: {}, block: {}),\n", task.cycles, task.block);
        connections += &format!("\"{} -> l{index} -[{}]-> out\",\n", source(task.source), 2 * task.block);
    }
    format!("(cores: {}, max_latency_ms: 200, nodes: {{\n{nodes}}}, connections: [\n{connections}])", jobs.cores)
}

#[test]
fn random_long_jobs_play_on_time_and_seldom_add_more_than_a_frame() {
    let seeds = std::env::var("SDF_SIDE_JOBS").map_or(USUAL_GRAPHS, |count| count.parse().expect("a count"));
    let mut worse = Vec::new();
    for seed in 0..seeds {
        let jobs = SideJobs::new(seed);
        let before = latency(&Folder::with_graph(&graph_text(&jobs, false)).json(&["graph.ron"]));
        let folder = Folder::with_graph(&graph_text(&jobs, true));
        let built = folder.run(&["graph.ron"]);
        if built.code != Some(0) {
            worse.push(format!("seed {seed}: {}", built.stderr));
            continue;
        }
        let delays = jobs.ends().map(|_| 0).chain(jobs.long.iter().map(|task| 2 * task.block as usize));
        let after = latency(&assert_plays(&folder, &delays.collect::<Vec<_>>()));
        if after > before + 1 {
            worse.push(format!("seed {seed}: {before} frames became {after}"));
        }
        // The RTL is slow, so it plays a sample: up to the end of every job's second run.
        if seed % 8 == 0 {
            let longest = jobs.long.iter().map(|task| task.block as usize).max().unwrap();
            assert_agree(&folder.path("graph.ron"), 3 * longest + 16, &[], &[]);
        }
    }
    println!("{} of {seeds} gained more than a frame: {worse:#?}", worse.len());
    assert!(20 * worse.len() as u64 <= seeds, "{worse:#?}");
}

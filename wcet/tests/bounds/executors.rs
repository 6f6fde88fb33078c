//! Stretches between waits and fences, held against the deadline misses that the simulator sees.

use sdf_soc::bench::Event;
use sdf_soc::image::Image;
use sdf_wcet::Point::{self, Entry, Fence, Wait};
use sdf_wcet::{Cause, Stretches};

use crate::generator::{Generator, SHARED};
use crate::rig::{Built, assemble, simulate};

/// Job 1 runs in even rounds and job 2 in every fourth. Each `wait` names a time long past, so it lasts no longer than
/// it must and the jobs' start times show the stretches. The count in `s1` and the one on the stack outlive the waits.
const EXECUTOR: &str = "
    .section .start, \"ax\"; _start: lui sp, %hi(stack_top); addi sp, sp, %lo(stack_top); j main
    function main
    addi sp, sp, -32; li s1, 5; li t0, 7; sw t0, 0(sp); li s0, 0
    li t0, 1000; 1: sram_store zero, t0; addi t0, t0, -1; bnez t0, 1b
    round:
    andi t0, s0, 1; bnez t0, 1f; mv a0, s1; mul t0, zero, zero; wait t0, 1; jal job; mark 1; 1:
    andi t0, s0, 3; bnez t0, 1f; call second; 1:
    addi s0, s0, 1; mul s0, s0, s2; fence; mv s0, s0; j round
    function second
    lw a0, 0(sp); mv s3, ra; wait zero, 2; jal job; mark 2; jr s3
    function job
    addi sp, sp, -16; 1: addi a0, a0, -1; bnez a0, 1b; li s2, 1; addi sp, sp, 16; ret";

fn cycles(stretches: &Stretches, points: &[Point]) -> u64 {
    let find = |pair: &[Point]| stretches.stretches.iter().find(|s| [s.from, s.to] == pair).expect("a stretch").cycles;
    points.windows(2).map(find).sum()
}

fn job_starts(built: &Built) -> Vec<(u32, u64)> {
    let (_, recorder) = simulate(Image::from_elf(&built.elf).unwrap(), 40_000);
    let start = |event| if let Event::Job { tag, start, .. } = event { Some((tag, start)) } else { None };
    recorder.events.into_iter().filter_map(start).collect()
}

#[test]
fn stretches_add_up_to_the_times_between_real_jobs() {
    let built = assemble(EXECUTOR);
    let (stretches, starts) = (built.program.stretches("_start").unwrap(), job_starts(&built));
    let rounds: [&[Point]; 4] =
        [&[Entry, Wait(1)], &[Wait(1), Wait(2)], &[Wait(2), Fence, Fence, Wait(1)], &[Wait(1), Fence, Fence, Wait(1)]];
    let mut time = 0;
    for (points, &(tag, start)) in rounds.iter().zip(&starts[..4]) {
        time += cycles(&stretches, points);
        assert_eq!((points[points.len() - 1], time), (Wait(tag), start));
    }
    let pairs: Vec<_> = stretches.stretches.iter().map(|stretch| (stretch.from, stretch.to)).collect();
    let after_fence = [(Fence, Wait(1)), (Fence, Fence)]; // A round with job 2 always has job 1.
    assert_eq!(pairs[..4], [(Entry, Wait(1)), (Wait(1), Wait(2)), (Wait(1), Fence), (Wait(2), Fence)]);
    assert_eq!(pairs[4..], after_fence);
    assert_eq!(stretches.stack_bytes, 48);
}

#[test]
fn a_value_that_changes_between_rounds_is_not_taken_for_a_constant() {
    for change in ["addi s1, s1, 1", "lw t0, 0(sp); addi t0, t0, 1; sw t0, 0(sp)"] {
        let built = assemble(&EXECUTOR.replace("fence;", &format!("fence; {change};")));
        assert_eq!(built.program.stretches("_start").unwrap_err().cause, Cause::UnboundedLoop, "{change}");
    }
}

#[test]
fn an_executor_must_neither_return_nor_spin() {
    let cause = |source: &str| assemble(source).program.stretches("main").unwrap_err().cause;
    assert_eq!(cause("function main; lw t0, 0(a0); beqz t0, main; wait t0, 1; j main"), Cause::UnboundedLoop);
    assert_eq!(cause("function main; 1: wait a0, 1; bnez a1, 1b; ret"), Cause::Returns);
}

#[test]
fn copies_of_a_wait_count_as_their_slowest() {
    let source = "function main; 1: wait a0, 1; j 2f; 3: wait a0, 1; div a1, a1, a1; 2: fence; beqz a2, 1b; j 3b";
    let between = |source: &str| cycles(&assemble(source).program.stretches("main").unwrap(), &[Wait(1), Fence]);
    assert_eq!(between(source), between("function main; 1: wait a0, 1; div a1, a1, a1; fence; j 1b"));
}

#[test]
fn hundreds_of_optional_jobs_give_every_pair() {
    let jobs: String =
        (0..200).map(|tag| format!("lw t0, 0(s0); beqz t0, 1f; wait t0, {tag}; mark {tag}; 1:\n")).collect();
    let stretches = assemble(&format!("function main; {jobs} fence; j main")).program.stretches("main").unwrap();
    assert_eq!(stretches.stretches.len(), 2 * 201 + 200 * 201 / 2);
}

/// Random jobs hand their results to each other, and those decide which run. The last runs in every round.
#[test]
fn no_gap_between_random_jobs_exceeds_its_stretches() {
    for seed in 0..60 {
        let jobs: String = (0..4).map(|tag| Generator::program(&format!("job{tag}"), 4 * seed + tag)).collect();
        let run = |tag| format!("wait zero, {tag}; call job{tag}; mark {tag}");
        let optional: String =
            (0..3).map(|tag| format!("andi t0, a{tag}, 2; beqz t0, 1f; {}; 1:\n", run(tag))).collect();
        let start =
            format!("_start: la sp, stack_top; li a0, {seed}; li a1, 2; li a2, 7; li a3, -1; li a4, 0; li a5, 1");
        let round = format!("round: {optional} {}; mul a1, a1, a4; fence; addi a1, a1, 1; j round", run(3));
        let built = assemble(&format!("{SHARED}; .section .start, \"ax\"; {start}; {round}\n{jobs}"));
        let (stretches, starts) = (built.program.stretches("_start").unwrap(), job_starts(&built));
        assert!(starts.len() > 4, "seed {seed}");
        for pair in starts.windows(2) {
            let ((from, start), (to, end)) = (pair[0], pair[1]);
            let points = if from == 3 { &[Wait(3), Fence, Wait(to)][..] } else { &[Wait(from), Wait(to)] };
            assert!(end - start <= cycles(&stretches, points), "seed {seed}: {points:?}");
        }
    }
}

/// An atomic access compiles to fences. One in a job must not cut the job's time short.
#[test]
fn a_fence_inside_a_job_ends_no_round() {
    let source = "function main; 1: wait s0, 1; jal job; mark 1; fence; j 1b; function job; nop; div a1, a1, a1; ret";
    let stretches = |source: &str| assemble(source).program.stretches("main").unwrap();
    assert_eq!(stretches(&source.replace("nop", "fence")), stretches(source));
}

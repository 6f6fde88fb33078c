//! Later contexts run in the gaps of earlier ones, and never move them.

use sdf_soc::bench::{CoreState, Event, MissKind, Recorder};
use sdf_soc::map::DATA_BASE;
use sdf_soc::timing::{Class, SWITCH};

use crate::benches::{A0, assert_same, board, run};
use crate::generator::Generator;

fn events_of(recorder: &Recorder, keep: impl Fn(&Event) -> bool) -> Vec<Event> {
    recorder.events.iter().copied().filter(keep).collect()
}

/// `SDF_RANDOM_PROGRAMS` sets the number of seeds.
#[test]
fn random_programs_in_four_contexts_agree() {
    let seeds = std::env::var("SDF_RANDOM_PROGRAMS").map_or(12, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let programs = [0, 1, 2, 3].map(|tile| Generator::contexts(4 * seed + u64::from(tile), tile));
        let (outcome, _) = run(&board(&programs), &[]);
        for core in &outcome.cores {
            assert!(matches!(core.state, CoreState::Halted { .. }), "seed {seed}");
            assert!(core.jobs.contains_key(&5), "seed {seed}: the last context never finished a job");
        }
    }
}

/// The background logs the cycle of each of its instructions of one kind, in a gap of each length.
#[test]
fn a_gap_is_used_from_the_switch_until_there_is_no_room() {
    for (instruction, class) in
        [("nop", Class::Alu), ("sram.store zero, 0, zero", Class::SramStore), ("div a1, a1, a1", Class::Divide)]
    {
        let fits = |gap: u32| {
            // The read of the counter follows the instruction at once, in the same gap or else in the next.
            let source = format!(
                "context 1, back; li s0, 100 + {gap}; li s1, 1000; li t6, 100 - 1; wait t6; nop; wait s0; wait s1; halt
                 back: li a2, LOWER; li t6, 90; wait t6; li t6, 100; wait t6; {instruction}; io.read a0, CYCLE
                 sw a0, 0(a2); 1: j 1b"
            );
            let (outcome, _) = run(&board(&[source]), &[]);
            let read_at = outcome.cores[0].data[0];
            // The second gap opens as the first closes.
            read_at < 100 + gap + SWITCH + class.cost().issue
        };
        assert!(fits(SWITCH + class.room()), "{instruction}");
        assert!(!fits(SWITCH + class.room() - 1), "{instruction}");
    }
}

#[test]
fn a_background_that_hammers_everything_moves_no_job_of_the_foreground() {
    let source = |start: &str| {
        format!(
            "io.set NOC_SLOT, 0x008, 0; io.set NOC_SLOT, 0x1008, 1; io.set NOC_LENGTH, 2, 0; io.set NOC_LENGTH, 1, 1
             la t5, hammer; li t6, {start}; io.write CONTEXT, t5, t6
             la t5, divider; li t6, 3 * {start}; io.write CONTEXT, t5, t6
             at 100; li t5, 2; io.write NOC_PERIOD, t5
             li s0, 200; li s1, 0; li s2, UPPER; li s3, LOWER; li a0, 1; li a1, 7
             # Each gap is one cycle longer than the last, so the hammer is stopped at every point of its loop.
             round: wait s0, 1
             sram.load a2, 0, zero; add a0, a0, a2; sram.store a0, 0, zero; addi a3, a0, 999; div a2, a3, a1
             add a0, a0, a2; sw a0, 0(s2); send 0, s2, s3; mark 1
             addi s1, s1, 1; addi s0, s0, 90; add s0, s0, s1; li t0, 300; bne s1, t0, round; halt
             hammer: li s2, UPPER + 64; li s3, LOWER + 64; li a1, 3
             1: sram.store a0, 1, zero; sram.load a2, 1, zero; send 1, s2, s3; addi a0, a2, 5; rem a3, a0, a1
             sram.store a3, 2, zero; sw a0, 0(s2); andi t0, a0, 7; bnez t0, 1b
             io.read t0, CYCLE; addi t0, t0, 500; wait t0; j 1b
             divider: addi a0, a0, 1; div a1, a0, a0; j divider"
        )
    };
    let is_foreground = |event: &Event| matches!(event, Event::Job { tag: 1, .. } | Event::Transfer { channel: 0, .. });
    // Context 0 cannot be started again, so the first program has no background.
    let (alone, quiet) = run(&board(&[source("0")]), &[]);
    let (shared, hammered) = run(&board(&[source("1")]), &[]);
    assert_eq!((alone.fault(), alone.cores[0].jobs[&1].runs), (None, 300));
    assert!(events_of(&hammered, |event| !is_foreground(event)).len() > 100);
    assert_same(&events_of(&quiet, is_foreground), &events_of(&hammered, is_foreground), "the foreground's events");
    assert_eq!((alone.cores[0].registers[A0], alone.cycles), (shared.cores[0].registers[A0], shared.cycles));
}

#[test]
fn a_background_job_that_ends_a_cycle_late_is_a_miss() {
    let misses = |deadline: u64| {
        let source = format!(
            "context 2, back; li s0, 100; li s1, 20
             1: wait s0; div a0, a0, a0; addi s0, s0, 100; addi s1, s1, -1; bnez s1, 1b; halt
             back: li s0, {deadline}; li t0, 200; at 150, 9; 1: addi t0, t0, -1; bnez t0, 1b
             mark 9; io.write DEADLINE, zero, s0; at 100000"
        );
        let (outcome, recorder) = run(&board(&[source]), &[]);
        let [Event::Job { start: 150, end, .. }] = recorder.events[..] else { panic!("{:?}", recorder.events) };
        // Its own time is that of its loop alone, however often it gave way.
        let turn = u64::from(Class::Alu.cost().issue + Class::BranchTaken.cost().issue);
        assert_eq!(outcome.cores[0].jobs[&9].longest, 200 * turn - 2);
        (end + 1, outcome.misses.iter().map(|miss| miss.kind).collect::<Vec<_>>())
    };
    let (checked_at, _) = misses(0);
    assert!(checked_at > 1500);
    assert_eq!(misses(checked_at).1, []);
    assert_eq!(misses(checked_at - 1).1, [MissKind::LateJob { tag: 9 }]);
}

#[test]
fn a_context_starts_with_clear_registers_and_can_find_the_time_of_reset() {
    let all: String = (1..32).map(|register| format!("or a0, a0, x{register};")).collect();
    let source = format!(
        "li s0, 5; context 3, back; io.read t0, CYCLE; addi t0, t0, 200; wait t0; halt
         back: {all} li a2, {DATA_BASE}; not a0, a0; sw a0, 0(a2); io.read a1, RESET_CYCLE; sw a1, 4(a2); 1: j 1b"
    );
    let mut setup = board(&[source]);
    setup.counter_start = u32::MAX - 50;
    let (outcome, _) = run(&setup, &[]);
    assert_eq!(outcome.cores[0].data[..2], [u32::MAX, setup.counter_start]);
}

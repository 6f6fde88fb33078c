//! The audio interface: latency, the edges of its timing, clipping and muting.

use sdf_soc::bench::{End, Frame, Miss, MissKind, Setup};
use sdf_soc::map::AUDIO_RING_FRAMES;
use sdf_soc::timing::{ADC_READY, DAC_SETUP, FIRST_SETUP, MUTE_SETUP};

use crate::benches::{A0, FRAME, board, run};

/// Copies the input from frame 2 on to the output, a frame later, and runs `each_frame` with the frame in `s2`.
fn pass_through(each_frame: &str) -> String {
    format!(
        "io.read s0, CYCLE; io.set ADC_FIRST, 2; io.set DAC_FIRST, 3
        li t0, 2 * {FRAME} + {ADC_READY}; add s0, s0, t0; li s2, 2
        1: wait s0, 1; slli t0, s2, 1; addi t1, t0, 1; io.read a0, ADC, t0; io.read a1, ADC, t1
        {each_frame}
        addi t0, t0, 2; addi t1, t1, 2; io.write DAC, a0, t0; io.write DAC, a1, t1; mark 1
        addi s2, s2, 1; addi s0, s0, {FRAME}; j 1b"
    )
}

fn playing(frames: usize, sources: &[&str]) -> Setup {
    let mut setup = board(sources);
    setup.frames = frames as u64;
    setup
}

fn noise(frames: usize) -> Vec<Frame> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..frames).map(|_| [(); 2].map(|()| rng.i32(-(1 << 23)..1 << 23))).collect()
}

#[test]
fn sound_passes_in_one_frame_round_the_rings_and_across_the_counters_wrap() {
    let frames = AUDIO_RING_FRAMES as usize + 20;
    let (mut setup, input) = (playing(frames, &[&pass_through("")]), noise(frames + 5));
    setup.counter_start = 0u32.wrapping_sub(100 * FRAME as u32);
    let (outcome, recorder) = run(&setup, &input);
    assert_eq!((outcome.end, outcome.fault(), outcome.clipped_samples), (End::Frames, None, 0));
    assert_eq!((outcome.cycles, recorder.input.len()), ((frames as u64 + 1) * FRAME, 5));
    assert_eq!(recorder.output, [&[[0; 2]], &input[..frames - 1]].concat());
    assert_eq!(outcome.cores[0].jobs[&1].runs, frames as u64 - 1);
}

#[test]
fn an_input_frame_appears_at_its_cycle_and_not_one_sooner() {
    let early = 2 * FRAME + u64::from(ADC_READY) - 1;
    let program = format!(
        "io.set ADC_FIRST, 2; li t0, 4; li t1, 2
        at {early}; io.read a0, ADC, t0; io.read a1, ADC, t0; io.read a2, ADC, t1; halt"
    );
    let (outcome, _) = run(&board(&[program]), &[[0x1ff_fffe, 0]]);
    assert_eq!(outcome.cores[0].registers[A0..][..3], [0, -2i32 as u32, 0]);
}

#[test]
fn an_output_sample_one_cycle_late_is_a_miss() {
    for late in [0, 1] {
        let write = 2 * FRAME - u64::from(DAC_SETUP) + late;
        let program = format!(
            "io.set ADC_FIRST, 2; io.set DAC_FIRST, 2; io.set DAC, 8, 4; li t0, 9; li t1, 5
            at {write}; io.write DAC, t0, t1; 1: j 1b"
        );
        let (outcome, recorder) = run(&playing(1, &[&program]), &[]);
        let miss = Miss { cycle: 2 * FRAME, core: 0, kind: MissKind::UnwrittenFrame };
        assert_eq!(outcome.misses, Vec::from_iter((late == 1).then_some(miss)));
        assert_eq!(recorder.output, [if late == 1 { [0, 0] } else { [8, 9] }]);
    }
}

#[test]
fn samples_beyond_24_bits_are_clipped_and_counted() {
    let limit = 1 << 23;
    let input = [[limit / 2 - 1, -limit / 2], [limit / 2, -limit / 2 - 1]];
    let (outcome, recorder) = run(&playing(3, &[&pass_through("slli a0, a0, 1; slli a1, a1, 1")]), &input);
    assert_eq!(recorder.output[1..], [[limit - 2, -limit], [limit - 1, -limit]]);
    assert_eq!(outcome.clipped_samples, 2);
}

#[test]
fn firmware_made_late_on_purpose_is_caught_and_muted() {
    let dawdle = format!("li t2, 6; bne s2, t2, 3f; li t2, {FRAME} / 3; 2: addi t2, t2, -1; bnez t2, 2b; 3:");
    let input = noise(10);
    let (outcome, recorder) = run(&playing(10, &[&pass_through(&dawdle)]), &input);
    let kinds: Vec<_> = outcome.misses.iter().map(|miss| miss.kind).collect();
    assert_eq!(kinds, [MissKind::UnwrittenFrame, MissKind::LateWait { tag: 1 }]);
    assert_eq!(recorder.output, [&[[0; 2]], &input[..4], &[[0; 2]; 5]].concat());
}

#[test]
fn a_fault_on_any_core_mutes_the_frames_that_start_late_enough() {
    let input = noise(5);
    for (fault, late) in ["ebreak", "wait zero; halt"].into_iter().flat_map(|fault| [(fault, 0), (fault, 1)]) {
        let faulty = format!("at {}; {fault}", 4 * FRAME - u64::from(MUTE_SETUP) + late);
        let (_, recorder) = run(&playing(5, &[&pass_through(""), "", &faulty]), &input);
        assert_eq!(recorder.output[1..], [input[0], if late == 1 { input[1] } else { [0; 2] }, [0; 2], [0; 2]]);
    }
}

#[test]
fn a_first_frame_that_has_passed_means_the_next_one_that_can_be_had() {
    for late in [0, 1] {
        let program = format!("at {}; io.write ADC_FIRST, zero; 1: j 1b", 2 * FRAME - u64::from(FIRST_SETUP) + late);
        assert_eq!(run(&playing(1, &[&program]), &[]).0.cycles, (2 + late) * FRAME);
    }
}

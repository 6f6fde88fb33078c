//! The convolver against the sum that defines it.

use super::*;
use crate::kernels::simd::BASELINE_ONLY;

fn noise(seed: u64, length: usize) -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| random.f32() - 0.5).collect()
}

fn convolve(taps: &[f32], input: &[f32], block: usize) -> Vec<f32> {
    let (mut convolver, mut samples) = (Convolver::new(taps, block), input.to_vec());
    samples.chunks_mut(block).for_each(|block| convolver.process(block));
    samples
}

/// Compares about 200 outputs, spread over the whole run, with sums in `f64`.
fn snr_db(taps: &[f32], input: &[f32], output: &[f32]) -> f64 {
    let (mut signal, mut error) = (0.0, 0.0);
    for frame in (0..input.len()).step_by((input.len() / 200) | 1) {
        let exact: f64 =
            taps.iter().zip(input[..=frame].iter().rev()).map(|(&h, &x)| f64::from(h) * f64::from(x)).sum();
        signal += exact * exact;
        error += (exact - f64::from(output[frame])).powi(2);
    }
    10.0 * (signal / error).log10()
}

#[test]
fn every_length_matches_the_definition_with_either_instruction_set() {
    let mut random = fastrand::Rng::with_seed(1);
    let lengths = [1, 2, 63, 64, 65, 128, 129, 2048, 4097, 70_000].into_iter();
    for (index, length) in lengths.chain((0..10).map(|_| random.usize(1..20_000))).enumerate() {
        BASELINE_ONLY.set(index % 2 == 0);
        let (taps, input) = (noise(2, length), noise(3, 2 * length + 500));
        for block in [100, 256, 768, 4096] {
            let snr = snr_db(&taps, &input, &convolve(&taps, &input, block));
            assert!(snr > 120.0, "{length} taps, block {block}: {snr:.1} dB");
        }
    }
}

#[test]
fn an_impulse_gives_back_every_tap_of_a_long_response_and_then_silence() {
    let taps = noise(4, 600_000);
    let mut input = vec![0.0; 900_000];
    input[37] = 1.0;
    let output = convolve(&taps, &input, 1000);
    let expected = [0.0; 37].iter().chain(&taps).chain(std::iter::repeat(&0.0));
    let worst = output.iter().zip(expected).map(|(got, expected)| (got - expected).abs()).fold(0.0, f32::max);
    assert!(worst < 2e-6, "{worst}");
    assert!(output[850_000..].iter().all(|&sample| sample == 0.0));
}

#[test]
fn periods_with_one_plan_give_the_same_bits() {
    let (taps, input) = (noise(5, 9000), noise(6, 20_000));
    let expected = convolve(&taps, &input, 64);
    for block in [1, 7, 48, 96, 100, 1000, 20_000] {
        assert!(convolve(&taps, &input, block) == expected, "block {block}");
    }
}

#[test]
fn a_plan_for_long_periods_still_takes_any_pieces() {
    let (taps, input, mut random) = (noise(7, 40_000), noise(8, 50_000), fastrand::Rng::with_seed(9));
    let (mut convolver, mut output) = (Convolver::new(&taps, 2048), input.clone());
    assert!(matches!(convolver.front, Front::Transform(_)));
    let mut rest = &mut output[..];
    while let Some(piece) = rest.split_off_mut(..rest.len().min(random.usize(1..700)).max(1)) {
        convolver.process(piece);
    }
    assert!(snr_db(&taps, &input, &output) > 120.0);
}

#[test]
fn plans_cover_each_tap_once() {
    for taps in (0..25).flat_map(|power| [(1 << power) - 1, 1 << power, (1 << power) + 1]) {
        let plan = Plan::new(taps, [64, 1024][taps % 2]);
        let end = plan.spans.iter().fold(plan.head, |start, span| {
            assert_eq!(span.start, start);
            start + span.size * span.partitions
        });
        assert!(end >= taps);
    }
}

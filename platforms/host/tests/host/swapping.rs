//! Replacing a response while it plays.

use sdf_host::{Engine, Refusal};

use crate::networks::{convolutions, noise};

const PERIOD: usize = 100;

/// Plays `input`, swapping from `old` to `new` before frame `at`.
fn play(old: &[f32], new: &[f32], input: &[f64], at: usize) -> Vec<f64> {
    let mut engine = Engine::new(&convolutions(&[old.to_vec()]), PERIOD, 1);
    let (mut remote, mut output) = (engine.remote(), vec![0.0; input.len()]);
    engine.process(&input[..at], &mut output[..at]);
    remote.swap(&[(1, new)]).unwrap();
    assert_eq!(remote.swap(&[(1, old)]), Err(Refusal::Busy));
    assert_eq!(remote.swap(&[(0, old)]), Err(Refusal::NotAConvolution));
    engine.process(&input[at..], &mut output[at..]);
    assert_eq!(remote.swap(&[(1, old)]), Ok(()));
    output
}

#[test]
fn the_output_moves_from_one_whole_convolution_to_the_other() {
    let (old, new, input) = (noise(1, 500), noise(2, 9000), [noise(3, 30_000)]);
    let output = play(&old, &new, &input[0], 20_000);
    let [old, new] =
        [old, new].map(|taps| Engine::new(&convolutions(&[taps]), 64, 1).render(&input).unwrap().remove(0));
    for (frame, &sample) in output.iter().enumerate() {
        let (low, high) = match frame {
            ..20_000 => (old[frame], old[frame]),
            20_000..22_400 => (old[frame].min(new[frame]), old[frame].max(new[frame])),
            _ => (new[frame], new[frame]),
        };
        assert!((low - 1e-4..high + 1e-4).contains(&sample), "frame {frame}");
    }
}

#[test]
fn there_is_no_click_even_when_the_new_response_outlasts_the_history() {
    let mut late = vec![0.0; 250_000];
    late[249_999] = -1.0;
    let output = play(&[1.0], &late, &vec![0.5; 400_000], 300_000);
    assert!(output.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 1e-3));
    assert!((output[399_999] + 0.5).abs() < 1e-5);
}

//! `Fir` against the convolution sum.

use sdf_design::Value;

use crate::harness::effect;
use crate::signals::{noise, snr};

#[test]
fn matches_the_convolution_sum_whole_and_split() {
    let input = noise(1, 0.5, 2048);
    for length in [1, 300, 1024] {
        let taps = noise(2, 0.1, length);
        let sum = |at: usize| taps.iter().zip(input[..=at].iter().rev()).map(|(tap, x)| tap * x).sum();
        let expected: Vec<f64> = (0..input.len()).map(sum).collect();
        let output = effect("Fir").with("file", Value::Response(vec![taps.clone()])).run_mono(&input);
        assert!(snr(&output, &expected) > 90.0, "{length} taps");
    }
}

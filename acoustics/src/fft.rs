//! Transforms of real signals. Every size is even.

use realfft::RealFftPlanner;
pub use realfft::num_complex::Complex64;

/// The `size / 2 + 1` bins of `samples`, padded with silence.
pub fn forward(samples: &[f64], size: usize) -> Vec<Complex64> {
    let mut padded = samples.to_vec();
    padded.resize(size, 0.0);
    let plan = RealFftPlanner::new().plan_fft_forward(size);
    let mut bins = plan.make_output_vec();
    plan.process(&mut padded, &mut bins).expect("the buffers have the plan's sizes");
    bins
}

/// The signal with these bins.
pub fn inverse(bins: impl IntoIterator<Item = Complex64>) -> Vec<f64> {
    let mut bins: Vec<Complex64> = bins.into_iter().collect();
    let size = 2 * (bins.len() - 1);
    (bins[0].im, bins[size / 2].im) = (0.0, 0.0);
    let plan = RealFftPlanner::new().plan_fft_inverse(size);
    let mut samples = plan.make_output_vec();
    plan.process(&mut bins, &mut samples).expect("the buffers have the plan's sizes, and the end bins are real");
    samples.iter_mut().for_each(|sample| *sample /= size as f64);
    samples
}

/// The minimum-phase spectrum with these positive magnitudes, by folding the cepstrum.
pub fn minimum_phase(magnitudes: &[f64]) -> Vec<Complex64> {
    let mut cepstrum = inverse(magnitudes.iter().map(|magnitude| magnitude.ln().into()));
    let size = cepstrum.len();
    cepstrum[1..size / 2].iter_mut().for_each(|term| *term *= 2.0);
    forward(&cepstrum[..=size / 2], size).into_iter().map(Complex64::exp).collect()
}

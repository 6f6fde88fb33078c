//! Distortion of steady tones.

use std::f64::consts::PI;

use crate::{fft, power_db, top_hz};

/// The THD tone. It divides no usual sample rate, so aliases do not land on its harmonics.
pub const THD_HZ: f64 = 997.0;
pub const IMD_LOW_HZ: f64 = 60.0;
pub const IMD_HIGH_HZ: f64 = 7000.0;
/// Pairs of sidebands that count, which is what an analyser's demodulator passes.
const SIDEBANDS: u32 = 10;
/// Half the width of the window's main lobe, and some room for a recorder whose clock is not the player's.
const LOBE_BINS: usize = 8;

/// The amplitudes in a stretch of steady sound, up to a common factor.
struct Partials {
    bins: Vec<fft::Complex64>,
    bins_per_hz: f64,
}

impl Partials {
    fn new(samples: &[f64], sample_rate: u32) -> Partials {
        let size = samples.len() & !1;
        // Sixty bins away, this window leaks less than rounding does.
        let windowed: Vec<f64> = (0..size).map(|n| samples[n] * (PI * n as f64 / size as f64).sin().powi(8)).collect();
        Partials { bins: fft::forward(&windowed, size), bins_per_hz: size as f64 / f64::from(sample_rate) }
    }

    fn amplitude(&self, hz: f64) -> f64 {
        let centre = (hz * self.bins_per_hz).round() as usize;
        self.bins[centre - LOBE_BINS..=centre + LOBE_BINS].iter().map(|bin| bin.norm_sqr()).sum::<f64>().sqrt()
    }

    fn relative_db(&self, power: f64, hz: f64) -> Option<f64> {
        Some(self.amplitude(hz)).filter(|&carrier| carrier > 0.0).map(|carrier| power_db(power / carrier.powi(2)))
    }
}

/// The power of all harmonics in the band against the fundamental's, from a second of the THD tone.
pub fn thd_db(samples: &[f64], sample_rate: u32) -> Option<f64> {
    let partials = Partials::new(samples, sample_rate);
    let harmonics = (2..).map(|n| f64::from(n) * THD_HZ).take_while(|&hz| hz <= top_hz(sample_rate));
    partials.relative_db(harmonics.map(|hz| partials.amplitude(hz).powi(2)).sum(), THD_HZ)
}

/// How deeply the low tone modulates the high one, from a second of both. The two sidebands of each order add in
/// amplitude, as a demodulator adds them, and the orders add in power.
pub fn imd_db(samples: &[f64], sample_rate: u32) -> Option<f64> {
    if IMD_HIGH_HZ + f64::from(SIDEBANDS) * IMD_LOW_HZ > top_hz(sample_rate) {
        return None;
    }
    let partials = Partials::new(samples, sample_rate);
    let pair = |offset| partials.amplitude(IMD_HIGH_HZ - offset) + partials.amplitude(IMD_HIGH_HZ + offset);
    partials.relative_db((1..=SIDEBANDS).map(|n| pair(f64::from(n) * IMD_LOW_HZ).powi(2)).sum(), IMD_HIGH_HZ)
}

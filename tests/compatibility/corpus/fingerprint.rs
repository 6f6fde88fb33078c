//! A few numbers that stand for a sound, and the signal that is played to get them.
//!
//! Each is a segment's projection on a sequence of random signs. Projecting is linear and keeps power on average, so
//! two fingerprints differ about as much as their sounds do, whatever the difference is made of.
//!
//! Every recording depends on this file's arithmetic and constants.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

pub const SEGMENT_FRAMES: usize = 7200;
const SEGMENTS: usize = 8;
const PROJECTIONS: usize = 12;
/// Projections are whole numbers of this share of full scale.
const UNIT: f64 = 1e-8;

/// Random bits that depend on no library's version: the output function of SplitMix64.
fn random_bits(index: usize) -> u64 {
    let mut bits = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ bits >> 31
}

/// A segment of silence, in which live changes settle; three dying notes of a tone and dull noise; and four segments
/// of silence, for echoes and tails. It lies on the 24-bit grid.
pub fn stimulus(channel: usize) -> Vec<f64> {
    const GRID: f64 = (1 << 23) as f64;
    let mut samples = vec![0.0; SEGMENTS * SEGMENT_FRAMES];
    let mut noise = 0.0;
    for (frame, sample) in samples[SEGMENT_FRAMES..4 * SEGMENT_FRAMES].iter_mut().enumerate() {
        let white = random_bits((channel + 1) << 24 | frame) as i64 as f64 / i64::MAX as f64;
        noise = 0.7 * noise + 0.3 * white;
        let tone = (TAU * frame as f64 / (190.0 + 70.0 * channel as f64)).sin();
        let left = 1.0 - (frame % SEGMENT_FRAMES) as f64 / SEGMENT_FRAMES as f64;
        *sample = ((0.15 * tone + 0.4 * noise) * left * GRID).round() / GRID;
    }
    samples
}

/// One channel's projections, by segment.
#[derive(Serialize, Deserialize)]
pub struct Fingerprint(Vec<[i64; PROJECTIONS]>);

impl Fingerprint {
    pub fn of(samples: &[f64]) -> Fingerprint {
        Fingerprint(samples.chunks(SEGMENT_FRAMES).map(project).collect())
    }

    pub fn scaled(&self, gain: f64) -> Fingerprint {
        let scale = |value: i64| (value as f64 * gain).round() as i64;
        Fingerprint(self.0.iter().map(|segment| segment.map(scale)).collect())
    }

    /// How far the difference in the worst segment is below this sound's mean power, in dB.
    pub fn agreement_db(&self, other: &Fingerprint) -> f64 {
        if self.0.len() != other.0.len() {
            return f64::NEG_INFINITY;
        }
        let mean_power =
            self.0.iter().map(|segment| distance(segment, &[0; PROJECTIONS])).sum::<f64>() / self.0.len() as f64;
        assert!(mean_power > 0.0, "a silent recording holds nothing");
        let worst = self.0.iter().zip(&other.0).map(|(ours, theirs)| distance(ours, theirs)).fold(0.0, f64::max);
        10.0 * (mean_power / worst).log10()
    }
}

fn project(segment: &[f64]) -> [i64; PROJECTIONS] {
    let mut sums = [0.0; PROJECTIONS];
    for (frame, sample) in segment.iter().enumerate() {
        let mut signs = random_bits(frame);
        for sum in &mut sums {
            *sum += if signs & 1 == 0 { *sample } else { -sample };
            signs >>= 1;
        }
    }
    sums.map(|sum| (sum / (SEGMENT_FRAMES as f64).sqrt() / UNIT).round() as i64)
}

/// The sum of the squared differences.
fn distance(ours: &[i64], theirs: &[i64]) -> f64 {
    ours.iter().zip(theirs).map(|(our, their)| ((our - their) as f64).powi(2)).sum()
}

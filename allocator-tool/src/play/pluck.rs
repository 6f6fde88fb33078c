//! The default input: a short phrase on a Karplus-Strong string.

const SECONDS: f64 = 2.0;
const PEAK: f64 = 0.4;
/// An E minor figure that ends on a chord: each note's time in seconds, and its semitones above the low E string.
const NOTES: [(f64, i32); 8] =
    [(0.0, 0), (0.25, 12), (0.5, 15), (0.75, 17), (1.0, 0), (1.02, 7), (1.04, 12), (1.06, 19)];
const LOW_E_HZ: f64 = 82.41;

pub fn phrase(sample_rate: u32) -> Vec<f64> {
    let rate = f64::from(sample_rate);
    let mut sound = vec![0.0; (SECONDS * rate) as usize];
    let mut random = fastrand::Rng::with_seed(1);
    for (time, semitones) in NOTES {
        let length = (rate / (LOW_E_HZ * (f64::from(semitones) / 12.0).exp2())).round().max(2.0) as usize;
        // Softened noise with no offset, like a pick's.
        let noise: Vec<_> = (0..length).map(|_| random.f64() - 0.5).collect();
        let mean = noise.iter().sum::<f64>() / length as f64;
        let mut string: Vec<_> =
            (0..length).map(|at| (0..8).map(|near| noise[(at + near) % length] - mean).sum::<f64>()).collect();
        for (at, sample) in sound[(time * rate) as usize..].iter_mut().enumerate() {
            *sample += string[at % length];
            string[at % length] = 0.495 * (string[at % length] + string[(at + 1) % length]);
        }
    }
    let peak = sound.iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
    let length = sound.len();
    let fade = |at: usize| ((length - at) as f64 / (0.1 * rate)).min(1.0);
    sound.iter().enumerate().map(|(at, sample)| sample * fade(at) * PEAK / peak).collect()
}

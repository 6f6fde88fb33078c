//! Effects of host graphs as their formulas give them in `f64`, each with the text of its node.

use std::f64::consts::TAU;

use fastrand::Rng;

pub enum Formula {
    Filter(Band),
    Eq(Vec<Band>, f64),
    Fir(Vec<f64>),
    Delay { frames: usize, feedback: f64, mix: f64 },
    Gain(f64),
}

#[derive(Clone, Copy)]
pub struct Band {
    pub kind: &'static str,
    pub hz: f64,
    pub q: f64,
    pub db: f64,
}

pub const KINDS: [&str; 8] = ["LowPass", "HighPass", "BandPass", "Notch", "AllPass", "Peak", "LowShelf", "HighShelf"];

pub fn from_db(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

/// A value between two others, evenly in ratio, and one time in three at an end.
pub fn between(random: &mut Rng, low: f64, high: f64) -> f64 {
    (low * (high / low).powf(1.5 * random.f64() - 0.25)).clamp(low, high)
}

impl Band {
    pub fn random(random: &mut Rng, kind: &'static str, rate: f64) -> Band {
        let has_gain = kind == "Peak" || kind.ends_with("Shelf");
        Band {
            kind,
            hz: between(random, 5.0, (0.499 * rate).floor().min(22_000.0)),
            q: between(random, 0.1, 50.0),
            db: if has_gain { between(random, 1.0, 30.0) * if random.bool() { 1.0 } else { -1.0 } } else { 0.0 },
        }
    }

    fn node(&self) -> String {
        format!("Filter(kind: {}, freq_hz: {}, q: {}, gain_db: {})", self.kind, self.hz, self.q, self.db)
    }

    /// The Audio EQ Cookbook's numerator and denominator.
    fn coefficients(&self, rate: f64) -> [[f64; 3]; 2] {
        let (sin, cos) = (TAU * self.hz / rate).sin_cos();
        let (alpha, a) = (sin / (2.0 * self.q), from_db(self.db / 2.0));
        let poles = [1.0 + alpha, -2.0 * cos, 1.0 - alpha];
        let shelf = |side: f64| {
            let (even, odd, bump) = (a + 1.0, a - 1.0, 2.0 * a.sqrt() * alpha);
            let (zero, pole) = (even - side * odd * cos, even + side * odd * cos);
            [
                [a * (zero + bump), 2.0 * a * (side * odd - even * cos), a * (zero - bump)],
                [pole + bump, -2.0 * (side * odd + even * cos), pole - bump],
            ]
        };
        match self.kind {
            "LowPass" => [[0.5, 1.0, 0.5].map(|share| share * (1.0 - cos)), poles],
            "HighPass" => [[0.5, -1.0, 0.5].map(|share| share * (1.0 + cos)), poles],
            "BandPass" => [[alpha, 0.0, -alpha], poles],
            "Notch" => [[1.0, -2.0 * cos, 1.0], poles],
            "AllPass" => [[1.0 - alpha, -2.0 * cos, 1.0 + alpha], poles],
            "Peak" => [[1.0 + alpha * a, -2.0 * cos, 1.0 - alpha * a], [1.0 + alpha / a, -2.0 * cos, 1.0 - alpha / a]],
            "LowShelf" => shelf(1.0),
            _ => shelf(-1.0),
        }
    }

    fn apply(&self, input: &[f64], rate: f64) -> Vec<f64> {
        let [b, a] = self.coefficients(rate);
        let (mut x, mut y) = ([0.0; 3], [0.0; 2]);
        let step = |&sample: &f64| {
            x = [sample, x[0], x[1]];
            y = [(b[0] * x[0] + b[1] * x[1] + b[2] * x[2] - a[1] * y[0] - a[2] * y[1]) / a[0], y[0]];
            y[0]
        };
        input.iter().map(step).collect()
    }
}

pub fn convolve(taps: &[f64], input: &[f64]) -> Vec<f64> {
    (0..input.len()).map(|frame| taps.iter().zip(input[..=frame].iter().rev()).map(|(h, x)| h * x).sum()).collect()
}

impl Formula {
    pub fn node(&self, rate: f64) -> String {
        match self {
            Formula::Filter(band) => band.node(),
            Formula::Eq(bands, db) => {
                let bands: Vec<_> = bands.iter().map(Band::node).collect();
                format!("Eq(bands: [{}], gain_db: {db})", bands.join(", "))
            }
            Formula::Fir(taps) => format!("Fir(taps: {taps:?})"),
            Formula::Delay { frames, feedback, mix } => {
                format!("Delay(time_ms: {}, feedback: {feedback}, mix: {mix})", *frames as f64 * 1000.0 / rate)
            }
            Formula::Gain(db) => format!("Gain(db: {db})"),
        }
    }

    pub fn apply(&self, input: &[f64], rate: f64) -> Vec<f64> {
        match self {
            Formula::Filter(band) => band.apply(input, rate),
            Formula::Eq(bands, db) => {
                bands.iter().fold(Formula::Gain(*db).apply(input, rate), |sound, band| band.apply(&sound, rate))
            }
            Formula::Fir(taps) => convolve(taps, input),
            Formula::Delay { frames, feedback, mix } => {
                let mut wet = vec![0.0; input.len()];
                for frame in *frames..input.len() {
                    wet[frame] = input[frame - frames] + feedback * wet[frame - frames];
                }
                input.iter().zip(wet).map(|(dry, wet)| (1.0 - mix) * dry + mix * wet).collect()
            }
            Formula::Gain(db) => input.iter().map(|sample| sample * from_db(*db)).collect(),
        }
    }
}

/// A sine as a float file holds it. `frequency` is a fraction of the sample rate.
pub fn tone(frequency: f64, db: f64, frames: usize) -> Vec<f64> {
    as_stored((0..frames).map(|frame| from_db(db) * (TAU * frequency * frame as f64).sin()))
}

/// The samples as a float file holds them.
pub fn as_stored(samples: impl IntoIterator<Item = f64>) -> Vec<f64> {
    samples.into_iter().map(|sample| f64::from(sample as f32)).collect()
}

//! Everything that one recording of the stimulus tells.

use crate::plot::{Axis, Plot};
use crate::stimulus::{PAUSE, TONE_SECONDS};
use crate::sweep::{self, Impulses};
use crate::{BOTTOM_HZ, Curve, Error, Stimulus, check, peak, tones, top_hz};

/// The longest recording that is searched for the sweep.
const MAX_RECORDING_SECONDS: f64 = 300.0;
/// The second of each tone that is analysed ends this long before the tone does.
const TONE_MARGIN: f64 = 0.2;
/// What the impulse response keeps from before its arrival, in seconds.
const LEAD_IN: f64 = 0.1;

/// What a system does to sound.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Measurement {
    /// Frames by which the output is later than the stimulus. It is negative if a recording started late.
    pub latency_frames: i64,
    /// Total harmonic distortion at [`crate::THD_HZ`], unless nothing of the tone came out.
    pub thd_db: Option<f64>,
    /// SMPTE intermodulation distortion, unless 7 kHz does not come out.
    pub imd_db: Option<f64>,
    /// The gain from 20 Hz to 20 kHz, or as far as the sample rate allows.
    pub response: Curve,
    /// Harmonics 2 to 5 of the sweep: each one's level against the input's, by the input's frequency.
    pub harmonics: Vec<Curve>,
    /// The linear impulse response.
    pub impulse: Vec<f64>,
    /// The frame of `impulse` that has the latency.
    pub arrival: usize,
    sample_rate: u32,
}

impl Stimulus {
    /// Analyses a system's answer to [`Stimulus::samples`], with curves smoothed over `1 / smoothing` of an octave, or
    /// not at all if that is zero. `delay` is a time in frames before which the system is known to give nothing. Without
    /// one, the sweep is searched for.
    pub fn analyse(&self, recording: &[f64], delay: Option<usize>, smoothing: u32) -> Result<Measurement, Error> {
        self.check()?;
        let rate = self.sample_rate;
        let seconds = (recording.len() as f64 / f64::from(rate)).ceil();
        check("the recording's length in seconds", seconds, 0.0, MAX_RECORDING_SECONDS)?;
        if recording.iter().all(|&sample| sample == 0.0) {
            return Err(Error::Silent);
        }
        let delay = match delay {
            Some(delay) => delay as isize,
            None => sweep::locate(self, recording)? - self.frames(PAUSE) as isize,
        };
        let aligned = self.align(recording, delay)?;
        let impulses = Impulses::new(self, &aligned);
        let curve = |impulse: &[f64], n: u32| {
            let (fine, n) = (Curve::of_impulse(impulse, rate), f64::from(n));
            Curve::sampled(BOTTOM_HZ, top_hz(rate) / n, |hz| fine.smoothed_at(n * hz, smoothing))
        };
        let (linear, zero) = impulses.harmonic(1);
        let arrival = sweep::arrival(&linear, rate);
        let latency = delay + arrival as isize - zero as isize;

        let aligned = self.align(recording, latency)?;
        let [thd, imd] = self.tone_starts().map(|start| {
            let end = self.frames(start + TONE_SECONDS - TONE_MARGIN);
            &aligned[end - self.frames(1.0)..end]
        });
        let skipped = arrival.min(zero).saturating_sub(self.frames(LEAD_IN));
        Ok(Measurement {
            latency_frames: latency as i64,
            thd_db: tones::thd_db(thd, rate),
            imd_db: tones::imd_db(imd, rate),
            response: curve(&linear, 1),
            harmonics: (2..=5).map(|n| curve(&impulses.harmonic(n).0, n)).collect(),
            impulse: linear[skipped..].to_vec(),
            arrival: arrival - skipped,
            sample_rate: rate,
        })
    }

    /// The recording made `delay` frames earlier, as far as the analysis reads it.
    fn align(&self, recording: &[f64], delay: isize) -> Result<Vec<f64>, Error> {
        let needed = self.frames(self.tone_starts()[1] + TONE_SECONDS - TONE_MARGIN) as isize;
        // An editor that trims silence also takes the sweep's fade-in, which is below the measured band.
        let missing = (-delay - self.frames(2.0 * PAUSE) as isize).max(delay + needed - recording.len() as isize);
        if missing > 0 {
            return Err(Error::Incomplete { seconds: missing as f64 / f64::from(self.sample_rate) });
        }
        Ok((delay..delay + needed).map(|frame| usize::try_from(frame).map_or(0.0, |frame| recording[frame])).collect())
    }
}

impl Measurement {
    /// The frequency response, as SVG.
    pub fn response_plot(&self) -> String {
        let plot =
            Plot::new("Frequency response", Axis::hertz(&self.response), Axis::decibels(&[&self.response], 90.0));
        plot.line("Gain", self.response.points()).svg()
    }

    /// The fundamental and its harmonics, as SVG.
    pub fn harmonics_plot(&self) -> String {
        let curves: Vec<&Curve> = [&self.response].into_iter().chain(&self.harmonics).collect();
        let plot =
            Plot::new("Harmonics, by input frequency", Axis::hertz(&self.response), Axis::decibels(&curves, 160.0));
        let names = ["Fundamental", "2nd", "3rd", "4th", "5th"];
        names.into_iter().zip(curves).fold(plot, |plot, (name, curve)| plot.line(name, curve.points())).svg()
    }

    /// The impulse response, for as long as it is within 50 dB of its peak, as SVG.
    pub fn impulse_plot(&self) -> String {
        let ms = |frame: usize| (frame as f64 - self.arrival as f64) * 1000.0 / f64::from(self.sample_rate);
        let floor = self.impulse[peak(&self.impulse)].abs() / 316.0;
        let first = self.impulse.iter().position(|tap| tap.abs() >= floor).unwrap_or(0);
        let last = self.impulse.iter().rposition(|tap| tap.abs() >= floor).unwrap_or(0);
        let margin = ((last - first) / 20).max(16);
        let shown = first.saturating_sub(margin)..(last + margin).min(self.impulse.len());
        let points: Vec<(f64, f64)> = shown.map(|frame| (ms(frame), self.impulse[frame])).collect();
        let (low, high) = points.iter().fold((0.0, 1e-9), |(low, high), point| (point.1.min(low), point.1.max(high)));
        let time = Axis::linear("ms after the latency", points[0].0, points[points.len() - 1].0);
        let level = Axis::linear("Amplitude", low - 0.05 * (high - low), high + 0.05 * (high - low));
        Plot::new("Impulse response", time, level).line("Output", &points).svg()
    }
}

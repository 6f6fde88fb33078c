//! Impulse responses from sound or text files, brought to the graph's rate with their gain and timing intact.

use std::path::Path;

use crate::resample::low_pass;
use crate::{Error, MAX_SAMPLE_RATE, Resampler, Result, Stored, Table, is_sound_file, read_sound, read_table};

/// The longest response, in taps a channel: nearly six minutes at 48 kHz.
pub const MAX_TAPS: usize = 1 << 24;

/// The taps of a filter, at the rate that was asked for.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Response {
    /// The taps of each channel: all of one length, and not empty.
    pub channels: Vec<Vec<f64>>,
    /// The file's rate, if it had to be converted.
    pub resampled_from: Option<u32>,
    /// The taps a channel that the file holds.
    pub taps_in_file: usize,
    /// How many NaN or infinite samples were replaced by zero.
    pub non_finite: u64,
}

/// Reads an impulse response for use at `sample_rate`.
///
/// A text file has a column for each channel, or all its taps on one line. It is taken to be at `sample_rate` unless
/// its header names a rate or one column is a time axis.
pub fn read_response(path: impl AsRef<Path>, sample_rate: u32) -> Result<Response> {
    let path = path.as_ref();
    read(Stored::open(path)?.path(), sample_rate).map_err(|error| error.in_file(path))
}

fn read(path: &Path, sample_rate: u32) -> Result<Response> {
    let (channels, file_rate, non_finite) = if is_sound_file(path) {
        let sound = read_sound(path)?;
        (sound.channels, Some(sound.sample_rate), sound.non_finite)
    } else {
        let (channels, rate) = from_table(&read_table(path)?)?;
        (channels, rate, 0)
    };
    let taps_in_file = channels[0].len();
    if taps_in_file == 0 {
        return Err(Error::new("the response has no samples").help("export it again"));
    }
    let resampled_from = file_rate.filter(|&rate| rate != sample_rate);
    let taps = taps_in_file as u64 * u64::from(sample_rate) / u64::from(resampled_from.unwrap_or(sample_rate).max(1));
    if taps > MAX_TAPS as u64 {
        return Err(Error::new(format!("the response has {taps} taps, and the limit is {MAX_TAPS}")).help("shorten it"));
    }
    let channels = match resampled_from {
        Some(rate) => {
            check_ratio(rate, sample_rate)?;
            let resampler = Resampler::new(rate, sample_rate, 1);
            channels.iter().map(|taps| convert(taps, resampler.clone(), rate, sample_rate)).collect()
        }
        None => channels,
    };
    Ok(Response { channels, resampled_from, taps_in_file, non_finite })
}

fn check_ratio(from: u32, to: u32) -> Result<()> {
    const MAX_RATIO: u32 = 1000;
    if from.max(to) / MAX_RATIO < from.min(to) {
        return Ok(());
    }
    Err(Error::new(format!("cannot convert the response from {from} Hz to {to} Hz")).help("check the file's rate"))
}

fn from_table(table: &Table) -> Result<(Vec<Vec<f64>>, Option<u32>)> {
    let mut rate = table.header.iter().find_map(|line| rate_in_header(line));
    if let [row] = &table.rows[..] {
        return Ok((vec![row.values.clone()], rate));
    }
    let mut columns: Vec<_> = (0..table.columns()).map(|index| table.column(index)).collect();
    // No filter's taps climb steadily from the first to the last, so such a column is an axis.
    for place in titled_axis(table).into_iter().chain([0]) {
        if columns.len() > 1 && columns[place].len() >= 4 && columns[place].is_sorted_by(|a, b| a < b) {
            let axis = columns.remove(place);
            rate = rate_of_axis(&axis, rate).map_err(|error| error.at(table.rows[0].line))?;
        }
    }
    Ok((columns, rate))
}

/// A later column that a row of titles calls the time or the index. Without such a title, only the first can be an axis.
fn titled_axis(table: &Table) -> Option<usize> {
    let line = table.header.last()?.trim_start_matches(['*', '#', ' ']).to_lowercase();
    let separator = ['\t', ';', ',', ' '].into_iter().find(|&separator| line.contains(separator))?;
    let titles: Vec<_> = line.split(separator).map(|title| title.trim_matches([' ', '"'])).collect();
    let place = titles.iter().position(|title| title.starts_with("time") || title.starts_with("index"))?;
    (place > 0 && titles.len() == table.columns()).then_some(place)
}

/// Finds `Sample rate: 44100`, `fs = 44.1 kHz`, or REW's `2.08E-5 // Sample interval (seconds)`.
fn rate_in_header(line: &str) -> Option<u32> {
    let line = line.to_lowercase().replace(',', ".");
    let first_number = |text: &str| {
        let words = text.split(|c: char| !(c.is_ascii_digit() || matches!(c, '.' | 'e' | '-')));
        words.filter_map(|word| word.parse::<f64>().ok()).next()
    };
    let rate = if line.contains("sample interval") {
        1.0 / first_number(&line)?
    } else {
        let names = ["sample rate", "samplerate", "sample_rate", "sampling rate", "fs=", "fs =", "fs:"];
        let (_, rest) = names.iter().find_map(|name| line.split_once(name))?;
        first_number(rest)? * if rest.contains("khz") { 1000.0 } else { 1.0 }
    };
    plausible_rate(rate)
}

fn plausible_rate(rate: f64) -> Option<u32> {
    (4000.0..=f64::from(MAX_SAMPLE_RATE)).contains(&rate).then(|| rate.round() as u32)
}

/// The rate that a column of sample numbers, seconds or milliseconds implies.
fn rate_of_axis(axis: &[f64], stated: Option<u32>) -> Result<Option<u32>> {
    let step = (axis[axis.len() - 1] - axis[0]) / (axis.len() - 1) as f64;
    let even = axis.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < 0.5 * step);
    match plausible_rate(1.0 / step).or(plausible_rate(1000.0 / step)) {
        _ if even && step == 1.0 => Ok(stated),
        Some(rate) if even => {
            // Times are printed with few digits, so a rate close to a usual one is that one.
            let usual = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
            Ok(stated.or(usual.into_iter().find(|usual: &u32| usual.abs_diff(rate) < usual / 200)).or(Some(rate)))
        }
        _ => Err(Error::new("the first column rises like a list of frequencies, so this is not an impulse response")
            .help("`sdf-alloc compensate` designs a filter from a frequency response")),
    }
}

/// Converts one channel. More taps a second must each weigh less, or the filter would get louder.
fn convert(taps: &[f64], mut resampler: Resampler, from: u32, to: u32) -> Vec<f64> {
    let early = resampler.output_frames(resampler.reach() as u64) as usize;
    let mut all = Vec::new();
    resampler.start_early(early as u64);
    resampler.process(taps, &mut all);
    resampler.process(&vec![0.0; resampler.reach()], &mut all);
    resampler.finish(&mut all);
    all.iter_mut().for_each(|tap| *tap *= f64::from(from) / f64::from(to));
    let mut causal = all.split_off(early);
    fold_in(&all, &mut causal, f64::from(from.min(to)) / f64::from(to));
    causal
}

/// Interpolation rings before time zero. Dropping that would bend the frequency response by a decibel or so, and
/// keeping it would add delay. Instead the first taps take over its effect on the audible band, by least squares.
/// `scale` is the lower rate as a share of the new one.
fn fold_in(early: &[f64], causal: &mut [f64], scale: f64) {
    /// Band edges as shares of the lower rate, each with the weight that it adds below itself. The whole spectrum
    /// has weight 1, which keeps the gain above the bands in check.
    const BANDS: [(f64, f64); 2] = [(0.25, 1e5), (0.42, 1e3)];
    const FITTED_TAPS: usize = 64;
    let count = FITTED_TAPS.min(causal.len());
    let weight = |lag: usize| {
        let bands = BANDS.iter().map(|(edge, weight)| weight * low_pass(edge * scale, lag as f64));
        bands.sum::<f64>() + f64::from(lag == 0)
    };
    let weights: Vec<_> = (0..=count + early.len()).map(weight).collect();
    let equation = |row: usize| {
        let target = early.iter().rev().zip(&weights[row + 1..]).map(|(tap, weight)| tap * weight).sum();
        (0..count).map(|column| weights[row.abs_diff(column)]).chain([target]).collect()
    };
    // The matrix is positive definite, so elimination needs no pivoting.
    let mut rows: Vec<Vec<f64>> = (0..count).map(equation).collect();
    for index in 0..count {
        let pivot = rows[index].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(other, _)| *other != index) {
            let factor = row[index] / pivot[index];
            row.iter_mut().zip(&pivot).for_each(|(value, pivot)| *value -= factor * pivot);
        }
    }
    for (index, row) in rows.iter().enumerate() {
        causal[index] += row[count] / row[index];
    }
}

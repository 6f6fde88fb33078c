//! Reads a measured response: a table of frequencies and levels, or an impulse response as sound or text.

use std::path::Path;

use sdf_files::{Row, Table};

use crate::{Curve, Error, check_rate};

/// Levels beyond this many dB are not levels.
const MAX_DB: f64 = 400.0;
/// A column that stays below this holds samples, seconds or kilohertz.
const LEAST_TOP_HZ: f64 = 50.0;
/// The most taps of an impulse response that count: over 40 s at 48 kHz.
const MAX_IMPULSE: usize = 1 << 21;

/// Reads `.frd` or REW text (Hz, dB and perhaps phase), or one channel of an impulse response. Text taps that do not
/// state their rate are taken to be at `sample_rate`.
pub fn read_curve(path: &Path, channel: Option<usize>, sample_rate: u32) -> Result<Curve, Error> {
    check_rate(sample_rate)?;
    if sdf_files::is_sound_file(path) {
        let sound = sdf_files::read_sound(path)?;
        check_rate(sound.sample_rate)?;
        return from_impulse(&sound.channels, channel, sound.sample_rate);
    }
    let table = sdf_files::read_table(path)?;
    let by_place = || frequency_column(&table).map(|hz| Columns { hz, db: hz + 1, scale: 1.0 });
    match titled_columns(&table).or_else(by_place) {
        Some(columns) => from_levels(&table.rows, columns),
        None => from_impulse(&sdf_files::read_response(path, sample_rate)?.channels, channel, sample_rate),
    }
}

fn refusal(line: Option<usize>, cause: impl Into<String>) -> Error {
    Error::Response { line, cause: cause.into() }
}

fn from_impulse(channels: &[Vec<f64>], channel: Option<usize>, sample_rate: u32) -> Result<Curve, Error> {
    let count = channels.len();
    let chosen = channel.or(channels.windows(2).all(|pair| pair[0] == pair[1]).then_some(0));
    let Some(taps) = chosen.and_then(|channel| channels.get(channel)) else {
        return Err(Error::Channel { count });
    };
    if taps.len() > MAX_IMPULSE {
        return Err(refusal(None, format!("an impulse response may have {MAX_IMPULSE} samples; shorten this one")));
    }
    if !(1e-12..1e12).contains(&taps.iter().fold(0.0, |most, tap| tap.abs().max(most))) {
        return Err(refusal(None, "the impulse response is silent, or far beyond full scale"));
    }
    Ok(Curve::of_impulse(taps, sample_rate))
}

/// Where a table has its frequencies and its levels.
struct Columns {
    hz: usize,
    db: usize,
    /// Hertz in the unit of its frequencies.
    scale: f64,
}

/// The columns that a row of titles names, in whatever order.
fn titled_columns(table: &Table) -> Option<Columns> {
    let line = table.header.last()?.trim_start_matches(['*', '#', ' ']).to_lowercase();
    let separator = ['\t', ';', ',', ' '].into_iter().find(|&separator| line.contains(separator))?;
    let titles: Vec<&str> = line.split(separator).filter(|title| !title.trim().is_empty()).collect();
    let named = |words: &[&str]| titles.iter().position(|title| words.iter().any(|word| title.contains(word)));
    let (hz, db) = (named(&["freq"])?, named(&["db", "spl"]).or_else(|| named(&["level", "mag", "gain"]))?);
    let scale = if titles[hz].contains("khz") { 1000.0 } else { 1.0 };
    (titles.len() == table.columns() && hz != db).then_some(Columns { hz, db, scale })
}

/// Which column holds frequencies, if the table is not one of samples.
fn frequency_column(table: &Table) -> Option<usize> {
    let (first, second) = (table.column(0), table.column(1));
    let monotonic = |column: &[f64]| column.is_sorted() || column.iter().rev().is_sorted();
    let high = |column: &[f64]| column.iter().any(|&value| value >= LEAST_TOP_HZ);
    let step = (first[first.len() - 1] - first[0]) / (first.len() - 1) as f64;
    let even = first.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < 0.5 * step);
    let row_numbers = even && step == 1.0 && first[0] <= 1.0;
    if row_numbers && table.columns() > 2 && monotonic(&second) && high(&second) {
        return Some(1);
    }
    let timed_samples = even && step <= 1.0 && second.iter().all(|value| value.abs() <= 2.0);
    let axis = high(&first) || first.len() >= 4 && monotonic(&first) && !even;
    (table.columns() > 1 && axis && !timed_samples).then_some(0)
}

fn from_levels(rows: &[Row], columns: Columns) -> Result<Curve, Error> {
    let point = |row: &Row| (row.values[columns.hz] * columns.scale, row.values[columns.db]);
    let falling = rows.len() > 1 && point(&rows[0]).0 > point(&rows[1]).0;
    let mut points: Vec<(f64, f64)> = Vec::new();
    for row in rows {
        let (hz, db) = point(row);
        if !(0.0..=1e7).contains(&hz) || db.abs() > MAX_DB {
            return Err(refusal(Some(row.line), "this row is not a frequency in Hz followed by a level in dB"));
        }
        if points.last().is_some_and(|last| if falling { hz > last.0 } else { hz < last.0 }) {
            return Err(refusal(Some(row.line), format!("{hz} Hz is out of order; keep one measurement in each file")));
        }
        points.push((hz, db));
    }
    if falling {
        points.reverse();
    }
    // A logarithmic axis has no place for DC, and rounded frequencies repeat.
    points.retain(|point| point.0 >= 1e-3);
    points.dedup_by(|a, b| a.0 == b.0);
    if points.len() < 2 || points[points.len() - 1].0 < LEAST_TOP_HZ {
        let cause = format!("a response needs two frequencies or more, in Hz, and must reach {LEAST_TOP_HZ} Hz");
        return Err(refusal(Some(rows[rows.len() - 1].line), cause));
    }
    Ok(Curve::new(points))
}

//! The commands that change the sound of the chosen channels.

use std::borrow::Cow;

use super::channels::{Assignment, Channels};
use super::filter;
use super::line::{Command, Line};
use super::words::{self, EXAMPLE, excerpt, problem};
use crate::eq::iir::{self, Fault};
use crate::eq::program::Band;
use crate::eq::response::{Point, Taps};
use crate::prelude::*;

/// The most that a channel's preamps, a factor or a point of a curve may raise the level.
const MAX_BOOST_DB: f64 = 120.0;
/// The longest that a channel's delays may come to.
const MAX_DELAY_SECONDS: f64 = 10.0;
/// The highest order of a filter with feedback that is given by its coefficients.
const MAX_ORDER: usize = 32;

/// Follows a line whose `rest` has had its expressions filled in.
pub fn follow(line: &Line, rest: &str, rate: f64, channels: &mut Channels, doubts: &mut Vec<String>) -> Designed {
    let words = words::split(rest);
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    match line.command {
        Command::Channel => channels.choose(rest, doubts),
        Command::Preamp => preamp(&words, channels, doubts),
        Command::Filter => filter(&words, rate, channels, doubts),
        Command::Delay => delay(&words, rate, channels, doubts),
        Command::GraphicEq => graphic_eq(rest, channels),
        Command::Copy => {
            let assignments: Vec<_> = rest.split_whitespace().map(assignment).collect::<Result<_, _>>()?;
            channels.copy(&assignments, doubts)
        }
        _ => Err(problem(
            format!("`Eq` cannot follow the command `{}`, which needs Windows", line.name),
            "put a `#` before the line, and use another node for what it did",
        )),
    }
}

fn preamp(words: &[&str], channels: &mut Channels, doubts: &mut Vec<String>) -> Designed {
    const EXAMPLE: &str = "write it like `Preamp: -6 dB`";
    let (&[value, "db", ref rest @ ..] | &[value, ref rest @ ..]) = words else {
        return Err(problem("this preamp has no gain", EXAMPLE));
    };
    let db = words::number(value, EXAMPLE)?;
    words::pass_over(rest, doubts);
    amplify(db, channels)
}

fn amplify(db: f64, channels: &mut Channels) -> Designed {
    channels.change(|curve| {
        curve.preamp_db += db;
        check_boost("the preamp", curve.preamp_db)
    })
}

fn check_boost(what: &str, db: f64) -> Designed {
    if db > MAX_BOOST_DB {
        return Err(problem(format!("{what} comes to {db:.1} dB"), format!("keep it to {MAX_BOOST_DB} dB or less")));
    }
    Ok(())
}

fn filter(words: &[&str], rate: f64, channels: &mut Channels, doubts: &mut Vec<String>) -> Designed {
    match *words {
        ["off", ..] | ["on", "none", ..] => Ok(()),
        ["on", "iir", ref fields @ ..] => coefficients(fields, channels),
        ["on", name, ref fields @ ..] => match filter::band(name, fields, rate, doubts)? {
            Some(band) => channels.add_bands(&[band]),
            None => Ok(()),
        },
        _ => Err(problem("a filter starts with ON or OFF, and its type", EXAMPLE)),
    }
}

/// A filter of the type `IIR`.
fn coefficients(fields: &[&str], channels: &mut Channels) -> Designed {
    const EXAMPLE: &str = "write it like `Filter: ON IIR Order 1 Coefficients b0 b1 a0 a1`";
    let ["order", order, "coefficients", ref values @ ..] = *fields else {
        return Err(problem("an IIR filter has an `Order`, and then its `Coefficients`", EXAMPLE));
    };
    let order = words::number(order, EXAMPLE)?;
    let values: Vec<_> = values.iter().map(|value| words::number(value, EXAMPLE)).collect::<Result<_, _>>()?;
    if order < 1.0 || order.fract() != 0.0 || values.len() as f64 != 2.0 * (order + 1.0) {
        return Err(problem(format!("{} coefficients do not make a filter of order {order}", values.len()), EXAMPLE));
    }
    let (numerator, denominator) = values.split_at(values.len() / 2);
    if denominator[0] == 0.0 {
        return Err(problem("the filter's a0 is zero", EXAMPLE));
    }
    let is_zero = |terms: &[f64]| terms.iter().all(|&term| term == 0.0);
    if is_zero(&denominator[1..]) || is_zero(numerator) {
        let taps: Vec<_> = numerator.iter().map(|term| term / denominator[0]).collect();
        check_boost("a coefficient", 20.0 * taps.iter().fold(0.0, |most, tap| tap.abs().max(most)).log10())?;
        return channels.convolve(vec![Taps::Given(taps.into())]);
    }
    let sections =
        if order <= MAX_ORDER as f64 { iir::sections(numerator, denominator) } else { Err(Fault::IllConditioned) };
    let sections = sections.map_err(|fault| match fault {
        Fault::Unstable => problem("this IIR filter is unstable", "check that the b's come first, and the a's signs"),
        Fault::IllConditioned => problem(
            "this IIR filter is too long or too extreme to play accurately",
            "write it as several filters of order 2, each with a gain below 60 dB",
        ),
    })?;
    channels.add_bands(&sections.into_iter().map(Band::Wide).collect::<Vec<_>>())
}

fn delay(words: &[&str], rate: f64, channels: &mut Channels, doubts: &mut Vec<String>) -> Designed {
    const EXAMPLE: &str = "write it like `Delay: 2.5 ms` or `Delay: 120 samples`";
    let frames = match *words {
        [time, "ms", ..] => words::number(time, EXAMPLE)? * rate / 1000.0,
        [count, "samples", ..] => words::number(count, EXAMPLE)?,
        _ => return Err(problem("a delay is a number and its unit", EXAMPLE)),
    };
    if frames < 0.0 {
        return Err(problem("a delay cannot be negative", "delay the other channels instead"));
    }
    words::pass_over(&words[2..], doubts);
    channels.change(|curve| {
        let total = curve.delay as f64 + frames.round();
        if total > MAX_DELAY_SECONDS * rate {
            let cause = format!("the delay comes to {:.1} s", total / rate);
            return Err(problem(cause, format!("keep it to {MAX_DELAY_SECONDS} s or less")));
        }
        curve.delay = total as usize;
        Ok(())
    })
}

fn graphic_eq(rest: &str, channels: &mut Channels) -> Designed {
    const EXAMPLE: &str = "write it like `GraphicEQ: 25 6; 100 1.5; 1000 0`";
    // Commas are decimal marks only where there is no point.
    let separators: &[char] = if rest.contains('.') { &[';', ','] } else { &[';'] };
    let words = words::split(&rest.replace(separators, " "));
    let words = words.iter().map(|word| word.trim_end_matches(',')).filter(|word| !["", "hz", "db"].contains(word));
    let values: Vec<_> = words.map(|word| words::number(word, EXAMPLE)).collect::<Result<_, _>>()?;
    let (pairs, []) = values.as_chunks() else {
        return Err(problem("a frequency or a gain is missing from this `GraphicEQ`", EXAMPLE));
    };
    let mut points: Vec<_> = pairs.iter().map(|&[hz, db]| Point { hz, db }).collect();
    points.sort_by(|a, b| a.hz.total_cmp(&b.hz));
    let Some(lowest) = points.first() else { return Ok(()) };
    if lowest.hz < 0.0 {
        return Err(problem(format!("{} is not a frequency", lowest.hz), EXAMPLE));
    }
    points.iter().try_for_each(|point| check_boost("a gain", point.db))?;
    if points.iter().all(|point| point.db == lowest.db) {
        return amplify(lowest.db, channels);
    }
    channels.convolve(vec![Taps::Graphic(points)])
}

/// Gives the channels of a response to the chosen channels in turn.
pub fn convolution<'r>(response: &'r [Vec<f64>], channels: &mut Channels<'r>) -> Designed {
    if response.first().is_none_or(Vec::is_empty) {
        return Err(problem("the response has no taps", "check that this is the file you meant"));
    }
    channels.convolve(response.iter().map(|taps| Taps::Given(Cow::Borrowed(taps))).collect())
}

/// One `L=0.5*L+-6dB*R` of a `Copy` line.
fn assignment(text: &str) -> Result<Assignment, Problem> {
    const EXAMPLE: &str = "write it like `Copy: L=L+-0.5*R R=-6dB*L`: only `+` joins terms, with no spaces";
    let text = words::with_hyphens(text).to_uppercase();
    let Some((target, sum)) = text.split_once('=').filter(|(target, sum)| !target.is_empty() && !sum.is_empty()) else {
        return Err(problem(format!("`{}` is not an assignment", excerpt(&text)), EXAMPLE));
    };
    let mut terms = Vec::new();
    for term in sum.split('+').filter(|term| !term.is_empty()) {
        match term.split_once('*') {
            Some((factor, source)) => {
                let factor = match factor.strip_suffix("DB") {
                    Some(db) => from_db(words::number(db, EXAMPLE)?),
                    None => words::number(factor, EXAMPLE)?,
                };
                check_boost("a factor", 20.0 * factor.abs().log10())?;
                terms.push((factor, source.to_owned()));
            }
            None if words::parse(term) == Some(0.0) => {}
            None if term.contains('.') => {
                let cause = format!("`Eq` cannot follow a `Copy` of the constant {}, which never ends", excerpt(term));
                return Err(problem(cause, "use 0.0 for silence, or a factor and a channel, as in `0.5*L`"));
            }
            None => terms.push((1.0, term.to_owned())),
        }
    }
    Ok(Assignment { target: target.to_owned(), terms })
}

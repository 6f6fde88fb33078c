//! Reads the filter files of Equalizer APO, AutoEq and REW.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, TAU};

use sdf_design::{Described, Kind};

use super::Curve;
use crate::filter::Filter;
use crate::prelude::*;

/// Equalizer APO's commands that change the sound, or which lines apply, and that an `Eq` cannot follow.
const UNSUPPORTED: [&str; 9] =
    ["graphiceq", "convolution", "include", "copy", "delay", "if", "eval", "vstplugin", "loudnesscorrection"];
/// Its names for the channels, in order.
const CHANNEL_NAMES: [&str; 8] = ["l", "r", "c", "lfe", "rl", "rr", "sl", "sr"];
const EXAMPLE: &str = "write it like `Filter 1: ON PK Fc 1000 Hz Gain -3 dB Q 1.4`";

/// One curve for all of the node's channels or, if the file tells them apart, one for each.
pub(super) fn read(text: &str, node: &mut Node) -> Result<Vec<Curve>, Problem> {
    let (rate, channels) = (node.sample_rate(), node.channels());
    let mut reader =
        Reader { rate, curves: vec![Curve::default(); channels], chosen: None, apart: false, found: false };
    for (index, line) in text.lines().enumerate() {
        reader.line(line).map_err(|problem| problem.at_line(index + 1))?;
    }
    if !reader.found {
        return Err(problem("the file has no `Filter` or `Preamp` line", "export the filter settings as text"));
    }
    if !reader.apart {
        reader.curves.truncate(1);
    }
    for curve in &reader.curves {
        node.note(format!("{} bands, after a preamp of {:.1} dB", curve.bands.len(), curve.preamp_db));
    }
    Ok(reader.curves)
}

struct Reader {
    rate: f64,
    curves: Vec<Curve>,
    /// The channels that lines now apply to; all if none.
    chosen: Option<Vec<usize>>,
    apart: bool,
    found: bool,
}

impl Reader {
    fn line(&mut self, line: &str) -> Designed {
        let line = line.split('#').next().unwrap_or_default().to_lowercase().replace('\u{2212}', "-");
        let line = line.trim_matches(|c: char| c.is_whitespace() || c == '"');
        let Some((command, rest)) = line.split_once(':') else {
            // REW opens with free text, but a filter that has lost its colon must not pass for that.
            let mut words = line.split_whitespace();
            let lost = line.starts_with("preamp") || words.any(|word| word == "fc") && line.contains("hz");
            return if lost { Err(problem("this line has no colon", EXAMPLE)) } else { Ok(()) };
        };
        match command.trim_end_matches(|c: char| c.is_ascii_digit() || c.is_whitespace()) {
            "preamp" => self.preamp(&words(rest)),
            "filter" => self.filter(&words(rest)),
            "channel" => self.choose(rest),
            "device" if self.found && rest.trim() != "all" => Err(problem(
                "the file goes on to set up another device",
                "keep only the lines for the device that you want",
            )),
            name if UNSUPPORTED.contains(&name) => Err(problem(
                format!("`Eq` cannot follow the command `{name}`"),
                "keep to `Preamp`, `Filter` and `Channel` lines, as in AutoEq's ParametricEQ files",
            )),
            name if rest.trim_start().starts_with("on ") && rest.contains("fc") => {
                Err(problem(format!("`{name}` is not a command"), EXAMPLE))
            }
            _ => Ok(()),
        }
    }

    fn chosen(&mut self) -> impl Iterator<Item = &mut Curve> {
        self.apart |= self.chosen.is_some();
        let chosen = &self.chosen;
        let applies = move |channel: &usize| chosen.as_ref().is_none_or(|chosen| chosen.contains(channel));
        self.curves.iter_mut().enumerate().filter(move |(channel, _)| applies(channel)).map(|(_, curve)| curve)
    }

    fn choose(&mut self, names: &str) -> Designed {
        let names: Vec<_> = names.split([' ', '\t', ',']).filter(|name| !name.is_empty()).collect();
        let count = self.curves.len();
        let channel = |name: &&str| {
            let index = CHANNEL_NAMES.iter().position(|known| known == name);
            index.or_else(|| name.parse::<usize>().ok()?.checked_sub(1)).filter(|&index| index < count).ok_or_else(
                || {
                    let cause =
                        format!("the file sets channel {}, which is not among the node's {count}", name.to_uppercase());
                    problem(cause, "give the graph more `inputs`, or remove that part of the file")
                },
            )
        };
        self.chosen =
            if names.contains(&"all") { None } else { Some(names.iter().map(channel).collect::<Result<_, _>>()?) };
        Ok(())
    }

    fn preamp(&mut self, words: &[String]) -> Designed {
        self.found = true;
        let db = match words {
            [value] => number(value)?,
            [value, unit] if unit == "db" => number(value)?,
            _ => return Err(problem("a preamp is one gain", "write it like `Preamp: -6 dB`")),
        };
        self.chosen().try_for_each(|curve| {
            curve.preamp_db += db;
            within("the preamp", curve.preamp_db, -60.0, 24.0)
        })
    }

    fn filter(&mut self, words: &[String]) -> Designed {
        self.found = true;
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let filter = match words[..] {
            ["off", ..] | ["on", "none", ..] => return Ok(()),
            ["on", name, ref fields @ ..] => Fields::read(fields)?.filter(name, self.rate)?,
            _ => return Err(problem("a filter starts with ON or OFF, and its type", EXAMPLE)),
        };
        if filter.gain_db == 0.0 && filter.has_gain() {
            return Ok(());
        }
        for (param, value) in [("freq_hz", filter.freq_hz), ("gain_db", filter.gain_db), ("q", filter.q)] {
            if let Some(Kind::Number(range)) = Filter::descriptor().param(param).map(|param| &param.kind) {
                within(&format!("the filter's `{param}`"), value, range.min, range.max)?;
            }
        }
        let band = filter.biquad("file", self.rate)?;
        self.chosen().for_each(|curve| curve.bands.push(band));
        Ok(())
    }
}

/// The numbers on a `Filter` line.
#[derive(Default)]
struct Fields {
    hz: Option<f64>,
    gain_db: Option<f64>,
    q: Option<f64>,
    octaves: Option<f64>,
    /// A shelf's slope, in dB an octave.
    slope_db: Option<f64>,
}

impl Fields {
    fn read(mut words: &[&str]) -> Result<Fields, Problem> {
        let mut fields = Fields::default();
        while !words.is_empty() {
            let (field, value, used) = match *words {
                ["fc", value, "khz", ..] => (&mut fields.hz, 1000.0 * number(value)?, 3),
                ["fc", value, "hz", ..] => (&mut fields.hz, frequency(value)?, 3),
                ["fc", value, ..] => (&mut fields.hz, frequency(value)?, 2),
                ["gain", value, "db", ..] => (&mut fields.gain_db, number(value)?, 3),
                ["gain", value, ..] => (&mut fields.gain_db, number(value)?, 2),
                ["q", value, ..] => (&mut fields.q, number(value)?, 2),
                ["bw", "oct", value, ..] => (&mut fields.octaves, number(value)?, 3),
                [value, "db", ..] => (&mut fields.slope_db, number(value)?, 2),
                _ => return Err(problem(format!("`{}` is not part of a filter", words.join(" ")), EXAMPLE)),
            };
            if field.replace(value).is_some() {
                return Err(problem(format!("`{}` is given twice", words[0]), EXAMPLE));
            }
            words = &words[used..];
        }
        Ok(fields)
    }

    fn filter(&self, name: &str, rate: f64) -> Result<Filter, Problem> {
        let (kind, usual_q) = match name {
            "pk" | "peq" => (FilterKind::Peak, None),
            "ap" => (FilterKind::AllPass, None),
            "lp" | "lpq" => (FilterKind::LowPass, Some(FRAC_1_SQRT_2)),
            "hp" | "hpq" => (FilterKind::HighPass, Some(FRAC_1_SQRT_2)),
            "bp" => (FilterKind::BandPass, Some(FRAC_1_SQRT_2)),
            "no" => (FilterKind::Notch, Some(30.0)),
            "ls" | "lsc" | "lsq" => (FilterKind::LowShelf, None),
            "hs" | "hsc" | "hsq" => (FilterKind::HighShelf, None),
            _ => {
                let cause = format!("`Eq` has no filter of the type {}", name.to_uppercase());
                return Err(problem(cause, "use PK, LP, LPQ, HP, HPQ, BP, NO, AP, LS, LSC, HS or HSC"));
            }
        };
        let missing = |what: &str| problem(format!("this filter has no {what}"), EXAMPLE);
        let freq_hz = self.hz.ok_or_else(|| missing("`Fc`"))?;
        let filter = Filter { kind, freq_hz, q: 0.0, gain_db: self.gain_db.unwrap_or(0.0) };
        if filter.has_gain() && self.gain_db.is_none() {
            return Err(missing("`Gain`"));
        }
        if matches!(kind, FilterKind::LowShelf | FilterKind::HighShelf) && self.octaves.is_none() {
            return Ok(self.shelf(filter, name.len() == 2));
        }
        if self.slope_db.is_some() {
            return Err(problem("only a shelf has a slope in dB", EXAMPLE));
        }
        let turn = TAU * freq_hz / rate;
        let from_octaves = |octaves: f64| 0.5 / (LN_2 / 2.0 * octaves * turn / turn.sin()).sinh();
        let q = self.q.or(self.octaves.map(from_octaves)).or(usual_q).ok_or_else(|| missing("`Q` or `BW Oct`"))?;
        Ok(Filter { q, ..filter })
    }

    /// Fills in a shelf's Q. Plain `LS` and `HS` with a stated width give the frequency of a corner, not of the middle.
    fn shelf(&self, filter: Filter, plain: bool) -> Filter {
        const USUAL_SLOPE: f64 = 0.9;
        let spread = from_db(filter.gain_db / 2.0) + from_db(-filter.gain_db / 2.0);
        let slope = match self.q {
            Some(q) => 1.0 / ((1.0 / (q * q) - 2.0) / spread + 1.0),
            None => self.slope_db.map_or(USUAL_SLOPE, |db| db / 12.0),
        };
        let q = self.q.unwrap_or((spread * (1.0 / slope - 1.0) + 2.0).powf(-0.5));
        let at_corner = plain && self.q.or(self.slope_db).is_some();
        let shift = if at_corner { from_db(filter.gain_db.abs() / 4.0 / slope) } else { 1.0 };
        let freq_hz =
            if matches!(filter.kind, FilterKind::LowShelf) { filter.freq_hz * shift } else { filter.freq_hz / shift };
        Filter { freq_hz, q, ..filter }
    }
}

/// Splits at spaces, and between a number and a unit that is written against it.
fn words(text: &str) -> Vec<String> {
    let split = |word: &str| {
        let unit = ["khz", "hz", "db"].into_iter().find(|unit| word.ends_with(unit)).unwrap_or_default();
        [word[..word.len() - unit.len()].to_owned(), unit.to_owned()]
    };
    text.split_whitespace().flat_map(split).filter(|word| !word.is_empty()).collect()
}

/// A number with a decimal point or comma.
fn number(word: &str) -> Result<f64, Problem> {
    let value = word.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| problem(format!("`{word}` is not a number"), EXAMPLE))
}

/// REW groups thousands, as in `1,250` or `1.250`. No program writes a frequency below 22 Hz with three decimals, but a
/// person might, so the few that could be either are refused.
fn frequency(word: &str) -> Result<f64, Problem> {
    let marks: Vec<usize> = word.match_indices([',', '.']).map(|(at, _)| at).collect();
    match marks[..] {
        [group, point] if point == group + 4 => number(&format!("{}{}", &word[..group], &word[group + 1..])),
        [mark] if word.len() == mark + 4 => match number(word)? {
            hz if hz < 5.0 => Ok((1000.0 * hz).round()),
            hz if hz > 22.0 => Ok(hz),
            hz if word.contains(',') => Ok((1000.0 * hz).round()),
            hz => Err(problem(
                format!("`{word}` could be {hz} Hz or {:.0} Hz", 1000.0 * hz),
                "write it with no mark between thousands, and at most two decimals",
            )),
        },
        _ => number(word),
    }
}

fn within(what: &str, value: f64, least: f64, most: f64) -> Designed {
    if (least..=most).contains(&value) {
        return Ok(());
    }
    Err(problem(format!("{what} comes to {value:.2}"), format!("keep it between {least} and {most}")))
}

fn problem(cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
    Problem::new("file", cause, remedy)
}

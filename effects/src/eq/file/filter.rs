//! What a `Filter` line of one of the named types means.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, TAU};

use sdf_design::{Described, Kind};

use super::words::{self, EXAMPLE, excerpt, problem};
use crate::eq::program::Band;
use crate::eq::wide::Resonance;
use crate::filter::Filter;
use crate::prelude::*;

/// The band of the type `name` with the fields that follow it; none if it changes nothing.
pub fn band(name: &str, fields: &[&str], rate: f64, doubts: &mut Vec<String>) -> Result<Option<Band>, Problem> {
    let (kind, usual_q) = match name {
        "pk" | "peq" | "modal" => (FilterKind::Peak, None),
        "ap" => (FilterKind::AllPass, None),
        "lp" | "lpq" => (FilterKind::LowPass, Some(FRAC_1_SQRT_2)),
        "hp" | "hpq" => (FilterKind::HighPass, Some(FRAC_1_SQRT_2)),
        "bp" => (FilterKind::BandPass, Some(FRAC_1_SQRT_2)),
        "no" => (FilterKind::Notch, Some(30.0)),
        "ls" | "lsc" | "lsq" => (FilterKind::LowShelf, None),
        "hs" | "hsc" | "hsq" => (FilterKind::HighShelf, None),
        _ => {
            let cause = format!("Equalizer APO has no filter of the type {}", excerpt(name).to_uppercase());
            return Err(problem(cause, "use PK, Modal, LP, LPQ, HP, HPQ, BP, NO, AP, LS, LSC, HS, HSC or IIR"));
        }
    };
    let fields = Fields::read(fields, rate, doubts)?;
    let missing = |what: &str| problem(format!("this filter has no {what}"), EXAMPLE);
    let mut filter = Filter { kind, freq_hz: fields.hz.ok_or_else(|| missing("`Fc`"))?, q: 0.0, gain_db: 0.0 };
    if filter.has_gain() {
        filter.gain_db = fields.gain_db.ok_or_else(|| missing("`Gain`"))?;
        if filter.gain_db == 0.0 {
            return Ok(None);
        }
    } else if fields.gain_db.is_some_and(|db| db != 0.0) {
        doubts.push("this type of filter has no gain, so `Gain` is ignored".into());
    }

    if matches!(kind, FilterKind::LowShelf | FilterKind::HighShelf) {
        fields.shape_shelf(&mut filter, name.len() == 2, doubts)?;
    } else {
        let q = fields.q(filter.freq_hz / rate, doubts);
        filter.q = q.or(usual_q).ok_or_else(|| missing("`Q` or `BW Oct` above 0"))?;
    }
    design(&filter, rate).map(Some)
}

/// An ordinary band where a `Filter` could be it, and otherwise a wide one.
fn design(filter: &Filter, rate: f64) -> Result<Band, Problem> {
    let Filter { kind, freq_hz, q, gain_db } = *filter;
    if !(freq_hz > 0.0 && freq_hz < rate / 2.0) {
        let cause = format!("the filter's frequency comes to {freq_hz:.1} Hz, where it is unstable at {rate} Hz");
        return Err(problem(cause, format!("keep it above 0 and below {} Hz", rate / 2.0)));
    }
    if q < 0.0 {
        return Err(problem("the filter's width is negative, which is unstable", "give a `Q` or `BW Oct` above 0"));
    }
    let descriptor = Filter::descriptor();
    let in_range = |param: &str, value: f64| {
        let kind = descriptor.param(param).map(|param| &param.kind);
        matches!(kind, Some(Kind::Number(range)) if (range.min..=range.max).contains(&value))
    };
    if in_range("freq_hz", freq_hz)
        && in_range("q", q)
        && in_range("gain_db", gain_db)
        && let Ok(biquad) = filter.biquad("file", rate)
    {
        return Ok(Band::Usual(biquad));
    }
    let resonance = Resonance::cookbook(kind, freq_hz / rate, q, gain_db);
    if !resonance.is_playable() {
        return Err(problem(
            format!("a filter of {gain_db} dB with a Q of {q:.4} at {freq_hz:.2} Hz is too extreme to play accurately"),
            "keep its gain between -120 and 60 dB, its Q between 0.02 and 3,000, and its frequency above 1 Hz",
        ));
    }
    Ok(Band::Wide(resonance))
}

/// The numbers on a `Filter` line. A width of 0 counts as none.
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
    fn read(all: &[&str], rate: f64, doubts: &mut Vec<String>) -> Result<Fields, Problem> {
        let number = |word: &str| words::number(word, EXAMPLE);
        let mut fields = Fields::default();
        let mut ignored = Vec::new();
        // REW calls some types `LS Q`, `HP Q` and so on.
        let mut rest = if let ["q", "fc", ..] = all { &all[1..] } else { all };
        while !rest.is_empty() {
            let (field, used) = match *rest {
                ["fc", _, ..] => {
                    let (hz, used) = frequency(&rest[1..], rate, doubts)?;
                    (Some((&mut fields.hz, hz)), used + 1)
                }
                ["gain", value, "db", ..] => (Some((&mut fields.gain_db, number(value)?)), 3),
                ["gain", value, ..] => (Some((&mut fields.gain_db, number(value)?)), 2),
                ["q", value, ..] => (Some((&mut fields.q, number(value)?)), 2),
                ["bw", "oct", value, ..] => (Some((&mut fields.octaves, number(value)?)), 3),
                [value, "db", ..] if rest.len() == all.len() => (Some((&mut fields.slope_db, number(value)?)), 2),
                // The decay that REW worked a modal filter's Q out from.
                ["t", "60", "target", _, "ms", ..] => {
                    rest = &rest[5..];
                    continue;
                }
                _ => (None, 1),
            };
            match field {
                Some((field @ None, value)) => *field = Some(value),
                _ => ignored.extend(&rest[..used]),
            }
            rest = &rest[used..];
        }
        words::pass_over(&ignored, doubts);
        for width in [&mut fields.q, &mut fields.octaves, &mut fields.slope_db] {
            *width = width.filter(|&width| width != 0.0);
        }
        Ok(fields)
    }

    /// The Q of a filter that is not a shelf, at a fraction of the sample rate.
    fn q(&self, frequency: f64, doubts: &mut Vec<String>) -> Option<f64> {
        if self.slope_db.is_some() {
            doubts.push("only a shelf has a slope in dB, so this one is ignored".into());
        }
        let Some(octaves) = self.octaves else { return self.q };
        if self.q.is_some() {
            doubts.push("`BW Oct` sets the width, so `Q` is ignored".into());
        }
        let turn = TAU * frequency;
        Some(0.5 / (LN_2 / 2.0 * octaves * turn / turn.sin()).sinh())
    }

    /// Fills in a shelf's Q. Plain `LS` and `HS` with a stated width give the frequency of a corner, not of the middle.
    fn shape_shelf(&self, filter: &mut Filter, plain: bool, doubts: &mut Vec<String>) -> Designed {
        const USUAL_SLOPE: f64 = 0.9;
        if self.octaves.is_some() {
            doubts.push("a shelf has no width in octaves, so `BW Oct` is ignored".into());
        }
        if self.slope_db.is_some() && self.q.is_some() {
            doubts.push("the slope in dB sets the width, so `Q` is ignored".into());
        }
        let spread = from_db(filter.gain_db / 2.0) + from_db(-filter.gain_db / 2.0);
        let slope;
        if let (None, Some(q)) = (self.slope_db, self.q) {
            slope = 1.0 / ((1.0 / (q * q) - 2.0) / spread + 1.0);
            filter.q = q;
        } else {
            slope = self.slope_db.map_or(USUAL_SLOPE, |db| db / 12.0);
            filter.q = (spread * (1.0 / slope - 1.0) + 2.0).powf(-0.5);
        }
        if filter.q.is_nan() {
            let cause = format!("a shelf of {} dB cannot have this slope", filter.gain_db);
            return Err(problem(cause, "give a slope between 0 and 12 dB"));
        }
        if plain && self.q.or(self.slope_db).is_some() {
            let shift = from_db(filter.gain_db.abs() / 4.0 / slope);
            match filter.kind {
                FilterKind::LowShelf => filter.freq_hz *= shift,
                _ => filter.freq_hz /= shift,
            }
        }
        Ok(())
    }
}

/// The frequency that `words` start with, and how many of them it takes with its unit.
fn frequency(words: &[&str], rate: f64, doubts: &mut Vec<String>) -> Result<(f64, usize), Problem> {
    // Some countries part their thousands with a space.
    let digits = |word: &str| word.bytes().take_while(u8::is_ascii_digit).count();
    let (value, used) = match *words {
        [thousands, units, ..] if digits(thousands) == thousands.len() && digits(units) == 3 => {
            (format!("{thousands}{units}"), 2)
        }
        [thousands, "'" | "\u{2019}", units, ..] if digits(units) == 3 => (format!("{thousands}{units}"), 3),
        _ => (words[0].to_owned(), 1),
    };
    let kilohertz = || words::number(&value, EXAMPLE).map(|number| 1000.0 * number);
    Ok(match words[used..] {
        ["k", "hz", ..] => (kilohertz()?, used + 2),
        ["khz" | "k", ..] => (kilohertz()?, used + 1),
        // Some versions of REW write `100H z`.
        ["h", "z", ..] => (hertz(&value, rate, doubts)?, used + 2),
        ["hz", ..] => (hertz(&value, rate, doubts)?, used + 1),
        _ => (hertz(&value, rate, doubts)?, used),
    })
}

/// REW groups thousands, as in `1,250` or `1.250`, so Equalizer APO takes any mark before three last digits for that.
fn hertz(word: &str, rate: f64, doubts: &mut Vec<String>) -> Result<f64, Problem> {
    /// Above this, three decimals are as likely as a frequency that nobody hears.
    const TOP_OF_HEARING_KHZ: f64 = 22.0;
    let marks: Vec<usize> = word.match_indices([',', '.']).map(|(at, _)| at).collect();
    match marks[..] {
        [group, point] if point == group + 4 => {
            words::number(&format!("{}{}", &word[..group], &word[group + 1..]), EXAMPLE)
        }
        [mark] if word.len() == mark + 4 && word.len() >= 5 && !word.contains('e') => {
            let small = words::number(word, EXAMPLE)?;
            let large = (1000.0 * small).round();
            if small <= TOP_OF_HEARING_KHZ {
                return Ok(large);
            }
            // Where the larger reading would be unstable, the smaller is the only one that can be meant.
            let hz = if large < rate / 2.0 { large } else { small };
            doubts.push(format!("`{word}` could be {small} or {large} Hz, and is played as {hz} Hz"));
            Ok(hz)
        }
        _ => words::number(word, EXAMPLE),
    }
}

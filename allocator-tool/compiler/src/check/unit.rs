//! Numbers that are typed with a unit, as `350ms` and `2.5k` are.

use sdf_design::Range;

use crate::parse::{Literal, Shape};
use crate::support::{Result, Source};

/// Each spelling in lower case, what it measures, and its power of ten.
const UNITS: &[(&[&str], &str, i32)] = &[
    (&["s", "sec", "secs", "second", "seconds"], "time", 0),
    (&["ms", "msec", "millisecond", "milliseconds"], "time", -3),
    (&["us", "µs", "μs"], "time", -6),
    (&["hz", "hertz"], "frequency", 0),
    (&["khz"], "frequency", 3),
    (&["db", "dbfs"], "level", 0),
    (&["frame", "frames", "sample", "samples", "tap", "taps"], "length", 0),
];

fn meaning(unit: &str) -> Option<(&'static str, i32)> {
    let unit = unit.to_lowercase();
    UNITS.iter().find(|(spellings, ..)| spellings.contains(&unit.as_str())).map(|&(_, what, power)| (what, power))
}

/// The power of ten that takes a number in `typed` to one in the range's own unit.
fn power(typed: &str, range: &Range, is_whole: bool) -> Option<i32> {
    let own = meaning(&range.unit);
    match (typed, own, meaning(typed)) {
        _ if typed == range.unit => Some(0),
        (_, Some((what, to)), Some((same, from))) if what == same => Some(from - to),
        // In a count of frames, `4k` may as well be 4,096.
        ("k" | "K", ..) if !is_whole || own.is_some_and(|(what, _)| what == "frequency") => Some(3),
        ("%", ..) if range.unit.is_empty() && range.min >= -1.0 && range.max <= 1.0 => Some(-2),
        _ => None,
    }
}

/// The number that `literal` gives for `what`, in the range's unit; `None` if it is no number at all.
pub fn number(source: &Source, literal: &Literal, what: &str, range: &Range, is_whole: bool) -> Result<Option<f64>> {
    let (number, typed) = match &literal.shape {
        Shape::Number(number) => return Ok(Some(*number)),
        Shape::Quantity(number, unit) => (number, &**unit),
        _ => return Ok(None),
    };
    if let Some(power) = power(typed, range, is_whole) {
        // Moving the point in the text gives the very number that the user would have typed.
        return Ok(format!("{number}e{power}").parse().ok());
    }
    let unit = &range.unit;
    let error = |cause: String| source.error(&literal.span, cause);
    Err(if typed.eq_ignore_ascii_case("k") {
        error(format!("`{typed}` could mean 1,000 or 1,024 here")).help(format!(
            "write `{}` or `{}`, as you mean",
            number * 1000.0,
            number * 1024.0
        ))
    } else if unit.is_empty() {
        error(format!("{what} is a plain number, and cannot be given in `{typed}`"))
            .help(format!("give {} to {}, with no unit", range.min, range.max))
    } else {
        error(format!("{what} is in {unit}, and cannot be given in `{typed}`"))
            .help(format!("give {} to {} {unit}", range.min, range.max))
    })
}

/// Reads the whole of `text` as a time, in seconds unless it names its unit.
pub fn seconds(text: &str) -> Option<f64> {
    let source = Source::new("", text);
    let range = Range::new("s", 0.0, f64::MAX, false);
    number(&source, &Literal::parse(&source).ok()?, "", &range, false).ok()?
}

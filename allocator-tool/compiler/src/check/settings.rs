//! A graph's top-level fields.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use sdf_design::{Platform, Range};
use sdf_soc::map::Clock;
use sdf_soc::noc::MAX_SIDE;

use super::{MAX_WIDTH, Settings, unit};
use crate::parse::{GraphFile, Literal};
use crate::support::{Result, Source};

const BOARD_CORES: usize = 4;
const BOARD_LATENCY_MS: f64 = 15.0;

pub fn platform_of(file: &GraphFile) -> Result<Platform> {
    file.field("platform").map_or(Ok(Platform::Board), |name| platform(&file.source, name))
}

pub fn read(file: &GraphFile) -> Result<Settings> {
    let source = &file.source;
    let platform = platform_of(file)?;
    let board = platform == Platform::Board;
    let mut spans: BTreeMap<_, _> =
        file.field("platform").map(|name| ("platform", name.span.clone())).into_iter().collect();
    let mut count = |field: &'static str, range| {
        let literal = file.field(field).inspect(|literal| _ = spans.insert(field, literal.span.clone()));
        let unit = match field {
            "sample_rate" => "Hz",
            "block" => "frames",
            _ => "",
        };
        literal.map(|literal| whole(source, literal, &format!("`{field}`"), unit, range)).transpose()
    };
    let widest = if board { 2 } else { MAX_WIDTH };
    let inputs = count("inputs", 0..=widest)?.unwrap_or(1);
    let outputs = count("outputs", 1..=widest)?.unwrap_or(inputs.max(1));
    let cores = count("cores", 1..=if board { MAX_SIDE * MAX_SIDE } else { 1024 })?;
    let block = count("block", 1..=if board { sdf_scheduler::MAX_AUDIO_PERIOD as usize } else { 1 << 16 })?;
    let sample_rate = count("sample_rate", 1000..=768_000)?.map(|rate| rate as u32);
    if board && sample_rate.is_some_and(|rate| Clock::for_sample_rate(rate).is_none()) {
        return Err(source
            .error(&spans["sample_rate"], "the board runs at 48000 or 52083 Hz")
            .help(r#"choose one of those, or set `platform: "host"`"#));
    }
    let max_latency_ms = match file.field("max_latency_ms") {
        None => board.then_some(BOARD_LATENCY_MS),
        Some(literal) => {
            spans.insert("max_latency_ms", literal.span.clone());
            let range = Range::new("ms", 0.0, f64::INFINITY, false);
            let ms = unit::number(source, literal, "`max_latency_ms`", &range, false)?.filter(|&ms| ms > 0.0);
            Some(ms.ok_or_else(|| literal.expected(source, "a number of milliseconds above 0"))?)
        }
    };
    let host_cores = || std::thread::available_parallelism().map_or(1, usize::from);
    Ok(Settings {
        platform,
        sample_rate: sample_rate.or(board.then_some(Clock::ALL[0].sample_rate())),
        inputs,
        outputs,
        cores: cores.unwrap_or_else(|| if board { BOARD_CORES } else { host_cores() }),
        max_latency_ms,
        block: block.map(|frames| frames as u32),
        spans,
    })
}

fn platform(source: &Source, literal: &Literal) -> Result<Platform> {
    let name = literal.string(source)?;
    match name.text.to_lowercase().as_str() {
        "de2-115" => Ok(Platform::Board),
        "host" => Ok(Platform::Host),
        _ => Err(source
            .error(&name.span, format!("there is no platform `{}`", name.text))
            .suggest(&name.text, ["de2-115", "host"])),
    }
}

pub fn whole(
    source: &Source,
    literal: &Literal,
    what: &str,
    unit: &str,
    range: RangeInclusive<usize>,
) -> Result<usize> {
    let wanted = format!("a whole number from {} to {}", range.start(), range.end());
    let limits = Range::new(unit, *range.start() as f64, *range.end() as f64, false);
    match unit::number(source, literal, what, &limits, true)? {
        Some(number) if number.fract() == 0.0 && number >= 0.0 && range.contains(&(number as usize)) => {
            Ok(number as usize)
        }
        Some(number) => Err(source
            .error(&literal.span, format!("{number} is out of range for {what}"))
            .help(format!("give {wanted}"))),
        None => Err(literal.expected(source, &wanted)),
    }
}

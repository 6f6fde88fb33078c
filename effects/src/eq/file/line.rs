//! Splits a file into `Command: rest` lines, passing over comments and the heading that REW writes.

use super::words::{EXAMPLE, excerpt, problem};
use crate::prelude::*;

/// What a line asks for.
#[derive(Clone, Copy, PartialEq)]
pub enum Command {
    Preamp,
    Filter,
    Delay,
    Copy,
    GraphicEq,
    Convolution,
    /// One that needs Windows: a plug-in, or the system's volume.
    Foreign,
    Include,
    Channel,
    Stage,
    Device,
    Eval,
    If,
    ElseIf,
    Else,
    EndIf,
    /// Anything else, which Equalizer APO ignores.
    Unknown,
}

impl Command {
    fn named(name: &str, rest: &str) -> Command {
        let name = name.to_lowercase();
        let switch = rest.split_whitespace().next().unwrap_or_default().to_lowercase();
        match name.trim_end_matches(|c: char| c.is_ascii_digit() || c.is_whitespace()) {
            "preamp" => Command::Preamp,
            "filter" => Command::Filter,
            "delay" => Command::Delay,
            "copy" => Command::Copy,
            "graphiceq" => Command::GraphicEq,
            "convolution" => Command::Convolution,
            "vstplugin" | "loudnesscorrection" => Command::Foreign,
            "include" => Command::Include,
            "channel" => Command::Channel,
            "stage" => Command::Stage,
            "device" => Command::Device,
            "eval" => Command::Eval,
            "if" => Command::If,
            "elseif" => Command::ElseIf,
            "else" => Command::Else,
            "endif" => Command::EndIf,
            labelled if labelled.starts_with("filter") && (switch == "on" || switch == "off") => Command::Filter,
            _ => Command::Unknown,
        }
    }

    /// Whether it changes the sound itself, rather than what other lines mean.
    pub fn makes_sound(self) -> bool {
        use Command::*;
        matches!(self, Preamp | Filter | Delay | Copy | GraphicEq | Convolution | Foreign)
    }
}

/// A line that is not blank, a comment or a heading.
pub struct Line<'t> {
    pub command: Command,
    /// What comes before the colon, or all of the line if it has none.
    pub name: &'t str,
    /// What comes after it.
    pub rest: &'t str,
}

impl Line<'_> {
    /// Refuses an unknown line that was plainly meant to change the sound.
    pub fn refuse_if_damaged(&self) -> Designed {
        let (name, rest) = (self.name.to_lowercase(), self.rest.to_lowercase());
        let name = name.split('#').next().unwrap_or_default();
        let has_word = |wanted: &str| name.split_whitespace().any(|word| word == wanted);
        let is_filter = (has_word("fc") && name.contains("hz")) || (has_word("iir") && has_word("coefficients"));
        if rest.is_empty() && (name.starts_with("preamp") || is_filter) {
            return Err(problem("this line has no colon", EXAMPLE));
        }
        if rest.starts_with("on ") && (rest.contains("fc") || rest.contains("iir")) {
            return Err(problem(format!("`{}` is not a command", excerpt(self.name)), EXAMPLE));
        }
        Ok(())
    }
}

/// The lines that are not blank, comments or headings, each with its number.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, Line<'_>)> {
    const HEADINGS: [&str; 6] = ["filter settings file", "room eq", "dated", "notes", "equaliser", "equalizer"];
    let mut after_equaliser = false;
    (1..).zip(text.lines()).filter_map(move |(number, line)| {
        let line = unwrapped(line);
        if line.is_empty() || is_comment(line) {
            return None;
        }
        let (name, rest) = line.split_once(':').unwrap_or((line, ""));
        let (name, rest) = (name.trim(), rest.trim());
        let command = if line.contains(':') { Command::named(name, rest) } else { Command::Unknown };
        let line = Line { command, name, rest };

        // REW follows its `Equaliser` line with the name of the measurement.
        let lowered = name.to_lowercase();
        let is_measurement = std::mem::replace(&mut after_equaliser, lowered.starts_with("equali"));
        let is_heading = HEADINGS.iter().any(|heading| lowered.starts_with(heading))
            || (is_measurement && command == Command::Unknown && line.refuse_if_damaged().is_ok());
        (!is_heading).then_some((number, line))
    })
}

/// A line without its indent, or the quotes and empty cells that a spreadsheet adds.
fn unwrapped(line: &str) -> &str {
    // Joining files leaves a byte-order mark at the start of a line.
    let line = line.trim_start_matches('\u{feff}').trim();
    let cell = line.trim_end_matches([',', ';']);
    match cell.strip_prefix('"') {
        Some(quoted) => quoted.strip_suffix('"').unwrap_or(quoted).trim(),
        None => cell,
    }
}

fn is_comment(line: &str) -> bool {
    ["#", "//", ";"].iter().any(|mark| line.starts_with(mark))
}

/// Whether any line is a command.
pub fn has_command(text: &str) -> bool {
    lines(text).any(|(_, line)| line.command != Command::Unknown)
}

/// Whether it has comments and nothing else.
pub fn is_commented_out(text: &str) -> bool {
    let mut written = text.lines().map(unwrapped).filter(|line| !line.is_empty()).peekable();
    written.peek().is_some() && written.all(is_comment)
}

/// The path of the file that the one at `from` calls `name`, spelt one way only.
pub fn path_beside(from: &str, name: &str) -> Result<String, Problem> {
    let name = name.trim().trim_matches('"').replace('\\', "/");
    if name.is_empty() {
        return Err(problem("this line names no file", "write it like `Include: example.txt`"));
    }
    let has_drive = name.get(1..3) == Some(":/");
    if has_drive && !cfg!(windows) {
        let file = name.rsplit('/').next().unwrap_or_default();
        return Err(problem(
            format!("{name} is on a Windows drive"),
            format!("put the file beside this one, and call it `{file}`"),
        ));
    }
    if has_drive || name.starts_with('/') {
        return Ok(name);
    }
    let mut parts: Vec<_> = from.split('/').collect();
    parts.pop();
    for part in name.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| !matches!(*last, ".." | "")) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    Ok(parts.join("/"))
}

//! The words and numbers of a line, however they are spaced, and the errors that quote them.

use crate::prelude::*;

pub const EXAMPLE: &str = "write it like `Filter 1: ON PK Fc 1000 Hz Gain -3 dB Q 1.4`";

/// A problem with the node's file.
pub fn problem(cause: impl Into<String>, remedy: impl Into<String>) -> Problem {
    Problem::new("file", cause, remedy)
}

/// Enough of a text to know it by.
pub fn excerpt(text: &str) -> String {
    const MOST: usize = 60;
    let start: String = text.chars().take(MOST).collect();
    if start.len() < text.len() { start + "..." } else { start }
}

/// What follows a command, without any comment.
pub fn bare(rest: &str) -> &str {
    rest.split('#').next().unwrap_or_default().trim_matches(|c: char| c.is_whitespace() || c == '"')
}

/// The text with every kind of minus sign as a hyphen.
pub fn with_hyphens(text: &str) -> String {
    text.replace(['\u{2212}', '\u{2013}'], "-")
}

/// Splits at spaces, and between a number and the letters that are written against it. All comes out in lower case.
pub fn split(text: &str) -> Vec<String> {
    let chars: Vec<_> = with_hyphens(text).to_lowercase().chars().collect();
    let is_numeric = |at: usize| match chars[at..] {
        ['e', '0'..='9', ..] | ['e', '-' | '+', '0'..='9', ..] => at > 0 && matches!(chars[at - 1], '0'..='9' | '.'),
        [first, ..] => matches!(first, '0'..='9' | '.' | ',' | '-' | '+'),
        [] => false,
    };
    let mut words: Vec<String> = Vec::new();
    for (at, &char) in chars.iter().enumerate().filter(|(_, char)| !char.is_whitespace()) {
        let continues = at > 0 && !chars[at - 1].is_whitespace() && is_numeric(at - 1) == is_numeric(at);
        match words.last_mut() {
            Some(word) if continues => word.push(char),
            _ => words.push(char.into()),
        }
    }
    words
}

/// A number with a decimal point or comma.
pub fn parse(word: &str) -> Option<f64> {
    word.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite())
}

/// The same, or a problem whose remedy is `example`.
pub fn number(word: &str, example: &str) -> Result<f64, Problem> {
    parse(word).ok_or_else(|| problem(format!("`{}` is not a number", excerpt(word)), example))
}

/// Says that some words of a line have no effect.
pub fn pass_over(words: &[&str], doubts: &mut Vec<String>) {
    if !words.is_empty() {
        doubts.push(format!("`{}` is ignored", excerpt(&words.join(" "))));
    }
}

//! Splits a graph's text into tokens, and respells what people type as the RON that they can only have meant.

use crate::support::Span;

/// What word processors and web pages put for a minus. Each is three bytes long.
pub const DASHES: [char; 7] = ['−', '‐', '‑', '‒', '–', '—', '－'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Open(char),
    Close(char),
    Comma,
    /// `:` or `=`.
    Colon,
    /// With its unit, if it has one.
    Number,
    Word,
    Text,
    /// Text whose closing quote never comes.
    EndlessText,
    /// RON's own `#![...]`.
    Attribute,
    /// A `/*` that is never closed.
    EndlessComment,
    Other(char),
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// The tokens from `start` on, without spaces and comments.
pub fn tokens(text: &str, start: usize) -> impl Iterator<Item = Token> {
    let mut at = start;
    std::iter::from_fn(move || {
        while let Some(length) = blank_length(&text[at..]) {
            at += length;
        }
        let (kind, length) = first_token(&text[at..])?;
        at += length;
        Some(Token { kind, span: at - length..at })
    })
}

/// The text from `start` on as plain RON, with every byte in its place. Units are blanked, and so is text in quotes
/// whose backslashes are not escapes: the reader takes both from the original, as it does a [`long_list`].
pub fn respell(text: &str, start: usize) -> String {
    let mut ron = String::with_capacity(text.len());
    let pad = |ron: &mut String, end: usize, filler: char| ron.extend(std::iter::repeat_n(filler, end - ron.len()));
    let mut blank_until = 0;
    for Token { kind, span } in tokens(text, start) {
        if span.start < blank_until {
            continue;
        }
        pad(&mut ron, span.start, ' ');
        let typed = &text[span.clone()];
        match kind {
            Kind::Colon => ron.push(':'),
            Kind::Open('[') => {
                ron.push('[');
                blank_until = long_list(text, span.end, |_, _| {}).unwrap_or(0);
            }
            Kind::Number => {
                for character in typed[..digits_length(typed)].chars() {
                    if DASHES.contains(&character) { ron.push_str("-00") } else { ron.push(character) }
                }
            }
            Kind::Text if typed.contains('\\') && ron::from_str::<String>(typed).is_err() => {
                ron.push('"');
                pad(&mut ron, span.end - 1, '_');
                ron.push('"');
            }
            _ => ron.push_str(typed),
        }
    }
    pad(&mut ron, text.len(), ' ');
    ron
}

/// Where the list whose items begin at `start` closes, if it is long and holds only plain numbers, which go to `each`.
/// `ron` would read each of them again for every bracket round it, and a list may hold millions.
pub fn long_list(text: &str, start: usize, mut each: impl FnMut(f64, Span)) -> Option<usize> {
    const FEWEST: usize = 64;
    for (place, Token { kind, span }) in tokens(text, start).enumerate() {
        match (kind, place % 2) {
            (Kind::Number, 0) => each(text[span.clone()].parse().ok()?, span),
            (Kind::Comma, 1) => {}
            (Kind::Close(']'), _) if place >= 2 * FEWEST => return Some(span.start),
            _ => return None,
        }
    }
    None
}

/// The unit that follows the number at the start of `text`, and where it ends.
pub fn unit_of(text: &str) -> Option<(&str, usize)> {
    let digits = digits_length(text);
    let rest = text[digits..].trim_start_matches(|c| is_space(c) && c != '\n');
    let unit = &rest[..length_while(rest, |c| c.is_alphabetic() || c == '%' || c == '°')];
    let after = &rest[unit.len()..];
    // In `a: 1 b: 2` a comma is missing, and `2k5` is no number with a unit.
    let is_name = after.starts_with(is_word) || after.trim_start().starts_with([':', '=', '(']);
    (!unit.is_empty() && !is_name).then_some((unit, text.len() - after.len()))
}

fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}')
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn length_while(text: &str, holds: impl Fn(char) -> bool) -> usize {
    text.find(|character| !holds(character)).unwrap_or(text.len())
}

/// The length of the spaces or the comment that `text` starts with.
fn blank_length(text: &str) -> Option<usize> {
    if text.starts_with("//") || text.starts_with('#') && attribute_length(text).is_none() {
        return Some(length_while(text, |c| c != '\n'));
    }
    if text.starts_with("/*") {
        return block_comment_length(text);
    }
    Some(length_while(text, is_space)).filter(|&length| length > 0)
}

fn block_comment_length(text: &str) -> Option<usize> {
    let (mut depth, mut at) = (1, 2);
    while depth > 0 {
        match text.as_bytes().get(at..at + 2)? {
            b"/*" => depth += 1,
            b"*/" => depth -= 1,
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
    }
    Some(at)
}

fn attribute_length(text: &str) -> Option<usize> {
    let inside = text[1..].trim_start().strip_prefix('!')?.trim_start().strip_prefix('[')?;
    Some(inside.find(']').map_or(text.len(), |end| text.len() - inside.len() + end + 1))
}

fn first_token(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    let single = |kind| (kind, first.len_utf8());
    Some(match first {
        '(' | '[' | '{' => single(Kind::Open(first)),
        ')' | ']' | '}' => single(Kind::Close(first)),
        ',' => single(Kind::Comma),
        ':' | '=' => single(Kind::Colon),
        '"' => quoted(text),
        '#' => (Kind::Attribute, attribute_length(text)?),
        '/' if text.starts_with("/*") => (Kind::EndlessComment, text.len()),
        'r' if text[1..].trim_start_matches('#').starts_with('"') => raw_quoted(text),
        'r' if text.starts_with("r#") => (Kind::Word, 2 + length_while(&text[2..], is_word)),
        _ => match digits_length(text) {
            0 if is_word(first) => (Kind::Word, length_while(text, is_word)),
            0 => single(Kind::Other(first)),
            digits => (Kind::Number, unit_of(text).map_or(digits, |(_, end)| end)),
        },
    })
}

fn quoted(text: &str) -> (Kind, usize) {
    let mut bytes = text.bytes().enumerate().skip(1);
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => return (Kind::Text, at + 1),
            b'\\' => _ = bytes.next(),
            _ => {}
        }
    }
    (Kind::EndlessText, text.len())
}

fn raw_quoted(text: &str) -> (Kind, usize) {
    let hashes = length_while(&text[1..], |c| c == '#');
    let (opening, closing) = (hashes + 2, format!("\"{}", "#".repeat(hashes)));
    text[opening..]
        .find(&closing)
        .map_or((Kind::EndlessText, text.len()), |at| (Kind::Text, opening + at + closing.len()))
}

/// The length of the number that `text` starts with, without its unit; 0 if there is none.
fn digits_length(text: &str) -> usize {
    fn unsigned(text: &str) -> &str {
        text.strip_prefix(|c| c == '+' || c == '-' || DASHES.contains(&c)).unwrap_or(text)
    }
    let starts_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let is_digit = |c: char| c.is_ascii_digit() || c == '_' || c == '.';

    let body = unsigned(text);
    if !starts_with_digit(body.strip_prefix('.').unwrap_or(body)) {
        return 0;
    }
    if ["0x", "0b", "0o"].iter().any(|base| body.strip_prefix(base).is_some_and(|rest| rest.starts_with(is_word))) {
        return text.len() - body.trim_start_matches(is_word).len();
    }
    let mut rest = body.trim_start_matches(is_digit);
    if let Some(exponent) = rest.strip_prefix(['e', 'E']).map(unsigned)
        && starts_with_digit(exponent.trim_start_matches('_'))
    {
        rest = exponent.trim_start_matches(is_digit);
    }
    // A type, as in `1.5f32`.
    if rest.strip_prefix(['f', 'i', 'u']).is_some_and(starts_with_digit) {
        rest = rest.trim_start_matches(is_word);
    }
    text.len() - rest.len()
}

//! The pieces that the page is made of. Users' text enters it only through [`escape`].

use crate::support::{grouped, plain};

/// The width of every drawing, in its own units.
pub const WIDTH: f64 = 1100.0;

/// Text that is safe between tags and in a quoted attribute.
pub fn escape(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;"), ('\'', "&#39;")];
    entities.iter().fold(plain(text), |text, (character, entity)| text.replace(*character, entity))
}

/// Escaped text that fits `width` at a font of `size`. A name loses its middle, since names often differ at the end.
pub fn fitted(text: &str, width: f64, size: f64) -> String {
    // Fonts differ, so these are generous.
    let advance = |c: char| match c {
        'i' | 'j' | 'l' | 'f' | 'r' | 't' | ' ' | '.' | ',' | ':' | '/' | '(' | ')' => 0.46 * size,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '\u{2000}'.. => 1.1 * size,
        'a'..='z' | '0'..='9' => 0.7 * size,
        _ => 0.85 * size,
    };
    if text.chars().map(advance).sum::<f64>() <= width {
        return escape(text);
    }
    let half = |characters: &mut dyn Iterator<Item = char>| -> Vec<char> {
        let mut room = (width - advance('…')) / 2.0;
        let fits = |c: &char| {
            room -= advance(*c);
            room >= 0.0
        };
        characters.take_while(fits).collect()
    };
    let (head, tail) = (half(&mut text.chars()), half(&mut text.chars().rev()));
    escape(&head.iter().chain(&['…']).chain(tail.iter().rev()).collect::<String>())
}

/// The attribute that gives an element a core's colour. The board's four are far apart, and each further four are turned.
pub fn colour(core: usize) -> String {
    format!("style='--hue:{}'", ([212, 30, 145, 285][core % 4] + 41 * (core / 4)) % 360)
}

/// A core's number, in its colour.
pub fn chip(core: usize) -> String {
    format!("<span class='chip' {}>{core}</span>", colour(core))
}

/// A bar in a core's colour that is `share` full, with a tick at `mark`.
pub fn bar(core: usize, share: f64, mark: Option<f64>) -> String {
    let mark = mark.map(|mark| format!("<u style='left:{:.1}%'></u>", 100.0 * mark.min(1.0))).unwrap_or_default();
    format!("<div class='bar' {}><i style='width:{:.1}%'></i>{mark}</div>", colour(core), 100.0 * share.min(1.0))
}

pub fn signed(number: i64) -> String {
    format!("{}{}", if number < 0 { "−" } else { "" }, grouped(number.unsigned_abs()))
}

pub fn heading(title: &str, hint: &str) -> String {
    format!("<h2>{title}</h2>\n<p class='hint'>{hint}</p>\n")
}

/// A table of cells that are already markup. A heading that starts with `>` is for a column of numbers.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let row = |tag: &str, cells: Vec<String>| {
        let cell = |(cell, heading): (&String, &&str)| {
            format!("<{tag}{}>{cell}</{tag}>", if heading.starts_with('>') { " class='number'" } else { "" })
        };
        format!("<tr>{}</tr>\n", cells.iter().zip(headings).map(cell).collect::<String>())
    };
    let head = row("th", headings.iter().map(|heading| heading.trim_start_matches('>').into()).collect());
    let body: String = rows.into_iter().map(|cells| row("td", cells)).collect();
    format!("<div class='scroll'><table>\n{head}{body}</table></div>\n")
}

pub fn drawing(title: &str, height: f64, body: &str) -> String {
    format!("<div class='scroll'><svg viewBox='0 0 {WIDTH} {height:.0}' aria-label='{title}'>\n{body}</svg></div>\n")
}

//! Columns of text for the terminal.

use anstyle::Style;

use super::plain;

pub const BOLD: Style = Style::new().bold();

/// Lines up `rows` under `headings`. A heading that starts with `>` is for a column of numbers.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let heading_row = headings.iter().map(|heading| heading.trim_start_matches('>').to_owned()).collect();
    let rows: Vec<Vec<String>> = std::iter::once(heading_row)
        .chain(rows)
        .map(|row: Vec<_>| row.iter().map(|cell| plain(cell)).collect())
        .collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..headings.len()).map(width).collect();
    let mut text = String::new();
    for (index, row) in rows.iter().enumerate() {
        let cell = |((cell, &width), heading): ((&String, _), &&str)| {
            if heading.starts_with('>') { format!("{cell:>width$}") } else { format!("{cell:width$}") }
        };
        let line = row.iter().zip(&widths).zip(headings).map(cell).collect::<Vec<_>>().join("  ");
        let style = if index == 0 { BOLD } else { Style::new() };
        text += &format!("  {style}{}{style:#}\n", line.trim_end());
    }
    text
}

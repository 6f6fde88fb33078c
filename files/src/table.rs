//! Tables of numbers as measurement programs and spreadsheets export them.
//!
//! The only hard question is what a comma means. It is answered once for the whole file, from evidence, and a file
//! that offers none is refused rather than guessed at.

use std::path::Path;

use crate::{Error, Result, read_text};

/// Rows of finite numbers, all of one length, at least one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The titles and comments above the first row, without blank lines.
    pub header: Vec<String>,
    /// The rows, in the file's order.
    pub rows: Vec<Row>,
}

/// One line of numbers.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// Its line in the file, counted from 1.
    pub line: usize,
    /// Its numbers.
    pub values: Vec<f64>,
}

/// Reads a table from a text file in any encoding. See [`Table::parse`].
pub fn read_table(path: impl AsRef<Path>) -> Result<Table> {
    let path = path.as_ref();
    Table::parse(&read_text(path)?).map_err(|error| error.in_file(path))
}

impl Table {
    /// Parses numbers separated by spaces, tabs, commas, semicolons or bars, quoted or not, with decimal points or
    /// decimal commas. Titles may come first. Comments start with `#` or `//`, or with `*`, `;`, `%` or `!` at the
    /// start of a line.
    pub fn parse(text: &str) -> Result<Self> {
        let start = first_row(text).ok_or_else(|| {
            Error::new("there are no rows of numbers in this file").help("each line should hold one row of numbers")
        })?;
        let header: Vec<_> = text.lines().take(start).map(str::trim).filter(|line| !line.is_empty()).collect();
        let lines: Vec<_> =
            (1..).zip(text.lines().map(content)).skip(start).filter(|line| !line.1.is_empty()).collect();
        let comma = comma_meaning(&lines, header.last().copied())?;
        let rows = lines.iter().map(|&(line, text)| parse_row(line, text, comma)).collect::<Result<Vec<_>>>()?;
        let table = Self { header: header.into_iter().map(str::to_owned).collect(), rows };
        table.check_rectangular()?;
        table.check_row_above(text, comma)?;
        Ok(table)
    }

    /// The number of values in each row.
    pub fn columns(&self) -> usize {
        self.rows.first().map_or(0, |row| row.values.len())
    }

    /// One column, top to bottom. Empty if there is no such column.
    pub fn column(&self, index: usize) -> Vec<f64> {
        self.rows.iter().filter_map(|row| row.values.get(index).copied()).collect()
    }

    fn check_rectangular(&self) -> Result<()> {
        let Some(row) = self.rows.iter().find(|row| row.values.len() != self.columns()) else { return Ok(()) };
        let (found, first, expected) = (row.values.len(), self.rows[0].line, self.columns());
        Err(Error::new(format!("the number of values changes here: {found} on this line, {expected} on line {first}"))
            .at(row.line)
            .help("give every row the same columns, and start any other line with `#`"))
    }

    /// A mistyped first row would otherwise pass for a title, and be dropped.
    fn check_row_above(&self, text: &str, comma: Comma) -> Result<()> {
        let line = self.rows[0].line - 1;
        let above = line.checked_sub(1).and_then(|index| text.lines().nth(index)).map_or("", content);
        let numeric = above.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
        let numbers = fields(above, comma).filter(|field| number(field).is_some()).count();
        // One bad cell among numbers, or a row of the right width that starts like a number. A lone number after some
        // words is a setting, such as `Rate: 48000`.
        let one_bad_cell = numbers >= (self.columns() - 1).max(1) && !above.contains([':', '=']) && self.columns() > 1;
        let width = fields(above, comma).count();
        if (numeric && width == self.columns())
            || (one_bad_cell && (width == self.columns() || (numbers > 1 && width == self.columns() + 1)))
        {
            parse_row(line, above, comma)?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Comma {
    Separator,
    Decimal,
}

/// The index of the first line of data.
fn first_row(text: &str) -> Option<usize> {
    // REW's impulse export lists settings as numbers with comments, and then marks where the samples begin.
    let marker = text.lines().take(100).position(|line| line.trim().eq_ignore_ascii_case("* data start"));
    let is_row = |line: &str| {
        let mut fields = fields(content(line), Comma::Separator).peekable();
        fields.peek().is_some() && fields.all(|field| number(field).is_some())
    };
    text.lines().enumerate().skip(marker.unwrap_or(0)).find(|(_, line)| is_row(line)).map(|(index, _)| index)
}

/// A line without its comment. A spreadsheet's empty row (`;;` or `,,`) is blank too.
fn content(line: &str) -> &str {
    let line = line.trim();
    if line.starts_with(['*', ';', '%', '!']) {
        return "";
    }
    // A spreadsheet's error value is a bad cell, not a comment.
    const BAD_CELLS: [&str; 6] = ["DIV/0!", "N/A", "NAME?", "NUM!", "REF!", "VALUE!"];
    let comment = line.split_once('#').filter(|(_, rest)| !BAD_CELLS.iter().any(|cell| rest.starts_with(cell)));
    let line = comment.map_or(line, |(before, _)| before);
    let line = line.split_once("//").map_or(line, |(before, _)| before);
    line.trim_end_matches(|c| c == ',' || separates(c))
}

fn separates(c: char) -> bool {
    c.is_whitespace() || matches!(c, ';' | '|' | '[' | ']')
}

fn fields(line: &str, comma: Comma) -> impl Iterator<Item = &str> {
    // In a line with quotes, only a comma between them can be decimal.
    let parts = line.split('"').enumerate();
    let has_quotes = line.contains('"');
    let split = parts.flat_map(move |(index, part)| {
        let splits = comma == Comma::Separator || (has_quotes && index % 2 == 0);
        part.split(move |c| separates(c) || (c == ',' && splits))
    });
    split.map(|field| field.trim_end_matches(',')).filter(|field| !field.is_empty())
}

fn number(field: &str) -> Option<f64> {
    field.parse().or_else(|_| field.replace(',', ".").replace('−', "-").parse()).ok()
}

fn parse_row(line: usize, text: &str, comma: Comma) -> Result<Row> {
    let value = |field: &str| {
        let shown: String = field.chars().take(40).flat_map(char::escape_debug).collect();
        match number(field) {
            // Beyond the range of a float, it would become infinite further on.
            Some(value) if (value as f32).is_finite() => Ok(value),
            Some(_) => Err(Error::new(format!("`{shown}` is not a finite number")).help("correct or remove this row")),
            None => {
                Err(Error::new(format!("`{shown}` is not a number")).help("correct it, or start the line with `#`"))
            }
        }
    };
    let values = fields(text, comma).map(value).collect::<Result<_>>().map_err(|error| error.at(line))?;
    Ok(Row { line, values })
}

/// What follows each comma that stands between two digits: only those can be decimal.
fn after_tight_commas(text: &str) -> impl Iterator<Item = &[u8]> {
    let bytes = text.as_bytes();
    let tight = |at: &usize| bytes[at - 1].is_ascii_digit() && bytes.get(at + 1).is_some_and(u8::is_ascii_digit);
    text.match_indices(',').map(|(at, _)| at).filter(|&at| at > 0).filter(tight).map(|at| &bytes[at + 1..])
}

fn comma_meaning(lines: &[(usize, &str)], titles: Option<&str>) -> Result<Comma> {
    let any = |test: &dyn Fn(&str) -> bool| lines.iter().find(|(_, text)| test(text));
    let tight = |text: &str| after_tight_commas(text).next().is_some();
    let Some(&(line, _)) = any(&tight) else { return Ok(Comma::Separator) };
    let unclear = |line: usize, message: &str| {
        Err(Error::new(message).at(line).help("write decimal points, with no thousands separators: `0.5`, `1000.0`"))
    };

    let has_points = any(&|text| text.contains('.')).is_some();
    if let Some(&(line, _)) = any(&|text| tight(text) && fields(text, Comma::Decimal).count() > 1) {
        // Something else already separates the columns, so these commas are inside numbers...
        let doubled = any(&|text| fields(text, Comma::Decimal).any(|field| field.matches(',').count() > 1)).is_some();
        let spaced_list =
            any(&|text| text.contains(", ")).is_some() && any(&|text| text.contains([';', '\t'])).is_none();
        return match (has_points || doubled, spaced_list) {
            (false, _) => Ok(Comma::Decimal),
            // ...unless it is a hand-written list with uneven spacing.
            (true, true) => Ok(Comma::Separator),
            (true, false) => unclear(line, "a comma inside a number here could mark decimals or thousands"),
        };
    }
    if has_points {
        return Ok(Comma::Separator);
    }

    // Only digits and commas are left: `0,5` is a half, or a zero and a five.
    let has_fraction = |text: &str| {
        text.starts_with("-0,") || after_tight_commas(text).any(|rest| matches!(rest, [b'0', b'0'..=b'9', ..]))
    };
    let has_columns = |text: &str| text.matches(',').count() > after_tight_commas(text).count().min(1);
    let decimal = any(&|text| has_fraction(text) || text.starts_with('"') || !text.contains(',')).is_some();
    match (any(&has_columns), decimal) {
        (Some(&(line, _)), true) => unclear(line, "commas seem both to separate columns and to mark decimals"),
        (Some(_), false) => Ok(Comma::Separator),
        (None, true) => Ok(Comma::Decimal),
        (None, false) if any(&|text| text.contains(['e', 'E'])).is_some() => Ok(Comma::Decimal),
        (None, false) if any(&|text| !text.starts_with("0,")).is_none() => Ok(Comma::Decimal),
        (None, false) if titles.is_some_and(|line| content(line).matches(',').count() == 1) => Ok(Comma::Separator),
        (None, false) => unclear(line, "this could be one number with a decimal comma, or two whole numbers"),
    }
}

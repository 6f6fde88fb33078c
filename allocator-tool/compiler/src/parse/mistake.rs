//! Finds the first slip in a text that `ron` has refused, and shows the text as it should be.

use super::token::{DASHES, Kind, Token, tokens};
use crate::support::{Diagnostic, Result, Source, Span};

const QUOTES: [char; 11] = ['“', '”', '„', '‟', '‘', '’', '«', '»', '\'', '`', '´'];

/// The first mistake from `start` on, if it is of a known kind.
pub fn find(source: &Source, start: usize) -> Option<Diagnostic> {
    let step = |token: Token| match token.kind {
        Kind::Open(_) => 1,
        Kind::Close(_) => -1,
        _ => 0,
    };
    let unclosed = tokens(&source.text, start).map(step).sum();
    let outside = Level { open: None, has_names: false, after_colon: false };
    let mut finder = Finder { source, unclosed, level: outside, outer: Vec::new(), last: None, before_last: None };
    for token in tokens(&source.text, start) {
        if let Err(mistake) = finder.accept(&token) {
            return Some(mistake);
        }
        finder.before_last = finder.last.replace(token);
    }
    finder.at_end()
}

/// What is known of the innermost open bracket.
struct Level {
    open: Option<Token>,
    has_names: bool,
    /// Whether the present entry has had its name.
    after_colon: bool,
}

struct Finder<'a> {
    source: &'a Source,
    /// How many more brackets the whole text opens than it closes.
    unclosed: i64,
    level: Level,
    outer: Vec<Level>,
    last: Option<Token>,
    before_last: Option<Token>,
}

fn closer(bracket: char) -> char {
    match bracket {
        '(' => ')',
        '[' => ']',
        _ => '}',
    }
}

fn ends_value(token: &Token) -> bool {
    matches!(token.kind, Kind::Number | Kind::Word | Kind::Text | Kind::Close(_))
}

impl Finder<'_> {
    fn text(&self, span: &Span) -> &str {
        &self.source.text[span.clone()]
    }

    fn bracket(&self) -> Option<char> {
        self.level.open.as_ref().and_then(|open| self.text(&open.span).chars().next())
    }

    fn wants_name(&self) -> bool {
        !self.level.after_colon && (self.level.has_names || self.bracket() == Some('{'))
    }

    fn replace(&self, span: &Span, with: &str, cause: impl Into<String>, advice: impl Into<String>) -> Diagnostic {
        self.source.error(span, cause).help(advice).corrected(self.source, span, with)
    }

    fn append(&self, token: &Token, missing: char, cause: impl Into<String>, advice: impl Into<String>) -> Diagnostic {
        let end = token.span.end;
        let last_character = self.text(&token.span).chars().next_back().map_or(0, char::len_utf8);
        let error = self.source.error(&(end - last_character..end), cause).help(advice);
        error.corrected(self.source, &(end..end), &missing.to_string())
    }

    fn accept(&mut self, token: &Token) -> Result<()> {
        let value_before = self.last.clone().filter(ends_value);
        if let Some(last) = &value_before {
            self.check_quotes(last, token)?;
        }
        match token.kind {
            Kind::Attribute => {}
            Kind::EndlessText => return Err(self.unclosed_text(token)),
            Kind::EndlessComment => {
                return Err(self.source.error(&token.span, "this comment never ends").help("close it with `*/`"));
            }
            Kind::Other(character) => return Err(self.stray(token, character)),
            Kind::Comma => self.comma(token)?,
            Kind::Colon => self.colon(token)?,
            Kind::Close(bracket) => self.close(token, bracket)?,
            Kind::Open(_) | Kind::Number | Kind::Word | Kind::Text => match value_before {
                Some(last) if last.kind == Kind::Word && token.kind == Kind::Open('(') && !self.wants_name() => {}
                Some(last) => return Err(self.unseparated(&last, token)),
                None => self.check_decimal_comma(token)?,
            },
        }
        if let Kind::Open(_) = token.kind {
            let inner = Level { open: Some(token.clone()), has_names: false, after_colon: false };
            self.outer.push(std::mem::replace(&mut self.level, inner));
        }
        Ok(())
    }

    fn at_end(&self) -> Option<Diagnostic> {
        let last = self.last.as_ref()?;
        if self.level.open.is_none() && last.kind == Kind::Comma {
            return Some(self.replace(&last.span, "", "nothing can follow the end", "remove this comma"));
        }
        self.level.open.as_ref().map(|_| self.never_closed(last))
    }

    /// A lost quote turns the text inside out, so that a quote touches the word beside it.
    fn check_quotes(&self, last: &Token, token: &Token) -> Result<()> {
        let is_plain = |token: &Token| matches!(token.kind, Kind::Word | Kind::Number | Kind::Other(_));
        let touches = last.span.end == token.span.start;
        if touches && last.kind == Kind::Text && is_plain(token) && token.kind != Kind::Other(';') {
            return Err(self.unclosed_text(last));
        }
        if touches && is_plain(last) && matches!(token.kind, Kind::Text | Kind::EndlessText) {
            let with = format!("\"{}", self.text(&last.span));
            return Err(self.replace(&last.span, &with, "a quote is missing before this", "add the opening quote"));
        }
        Ok(())
    }

    fn unclosed_text(&self, token: &Token) -> Diagnostic {
        let line = self.text(&token.span).lines().next().unwrap_or_default();
        let at = |offset: usize, length: usize| token.span.start + offset..token.span.start + offset + length;
        if let Some(offset) = line.find("\\\"") {
            let cause = "a backslash before a quote keeps the text open";
            return self.replace(&at(offset, 1), "", cause, "remove the backslash");
        }
        if let Some((offset, quote)) = line.match_indices(QUOTES).next() {
            let cause = "this quote does not close the text";
            return self.replace(&at(offset, quote.len()), "\"", cause, "use straight double quotes");
        }
        let end = line.find(if self.wants_name() { &[':', '='][..] } else { &[',', ')', ']', '}'] });
        let inside = at(0, line[..end.unwrap_or(line.len())].trim_end().len());
        let with = format!("{}\"", self.text(&inside));
        self.replace(&inside, &with, "this text has no closing quote", "add the quote")
    }

    fn comma(&mut self, token: &Token) -> Result<()> {
        self.check_has_value()?;
        if !self.last.as_ref().is_some_and(ends_value) {
            return Err(self.replace(&token.span, "", "there is a comma too many", "remove it"));
        }
        self.level.after_colon = false;
        Ok(())
    }

    fn check_has_value(&self) -> Result<()> {
        let Some(last) = &self.last else { return Ok(()) };
        if last.kind == Kind::Colon || self.wants_name() && matches!(last.kind, Kind::Word | Kind::Text) {
            let error = self.source.error(&last.span, "a value is missing after this");
            return Err(error.help("write `name: value`, or remove the name"));
        }
        Ok(())
    }

    fn colon(&mut self, token: &Token) -> Result<()> {
        let Some(name) = self.last.clone() else { return Ok(()) };
        let is_drive = self.source.text[token.span.end..].starts_with(['\\', '/']);
        match (self.bracket(), name.kind) {
            (None, _) => {
                let error = self.source.error(&name.span, "this stands outside the graph's round brackets");
                return Err(error.help("put one `(` before the first field, and one `)` after the last"));
            }
            (_, Kind::Colon) => return Err(self.replace(&token.span, "", "one `:` is enough", "remove this")),
            (_, Kind::Word) if is_drive && self.level.after_colon => return Err(self.unquoted(name.span.start)),
            _ if self.level.after_colon => {
                let error = self.source.error(&token.span, "this entry already has a name");
                return Err(error.help("write an effect's settings in round brackets, as in `Gain(db: -6)`"));
            }
            (Some('['), _) | (Some('('), Kind::Text) if self.unclosed > 0 => {
                let open = self.level.open.as_ref().unwrap_or(token);
                let before = tokens(&self.source.text, open.span.start);
                let end = before.take_while(|token| token.span.start < name.span.start).filter(ends_value).last();
                return Err(self.never_closed(end.as_ref().unwrap_or(open)));
            }
            (Some('['), _) => {
                let open = self.level.open.as_ref().unwrap_or(token);
                return Err(self.rebracket(open, '{', "a list in square brackets cannot hold names"));
            }
            (Some('('), Kind::Text) => {
                let bare = self.text(&name.span).trim_matches('"');
                let advice = "remove the quotes; nodes, presets and pins go in curly brackets";
                return Err(self.replace(&name.span, bare, "in round brackets, a name takes no quotes", advice));
            }
            _ => {}
        }
        self.level.has_names = true;
        self.level.after_colon = true;
        Ok(())
    }

    fn close(&mut self, token: &Token, bracket: char) -> Result<()> {
        self.check_has_value()?;
        let expected = self.bracket().map(closer);
        if expected == Some(bracket) {
            self.level = self.outer.pop().expect("an open bracket has a level outside it");
            return Ok(());
        }
        Err(match (expected, &self.last) {
            (Some(_), Some(last)) if self.unclosed > 0 => self.never_closed(last),
            (Some(expected), _) if self.unclosed == 0 => {
                let cause = format!("the brackets do not match: `{expected}` should stand here");
                self.replace(&token.span, &expected.to_string(), cause, "close each bracket with its own kind")
            }
            _ => self.replace(&token.span, "", "this closes more brackets than are open", "remove it"),
        })
    }

    /// The innermost bracket should have been closed after `end`.
    fn never_closed(&self, end: &Token) -> Diagnostic {
        let (open, bracket) = (self.level.open.as_ref().unwrap_or(end), self.bracket().unwrap_or('('));
        let error =
            self.source.error(&open.span, format!("the brackets do not match: this `{bracket}` is never closed"));
        let line = self.source.text[..end.span.end].matches('\n').count() + 1;
        let error = error.help(format!("add `{}` on line {line}", closer(bracket)));
        // A comma between two entries stays outside.
        let is_inner_comma = end.kind == Kind::Comma && !self.outer.iter().all(|level| level.open.is_none());
        let at = if is_inner_comma { end.span.start } else { end.span.end };
        error.corrected(self.source, &(at..at), &closer(bracket).to_string())
    }

    /// `open` and its partner should be of another kind.
    fn rebracket(&self, open: &Token, right: char, cause: &str) -> Diagnostic {
        let error = self.source.error(&open.span, cause).help(format!("use `{right}` and `{}`", closer(right)));
        let mut depth = 0;
        let partner = tokens(&self.source.text, open.span.start).find(|token| {
            depth += i32::from(matches!(token.kind, Kind::Open(_))) - i32::from(matches!(token.kind, Kind::Close(_)));
            depth == 0
        });
        let Some(partner) = partner else { return error };
        let with = format!("{right}{}{}", self.text(&(open.span.end..partner.span.start)), closer(right));
        error.corrected(self.source, &(open.span.start..partner.span.end), &with)
    }

    /// A number where no second value can stand, straight after another and a comma.
    fn check_decimal_comma(&self, token: &Token) -> Result<()> {
        let Some(whole) = self.before_last.as_ref().filter(|whole| whole.kind == Kind::Number) else { return Ok(()) };
        let is_tight = self.text(&(whole.span.end..token.span.start)) == ",";
        if token.kind == Kind::Number && is_tight && (self.wants_name() || self.bracket().is_none()) {
            return Err(self.split_number(whole, token, "a number cannot hold a comma"));
        }
        Ok(())
    }

    fn split_number(&self, first: &Token, second: &Token, cause: &str) -> Diagnostic {
        let span = first.span.start..second.span.end;
        let (head, tail) = (self.text(&first.span), self.text(&second.span));
        let (joined, decimal) = (format!("{head}{tail}"), format!("{head}.{tail}"));
        let has_comma = self.text(&span).contains(',');
        let is_thousands = tail.bytes().take_while(u8::is_ascii_digit).count() == 3
            && !head.trim_start_matches(['-', '+']).starts_with('0');
        if head.contains('.') {
            return self.source.error(&span, cause).help("leave thousands unmarked, and write decimals like `0.5`");
        }
        match (has_comma, is_thousands) {
            (true, true) => {
                self.source.error(&span, cause).help(format!("write `{joined}` or `{decimal}`, as you mean"))
            }
            (true, false) => self.replace(&span, &decimal, cause, "write decimals with a point, like `0.5`"),
            (false, true) => self.replace(&span, &joined, cause, "leave thousands unmarked"),
            (false, false) => self.source.error(&span, cause).help("give one number"),
        }
    }

    /// Two values with nothing between them.
    fn unseparated(&self, last: &Token, token: &Token) -> Diagnostic {
        let both = last.span.start..token.span.end;
        let touches = last.span.end == token.span.start;
        let next = tokens(&self.source.text, token.span.end).next();
        let starts_entry = next.is_some_and(|next| next.kind == Kind::Colon);
        let holds_one_value = self.level.after_colon || self.bracket().is_none();
        // The first entry in round brackets has not yet shown that they hold names.
        let is_name =
            self.wants_name() || self.bracket() == Some('(') && !self.level.after_colon && last.kind == Kind::Word;
        match (last.kind, token.kind) {
            (Kind::Close(_), _) if self.bracket().is_none() => {
                let error = self.source.error(&token.span, "this follows the end of the graph");
                error.help("remove it, or move it inside the graph's brackets")
            }
            (Kind::Word, Kind::Number) if touches => self.unquoted(last.span.start),
            (Kind::Word | Kind::Text, _) if is_name && !starts_entry => {
                self.append(last, ':', "a colon is missing after this", "write `name: value`")
            }
            (Kind::Word, Kind::Word) if is_name && self.bracket() == Some('(') => {
                let with = format!("{}_{}", self.text(&last.span), self.text(&token.span));
                self.replace(&both, &with, "a name cannot hold a space", "join its words with `_`")
            }
            (Kind::Word, Kind::Word) if is_name => self.unquoted(last.span.start),
            (Kind::Word, Kind::Open(_)) => self.rebracket(token, '(', "an effect's settings go in round brackets"),
            (Kind::Word, Kind::Word) if holds_one_value && !starts_entry => {
                let error = self.source.error(&both, "a name cannot hold a space");
                error.help("write a name as one word, like `LowPass`, and put a path in double quotes")
            }
            (Kind::Number, Kind::Word | Kind::Number) if touches && !starts_entry => {
                let error = self.source.error(&both, format!("`{}` is not one number", self.text(&both)));
                error.help("write one number, like `2500` or `2.5k`; a path goes in double quotes")
            }
            (Kind::Number, Kind::Number) if holds_one_value => {
                self.split_number(last, token, "a number cannot hold a space")
            }
            _ => self.append(last, ',', "a comma is missing after this", "add the comma"),
        }
    }

    /// A path, a connection or a name that starts at `start`, and lacks its quotes.
    fn unquoted(&self, start: usize) -> Diagnostic {
        let rest = &self.source.text[start..];
        let ends: &[char] = if self.wants_name() { &[':', '=', '\n'] } else { &[',', ')', ']', '}', '\n'] };
        let words = rest[..rest.find(ends).unwrap_or(rest.len())].trim_end();
        let with = format!("\"{}\"", words.trim_end_matches('"'));
        self.replace(&(start..start + words.len()), &with, "this text is not in quotes", "put it in double quotes")
    }

    /// A character that has no place outside quotes.
    fn stray(&self, token: &Token, character: char) -> Diagnostic {
        let span = &token.span;
        let rest = self.source.text[span.end..].lines().next().unwrap_or_default();
        let last_kind = self.last.as_ref().map(|last| last.kind);
        let next = tokens(&self.source.text, span.end).next().filter(|next| next.kind == Kind::Number);
        let starts_line = self.source.text[..span.start].rsplit('\n').next().is_some_and(|line| line.trim().is_empty());
        let is_sign = matches!(character, '-' | '+') || DASHES.contains(&character);
        match (&self.last, next) {
            _ if character.is_control() => {
                let cause = format!("there is a control character here, {character:?}");
                self.source.error(span, cause).help("save the file as plain text, with no colour codes")
            }
            (Some(last), Some(next)) if last.kind == Kind::Number && matches!(character, '\'' | '’') => {
                self.split_number(last, &next, "a number cannot hold an apostrophe")
            }
            _ if QUOTES.contains(&character) => {
                let (cause, advice) = ("these quotes will not do", "use straight double quotes");
                let line = span.start..span.end + rest.len();
                let error = self.source.error(span, cause).help(advice);
                error.corrected(self.source, &line, &self.text(&line).replace(QUOTES, "\""))
            }
            _ if character == ';' && !starts_line && self.last.as_ref().is_some_and(ends_value) => {
                let with = if self.bracket().is_some() { "," } else { "" };
                self.replace(span, with, "a semicolon will not do here", "separate entries with commas")
            }
            _ if character == ';' || character == '%' || character == '-' && rest.starts_with("- ") => {
                self.replace(span, "//", "a comment cannot start like this", "start it with `//` or `#`")
            }
            _ if character == '>' && last_kind == Some(Kind::Colon) => {
                let arrow = self.last.as_ref().map_or(span.start, |last| last.span.start)..span.end;
                self.replace(&arrow, ":", "an arrow will not do here", "write `name: value`")
            }
            (Some(last), _) if last.kind == Kind::Number => {
                let error = self.source.error(span, format!("`{character}` cannot follow a number"));
                error.help("give one number, with no arithmetic; a path goes in double quotes")
            }
            (Some(last), _) if last.kind == Kind::Word => self.unquoted(last.span.start),
            (Some(last), _) if last.kind == Kind::Text && character == '-' && rest.starts_with('>') => {
                let error = self.source.error(span, "this arrow is outside the quotes");
                error.help(r#"put a whole chain in one pair of quotes, as in "in -> a -> out""#)
            }
            (_, Some(next)) if is_sign => {
                let sign = if character == '+' { "" } else { "-" };
                self.replace(&(span.start..next.span.start), sign, "a sign stands apart from its number", "join them")
            }
            _ if is_sign && (rest.starts_with('∞') || rest.to_lowercase().starts_with("inf")) => {
                self.source.error(span, "a number must be finite").help("give the lowest that its range allows")
            }
            _ if matches!(character, '.' | '/' | '\\' | '~') => self.unquoted(span.start),
            _ => {
                let cause = format!("`{character}` (U+{:04X}) has no meaning here", u32::from(character));
                self.source.error(span, cause).help("remove it, or put the text that it belongs to in double quotes")
            }
        }
    }
}

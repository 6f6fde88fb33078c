//! Works an expression out as it reads it.

use std::collections::BTreeMap;

use super::operations::{LEVELS, Value, call, operate};
use crate::eq::file::words::{excerpt, problem, with_hyphens};
use crate::prelude::*;

/// How deep brackets, signs and choices may nest.
const MAX_DEPTH: usize = 64;
/// The symbols of more than one character.
const LONG_SYMBOLS: [&str; 14] =
    ["(float)", "(int)", "==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "+=", "-=", "*=", "/="];

type Evaluated = Result<Value, Problem>;

/// The value of the last of some expressions that are parted by semicolons.
pub fn evaluate(text: &str, variables: &mut BTreeMap<String, Value>) -> Evaluated {
    let text = with_hyphens(text);
    let mut parser = Parser { rest: &text, variables, live: true, depth: 0 };
    let mut value = parser.assignment()?;
    while parser.eat(";") && !parser.peek().is_empty() {
        value = parser.assignment()?;
    }
    if parser.peek().is_empty() { Ok(value) } else { Err(parser.unexpected()) }
}

struct Parser<'t, 'v> {
    rest: &'t str,
    variables: &'v mut BTreeMap<String, Value>,
    /// False in the side of a choice that is not taken, which is read but not worked out.
    live: bool,
    depth: usize,
}

impl<'t> Parser<'t, '_> {
    fn assignment(&mut self) -> Evaluated {
        let start = self.rest;
        let (name, operator) = (self.take(), self.take());
        if !is_name(name) || !["=", "+=", "-=", "*=", "/="].contains(&operator) {
            self.rest = start;
            return self.choice();
        }
        let mut value = self.nested(Self::assignment)?;
        if self.live {
            if operator != "=" {
                value = operate(&self.variable(name)?, &operator[..1], &value)?;
            }
            self.variables.insert(name.into(), value.clone());
        }
        Ok(value)
    }

    /// `condition ? one : other`, or less.
    fn choice(&mut self) -> Evaluated {
        let condition = self.operations(0)?;
        if !self.eat("?") {
            return Ok(condition);
        }
        let live = self.live;
        self.live = live && condition.is_true();
        let one = self.nested(Self::assignment)?;
        self.expect(":")?;
        self.live = live && !condition.is_true();
        let other = self.nested(Self::assignment)?;
        self.live = live;
        Ok(if condition.is_true() { one } else { other })
    }

    /// Values joined by operators of this level, or of those that bind more.
    fn operations(&mut self, least: usize) -> Evaluated {
        let mut left = self.nested(Self::operand)?;
        while let Some(level) = (least..LEVELS.len()).find(|&level| LEVELS[level].contains(&self.peek())) {
            let operator = self.take();
            let right = self.nested(|parser| parser.operations((level + 1).min(LEVELS.len() - 1)))?;
            if self.live {
                left = operate(&left, operator, &right)?;
            }
        }
        Ok(left)
    }

    fn operand(&mut self) -> Evaluated {
        let start = self.rest;
        match self.take() {
            "(" => {
                let value = self.assignment()?;
                self.expect(")")?;
                Ok(value)
            }
            "-" => self.prefixed(|number| -number),
            "+" | "(float)" => self.prefixed(|number| number),
            "(int)" => self.prefixed(f64::trunc),
            "{" => Err(problem("`Eq` cannot follow an array", "use a variable for each value")),
            name if is_name(name) && self.eat("(") => self.function(name),
            name if is_name(name) => self.variable(name),
            quoted if quoted.starts_with('"') => Ok(Value::Text(unquoted(quoted))),
            other => other.parse().map(Value::Number).map_err(|_| {
                self.rest = start;
                self.unexpected()
            }),
        }
    }

    /// What follows a sign or a conversion. Only a power binds more.
    fn prefixed(&mut self, change: fn(f64) -> f64) -> Evaluated {
        let value = self.operations(LEVELS.len() - 1)?;
        Ok(if self.live { Value::Number(change(value.number()?)) } else { value })
    }

    fn function(&mut self, name: &str) -> Evaluated {
        let mut arguments = Vec::new();
        while !self.eat(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.assignment()?);
        }
        if self.live { call(name, &arguments) } else { Ok(Value::Truth(false)) }
    }

    fn variable(&self, name: &str) -> Evaluated {
        let remedy = match (self.variables.get(name), name) {
            (Some(value), _) => return Ok(value.clone()),
            _ if !self.live => return Ok(Value::Truth(false)),
            (_, "deviceName") => r#"name a device on the node, as in `device: "Speakers"`"#.into(),
            _ => format!("set it first, as in `Eval: {}=1`", excerpt(name)),
        };
        Err(problem(format!("`{}` has no value", excerpt(name)), remedy))
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Evaluated) -> Evaluated {
        if self.depth == MAX_DEPTH {
            return Err(problem("the expression is nested too deeply", "work part of it out in an `Eval` line"));
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    /// The next name, number, quoted text or symbol; empty at the end or at a comment.
    fn peek(&self) -> &'t str {
        let text = self.rest.trim_start();
        let length = match text.chars().next() {
            None | Some('#') => 0,
            Some('"') => quoted_length(text),
            Some('0'..='9' | '.') => number_length(text),
            Some(_) if is_name(text) => text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()),
            Some(first) => {
                let long = LONG_SYMBOLS.iter().find(|&symbol| text.starts_with(symbol));
                long.map_or(first.len_utf8(), |symbol| symbol.len())
            }
        };
        &text[..length]
    }

    fn take(&mut self) -> &'t str {
        let token = self.peek();
        self.rest = &self.rest.trim_start()[token.len()..];
        token
    }

    fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && self.take() == token
    }

    fn expect(&mut self, token: &str) -> Designed {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected()) }
    }

    fn unexpected(&self) -> Problem {
        let cause = match self.rest.trim() {
            "" => "the expression ends too soon".into(),
            rest => format!("the expression cannot go on with `{}`", excerpt(rest)),
        };
        problem(cause, "write it like `sampleRate == 48000` or `gain = 20 * log10(0.5)`")
    }
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_')
}

fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let belongs = |at: usize| match bytes[at] {
        b'0'..=b'9' | b'.' | b'e' | b'E' => true,
        b'-' | b'+' => matches!(bytes[at - 1], b'e' | b'E'),
        _ => false,
    };
    (1..bytes.len()).find(|&at| !belongs(at)).unwrap_or(bytes.len())
}

/// The length of the quoted text at the start, with its quotes.
fn quoted_length(text: &str) -> usize {
    let mut chars = text.char_indices().skip(1);
    while let Some((at, char)) = chars.next() {
        match char {
            '"' => return at + 1,
            '\\' => _ = chars.next(),
            _ => {}
        }
    }
    text.len()
}

fn unquoted(quoted: &str) -> String {
    let mut text = String::new();
    let mut chars = quoted.chars().skip(1);
    while let Some(char) = chars.next().filter(|&char| char != '"') {
        text.extend(if char == '\\' { chars.next() } else { Some(char) });
    }
    text
}

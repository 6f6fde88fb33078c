//! The little language of `If`, `Eval` and backticks: numbers, truths and text, with variables that last for a stage.

mod operations;
mod parser;

use std::collections::BTreeMap;
use std::f64::consts::{E, PI};

use operations::Value;

use super::words::problem;
use crate::prelude::*;

/// The constants, and what the file has assigned so far.
pub struct Variables(BTreeMap<String, Value>);

impl Variables {
    pub fn new(rate: f64, channels: usize, stage: &str, device: Option<&str>) -> Variables {
        let mut constants = vec![
            ("e", Value::Number(E)),
            ("pi", Value::Number(PI)),
            ("true", Value::Truth(true)),
            ("false", Value::Truth(false)),
            ("sampleRate", Value::Number(rate)),
            ("inputChannelCount", Value::Number(channels as f64)),
            ("outputChannelCount", Value::Number(channels as f64)),
            ("stage", Value::Text(stage.into())),
        ];
        constants.extend(device.map(|name| ("deviceName", Value::Text(name.into()))));
        Variables(constants.into_iter().map(|(name, value)| (name.to_owned(), value)).collect())
    }

    /// The value of an expression, as text.
    pub fn evaluate(&mut self, expression: &str) -> Result<String, Problem> {
        Ok(parser::evaluate(expression, &mut self.0)?.to_string())
    }

    pub fn is_true(&mut self, expression: &str) -> Result<bool, Problem> {
        Ok(parser::evaluate(expression, &mut self.0)?.is_true())
    }

    /// The text with each expression in backticks replaced by its value. A backslash makes a backtick plain.
    pub fn fill_in(&mut self, text: &str) -> Result<String, Problem> {
        let mut filled = String::new();
        let mut expression: Option<String> = None;
        let mut chars = text.chars().peekable();
        while let Some(char) = chars.next() {
            match char {
                '\\' if chars.next_if_eq(&'`').is_some() => expression.as_mut().unwrap_or(&mut filled).push('`'),
                '`' => match expression.take() {
                    Some(whole) => filled += &self.evaluate(&whole)?,
                    None => expression = Some(String::new()),
                },
                // The rest is a comment, unless it is part of a file's name. Either way it holds no expression.
                '#' if expression.is_none() => filled.extend(std::iter::once(char).chain(chars.by_ref())),
                _ => expression.as_mut().unwrap_or(&mut filled).push(char),
            }
        }
        match expression {
            Some(_) => Err(problem("a backtick is not closed", "end the expression with another")),
            None => Ok(filled),
        }
    }
}

//! The values of expressions, and what operators and functions do with them.

use std::cmp::Ordering;
use std::fmt;

use crate::eq::file::words::{self, excerpt, problem};
use crate::prelude::*;

/// The longest text that joining may make.
const MAX_TEXT_BYTES: usize = 4096;

#[derive(Clone)]
pub enum Value {
    Number(f64),
    Truth(bool),
    Text(String),
}

impl Value {
    pub fn is_true(&self) -> bool {
        match self {
            Value::Number(number) => *number != 0.0 && !number.is_nan(),
            Value::Truth(truth) => *truth,
            Value::Text(text) => !["", "0", "false"].contains(&text.as_str()),
        }
    }

    pub fn number(&self) -> Result<f64, Problem> {
        match self {
            Value::Number(number) => Ok(*number),
            Value::Truth(truth) => Ok(f64::from(*truth)),
            Value::Text(text) => {
                Err(problem(format!("the text \"{}\" is not a number", excerpt(text)), "convert it with `str2dbl`"))
            }
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Value::Number(number) => number.fmt(f),
            Value::Truth(truth) => truth.fmt(f),
            Value::Text(text) => text.fmt(f),
        }
    }
}

/// The operators that stand between two values, from those that bind least. All but the last group from the left.
pub const LEVELS: [&[&str]; 10] = [
    &["or", "||", "xor"],
    &["and", "&&"],
    &["|"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/"],
    &["^"],
];

/// Applies one of the [`LEVELS`].
pub fn operate(left: &Value, operator: &str, right: &Value) -> Result<Value, Problem> {
    let order = || -> Result<Option<Ordering>, Problem> {
        match (left, right) {
            (Value::Text(left), Value::Text(right)) => Ok(Some(left.cmp(right))),
            _ => Ok(left.number()?.partial_cmp(&right.number()?)),
        }
    };
    Ok(match operator {
        "or" | "||" => Value::Truth(left.is_true() || right.is_true()),
        "and" | "&&" => Value::Truth(left.is_true() && right.is_true()),
        "xor" => Value::Truth(left.is_true() != right.is_true()),
        "==" => Value::Truth(order()?.is_some_and(Ordering::is_eq)),
        "!=" => Value::Truth(!order()?.is_some_and(Ordering::is_eq)),
        "<" => Value::Truth(order()?.is_some_and(Ordering::is_lt)),
        ">" => Value::Truth(order()?.is_some_and(Ordering::is_gt)),
        "<=" => Value::Truth(order()?.is_some_and(Ordering::is_le)),
        ">=" => Value::Truth(order()?.is_some_and(Ordering::is_ge)),
        "+" if matches!(left, Value::Text(_)) || matches!(right, Value::Text(_)) => {
            let joined = format!("{left}{right}");
            if joined.len() > MAX_TEXT_BYTES {
                return Err(problem(format!("the text comes to over {MAX_TEXT_BYTES} bytes"), "join less of it"));
            }
            Value::Text(joined)
        }
        _ => Value::Number(calculate(left.number()?, operator, right.number()?)),
    })
}

fn calculate(left: f64, operator: &str, right: f64) -> f64 {
    match operator {
        "|" => (left as i64 | right as i64) as f64,
        "&" => (left as i64 & right as i64) as f64,
        "<<" => (left * right.exp2()).trunc(),
        ">>" => (left / right.exp2()).trunc(),
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "/" => left / right,
        _ => left.powf(right),
    }
}

/// Applies a function.
pub fn call(name: &str, arguments: &[Value]) -> Result<Value, Problem> {
    let fold = |join: fn(f64, f64) -> f64| {
        let numbers: Vec<_> = arguments.iter().map(Value::number).collect::<Result<_, _>>()?;
        Ok(Value::Number(numbers.into_iter().reduce(join).unwrap_or_default()))
    };
    match (name, arguments, of_one_number(name)) {
        (_, [argument], Some(function)) => Ok(Value::Number(function(argument.number()?))),
        ("min", [_, ..], _) => fold(f64::min),
        ("max", [_, ..], _) => fold(f64::max),
        ("sum", [_, ..], _) => fold(|sum, term| sum + term),
        ("pow", [_, _], _) => fold(f64::powf),
        ("not", [argument], _) => Ok(Value::Truth(!argument.is_true())),
        ("strlen", [Value::Text(text)], _) => Ok(Value::Number(text.chars().count() as f64)),
        ("tolower", [Value::Text(text)], _) => Ok(Value::Text(text.to_lowercase())),
        ("toupper", [Value::Text(text)], _) => Ok(Value::Text(text.to_uppercase())),
        ("str2dbl", [Value::Text(text)], _) => words::number(text.trim(), "give `str2dbl` digits").map(Value::Number),
        _ => Err(problem(
            format!("`Eq` cannot follow the function `{}` with these arguments", excerpt(name)),
            "write its value instead: there is no registry here, and there are no arrays or regular expressions",
        )),
    }
}

fn of_one_number(name: &str) -> Option<fn(f64) -> f64> {
    Some(match name {
        "abs" => f64::abs,
        "sin" => f64::sin,
        "cos" => f64::cos,
        "tan" => f64::tan,
        "asin" => f64::asin,
        "acos" => f64::acos,
        "atan" => f64::atan,
        "sinh" => f64::sinh,
        "cosh" => f64::cosh,
        "tanh" => f64::tanh,
        "ln" | "log" => f64::ln,
        "log2" => f64::log2,
        "log10" => f64::log10,
        "exp" => f64::exp,
        "sqrt" => f64::sqrt,
        _ => return None,
    })
}

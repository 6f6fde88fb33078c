//! Parameter values, and the Rust types that an effect's fields may have.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Described, Kind, Range};

/// A value for every parameter of an effect.
pub type Values = BTreeMap<String, Value>;

/// A parameter's value, already checked against its [`Kind`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Value {
    /// An optional parameter that was left out.
    Absent,
    /// A number.
    Number(f64),
    /// `true` or `false`.
    Flag(bool),
    /// A name.
    Choice(String),
    /// A list or a pair.
    List(Vec<Value>),
    /// An effect's or an operation's name and settings.
    Settings(String, Values),
    /// A file that has not been read yet.
    Path(String),
    /// An impulse response's taps, for each channel.
    Response(Vec<Vec<f64>>),
    /// Text, or a text file's contents.
    Text(String),
}

/// A type that a field of an effect may have: `f64`, `i32`, `u32`, `usize`, `bool`, `String`, a `#[choice]` enum,
/// [`Response`], [`TextFile`], another effect, or an `Option`, `Vec` or pair of those.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a parameter",
    note = "use `f64`, `i32`, `u32`, `usize`, `bool`, a `#[choice]` enum, or an `Option`, `Vec` or pair of those"
)]
pub trait Parameter: Sized {
    /// What values it takes, given the ranges in the field's attribute.
    fn kind(ranges: &[Range]) -> Kind;

    /// Converts a value of that kind.
    fn from_value(value: &Value) -> Option<Self>;

    /// Converts a default.
    fn to_value(&self) -> Value {
        Value::Absent
    }

    /// Its value when there is no default, if it may be left out.
    fn absent() -> Option<Value> {
        None
    }
}

macro_rules! numbers {
    ($($ty:ty: $kind:ident),*) => {$(
        impl Parameter for $ty {
            fn kind(ranges: &[Range]) -> Kind {
                Kind::$kind(ranges.first().cloned().unwrap_or(Range::new("", <$ty>::MIN as f64, <$ty>::MAX as f64, false)))
            }

            fn from_value(value: &Value) -> Option<Self> {
                if let Value::Number(number) = *value { Some(number as $ty) } else { None }
            }

            fn to_value(&self) -> Value {
                Value::Number(*self as f64)
            }
        }
    )*};
}
numbers!(f64: Number, i32: Whole, u32: Whole, usize: Whole);

impl Parameter for bool {
    fn kind(_: &[Range]) -> Kind {
        Kind::Flag
    }

    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Flag(flag) = *value { Some(flag) } else { None }
    }

    fn to_value(&self) -> Value {
        Value::Flag(*self)
    }
}

impl Parameter for String {
    fn kind(_: &[Range]) -> Kind {
        Kind::Text
    }

    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Text(text) = value { Some(text.clone()) } else { None }
    }

    fn to_value(&self) -> Value {
        Value::Text(self.clone())
    }
}

impl<T: Parameter> Parameter for Option<T> {
    fn kind(ranges: &[Range]) -> Kind {
        T::kind(ranges)
    }

    fn from_value(value: &Value) -> Option<Self> {
        if *value == Value::Absent { Some(None) } else { T::from_value(value).map(Some) }
    }

    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::Absent, T::to_value)
    }

    fn absent() -> Option<Value> {
        Some(Value::Absent)
    }
}

impl<T: Parameter> Parameter for Vec<T> {
    fn kind(ranges: &[Range]) -> Kind {
        Kind::List(Box::new(T::kind(ranges)))
    }

    fn from_value(value: &Value) -> Option<Self> {
        if let Value::List(items) = value { items.iter().map(T::from_value).collect() } else { None }
    }

    fn to_value(&self) -> Value {
        Value::List(self.iter().map(T::to_value).collect())
    }

    fn absent() -> Option<Value> {
        Some(Value::List(Vec::new()))
    }
}

impl<A: Parameter, B: Parameter> Parameter for (A, B) {
    fn kind(ranges: &[Range]) -> Kind {
        Kind::Pair(Box::new([A::kind(ranges), B::kind(&ranges[ranges.len().saturating_sub(1)..])]))
    }

    fn from_value(value: &Value) -> Option<Self> {
        let Value::List(items) = value else { return None };
        Some((A::from_value(items.first()?)?, B::from_value(items.get(1)?)?))
    }

    fn to_value(&self) -> Value {
        Value::List(vec![self.0.to_value(), self.1.to_value()])
    }
}

#[diagnostic::do_not_recommend]
impl<T: Described> Parameter for T {
    fn kind(_: &[Range]) -> Kind {
        Kind::Settings(Box::new(T::descriptor()))
    }

    fn from_value(value: &Value) -> Option<Self> {
        if let Value::Settings(_, values) = value { T::from_values(values) } else { None }
    }
}

/// An impulse response that the graph names by its path. The tool reads it and brings it to the node's rate.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Response {
    /// The taps of each channel, all the same length.
    pub channels: Vec<Vec<f64>>,
}

impl Parameter for Response {
    fn kind(_: &[Range]) -> Kind {
        Kind::Response
    }

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Response(channels) => Some(Response { channels: channels.clone() }),
            // Rates are asked for before files are read, since a response's taps depend on its node's rate.
            Value::Path(_) => Some(Response::default()),
            _ => None,
        }
    }
}

/// A text file that the graph names by its path. The tool reads and decodes it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TextFile {
    /// Its contents.
    pub text: String,
}

impl Parameter for TextFile {
    fn kind(_: &[Range]) -> Kind {
        Kind::TextFile
    }

    fn from_value(value: &Value) -> Option<Self> {
        match value {
            Value::Text(text) => Some(TextFile { text: text.clone() }),
            Value::Path(_) => Some(TextFile::default()),
            _ => None,
        }
    }
}

/// A transform's choice of spectral operation; `Identity` if the graph names none.
///
/// Only the operation knows its own kernel's type, so it is the operation that designs such a node, and it finds the
/// transform's settings through [`Node::transform`](crate::Node::transform).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Operation;

impl Parameter for Operation {
    fn kind(_: &[Range]) -> Kind {
        Kind::Operation
    }

    fn from_value(_: &Value) -> Option<Self> {
        Some(Operation)
    }

    fn absent() -> Option<Value> {
        Some(Value::Settings("Identity".into(), Values::new()))
    }
}

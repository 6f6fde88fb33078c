//! What an effect says about itself. The parser, `sdf-alloc effects` and the reference page all derive from this.

mod value;

use serde::{Deserialize, Serialize};

pub use value::{Operation, Parameter, Response, TextFile, Value, Values};

/// What `#[effect]` implements.
pub trait Described: Sized {
    /// Its name, ports and parameters.
    fn descriptor() -> Descriptor;
    /// The effect with these settings.
    fn from_values(values: &Values) -> Option<Self>;
    /// Its rates.
    fn rates(&self) -> Rates;
}

/// An effect's name, ports and parameters.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Descriptor {
    /// Its name in a graph.
    pub name: String,
    /// Its doc comment.
    pub doc: String,
    /// Its parameters, with `bypass` last if it has that.
    pub params: Vec<Param>,
    /// Names of its input ports.
    pub inputs: Vec<String>,
    /// Names of its output ports.
    pub outputs: Vec<String>,
    /// How many channels it takes.
    pub width: Width,
    /// Whether it is a spectral operation rather than a node.
    pub operation: bool,
}

/// How many channels an effect takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Width {
    /// As many as reach it. Beyond two, each channel gets its own copy.
    Follows,
    /// This many; mono is copied to fill them.
    Fixed(usize),
    /// As many as reach it, all in one design.
    Any,
}

/// Frames that one firing of a node takes from each input and gives to each output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rates {
    /// Frames taken.
    pub consumes: usize,
    /// Frames given.
    pub produces: usize,
}

/// One parameter.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Param {
    /// Its name.
    pub name: String,
    /// Its doc comment.
    pub doc: String,
    /// What values it takes.
    pub kind: Kind,
    /// Its value when the graph gives none; `None` if the graph must.
    pub default: Option<Value>,
    /// Whether it can change while running.
    pub live: bool,
}

/// What values a parameter takes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Kind {
    /// Any number in the range.
    Number(Range),
    /// A whole number in the range.
    Whole(Range),
    /// `true` or `false`.
    Flag,
    /// One of these names.
    Choice(Vec<String>),
    /// A list.
    List(Box<Kind>),
    /// Two values in brackets.
    Pair(Box<[Kind; 2]>),
    /// Another effect's settings.
    Settings(Box<Descriptor>),
    /// The path of an impulse response.
    Response,
    /// The path of a text file.
    TextFile,
    /// A spectral operation with its settings.
    Operation,
    /// Any text in quotes.
    Text,
}

/// The values that a number may take.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Range {
    /// Its unit; empty for a plain ratio.
    pub unit: String,
    /// The least.
    pub min: f64,
    /// The most.
    pub max: f64,
    /// Whether only powers of two will do.
    pub power_of_two: bool,
}

impl Range {
    #[doc(hidden)]
    pub fn new(unit: &str, min: f64, max: f64, power_of_two: bool) -> Range {
        Range { unit: unit.into(), min, max, power_of_two }
    }
}

impl Param {
    #[doc(hidden)]
    pub fn new<T: Parameter>(name: &str, doc: &str, ranges: &[Range], default: Option<Value>, live: bool) -> Param {
        Param { name: name.into(), doc: doc.into(), kind: T::kind(ranges), default: default.or_else(T::absent), live }
    }
}

impl Descriptor {
    #[doc(hidden)]
    pub fn new(name: &str, doc: &str, mut params: Vec<Param>, bypass: bool) -> Descriptor {
        if bypass {
            let doc = "Passes the input through instead.";
            params.push(Param::new::<bool>("bypass", doc, &[], Some(Value::Flag(false)), true));
        }
        let (name, doc) = (name.into(), doc.into());
        Descriptor { name, doc, params, inputs: vec![], outputs: vec![], width: Width::Follows, operation: false }
    }

    #[doc(hidden)]
    pub fn with_ports(self, inputs: &[&str], outputs: &[&str], width: Width, operation: bool) -> Descriptor {
        let owned = |names: &[&str]| names.iter().map(|&name| name.into()).collect();
        Descriptor { inputs: owned(inputs), outputs: owned(outputs), width, operation, ..self }
    }

    /// The parameter of this name.
    pub fn param(&self, name: &str) -> Option<&Param> {
        self.params.iter().find(|param| param.name == name)
    }
}

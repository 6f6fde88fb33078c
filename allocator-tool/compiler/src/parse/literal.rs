//! RON values that keep their place in the file, and the names that `ron::Value` would drop.

use std::collections::BTreeSet;
use std::fmt;

use ron::value::RawValue;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::support::{Diagnostic, Result, Source, Span};

/// How deep brackets may nest. A band of an `Eq` is at depth 5.
const MAX_DEPTH: usize = 16;

/// A name or a string, and where it stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

/// A value, and where it stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Literal {
    pub shape: Shape,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Number(f64),
    Flag(bool),
    Text(String),
    /// `[a, b]` or `(a, b)`.
    List(Vec<Literal>),
    /// `{"a": b}`.
    Map(Vec<(Name, Literal)>),
    /// `Name(a: b)`, where the name or the brackets may be missing.
    Record(Option<Name>, Vec<(Name, Literal)>),
}

impl Literal {
    /// Reads the whole of `source` as one value.
    pub fn parse(source: &Source) -> Result<Literal> {
        let reader = Reader { source };
        reader.literal(reader.read(&source.text, |ron| <&RawValue>::deserialize(ron))?, 0)
    }

    pub fn is_none(&self) -> bool {
        matches!(&self.shape, Shape::Record(Some(name), fields) if name.text == "None" && fields.is_empty())
    }

    pub fn expected(&self, source: &Source, what: &str) -> Diagnostic {
        let found = match self.shape {
            Shape::Number(_) => "a number",
            Shape::Flag(_) => "a truth value",
            Shape::Text(_) => "text in quotes",
            Shape::List(_) => "a list",
            Shape::Map(_) => "a map",
            Shape::Record(Some(_), _) => "a name",
            Shape::Record(None, _) => "settings in round brackets",
        };
        source.error(&self.span, format!("{found} will not do here")).help(format!("write {what}"))
    }

    pub fn string(&self, source: &Source) -> Result<Name> {
        match &self.shape {
            Shape::Text(text) => Ok(Name { text: text.clone(), span: self.span.clone() }),
            _ => Err(self.expected(source, "text in double quotes")),
        }
    }

    pub fn items(&self, source: &Source) -> Result<&[Literal]> {
        if let Shape::List(items) = &self.shape { Ok(items) } else { Err(self.expected(source, "a list, as `[a, b]`")) }
    }

    pub fn entries(&self, source: &Source) -> Result<&[(Name, Literal)]> {
        match &self.shape {
            Shape::Map(entries) => Ok(entries),
            _ => Err(self.expected(source, r#"a map, as `{"name": value}`"#)),
        }
    }
}

/// Has `ron` split each value into the raw texts of its children, whose addresses give their spans.
struct Reader<'a> {
    source: &'a Source,
}

impl<'a> Reader<'a> {
    fn literal(&self, raw: &'a RawValue, depth: usize) -> Result<Literal> {
        let text = raw.trim().get_ron();
        let span = self.span(text);
        if depth > MAX_DEPTH {
            return Err(self
                .source
                .error(&span, format!("brackets nest more than {MAX_DEPTH} deep"))
                .help("remove some"));
        }
        let shape = match text.chars().next() {
            Some('[') => Shape::List(self.children(self.read(text, |ron| ron.deserialize_seq(Items))?, depth)?),
            Some('{') => {
                let entries = self.read(text, |ron| ron.deserialize_map(Entries::<&RawValue>::default()))?;
                let entries = entries.into_iter().map(|(key, value)| Ok((self.key(key, depth)?, value)));
                Shape::Map(self.named(entries.collect::<Result<_>>()?, depth)?)
            }
            _ if text.ends_with(['"', '#']) => Shape::Text(self.read(text, |ron| String::deserialize(ron))?),
            _ if text == "true" || text == "false" => Shape::Flag(text == "true"),
            Some(first) if first == '(' || first == '_' || first.is_alphabetic() => self.record(text, depth)?,
            _ => Shape::Number(self.number(text)?),
        };
        Ok(Literal { shape, span })
    }

    fn number(&self, text: &'a str) -> Result<f64> {
        // Only an integer can be hexadecimal, or have a suffix.
        let integer = |_| self.read(text, |ron| i64::deserialize(ron)).map(|whole| whole as f64);
        self.read(text, |ron| f64::deserialize(ron)).or_else(integer)
    }

    fn record(&self, text: &'a str, depth: usize) -> Result<Shape> {
        let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
        let name = (!name.is_empty()).then(|| self.name(name));
        if rest.is_empty() {
            return Ok(Shape::Record(name, Vec::new()));
        }
        let not_fields = match self.read(rest, |ron| ron.deserialize_struct("", &[], Entries::<Identifier>::default()))
        {
            Ok(fields) => {
                let fields = fields.into_iter().map(|(key, value)| (self.name(key.0), value)).collect();
                return Ok(Shape::Record(name, self.named(fields, depth)?));
            }
            Err(error) => error,
        };
        let mut items =
            self.children(self.read(rest, |ron| ron.deserialize_tuple(0, Items)).map_err(|_| not_fields)?, depth)?;
        match name {
            None => Ok(Shape::List(items)),
            Some(name) if name.text == "Some" && items.len() == 1 => Ok(items.remove(0).shape),
            Some(name) => Err(self
                .source
                .error(&self.span(text), format!("the settings of `{}` have no names", name.text))
                .help(format!("write `{0}(name: value)`; `sdf-alloc effects {0}` lists them", name.text))),
        }
    }

    /// A map's key, in quotes or not.
    fn key(&self, raw: &'a RawValue, depth: usize) -> Result<Name> {
        match self.literal(raw, depth + 1)? {
            Literal { shape: Shape::Record(Some(name), fields), .. } if fields.is_empty() => Ok(name),
            other => other.string(self.source),
        }
    }

    fn children(&self, items: Vec<&'a RawValue>, depth: usize) -> Result<Vec<Literal>> {
        items.into_iter().map(|item| self.literal(item, depth + 1)).collect()
    }

    fn named(&self, entries: Vec<(Name, &'a RawValue)>, depth: usize) -> Result<Vec<(Name, Literal)>> {
        let mut seen = BTreeSet::new();
        if let Some((name, _)) = entries.iter().find(|(name, _)| !seen.insert(&name.text)) {
            let cause = format!("`{}` is given twice", name.text);
            return Err(self.source.error(&name.span, cause).help("remove or rename one"));
        }
        entries.into_iter().map(|(name, value)| Ok((name, self.literal(value, depth + 1)?))).collect()
    }

    fn name(&self, text: &str) -> Name {
        Name { text: text.into(), span: self.span(text) }
    }

    /// Where a slice of the source stands in it.
    fn span(&self, slice: &str) -> Span {
        let start = slice.as_ptr().addr() - self.source.text.as_ptr().addr();
        start..start + slice.len()
    }

    fn read<T>(&self, text: &'a str, read: impl FnOnce(&mut ron::Deserializer<'a>) -> ron::Result<T>) -> Result<T> {
        let options = ron::Options::default().with_recursion_limit(4 * MAX_DEPTH);
        let mut ron = ron::Deserializer::from_str_with_options(text, &options)
            .map_err(|error| self.syntax_error(text, &error.code))?;
        read(&mut ron).and_then(|value| ron.end().map(|()| value)).map_err(|error| {
            let rest = &text[text.len() - ron.remainder().len()..];
            self.syntax_error(rest, &error)
        })
    }

    /// Explains an error that `ron` met at the start of `rest`.
    fn syntax_error(&self, rest: &str, error: &ron::Error) -> Diagnostic {
        use ron::Error::*;
        let at = self.span(rest).start;
        let next = rest.chars().next();
        let wants_separator =
            matches!(error, ExpectedComma | ExpectedMapEnd | ExpectedArrayEnd | ExpectedStructLikeEnd);
        let (span, cause, remedy) = match (error, next) {
            (ExceededRecursionLimit, _) => (at..at, format!("brackets nest more than {MAX_DEPTH} deep"), "remove some"),
            (_, None) if self.last_token(at).is_empty() => {
                (0..0, "there is nothing here".into(), "write a value, or check that this is the file you meant")
            }
            (SuggestRawIdentifier(_), _) => {
                (at..at, "a name should stand here".into(), "write decimals with a point, like `0.5`")
            }
            (_, Some(next)) if next.is_control() && !next.is_whitespace() => {
                (at..at, format!("there is a control character here, {next:?}"), "remove it, and save as plain text")
            }
            (_, None) => (self.last_token(at), "the text ends too soon".into(), "close every bracket and quote"),
            (_, Some('“' | '”' | '„' | '‘' | '’' | '\'')) => {
                (at..at, "these quotes will not do".into(), "use straight double quotes")
            }
            (_, Some(next)) if wants_separator && (next.is_alphanumeric() || "\"([{".contains(next)) => (
                self.last_token(at),
                "a comma is missing after this".into(),
                "add the comma, or the bracket that should close here",
            ),
            _ => (
                at..at,
                error.to_string(),
                "check the brackets, quotes and commas here; numbers are written like `0.5`",
            ),
        };
        self.source.error(&span, cause).help(remedy)
    }

    /// The last character before `offset` that is neither space nor in a line comment.
    fn last_token(&self, offset: usize) -> Span {
        let code = |line: &'a str| {
            let comment = line.match_indices("//").find(|(at, _)| line[..*at].matches('"').count().is_multiple_of(2));
            comment.map_or(line, |(at, _)| &line[..at]).trim_end()
        };
        let line = self.source.text[..offset].lines().rev().map(code).find(|line| !line.is_empty());
        line.map_or(0..0, |line| self.span(&line[line.char_indices().last().map_or(0, |(at, _)| at)..]))
    }
}

struct Items;

impl<'a> Visitor<'a> for Items {
    type Value = Vec<&'a RawValue>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| list.next_element().transpose()).collect()
    }
}

/// Collects a map or a struct in order, duplicates included.
struct Entries<K>(std::marker::PhantomData<K>);

impl<K> Default for Entries<K> {
    fn default() -> Self {
        Entries(std::marker::PhantomData)
    }
}

impl<'a, K: Deserialize<'a>> Visitor<'a> for Entries<K> {
    type Value = Vec<(K, &'a RawValue)>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("names with values")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

#[derive(serde::Deserialize)]
#[serde(field_identifier)]
enum Field<'a> {
    Any(&'a str),
}

struct Identifier<'a>(&'a str);

impl<'a> Deserialize<'a> for Identifier<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        Field::deserialize(deserializer).map(|Field::Any(name)| Identifier(name))
    }
}

//! RON values that keep their place in the file, and the names that `ron::Value` would drop.

use std::collections::BTreeSet;
use std::fmt;

use ron::value::RawValue;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use super::{mistake, token};
use crate::support::{Diagnostic, Result, Source, Span, grouped};

/// How deep brackets may nest. A band of an `Eq` is at depth 5.
const MAX_DEPTH: usize = 16;
/// The most values in a file, and the most pairs of brackets. Each takes many times its own bytes in memory.
const MAX_VALUES: usize = 1 << 22;
const MAX_BRACKETS: usize = 1 << 20;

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
    /// A number and the unit that follows it.
    Quantity(f64, Box<str>),
    Flag(bool),
    Text(String),
    /// `[a, b]` or `(a, b)`.
    List(Vec<Literal>),
    /// `{"a": b}`.
    Map(Vec<(Name, Literal)>),
    /// `Name(a: b)`, where the name or the brackets may be missing.
    Record(Option<Box<Name>>, Vec<(Name, Literal)>),
}

impl Literal {
    /// Reads the whole of `source` as one value.
    pub fn parse(source: &Source) -> Result<Literal> {
        Literal::parse_from(source, 0)
    }

    /// Reads `source` from `start` on as one value.
    pub fn parse_from(source: &Source, start: usize) -> Result<Literal> {
        check_size(source, start)?;
        let ron = token::respell(&source.text, start);
        let reader = Reader { source, start, ron: &ron };
        let whole = reader.read(&ron, |ron| <&RawValue>::deserialize(ron)).map_err(|error| reader.explain(error))?;
        reader.literal(whole, 0)
    }

    pub fn is_none(&self) -> bool {
        matches!(&self.shape, Shape::Record(Some(name), fields) if name.text == "None" && fields.is_empty())
    }

    pub fn expected(&self, source: &Source, what: &str) -> Diagnostic {
        let found = match self.shape {
            Shape::Number(_) | Shape::Quantity(..) => "a number",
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
            Shape::Record(Some(name), fields) if fields.is_empty() => {
                let error = self.expected(source, "text in double quotes");
                Err(error.corrected(source, &self.span, &format!("\"{}\"", name.text)))
            }
            _ => Err(self.expected(source, "text in double quotes")),
        }
    }

    /// Text that names a file. In `"irs\new\table.wav"` the backslashes part folders, though they could be escapes.
    /// They are escapes only if each is doubled, or if a file of that name exists.
    pub fn path(&self, source: &Source) -> Result<Name> {
        let name = self.string(source)?;
        let typed = source.text[self.span.clone()].strip_prefix('"').and_then(|text| text.strip_suffix('"'));
        let has_lone_backslash = |typed: &&str| typed.replace("\\\\", "").contains('\\');
        let exists = || source.path.with_file_name("").join(&name.text).exists();
        Ok(match typed.filter(has_lone_backslash) {
            Some(typed) if !exists() => Name { text: typed.into(), ..name },
            _ => name,
        })
    }

    /// The error for a value that should be a list of such values.
    pub fn not_a_list(&self, source: &Source, what: &str) -> Diagnostic {
        let error = self.expected(source, what);
        match self.shape {
            Shape::Map(_) => error,
            _ => error.corrected(source, &self.span, &format!("[{}]", &source.text[self.span.clone()])),
        }
    }

    pub fn items(&self, source: &Source) -> Result<&[Literal]> {
        if let Shape::List(items) = &self.shape {
            Ok(items)
        } else {
            Err(self.not_a_list(source, "a list, as `[a, b]`"))
        }
    }

    pub fn entries(&self, source: &Source) -> Result<&[(Name, Literal)]> {
        match &self.shape {
            Shape::Map(entries) => Ok(entries),
            _ => Err(self.expected(source, r#"a map, as `{"name": value}`"#)),
        }
    }
}

fn check_size(source: &Source, start: usize) -> Result<()> {
    let (mut values, mut brackets) = (0, 0);
    for token in token::tokens(&source.text, start) {
        match token.kind {
            token::Kind::Number | token::Kind::Word | token::Kind::Text => values += 1,
            token::Kind::Open(_) => brackets += 1,
            _ => {}
        }
        if values > MAX_VALUES || brackets > MAX_BRACKETS {
            let [values, brackets] = [MAX_VALUES, MAX_BRACKETS].map(|most| grouped(most as u64));
            let cause = format!("a graph has at most {values} numbers and names, and {brackets} pairs of brackets");
            return Err(source.error(&token.span, cause).help("keep long lists of taps in files of their own"));
        }
    }
    Ok(())
}

/// What `ron` refused, and at which offset.
struct Refusal {
    error: ron::Error,
    at: usize,
}

/// Has `ron` split each value into the raw texts of its children, whose addresses give their spans.
struct Reader<'a> {
    source: &'a Source,
    start: usize,
    /// The source, respelt.
    ron: &'a str,
}

impl<'a> Reader<'a> {
    fn literal(&self, raw: &'a RawValue, depth: usize) -> Result<Literal> {
        // Comments are blanked already.
        let text = raw.get_ron().trim();
        let mut span = self.span(text);
        if depth > MAX_DEPTH {
            return Err(self.too_deep(&span));
        }
        let explain = |refusal| self.explain(refusal);
        let shape = match text.chars().next() {
            Some('[') => Shape::List(self.list(text, depth)?),
            Some('{') => {
                let entries = self.read(text, |ron| ron.deserialize_map(Entries::<&RawValue>::default()));
                let entries = entries.map_err(explain)?.into_iter();
                let entries = entries.map(|(key, value)| Ok((self.key(key, depth)?, value)));
                Shape::Map(self.named(entries.collect::<Result<_>>()?, depth)?)
            }
            _ if text.ends_with(['"', '#']) => {
                self.read(text, |ron| String::deserialize(ron)).map_err(explain)?;
                let typed = &self.source.text[span.clone()];
                Shape::Text(ron::from_str(typed).unwrap_or_else(|_| typed[1..typed.len() - 1].into()))
            }
            _ if text == "true" || text == "false" => Shape::Flag(text == "true"),
            Some(first) if first == '(' || first == '_' || first.is_alphabetic() => self.record(text, depth)?,
            _ => {
                let number = self.number(text).map_err(explain)?;
                match token::unit_of(&self.source.text[span.start..]) {
                    Some((unit, length)) => {
                        span.end = span.start + length;
                        Shape::Quantity(number, unit.into())
                    }
                    None => Shape::Number(number),
                }
            }
        };
        Ok(Literal { shape, span })
    }

    fn list(&self, text: &'a str, depth: usize) -> Result<Vec<Literal>> {
        let mut numbers = Vec::new();
        let keep = |number, span| numbers.push(Literal { shape: Shape::Number(number), span });
        if token::long_list(&self.source.text, self.span(text).start + 1, keep).is_some() {
            numbers.shrink_to_fit();
            return Ok(numbers);
        }
        drop(numbers);
        let items = self.read(text, |ron| ron.deserialize_seq(Items)).map_err(|refusal| self.explain(refusal))?;
        self.children(items, depth)
    }

    fn number(&self, text: &'a str) -> Result<f64, Refusal> {
        // Only an integer can be hexadecimal, or have a suffix.
        let integer = |_| self.read(text, |ron| i64::deserialize(ron)).map(|whole| whole as f64);
        self.read(text, |ron| f64::deserialize(ron)).or_else(integer)
    }

    fn record(&self, text: &'a str, depth: usize) -> Result<Shape> {
        let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
        let name = (!name.is_empty()).then(|| Box::new(self.name(name)));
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
        let items = self.read(rest, |ron| ron.deserialize_tuple(0, Items)).map_err(|_| self.explain(not_fields))?;
        let mut items = self.children(items, depth)?;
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
            Literal { shape: Shape::Record(Some(name), fields), .. } if fields.is_empty() => Ok(*name),
            other => other.string(self.source),
        }
    }

    fn children(&self, items: Vec<&'a RawValue>, depth: usize) -> Result<Vec<Literal>> {
        let mut children = Vec::with_capacity(items.len());
        for item in items {
            children.push(self.literal(item, depth + 1)?);
        }
        Ok(children)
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

    /// Where a slice of the respelt text stands in the source.
    fn span(&self, slice: &str) -> Span {
        let start = slice.as_ptr().addr() - self.ron.as_ptr().addr();
        start..start + slice.len()
    }

    fn read<T>(
        &self,
        text: &'a str,
        read: impl FnOnce(&mut ron::Deserializer<'a>) -> ron::Result<T>,
    ) -> Result<T, Refusal> {
        let options = ron::Options::default().with_recursion_limit(4 * MAX_DEPTH);
        let span = self.span(text);
        let mut ron = ron::Deserializer::from_str_with_options(text, &options)
            .map_err(|error| Refusal { error: error.code, at: span.start })?;
        let value = read(&mut ron).and_then(|value| ron.end().map(|()| value));
        value.map_err(|error| Refusal { error, at: span.end - ron.remainder().len() })
    }

    fn too_deep(&self, span: &Span) -> Diagnostic {
        self.source.error(span, format!("brackets nest more than {MAX_DEPTH} deep")).help("remove some")
    }

    /// Names the slip if it is a known one, and otherwise passes on what `ron` says.
    fn explain(&self, Refusal { error, at }: Refusal) -> Diagnostic {
        let here = token::tokens(&self.source.text, self.start).find(|token| token.span.end >= at);
        let span = here.map_or(self.start..self.start, |token| token.span);
        if error == ron::Error::ExceededRecursionLimit {
            return self.too_deep(&span);
        }
        if self.ron.trim().is_empty() {
            let error = self.source.error(&span, "there is nothing here");
            return error.help("write a value, or check that this is the file you meant");
        }
        mistake::find(self.source, self.start).unwrap_or_else(|| {
            let typed = &self.source.text[span.clone()];
            if typed.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit()) {
                let error = self.source.error(&span, format!("`{typed}` is not a number"));
                return error.help("write one point at most, and leave thousands unmarked");
            }
            self.source.error(&span, error.to_string()).help("write settings as `(name: value)`, and lists as `[a, b]`")
        })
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

//! Reads values against what an effect's descriptor allows.

use sdf_design::{Descriptor, Kind, Param, Range, Value, Values};

use super::{Catalogue, Graph, unit};
use crate::parse::{Literal, Name, Shape};
use crate::support::{Diagnostic, Result, Source, Span, grouped};

/// The most entries with settings of their own, such as bands, in all of a graph's lists.
const MAX_ENTRIES: usize = 1 << 16;

/// Refuses more such entries than that. Each is filled out with its defaults, which takes a kilobyte or so.
pub fn check_count(source: &Source, nodes: &[(Name, Literal)]) -> Result<()> {
    let mut pending: Vec<_> = nodes.iter().map(|(_, value)| value).collect();
    let mut entries = 0;
    while let Some(literal) = pending.pop() {
        match &literal.shape {
            Shape::Record(_, fields) => pending.extend(fields.iter().map(|(_, value)| value)),
            Shape::List(items) => {
                entries += items.iter().filter(|item| matches!(item.shape, Shape::Record(..))).count();
                pending.extend(items.iter().filter(|item| matches!(item.shape, Shape::Record(..) | Shape::List(_))));
            }
            _ => {}
        }
        if entries > MAX_ENTRIES {
            let cause = format!("a graph's lists hold at most {} bands or other settings", grouped(MAX_ENTRIES as u64));
            return Err(source.error(&literal.span, cause).help("remove some"));
        }
    }
    Ok(())
}

/// Warns of a list such as `[0,5, 0,25]`, which is four numbers but is spaced as two.
pub fn decimal_commas(graph: &Graph) -> Option<Diagnostic> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_decimal = |word: &str| {
        let number = word.trim_start_matches('-').trim_end_matches(',');
        number.split_once(',').is_some_and(|(whole, fraction)| is_digits(whole) && is_digits(fraction))
    };
    let is_spaced_so = |span: &&Span| {
        let list = graph.source.text[(*span).clone()].strip_suffix(']').and_then(|text| text.split_once('['));
        list.is_some_and(|(_, list)| {
            let words = || list.split_whitespace();
            let is_plain = |word: &str| is_digits(word.trim_matches(['-', ',']));
            words().all(|word| is_decimal(word) || is_plain(word))
                && words().any(is_decimal)
                && words().nth(1).is_some()
        })
    };
    let span = graph.nodes.iter().flat_map(|node| node.value_spans.values()).find(is_spaced_so)?;
    let warning = graph.source.error(span, "every comma in this list starts a new number");
    Some(warning.help("write decimals with a point, like `0.5`, or put a space after each comma"))
}

pub struct ValueReader<'a> {
    pub source: &'a Source,
    pub catalogue: &'a Catalogue,
}

impl ValueReader<'_> {
    /// A value for every parameter, from the `fields` at `span` and the defaults.
    pub fn settings(&self, descriptor: &Descriptor, fields: &[(Name, Literal)], span: &Span) -> Result<Values> {
        let mut values = Values::new();
        for (name, literal) in fields {
            let param = self.param(descriptor, name)?;
            if !literal.is_none() {
                values.insert(param.name.clone(), self.value(&param.name, &param.kind, literal)?);
            }
        }
        for param in &descriptor.params {
            if !values.contains_key(&param.name) {
                let default = param.default.clone().ok_or_else(|| {
                    self.source.error(span, format!("{} needs `{}`", descriptor.name, param.name)).help(format!(
                        "add `{}:` with {}",
                        param.name,
                        describe_kind(&param.kind)
                    ))
                })?;
                values.insert(param.name.clone(), default);
            }
        }
        Ok(values)
    }

    pub fn param<'d>(&self, descriptor: &'d Descriptor, name: &Name) -> Result<&'d Param> {
        descriptor.param(&name.text).ok_or_else(|| {
            self.source
                .error(&name.span, format!("{} has no parameter `{}`", descriptor.name, name.text))
                .suggest(&name.text, descriptor.params.iter().map(|param| param.name.as_str()))
        })
    }

    pub fn value(&self, param: &str, kind: &Kind, literal: &Literal) -> Result<Value> {
        let each = |kinds: &mut dyn Iterator<Item = &Kind>, items: &[Literal]| {
            let mut values = Vec::with_capacity(items.len());
            for (item, kind) in items.iter().zip(kinds) {
                values.push(self.value(param, kind, item)?);
            }
            Ok::<_, Diagnostic>(values)
        };
        Ok(match (kind, &literal.shape) {
            (Kind::Number(range) | Kind::Whole(range), _) => Value::Number(self.number(param, kind, range, literal)?),
            (Kind::Flag, &Shape::Flag(flag)) => Value::Flag(flag),
            (Kind::Choice(choices), Shape::Text(text)) => self.choice(param, choices, text, &literal.span)?,
            (Kind::Choice(choices), Shape::Record(Some(name), fields)) if fields.is_empty() => {
                self.choice(param, choices, &name.text, &literal.span)?
            }
            (Kind::List(item), Shape::List(items)) => Value::List(each(&mut std::iter::repeat(&**item), items)?),
            (Kind::Pair(kinds), Shape::List(items)) if items.len() == 2 => Value::List(each(&mut kinds.iter(), items)?),
            (Kind::Settings(descriptor), Shape::Record(name, fields))
                if name.as_ref().is_none_or(|name| name.text == descriptor.name) =>
            {
                if let Some((name, _)) = fields.iter().find(|(name, _)| name.text == "bypass") {
                    let cause = format!("an entry of `{param}` cannot be bypassed by itself");
                    return Err(self.source.error(&name.span, cause).help("remove the entry, or bypass the node"));
                }
                Value::Settings(descriptor.name.clone(), self.settings(descriptor, fields, &literal.span)?)
            }
            (Kind::Operation, Shape::Record(Some(name), fields)) => {
                let operation = self.catalogue.find(self.source, name, true)?;
                Value::Settings(name.text.clone(), self.settings(&operation.descriptor, fields, &literal.span)?)
            }
            (Kind::Text, Shape::Text(text)) => Value::Text(text.clone()),
            (Kind::Response | Kind::TextFile, Shape::Text(_)) => Value::Path(literal.path(self.source)?.text),
            _ => return Err(self.wrong_kind(param, kind, literal)),
        })
    }

    fn number(&self, param: &str, kind: &Kind, range: &Range, literal: &Literal) -> Result<f64> {
        let wants_whole = matches!(kind, Kind::Whole(_));
        let number = match literal.shape {
            Shape::Number(number) => number,
            _ => unit::number(self.source, literal, &format!("`{param}`"), range, wants_whole)?
                .ok_or_else(|| self.wrong_kind(param, kind, literal))?,
        };
        let is_whole = number.fract() == 0.0 && (!range.power_of_two || (number as u64).is_power_of_two());
        if !(range.min..=range.max).contains(&number) || wants_whole && !is_whole {
            let cause = format!("{number} is out of range for `{param}`");
            return Err(self.source.error(&literal.span, cause).help(format!("give {}", describe_kind(kind))));
        }
        Ok(number)
    }

    /// Says what `kind` takes, and shows the value so written where its meaning is plain.
    fn wrong_kind(&self, param: &str, kind: &Kind, literal: &Literal) -> Diagnostic {
        let (source, span) = (self.source, &literal.span);
        let typed = source.text[span.clone()].trim_matches('"');
        let error = literal.expected(source, &describe_kind(kind));
        match (kind, &literal.shape) {
            (Kind::Flag, _) => match typed.to_lowercase().as_str() {
                "true" | "yes" | "on" | "1" => error.corrected(source, span, "true"),
                "false" | "no" | "off" | "0" => error.corrected(source, span, "false"),
                _ => error,
            },
            (Kind::Number(_) | Kind::Whole(_), Shape::Text(_)) => {
                let bare = Literal::parse(&Source::new("", typed)).map(|bare| bare.shape);
                let is_number = matches!(bare, Ok(Shape::Number(_) | Shape::Quantity(..)));
                if is_number { error.corrected(source, span, typed) } else { error }
            }
            (Kind::Pair(_), Shape::List(items)) => source
                .error(span, format!("this has {} values, and a pair has two", items.len()))
                .help(format!("write {}, with a point for decimals, like `0.5`", describe_kind(kind))),
            (Kind::List(item), _) if self.value(param, item, literal).is_ok() => {
                literal.not_a_list(source, &describe_kind(kind))
            }
            _ => error,
        }
    }

    fn choice(&self, param: &str, choices: &[String], name: &str, span: &Span) -> Result<Value> {
        if choices.iter().any(|choice| choice == name) {
            return Ok(Value::Choice(name.into()));
        }
        let cause = format!("`{param}` cannot be `{name}`");
        Err(self.source.error(span, cause).suggest(name, choices.iter().map(String::as_str)))
    }
}

/// What values a parameter takes, in words.
pub fn describe_kind(kind: &Kind) -> String {
    let span = |range: &Range| format!("{} to {} {}", range.min, range.max, range.unit).trim_end().to_owned();
    match kind {
        Kind::Number(range) => span(range),
        Kind::Whole(range) if range.power_of_two => format!("a power of two, {}", span(range)),
        Kind::Whole(range) => format!("a whole number, {}", span(range)),
        Kind::Flag => "`true` or `false`".into(),
        Kind::Choice(choices) => format!("one of `{}`", choices.join("`, `")),
        Kind::List(item) => format!("a list, each {}", describe_kind(item)),
        Kind::Pair(kinds) => format!("({}, {})", describe_kind(&kinds[0]), describe_kind(&kinds[1])),
        Kind::Settings(descriptor) => format!("the settings of a `{}`", descriptor.name),
        Kind::Response => "the path of a sound file or a text file of taps".into(),
        Kind::TextFile => "the path of a text file".into(),
        Kind::Text => "text in quotes".into(),
        Kind::Operation => "a spectral operation, such as `Identity`".into(),
        _ => "a value".into(),
    }
}

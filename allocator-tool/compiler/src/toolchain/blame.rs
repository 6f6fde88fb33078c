//! Turns what `rustc` says of generated code into a cause and a remedy at the user's own line.
//!
//! A user's file is compiled twice: natively with `std`, and then for the cores, without that and without its `#[host]`
//! items. So whatever fails only for the cores is on the wrong side of that divide.

use serde::Deserialize;

use super::outline::{Outline, Role};
use super::{Target, UserFile};
use crate::support::{Diagnostic, Span};

/// How many further errors are listed after the first.
const MOST_LISTED: usize = 5;

const ONE_FILE: &str = "an effect's file stands alone";

/// One of the lines that `--error-format=json` gives.
#[derive(Deserialize)]
struct Message {
    message: String,
    level: String,
    code: Option<Code>,
    spans: Vec<Place>,
    children: Vec<Message>,
    rendered: Option<String>,
}

#[derive(Deserialize)]
struct Code {
    code: String,
}

#[derive(Deserialize)]
struct Place {
    file_name: String,
    byte_start: usize,
    byte_end: usize,
    line_start: usize,
    is_primary: bool,
    label: Option<String>,
    suggested_replacement: Option<String>,
    expansion: Option<Box<Expansion>>,
}

#[derive(Deserialize)]
struct Expansion {
    span: Place,
}

/// An error, and where it stands in a user's file.
struct Fault<'a> {
    message: &'a Message,
    file: &'a UserFile,
    span: Span,
    line: usize,
}

/// Explains the `log` of a compilation that failed.
pub fn explain(log: &str, files: &[UserFile], target: Target) -> Diagnostic {
    let messages: Vec<Message> = log.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    let errors = messages.iter().filter(|message| message.level == "error");
    let faults: Vec<_> = errors.filter_map(|message| Fault::locate(message, files)).collect();
    let Some(first) = faults.first() else {
        let rendered: String = messages.iter().filter_map(|message| message.rendered.as_deref()).collect();
        return Diagnostic::new("the compiler failed")
            .note(if rendered.is_empty() { log } else { &rendered }.trim_end());
    };
    let known = |fault: &Fault| {
        let outline = Outline::of(&fault.file.source);
        let for_cores = || (target == Target::Core).then(|| fault.across_the_divide(&outline)).flatten();
        for_cores().or_else(|| fault.against_the_rules(&outline))
    };
    // One broken rule sets off many other errors, and they may come first.
    faults.iter().take(4 * MOST_LISTED).find_map(known).unwrap_or_else(|| {
        let others = faults[1..].iter().take(MOST_LISTED);
        others.fold(first.as_rustc_says(), |error, other| {
            let (path, message) = (other.file.source.path.display(), other.file.unqualified(&other.message.message));
            error.note(format!("also {path}:{}: {message}", other.line))
        })
    })
}

impl Message {
    /// The names that it quotes.
    fn names(&self) -> impl Iterator<Item = &str> {
        self.message.split('`').skip(1).step_by(2)
    }

    fn code(&self) -> &str {
        self.code.as_ref().map_or("", |code| &code.code)
    }
}

impl<'a> Fault<'a> {
    fn locate(message: &'a Message, files: &'a [UserFile]) -> Option<Fault<'a>> {
        let primary = message.spans.iter().filter(|place| place.is_primary);
        let mut places = primary.flat_map(|place| {
            std::iter::successors(Some(place), |place| place.expansion.as_ref().map(|expansion| &expansion.span))
        });
        let in_file = places.find_map(|place| {
            let file = files.iter().find(|file| file.is_at(&place.file_name))?;
            let span = place.byte_start..place.byte_end;
            file.source.text.get(span.clone()).map(|_| Fault { message, file, span, line: place.line_start })
        });
        // Generated code may be the first to notice, and then the error belongs to the item that it names.
        let by_name = |file: &'a UserFile| {
            let outline = Outline::of(&file.source);
            let line = message.names().find_map(|name| outline.declaration(name.rsplit("::").next()?))?.line;
            Some(Fault { message, file, span: file.source.line(line), line })
        };
        in_file.or_else(|| files.iter().find_map(by_name))
    }

    fn error(&self, cause: impl Into<String>) -> Diagnostic {
        self.file.source.error(&self.span, cause)
    }

    fn error_at(&self, line: usize, cause: impl Into<String>) -> Diagnostic {
        self.file.source.error(&self.file.source.line(line), cause)
    }

    /// The first name that the error quotes, without its path.
    fn name(&self) -> String {
        self.file.unqualified(self.message.names().next().unwrap_or_default())
    }

    /// A mistake in what is marked `#[host]`.
    fn across_the_divide(&self, outline: &Outline) -> Option<Diagnostic> {
        let is_missing = matches!(
            self.message.code(),
            "E0405" | "E0412" | "E0422" | "E0425" | "E0432" | "E0433" | "E0463" | "E0599"
        ) || self.message.message.starts_with("cannot find");
        let item = outline.at(self.line).filter(|_| is_missing)?;
        let (name, line) = (self.name(), item.line);
        if item.role == Role::Design {
            let error = self.error_at(line, "this design is not marked `#[host]`, so it is compiled for the cores too");
            return Some(error.help("put `#[host]` on the line above it"));
        }
        let error = match outline.declaration(&name).filter(|declared| declared.role == Role::Host) {
            Some(declared) => self
                .error(format!("`{name}` belongs to the host's half, so code for the cores cannot use it"))
                .at(&self.file.source, &self.file.source.line(declared.line))
                .help("if the kernel needs it, remove its `#[host]`; a parameter reaches a kernel through a `#[kernel]` field"),
            None => {
                let error = self.error(format!("the cores have no `{name}`: it needs `std`, or an item marked `#[host]`"));
                error.help(stand_in(&name, self.message))
            }
        };
        Some(match item.role {
            Role::Shared => error.help(format!("if only the design needs this, put `#[host]` above line {line}")),
            _ => error,
        })
    }

    /// A broken rule of the prelude's, or of an effect's file.
    fn against_the_rules(&self, outline: &Outline) -> Option<Diagnostic> {
        let (text, name) = (&self.message.message, self.name());
        let typed = &self.file.source.text[self.span.clone()];
        let is_ours = ["effect", "kernel", "state", "host", "choice"].contains(&&*name);
        Some(match self.message.code() {
            "" if text.starts_with("cannot find attribute") && is_ours => self
                .error(format!("`#[{name}]` comes from the prelude, which is not in use here"))
                .help("start the file, and any module in it, with `use sdf_effects::prelude::*;`"),
            "E0583" => self
                .error(format!("`{name}` cannot be a file of its own: {ONE_FILE}"))
                .help(format!("write `mod {name} {{ ... }}`, with that file's text between the brackets")),
            "" if text.starts_with("couldn't read") => self
                .error(format!("this names another file: {ONE_FILE}"))
                .help("paste the text in, or let the graph name the file through a `TextFile` or `Response` parameter"),
            "E0432" | "E0433" if self.file.source.text[self.file.source.line(self.line)].contains("crate::") => self
                .error(format!("`crate::` does not lead to this file, or to any other of yours: {ONE_FILE}"))
                .help("keep the item in this file, and name it directly, or through `super::` from a module"),
            "E0432" | "E0433" | "E0463" if self.mentions("crate") && !typed.starts_with(char::is_uppercase) => {
                self.error(format!("there is no module or crate `{name}`: {ONE_FILE}")).help(
                    "use `sdf_effects::prelude`, `core`, and in `#[host]` items `std`; copy in whatever else you need",
                )
            }
            "E0119" if ["Clone", "Copy", "Debug", "PartialEq", "Eq"].contains(&typed) => self
                .error(format!("`{typed}` is derived twice: the attribute of this type derives it already"))
                .help(format!("remove `{typed}` from `#[derive]`")),
            "E0603"
                if outline.declaration(&name).is_some()
                    && self.file.source.text[self.span.clone()].contains("mod ") =>
            {
                self.error(format!("the firmware cannot name a kernel in the private module `{name}`"))
                    .help("write `pub mod`")
            }
            "E0277" => return self.missing_trait(outline),
            _ => return None,
        })
    }

    fn mentions(&self, word: &str) -> bool {
        let labels = self.message.spans.iter().filter_map(|place| place.label.as_ref());
        labels.chain([&self.message.message]).any(|text| text.contains(word))
    }

    fn missing_trait(&self, outline: &Outline) -> Option<Diagnostic> {
        let bound = self.name();
        let (ty, lacking) = bound.rsplit_once(": ")?;
        let (attribute, what, choices) = match lacking.rsplit("::").next()? {
            "Coefficients" => (
                "kernel",
                "a kernel or one of its fields",
                "use `i32`, `u32`, `usize`, `bool`, `Gain`, `Fraction`, `Linear`, `Exponential`, `Switch`, or an array of them",
            ),
            "State" => (
                "state",
                "a kernel's state",
                "use `i32`, `u32`, `i64`, `u64`, `i16`, `u16`, `u8`, `usize`, `bool`, `Sample`, or an array of them",
            ),
            _ => return None,
        };
        let cause = format!("`{ty}` cannot be {what}");
        let is_struct = |line: &usize| self.file.source.text[self.file.source.line(*line)].contains("struct ");
        if let Some(line) = outline.declaration(ty).map(|declared| declared.line).filter(is_struct) {
            let error = self.error_at(line, format!("{cause}: it is not marked `#[{attribute}]`"));
            return Some(error.help(format!("put `#[{attribute}]` on the line above it")));
        }
        let error = self.error(cause).help(choices);
        Some(match ty {
            "f32" | "f64" => {
                error.help("keep a fraction in fixed point, or an `f32` in a `u32` with `to_bits` and `from_bits`")
            }
            _ if ty.starts_with("Vec<") => {
                error.help("ask for a table or memory in the design, with `.table(..)` or `.memory(n)`")
            }
            _ if ty.starts_with('(') => error.help(format!("put several values in a `#[{attribute}]` struct")),
            _ => error,
        })
    }

    /// A mistake in plain Rust, less whatever is said of files that are not the user's.
    fn as_rustc_says(&self) -> Diagnostic {
        let (file, message) = (self.file, self.message);
        let mut error = self.error(format!("your effect does not compile: {}", file.unqualified(&message.message)));
        for place in message.spans.iter().filter(|place| file.is_at(&place.file_name)) {
            if let Some(label) = &place.label {
                error = error.note(format!("line {}: {}", place.line_start, file.unqualified(label)));
            }
        }
        let is_for_user = |child: &&Message| {
            child.spans.iter().all(|place| file.is_at(&place.file_name))
                && !child.message.contains("other types implement")
        };
        for child in message.children.iter().filter(is_for_user) {
            let text = file.unqualified(&child.message);
            let replacements = child.spans.iter().filter_map(|place| place.suggested_replacement.as_deref());
            let replacements: Vec<_> = replacements.map(str::trim).filter(|text| !text.is_empty()).collect();
            error = match &*child.level {
                "help" if !replacements.is_empty() => error.help(format!("{text}: `{}`", replacements.join("` ... `"))),
                "help" => error.help(text),
                _ => error.note(text),
            };
        }
        match message.code() {
            "" => error.help("mend this line; docs/own-effects.md has the rules for an effect"),
            code => error.help(format!("mend this line; `rustc --explain {code}` gives examples")),
        }
    }
}

/// What a kernel can use for something that only the host has.
fn stand_in(name: &str, message: &Message) -> &'static str {
    match name {
        "std" => "write `core::` in place of `std::`, where `core` has the item",
        "Vec" | "vec" | "Box" | "String" => "use an array, or ask for `.memory(n)` in the design",
        "println" | "eprintln" | "print" | "dbg" | "format" => "a kernel cannot print: send the value to an output",
        _ if message.names().any(|name| matches!(name, "f32" | "f64" | "{float}")) => {
            "work it out in the design, and pass a coefficient or a `.table(..)`; the prelude has `exp2`, `log2` and `Lfo`"
        }
        _ => "work it out in the design, and pass the result in a field of the kernel",
    }
}

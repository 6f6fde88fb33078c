//! A Rust file of the user's own effects.

use std::path::Path;

use crate::parse::Name;
use crate::support::{Diagnostic, Result, Source, identifiers};

/// The module that holds users' files, and the name of the library that they make natively, so that a kernel's type
/// has the same path in both.
const PARENT: &str = "user_effects";

#[derive(Clone)]
pub struct UserFile {
    pub source: Source,
    /// Its name as a module.
    pub module: String,
    /// The structs in it that are effects.
    pub effects: Vec<Name>,
}

impl UserFile {
    /// Finds the effects in each source.
    pub fn scan_all(sources: Vec<Source>) -> Result<Vec<UserFile>> {
        let stem = |source: &Source| format!("file {}", source.path.file_stem().unwrap_or_default().to_string_lossy());
        let modules = identifiers(sources.iter().map(stem));
        let scan = |(source, module)| Ok(UserFile { effects: effects_in(&source)?, source, module });
        sources.into_iter().zip(modules).map(scan).collect()
    }

    /// Where its copy goes, beside generated code.
    pub fn relative_path(&self) -> String {
        format!("{PARENT}/{}.rs", self.module)
    }

    /// Whether a symbol's demangled path is that of an item in it.
    pub fn holds(&self, symbol: &str) -> bool {
        symbol.contains(&format!("{PARENT}::{}::", self.module))
    }

    /// A compiler's message, with this file's items named as the file itself names them.
    pub fn unqualified(&self, message: &str) -> String {
        let module = format!("{}::", self.module);
        message.replace(&format!("{PARENT}::{module}"), "").replace(&module, "")
    }

    /// Whether a path in debug information is its copy's.
    pub fn is_at(&self, path: &str) -> bool {
        Path::new(path).ends_with(self.relative_path())
    }
}

/// The declaration that brings the copies of `files` into a crate's root.
pub fn user_modules(files: &[UserFile]) -> String {
    if files.is_empty() {
        return String::new();
    }
    let modules: String = files.iter().map(|file| format!("    pub mod {};\n", file.module)).collect();
    format!("mod {PARENT} {{\n{modules}}}\n")
}

fn not_rust(source: &Source, error: &syn::Error) -> Diagnostic {
    let start = error.span().start();
    let line = source.line(start.line);
    let character =
        source.text.lines().nth(start.line.saturating_sub(1)).and_then(|line| line.chars().nth(start.column));
    let Some(stray) = character.filter(|c| c.is_control() || !c.is_ascii() && !c.is_alphanumeric()) else {
        let refusal = source.error(&line, format!("this is not valid Rust: {error}"));
        return refusal.help("check the brackets, quotes and semicolons here");
    };
    let cause = format!("this is not valid Rust: it has no character {stray:?} (U+{:04X})", u32::from(stray));
    source.error(&line, cause).help("type it again in plain ASCII, as `-`, `*`, `'` or `\"`, or remove it")
}

fn effects_in(source: &Source) -> Result<Vec<Name>> {
    let file = syn::parse_file(&source.text).map_err(|error| not_rust(source, &error))?;
    let is_effect =
        |attribute: &syn::Attribute| attribute.path().segments.last().is_some_and(|name| name.ident == "effect");
    let effects: Vec<_> = (file.items.iter())
        .filter_map(|item| match item {
            syn::Item::Struct(item) if item.attrs.iter().any(is_effect) => Some(&item.ident),
            _ => None,
        })
        .map(|name| Name { text: name.to_string(), span: source.line(name.span().start().line) })
        .collect();
    if effects.is_empty() {
        let error = source.error(&source.line(1), "this file declares no effect");
        return Err(error.help("put `#[effect]` on a struct at its top level"));
    }
    Ok(effects)
}

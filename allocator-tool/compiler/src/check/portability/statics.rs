//! Finds the statics that users' code can change, from the symbols of the compiled code. Those tell the truth however
//! a static was declared.

use std::collections::BTreeMap;

use object::{Object, ObjectSection, ObjectSymbol, SectionKind};

use crate::support::{Diagnostic, Source};
use crate::toolchain::UserFile;

/// The name of each, with its warning. A library that is not an ELF shows none; its firmware still does.
pub fn writable_statics(binary: &[u8], files: &[UserFile]) -> Vec<(String, Diagnostic)> {
    let Ok(binary) = object::File::parse(binary) else { return Vec::new() };
    let mut found = BTreeMap::new();
    for symbol in binary.symbols() {
        let section = symbol.section_index().and_then(|index| binary.section_by_index(index).ok());
        if !section.is_some_and(|section| is_writable(&section)) {
            continue;
        }
        let path = format!("{:#}", rustc_demangle::demangle(symbol.name().unwrap_or_default()));
        if let Some(file) = files.iter().find(|file| file.holds(&path)) {
            found.insert((&file.module, name_in(&path).to_owned()), &file.source);
        }
    }
    found.into_iter().map(|((_, name), source)| (name.clone(), warning(source, &name))).collect()
}

fn is_writable(section: &object::Section) -> bool {
    use SectionKind::{Data, Tls, UninitializedData, UninitializedTls};
    // Only the loader writes to these.
    let is_relocated = section.name().is_ok_and(|name| name.starts_with(".data.rel.ro"));
    matches!(section.kind(), Data | UninitializedData | Tls | UninitializedTls) && !is_relocated
}

/// The static's own name. The optimiser adds `.1` to a part of one, and `thread_local!` adds names in braces and after.
fn name_in(path: &str) -> &str {
    let own = if path.ends_with("VAL") { path.split("::{").next().unwrap_or(path) } else { path };
    let last = own.rsplit("::").next().unwrap_or(own);
    last.split('.').next().unwrap_or(last)
}

fn warning(source: &Source, name: &str) -> Diagnostic {
    let has_word =
        |line: &str, word: &str| line.split(|c: char| !c.is_alphanumeric() && c != '_').any(|own| own == word);
    let declared = source.text.lines().position(|line| has_word(line, name) && has_word(line, "static"));
    let line = declared.or_else(|| source.text.lines().position(|line| has_word(line, name))).unwrap_or(0);
    source
        .error(&source.line(line + 1), format!("the static `{name}` keeps state outside the graph"))
        .note("nodes share it only on one core, so the sound can depend on `pin`, `cores` and `block`, and `run` can differ from `sim`")
        .help("keep it in the kernel's `State`, and pass values between nodes along an edge")
}

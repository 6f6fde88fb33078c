//! Warns of what a kernel may do differently natively and on a core, where that cannot be mended.

use std::collections::BTreeMap;
use std::ops::Range;

use proc_macro2::{Delimiter, TokenTree};

use super::reach::{FileCode, Piece, Reach, each_list, is_punct};
use crate::support::{Diagnostic, Source};

/// Types whose size is the same natively, or is made so.
const SAME_SIZE: &str = "u8 i8 u16 i16 u32 i32 u64 i64 f32 f64 bool usize isize Sample";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    Target,
    HostTwin,
    Outside,
    Size,
    Address,
    Width,
}

impl Doubt {
    fn cause_and_remedy(self) -> (&'static str, &'static str) {
        match self {
            Doubt::Target => (
                "this `cfg` gives a kernel other code natively than on a core",
                "use the same code for both, and `#[host]` for what only a design needs",
            ),
            Doubt::HostTwin => (
                "a kernel uses a `#[host]` item here, which a core does not have",
                "remove `#[host]` from it, or give it a name that kernels do not use",
            ),
            Doubt::Outside => (
                "this depends on more than the graph's files, and may differ between two compilations",
                "write it out in this file, or pass it in from the design",
            ),
            Doubt::Size => (
                "a type that holds a `usize` or a reference is larger natively than on a core",
                "write the number that you mean",
            ),
            Doubt::Address => (
                "an address, even as a `usize`, depends on the machine and on where the node is placed",
                "use an index",
            ),
            Doubt::Width => (
                "if this computes with a `usize` or an `isize`, that has 32 bits on a core and more natively",
                "use `u32` or `i32` here",
            ),
        }
    }
}

/// One warning for each kind of doubt, at its first place in the file.
pub fn find(source: &Source, code: &FileCode, reach: &Reach, unfollowed: &[Range<usize>]) -> Vec<Diagnostic> {
    let mut first: BTreeMap<Doubt, Range<usize>> = BTreeMap::new();
    let mut note = |doubt: Doubt, span: Range<usize>| {
        let earliest = first.entry(doubt).or_insert(span.clone());
        if span.start < earliest.start {
            *earliest = span;
        }
    };
    if reach.names_usize() {
        unfollowed.iter().for_each(|span| note(Doubt::Width, span.clone()));
    }
    for piece in &code.pieces {
        // A macro may write a whole effect, with its host's half.
        let is_macro = matches!(piece, Piece::Item(item) if matches!(**item, syn::Item::Macro(_)));
        each_list(piece.tokens(), &mut |list| {
            for (index, token) in list.iter().enumerate() {
                match doubt_at(list, index, code, reach) {
                    Some(Doubt::HostTwin) if is_macro => {}
                    Some(doubt) => note(doubt, token.span().byte_range()),
                    None => {}
                }
            }
        });
    }
    let warning = |(doubt, span): (Doubt, Range<usize>)| {
        let (cause, remedy) = doubt.cause_and_remedy();
        source.error(&span, format!("`run` may differ from `sim`: {cause}")).help(remedy)
    };
    first.into_iter().map(warning).collect()
}

fn doubt_at(list: &[TokenTree], index: usize, code: &FileCode, reach: &Reach) -> Option<Doubt> {
    let before = list.get(index.wrapping_sub(1));
    let after = |distance: usize| list.get(index + distance);
    let word_after = |distance: usize| after(distance).map_or(String::new(), TokenTree::to_string);
    let word = match &list[index] {
        TokenTree::Ident(word) => word.to_string(),
        TokenTree::Group(attribute) if is_punct(before, '#') && attribute.stream().to_string() == "host" => {
            return Some(Doubt::HostTwin);
        }
        _ => return None,
    };
    let is_macro = is_punct(after(1), '!') && matches!(after(2), Some(TokenTree::Group(_)));
    let is_called = matches!(after(1), Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis);
    // `unsafe` code has other uses for pointers, and answers for itself.
    let address = (!reach.names.contains("unsafe")).then_some(Doubt::Address);
    match word.as_str() {
        "cfg" | "cfg_attr" | "cfg_select" if is_macro || is_called => {
            let condition = word_after(if is_macro { 2 } else { 1 });
            let names_target = ["target_", "unix", "windows", "panic"].iter().any(|key| condition.contains(key));
            // Other attributes, such as `inline`, change no result.
            let changes_code = word != "cfg_attr" || ["host", "cfg", "path"].iter().any(|key| condition.contains(key));
            (names_target && changes_code).then_some(Doubt::Target)
        }
        "include" | "include_bytes" | "include_str" | "env" | "option_env" | "module_path" | "column"
        | "global_asm"
            if is_macro =>
        {
            Some(Doubt::Outside)
        }
        "mod" if is_punct(after(2), ';') => Some(Doubt::Outside),
        "type_name" | "type_name_of_val" | "TypeId" => Some(Doubt::Outside),
        "size_of" | "align_of" if is_punct(after(3), '<') => {
            let is_same = SAME_SIZE.split(' ').any(|name| name == word_after(4)) && is_punct(after(5), '>');
            (!is_same).then_some(Doubt::Size)
        }
        "size_of_val" | "align_of_val" | "offset_of" if is_macro || is_called => Some(Doubt::Size),
        "as_ptr" | "as_mut_ptr" | "as_ptr_range" | "addr_of" | "addr_of_mut" | "NonNull" => address,
        "ptr" if is_punct(after(1), ':') && is_punct(after(2), ':') => address,
        "const" | "mut" if is_punct(before, '*') || before.is_some_and(|token| token.to_string() == "raw") => address,
        "Saturating" if reach.names_usize() => Some(Doubt::Width),
        "AtomicUsize" | "AtomicIsize" | "NonZeroUsize" | "NonZeroIsize" => Some(Doubt::Width),
        _ => {
            let stands_alone = !is_punct(before, '.') && !is_punct(before, ':');
            let is_item = is_called || is_macro || word.starts_with(char::is_uppercase);
            let is_definition = before.is_some_and(|token| token.to_string() == "fn");
            (stands_alone && is_item && !is_definition && code.host_names.contains(&word)).then_some(Doubt::HostTwin)
        }
    }
}

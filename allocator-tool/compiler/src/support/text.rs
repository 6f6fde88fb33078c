//! Numbers and users' names, as they are written in messages and in generated code.

use std::collections::BTreeSet;

/// A count with thousands separators.
pub fn grouped(count: impl Into<u128>) -> String {
    let digits = count.into().to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// An amount with its noun, as in `1 frame` or `1,024 frames`.
pub fn count(amount: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(amount), if amount == 1 { "" } else { "s" })
}

/// A user's text with nothing that a terminal would obey.
pub fn plain(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { char::REPLACEMENT_CHARACTER } else { c }).collect()
}

/// A distinct word of ASCII letters, digits and underscores for each of the user's names. Each needs a prefix before it
/// is sure to be an identifier.
pub fn identifiers(names: impl Iterator<Item = String>) -> Vec<String> {
    const LONGEST: usize = 48;
    let mut taken = BTreeSet::new();
    let identifier = |name: String| {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        let mut stem = words.collect::<Vec<_>>().join("_").to_lowercase();
        stem.truncate(LONGEST);
        let stem = if stem.is_empty() { "node".into() } else { stem };
        let mut candidates = std::iter::once(stem.clone()).chain((2..).map(|count| format!("{stem}_{count}")));
        candidates.find(|candidate| taken.insert(candidate.clone())).unwrap_or_default()
    };
    names.map(identifier).collect()
}

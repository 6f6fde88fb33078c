//! OSC 1.0's address patterns: `?`, `*`, `[a-z]`, `[!a-z]` and `{one,other}`.
//!
//! `rosc` has a matcher, but it takes only ASCII, and a node's name may be any text.

/// One part of an address, between slashes.
#[derive(Clone, Debug, PartialEq)]
pub struct Pattern(Vec<Piece>);

#[derive(Clone, Debug, PartialEq)]
enum Piece {
    /// Any run of characters, or none.
    Run,
    /// One character that is within one of these ranges, or else within none of them.
    Class { ranges: Vec<(char, char)>, within: bool },
    /// One of these texts.
    Either(Vec<String>),
}

impl Pattern {
    /// `None` if a bracket is not closed.
    pub fn new(text: &str) -> Option<Self> {
        let mut pieces = Vec::new();
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            rest = &rest[first.len_utf8()..];
            let mut up_to = |close: char| {
                let (inside, after) = rest.split_once(close)?;
                rest = after;
                Some(inside)
            };
            pieces.push(match first {
                '*' => Piece::Run,
                '?' => Piece::Class { ranges: Vec::new(), within: false },
                '[' => class(up_to(']')?),
                '{' => Piece::Either(up_to('}')?.split(',').map(str::to_owned).collect()),
                _ => Piece::Either(vec![first.into()]),
            });
        }
        Some(Self(pieces))
    }

    /// Whether it matches all of `name`. It follows every way at once, so no pattern makes it backtrack.
    pub fn matches(&self, name: &str) -> bool {
        // The places in `name` at which the pieces so far can end, in order.
        let mut ends = vec![0];
        for piece in &self.0 {
            let Some(&earliest) = ends.first() else { return false };
            ends = match piece {
                Piece::Run => (earliest..=name.len()).filter(|&end| name.is_char_boundary(end)).collect(),
                Piece::Class { ranges, within } => {
                    let fits = |next: &char| ranges.iter().any(|(low, high)| (low..=high).contains(&next)) == *within;
                    let step = |&at: &usize| Some(at + name[at..].chars().next().filter(fits)?.len_utf8());
                    ends.iter().filter_map(step).collect()
                }
                Piece::Either(texts) => {
                    let steps = |&at: &usize| {
                        texts.iter().filter(move |text| name[at..].starts_with(*text)).map(move |text| at + text.len())
                    };
                    ends.iter().flat_map(steps).collect()
                }
            };
            ends.sort_unstable();
            ends.dedup();
        }
        ends.last() == Some(&name.len())
    }
}

/// What stands between square brackets. A `-` at either end, or a `!` that is not first, is itself.
fn class(text: &str) -> Piece {
    let characters: Vec<char> = text.strip_prefix('!').unwrap_or(text).chars().collect();
    let mut ranges = Vec::new();
    let mut rest = &characters[..];
    loop {
        let (range, after) = match rest {
            [low, '-', high, after @ ..] => ((*low.min(high), *low.max(high)), after),
            [only, after @ ..] => ((*only, *only), after),
            [] => return Piece::Class { ranges, within: !text.starts_with('!') },
        };
        ranges.push(range);
        rest = after;
    }
}

/// Whether a whole address pattern matches `address`, part by part.
pub fn matches_address(pattern: &str, address: &str) -> bool {
    let matches = |(part, name)| Pattern::new(part).is_some_and(|part| part.matches(name));
    pattern.split('/').count() == address.split('/').count() && pattern.split('/').zip(address.split('/')).all(matches)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_of_the_specification_holds() {
        let names = ["a.db", "b.db", "ab.db", "é.db", "-.db", "a.mix"];
        for (pattern, expected) in [
            ("*", "a.db b.db ab.db é.db -.db a.mix"),
            ("?.db", "a.db b.db é.db -.db"),
            ("a*.db", "a.db ab.db"),
            ("*b*b", "b.db ab.db"),
            ("[a-c].db", "a.db b.db"),
            ("[!a-c].db", "é.db -.db"),
            ("[a-].db", "a.db -.db"),
            ("{a,ab}.db", "a.db ab.db"),
            ("a{,b}.{mix,db}", "a.db ab.db a.mix"),
            ("a.d", ""),
        ] {
            let matched = names.into_iter().filter(|name| Pattern::new(pattern).unwrap().matches(name));
            assert_eq!(matched.collect::<Vec<_>>().join(" "), expected, "{pattern}");
        }
        assert_eq!([Pattern::new("[a"), Pattern::new("{a,b")], [None, None]);
        assert!(matches_address("/*/e?d", "/response/end") && !matches_address("/*", "/response/end"));
    }

    #[test]
    fn many_stars_do_not_take_exponential_time() {
        assert!(!Pattern::new(&("*a".repeat(100) + "b")).unwrap().matches(&"a".repeat(200)));
    }
}

//! Shows that a release's folder leaves out nothing of that release's prelude, macros and effects.

use std::path::Path;

use proc_macro2::TokenStream;
use serde_json::Value;

use super::corpus::files_in;
use super::folders;

/// Code with one space round each token. Comments are dropped, and doc comments become strings with no spaces to match.
fn spaced(code: &str) -> String {
    fn words(tokens: TokenStream) -> String {
        let word = |token| match token {
            proc_macro2::TokenTree::Group(group) => {
                let text = group.to_string();
                format!("{} {}{} ", &text[..1], words(group.stream()), &text[text.len() - 1..])
            }
            other => format!("{} ", other.to_string().replace(' ', "_")),
        };
        tokens.into_iter().map(word).collect()
    }
    format!(" {}", words(code.parse().unwrap()))
}

/// Whether `word` stands between some `opening` and the next `closing`.
fn is_inside(code: &str, opening: &str, word: &str, closing: &str) -> bool {
    let mut insides = code.split(opening).skip(1).filter_map(|rest| rest.split(closing).next());
    insides.any(|inside| inside.split(' ').any(|other| other == word))
}

/// Whether the code has what one line of `prelude.txt` asks for. Members must be written as `Type::member`, since a
/// method call does not show whose it is.
fn uses(code: &str, line: &str) -> bool {
    let (kind, what) = line.split_once(' ').unwrap();
    match kind {
        "attribute" => code.contains(&format!(" # [ {what} ")),
        "argument" => {
            let (attribute, argument) = what.trim_end_matches(')').split_once('(').unwrap();
            is_inside(code, &format!(" # [ {attribute} ("), argument, " ] ")
        }
        "field" => match what.split_once('.').unwrap() {
            (owner, "0") => code.contains(&format!(" {owner} ( ")),
            (owner, field) => is_inside(code, &format!(" let {owner} {{"), field, " } "),
        },
        _ => {
            let implements = |(owner, member)| is_inside(code, &format!(" impl {owner} for"), member, " impl ");
            code.contains(&spaced(what)) || what.split_once("::").is_some_and(implements)
        }
    }
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn the_effect_files_use_the_whole_prelude_and_every_macro_argument() {
    for folder in folders() {
        // These are the files that the graphs beside them compile, for the cores and natively.
        let prelude = folder.join("prelude");
        let graphs = ["board.ron", "host.ron"].map(|name| read(&prelude.join(name)));
        let is_compiled = |name: &&Path| graphs.iter().all(|graph| graph.contains(&format!("{name:?}")));
        let files = files_in(&prelude);
        let sources = files.iter().map(AsRef::as_ref).filter(is_compiled);
        let sources = sources.filter(|name| name.extension().is_some_and(|extension| extension == "rs"));
        let code: String = sources.map(|name| spaced(&read(&prelude.join(name)))).collect();

        let wanted = read(&folder.join("recorded/prelude.txt"));
        let unused: Vec<_> = wanted.lines().filter(|line| !uses(&code, line)).collect();
        assert!(wanted.lines().count() > 100 && unused.is_empty(), "{unused:#?}");
        for absent in ["name Lag::next", "name Kernel::apply", "field Bin.sine", "argument effect(live)"] {
            assert!(!uses(&code, absent), "{absent}");
        }
    }
}

#[test]
fn the_graphs_use_every_effect_and_operation() {
    for folder in folders() {
        let list = |name: &str| serde_json::from_str::<Vec<Value>>(&read(&folder.join(name))).unwrap();
        let graphs = list("graphs.json");
        let text: String =
            graphs.iter().map(|case| spaced(&read(&folder.join(case["graph"].as_str().unwrap())))).collect();
        for effect in list("recorded/effects.json") {
            let place = if effect["operation"] == true { " op" } else { "\"" };
            let name = effect["name"].as_str().unwrap();
            assert!(text.contains(&format!("{place} : {name} ")), "no graph has {name}");
        }
    }
}

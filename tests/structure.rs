//! The rules of `docs/architecture.md` that the Rust compiler does not keep by itself.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

use crate::support::repository;

/// For each top-level module of a crate, the others that it names.
type Imports = BTreeMap<String, BTreeSet<String>>;

fn rust_files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(items) => items.flat_map(|item| rust_files(&item.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|kind| kind == "rs").then(|| path.into())),
    }
}

/// The module that each name re-exported by a crate's root comes from.
fn reexports(root: &Path) -> BTreeMap<String, String> {
    fn leaves(tree: &syn::UseTree) -> Vec<String> {
        match tree {
            syn::UseTree::Path(path) => leaves(&path.tree),
            syn::UseTree::Name(name) => vec![name.ident.to_string()],
            syn::UseTree::Rename(rename) => vec![rename.rename.to_string()],
            syn::UseTree::Group(group) => group.items.iter().flat_map(leaves).collect(),
            syn::UseTree::Glob(_) => Vec::new(),
        }
    }
    let mut homes = BTreeMap::new();
    for item in syn::parse_file(&std::fs::read_to_string(root).unwrap()).unwrap().items {
        if let syn::Item::Use(syn::ItemUse { tree: syn::UseTree::Path(path), .. }) = item {
            homes.extend(leaves(&path.tree).into_iter().map(|name| (name, path.ident.to_string())));
        }
    }
    homes
}

/// Every name that follows a path to the crate's root, in code that is `depth` modules below it. Tests are left out.
fn names_from_root(tokens: TokenStream, depth: usize, names: &mut BTreeSet<String>) {
    let words: Vec<_> = tokens.into_iter().filter(|token| token.to_string() != ":").collect();
    let is = |index: usize, word: &str| matches!(words.get(index), Some(TokenTree::Ident(own)) if own == word);
    for (index, token) in words.iter().enumerate() {
        let supers = (0..=index).rev().take_while(|&before| is(before, "super")).count();
        if is(index, "crate") || supers == depth {
            match words.get(index + 1) {
                Some(TokenTree::Ident(name)) => _ = names.insert(name.to_string()),
                Some(TokenTree::Group(list)) if list.delimiter() == Delimiter::Brace => {
                    let items: Vec<_> = list.stream().into_iter().collect();
                    let firsts = items.split(|token| token.to_string() == ",").filter_map(<[_]>::first);
                    names.extend(firsts.map(ToString::to_string));
                }
                _ => {}
            }
        }
        if let TokenTree::Group(group) = token {
            let is_module = index >= 2 && is(index - 2, "mod");
            if !(is_module && is(index - 1, "tests")) {
                names_from_root(group.stream(), depth + usize::from(is_module), names);
            }
        }
    }
}

fn imports(sources: &Path) -> Imports {
    let root = ["lib.rs", "main.rs"].map(|name| sources.join(name)).into_iter().find(|path| path.exists()).unwrap();
    let homes = reexports(&root);
    let mut imports = Imports::new();
    for file in rust_files(sources).into_iter().filter(|file| *file != root) {
        let relative = file.strip_prefix(sources).unwrap().with_extension("");
        let path: Vec<_> = relative.iter().map(|part| part.to_str().unwrap()).filter(|&part| part != "mod").collect();
        if path.contains(&"tests") {
            continue;
        }
        let mut names = BTreeSet::new();
        names_from_root(std::fs::read_to_string(&file).unwrap().parse().unwrap(), path.len(), &mut names);
        let modules = names.into_iter().map(|name| homes.get(&name).cloned().unwrap_or(name));
        imports.entry(path[0].into()).or_default().extend(modules.filter(|module| module != path[0]));
    }
    imports
}

/// The modules that are on a circle of imports, or that lead to one.
fn tangled(mut imports: Imports) -> Imports {
    loop {
        let modules: BTreeSet<_> = imports.keys().cloned().collect();
        imports.values_mut().for_each(|used| *used = &*used & &modules);
        imports.retain(|_, used| !used.is_empty());
        if imports.len() == modules.len() {
            return imports;
        }
    }
}

#[test]
fn no_top_level_modules_of_a_crate_import_each_other() {
    let manifest = std::fs::read_to_string(repository("Cargo.toml")).unwrap();
    let (_, members) = manifest.split_once("\nmembers = [").unwrap();
    let members: Vec<_> = members.split_once(']').unwrap().0.split('"').skip(1).step_by(2).collect();
    assert!(members.contains(&"allocator-tool/compiler"));
    let tangles = members.into_iter().map(|member| (member, tangled(imports(&repository(member).join("src")))));
    let tangles: Vec<_> = tangles.filter(|(_, modules)| !modules.is_empty()).collect();
    assert!(tangles.is_empty(), "{tangles:?}");
}

#[test]
fn no_pass_imports_the_driver_that_runs_it() {
    let imports = imports(&repository("allocator-tool/compiler/src"));
    assert!(imports["driver"].contains("verify"));
    assert!(imports.values().all(|used| !used.contains("driver")), "{imports:?}");
    // The verifier shares no reasoning with the allocator.
    assert!(!imports["verify"].contains("allocate"));
}

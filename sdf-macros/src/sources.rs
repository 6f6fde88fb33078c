//! Embeds a crate's source files in it.

use std::io;
use std::path::{Path, PathBuf};

use proc_macro2::{Span, TokenStream};
use quote::quote;

pub fn of_caller() -> syn::Result<TokenStream> {
    let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
    let mut paths = Vec::new();
    list(&root, "src", &mut paths).map_err(|error| syn::Error::new(Span::call_site(), error))?;
    paths.sort();
    Ok(quote!(&[#((#paths, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/", #paths)))),*]))
}

fn list(root: &Path, folder: &str, paths: &mut Vec<String>) -> io::Result<()> {
    for entry in root.join(folder).read_dir()? {
        let entry = entry?;
        let path = format!("{folder}/{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            list(root, &path, paths)?;
        } else if path.ends_with(".rs") {
            paths.push(path);
        }
    }
    Ok(())
}

pub fn of_this_crate() -> TokenStream {
    macro_rules! files {
        ($($name:literal),*) => { [$((concat!("src/", $name), include_str!($name))),*] };
    }
    let files = files!("choice.rs", "effect.rs", "lib.rs", "param.rs", "sources.rs", "words.rs");
    let entries = files.map(|(path, text)| quote!((#path, #text)));
    quote!(&[#(#entries),*])
}

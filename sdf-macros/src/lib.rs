//! The attributes that declare an sdf-alloc effect.
//!
//! An effect has two halves. The host's half, [`macro@effect`], holds parameters in the user's units and designs a
//! kernel from them. The core's half, [`macro@kernel`], holds the resulting coefficients and processes samples.

mod choice;
mod effect;
mod param;
mod sources;
mod words;

use proc_macro::TokenStream;
use proc_macro2::TokenStream as Tokens;
use quote::quote;
use syn::parse::{Nothing, Parse};

/// Declares an effect: a struct of parameters, which then implements `Effect`.
///
/// The attribute takes, all optional:
///
/// | Argument | Meaning | Default |
/// |---|---|---|
/// | `inputs(main, side)`, `outputs(..)` | Names of the ports, up to four each way | one each |
/// | `consumes = EXPR`, `produces = EXPR` | Frames a firing on each port; may use `self` | 1 |
/// | `channels = 2` | A fixed width | as many as reach it |
/// | `wide` | `design` handles any number of channels | beyond two, one copy a channel |
/// | `operation` | A spectral operation, named in a transform's `op` | a node |
/// | `name = "Eq"` | The name in a graph | the struct's |
///
/// Each field takes `#[param(unit = "Hz", range = 20..=20000, default = 440, live)]`. Numbers need a unit and a range;
/// a list of pairs takes two of each. Without `default`, the user must give a value, unless the field is an `Option`
/// or a `Vec`. `live` lets it change while running, and `power_of_two` restricts a whole number.
///
/// An effect that keeps its rate gains a `bypass` parameter by itself.
#[proc_macro_attribute]
pub fn effect(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand(arguments, item, effect::expand)
}

/// Declares an enum whose variants a graph can name, such as a filter's kind.
#[proc_macro_attribute]
pub fn choice(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand(arguments, item, |_: Nothing, item| choice::expand(item))
}

/// Declares a struct of coefficients, which then implements `Kernel` or is a field of one that does.
#[proc_macro_attribute]
pub fn kernel(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand(arguments, item, |_: Nothing, item| words::coefficients(item))
}

/// Declares what a kernel remembers between firings. It starts as all zeros.
#[proc_macro_attribute]
pub fn state(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand(arguments, item, |_: Nothing, item| words::state(item))
}

/// Leaves an item out of the firmware, so that it can use `std` and floating point.
#[proc_macro_attribute]
pub fn host(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let gate = host_only();
    expand(arguments, item, |_: Nothing, item: Tokens| Ok(quote!(#gate #item)))
}

/// The calling crate's files under `src`, as `&[(path, text)]`, so that an installed tool can build firmware.
#[doc(hidden)]
#[proc_macro]
pub fn crate_sources(_: TokenStream) -> TokenStream {
    sources::of_caller().unwrap_or_else(syn::Error::into_compile_error).into()
}

/// This crate's own files, in the same form: a macro crate can export nothing but macros.
#[doc(hidden)]
#[proc_macro]
pub fn macro_sources(_: TokenStream) -> TokenStream {
    sources::of_this_crate().into()
}

fn expand<A: Parse, I: Parse>(
    arguments: TokenStream,
    item: TokenStream,
    generate: impl FnOnce(A, I) -> syn::Result<Tokens>,
) -> TokenStream {
    let generated = syn::parse(arguments).and_then(|arguments| generate(arguments, syn::parse(item)?));
    generated.unwrap_or_else(syn::Error::into_compile_error).into()
}

fn host_only() -> Tokens {
    quote!(#[cfg(not(target_os = "none"))])
}

/// The text of an item's doc comments.
fn doc_text(attributes: &[syn::Attribute]) -> String {
    let lines =
        attributes.iter().filter(|attribute| attribute.path().is_ident("doc")).filter_map(|attribute| match &attribute
            .meta
            .require_name_value()
            .ok()?
            .value
        {
            syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => Some(text.value().trim().to_owned()),
            _ => None,
        });
    lines.collect::<Vec<_>>().join("\n")
}

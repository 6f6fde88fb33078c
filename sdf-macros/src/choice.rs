//! `#[choice]`: an enum as a parameter.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, ItemEnum, parse_quote};

pub fn expand(mut item: ItemEnum) -> syn::Result<TokenStream> {
    if let Some(variant) = item.variants.iter().find(|variant| !variant.fields.is_empty()) {
        return Err(Error::new_spanned(variant, "a choice is a bare name: make its fields parameters of the effect"));
    }
    item.vis = parse_quote!(pub);
    let gate = crate::host_only();
    let name = &item.ident;
    let variants: Vec<_> = item.variants.iter().map(|variant| &variant.ident).collect();
    let labels: Vec<_> = variants.iter().map(ToString::to_string).collect();
    Ok(quote! {
        #gate
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #item

        #gate
        impl ::sdf_design::Parameter for #name {
            fn kind(_: &[::sdf_design::Range]) -> ::sdf_design::Kind {
                ::sdf_design::Kind::Choice(vec![#(#labels.into()),*])
            }

            fn from_value(value: &::sdf_design::Value) -> Option<Self> {
                match value {
                    #(::sdf_design::Value::Choice(label) if label == #labels => Some(Self::#variants),)*
                    _ => None,
                }
            }

            fn to_value(&self) -> ::sdf_design::Value {
                ::sdf_design::Value::Choice(match *self { #(Self::#variants => #labels),* }.into())
            }
        }
    })
}

//! `#[kernel]` and `#[state]`: structs that are nothing but machine words.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{ItemStruct, parse_quote};

pub fn coefficients(mut item: ItemStruct) -> syn::Result<TokenStream> {
    // Generated firmware names the type.
    item.vis = parse_quote!(pub);
    let name = &item.ident;
    let (parameters, arguments, bounds) = item.generics.split_for_impl();
    let fields = || item.fields.iter().zip(item.fields.members());
    let loads = fields().map(|(field, member)| {
        let ty = &field.ty;
        quote_spanned!(ty.span()=> #member: <#ty as ::sdf_runtime::Coefficients>::load(words))
    });
    let stores = fields().map(|(field, member)| {
        let ty = &field.ty;
        quote_spanned!(ty.span()=> <#ty as ::sdf_runtime::Coefficients>::store(&self.#member, words);)
    });
    Ok(quote! {
        #[derive(Clone, Copy)]
        #item

        #[allow(unused_variables, clippy::init_numbered_fields)]
        impl #parameters ::sdf_runtime::Coefficients for #name #arguments #bounds {
            #[inline(always)]
            fn load(words: &mut ::sdf_runtime::Words) -> Self {
                Self { #(#loads),* }
            }

            fn store(&self, words: &mut impl FnMut(::sdf_runtime::Word)) {
                #(#stores)*
            }
        }
    })
}

pub fn state(mut item: ItemStruct) -> syn::Result<TokenStream> {
    item.vis = parse_quote!(pub);
    let name = &item.ident;
    let (parameters, arguments, bounds) = item.generics.split_for_impl();
    let zeros = item.fields.iter().zip(item.fields.members()).map(|(field, member)| {
        let ty = &field.ty;
        quote_spanned!(ty.span()=> #member: <#ty as ::sdf_runtime::State>::ZERO)
    });
    Ok(quote! {
        #[derive(Clone, Copy)]
        #item

        #[allow(clippy::init_numbered_fields)]
        impl #parameters ::sdf_runtime::State for #name #arguments #bounds {
            const ZERO: Self = Self { #(#zeros),* };
        }
    })
}

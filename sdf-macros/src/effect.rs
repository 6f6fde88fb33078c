//! `#[effect(..)]`: a struct of parameters, with the effect's ports and rates.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::meta::ParseNestedMeta;
use syn::parse::{Parse, ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{Error, Expr, Fields, ItemStruct, LitInt, LitStr, parse_quote};

use crate::param;

const MAX_PORTS: usize = 4;

pub struct Arguments {
    name: Option<LitStr>,
    inputs: Vec<String>,
    outputs: Vec<String>,
    consumes: Expr,
    produces: Expr,
    width: TokenStream,
    operation: bool,
}

impl Parse for Arguments {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let mut arguments = Arguments {
            name: None,
            inputs: vec!["main".into()],
            outputs: vec!["main".into()],
            consumes: parse_quote!(1),
            produces: parse_quote!(1),
            width: quote!(Follows),
            operation: false,
        };
        syn::meta::parser(|meta| arguments.read(&meta)).parse2(input.parse()?)?;
        Ok(arguments)
    }
}

impl Arguments {
    fn read(&mut self, meta: &ParseNestedMeta) -> syn::Result<()> {
        match meta.path.require_ident()?.to_string().as_str() {
            "name" => self.name = Some(meta.value()?.parse()?),
            "inputs" => self.inputs = ports(meta, 0)?,
            "outputs" => self.outputs = ports(meta, 1)?,
            "consumes" => self.consumes = meta.value()?.parse()?,
            "produces" => self.produces = meta.value()?.parse()?,
            "channels" => {
                let literal: LitInt = meta.value()?.parse()?;
                let channels @ (1 | 2) = literal.base10_parse::<usize>()? else {
                    return Err(Error::new_spanned(literal, "an effect has 1 or 2 channels"));
                };
                self.width = quote!(Fixed(#channels));
            }
            "wide" => self.width = quote!(Any),
            "operation" => self.operation = true,
            _ => {
                let known = "`inputs`, `outputs`, `consumes`, `produces`, `channels`, `wide`, `operation` or `name`";
                return Err(meta.error(format!("expected {known}")));
            }
        }
        Ok(())
    }
}

fn ports(meta: &ParseNestedMeta, fewest: usize) -> syn::Result<Vec<String>> {
    let list;
    syn::parenthesized!(list in meta.input);
    let mut names = Vec::new();
    for name in list.parse_terminated(syn::Ident::parse, syn::Token![,])? {
        if names.contains(&name.to_string()) {
            return Err(Error::new_spanned(name, "two ports have this name: rename one"));
        }
        names.push(name.to_string());
    }
    if !(fewest..=MAX_PORTS).contains(&names.len()) {
        return Err(meta.error(format!("list {fewest} to {MAX_PORTS} ports")));
    }
    Ok(names)
}

pub fn expand(arguments: Arguments, mut item: ItemStruct) -> syn::Result<TokenStream> {
    if matches!(item.fields, Fields::Unnamed(_)) || !item.generics.params.is_empty() {
        return Err(Error::new_spanned(&item.ident, "an effect is a struct with named fields and no generics"));
    }
    item.vis = parse_quote!(pub);
    let params = item.fields.iter_mut().map(param::describe).collect::<syn::Result<Vec<_>>>()?;
    let reads = item.fields.iter().map(|field| {
        let (member, name, ty) = (&field.ident, param::name_of(field), &field.ty);
        quote_spanned!(ty.span()=> #member: <#ty as ::sdf_design::Parameter>::from_value(values.get(#name)?)?)
    });
    let Arguments { name, inputs, outputs, consumes, produces, width, operation } = arguments;
    let keeps_rate = quote!(#consumes).to_string() == quote!(#produces).to_string();
    let bypass = keeps_rate && !operation;
    let ident = &item.ident;
    let name = name.map_or_else(|| ident.to_string(), |name| name.value());
    let (doc, gate) = (crate::doc_text(&item.attrs), crate::host_only());
    Ok(quote! {
        #gate
        #[derive(Clone)]
        #item

        #gate
        #[allow(unused_variables, clippy::unnecessary_cast)]
        impl ::sdf_design::Described for #ident {
            fn descriptor() -> ::sdf_design::Descriptor {
                ::sdf_design::Descriptor::new(#name, #doc, vec![#(#params),*], #bypass)
                    .with_ports(&[#(#inputs),*], &[#(#outputs),*], ::sdf_design::Width::#width, #operation)
            }

            fn from_values(values: &::sdf_design::Values) -> Option<Self> {
                Some(Self { #(#reads),* })
            }

            fn rates(&self) -> ::sdf_design::Rates {
                ::sdf_design::Rates { consumes: (#consumes) as usize, produces: (#produces) as usize }
            }
        }
    })
}

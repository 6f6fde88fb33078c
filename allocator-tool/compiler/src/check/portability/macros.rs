//! Reads the Rust inside macros, where it is only tokens. Every token keeps its place in the file.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Block, Expr, Stmt, Token};

use super::reach::{each_list, is_punct};

/// Starts the name that stands in for a macro's `$parameter`.
const PARAMETER: &str = "parameter__";

/// The tokens as a list of expressions or of statements, if they are one.
pub fn parse(tokens: &TokenStream) -> Option<Vec<Stmt>> {
    let expressions = Punctuated::<Expr, Token![,]>::parse_terminated.parse2(tokens.clone());
    let as_statements = expressions.map(|list| list.into_iter().map(|expr| Stmt::Expr(expr, None)).collect());
    as_statements.or_else(|_| Block::parse_within.parse2(tokens.clone())).ok()
}

/// What `matches!` looks at, and the guard on its pattern.
pub fn parse_matches(tokens: &TokenStream) -> Option<Vec<Stmt>> {
    let parser = |input: ParseStream| {
        let mut expressions = vec![input.parse::<Expr>()?];
        input.parse::<Token![,]>()?;
        let pattern = syn::Pat::parse_multi_with_leading_vert(input)?;
        if input.parse::<Option<Token![if]>>()?.is_some() {
            expressions.push(input.parse()?);
        }
        input.parse::<Option<Token![,]>>()?;
        let pattern = Stmt::Local(syn::Local {
            attrs: Vec::new(),
            let_token: Default::default(),
            pat: pattern,
            init: None,
            semi_token: Default::default(),
        });
        Ok(expressions.into_iter().map(|expr| Stmt::Expr(expr, None)).chain([pattern]).collect())
    };
    parser.parse2(tokens.clone()).ok()
}

/// What each rule of a `macro_rules!` expands to, with each repetition taken out as a fragment of its own.
pub fn fragments(rules: &TokenStream) -> Vec<TokenStream> {
    let tokens: Vec<_> = rules.clone().into_iter().collect();
    let mut fragments = Vec::new();
    for pair in tokens.windows(2) {
        if let TokenTree::Group(body) = &pair[1]
            && is_punct(pair.first(), '>')
        {
            let plain = without_dollars(body.stream(), &mut fragments);
            fragments.push(plain);
        }
    }
    fragments
}

fn without_dollars(tokens: TokenStream, repetitions: &mut Vec<TokenStream>) -> TokenStream {
    let mut plain = Vec::new();
    let mut tokens = tokens.into_iter();
    while let Some(token) = tokens.next() {
        if let TokenTree::Group(group) = &token {
            let mut inner = Group::new(group.delimiter(), without_dollars(group.stream(), repetitions));
            inner.set_span(group.span());
            plain.push(inner.into());
        } else if !is_punct(Some(&token), '$') {
            plain.push(token);
        } else {
            match tokens.next() {
                Some(TokenTree::Ident(name)) => {
                    let span = token.span().join(name.span()).unwrap_or(name.span());
                    let name = name.to_string().replace('#', "_");
                    plain.push(Ident::new(&format!("{PARAMETER}{name}"), span).into());
                }
                Some(TokenTree::Group(repeated)) if repeated.delimiter() == Delimiter::Parenthesis => {
                    let inner = without_dollars(repeated.stream(), repetitions);
                    repetitions.push(inner);
                    // Past any separator, and the sign that says how often.
                    tokens.find(|token| ['*', '+', '?'].iter().any(|&sign| is_punct(Some(token), sign)));
                }
                other => plain.extend(other),
            }
        }
    }
    plain.into_iter().collect()
}

pub fn has_parameter(code: &impl quote::ToTokens) -> bool {
    code.to_token_stream().to_string().contains(PARAMETER)
}

/// Whether tokens that could not be parsed may work something out.
pub fn may_compute(tokens: &TokenStream) -> bool {
    let mut found = false;
    each_list(tokens.clone(), &mut |list| {
        let is_parameter = |token: &TokenTree| token.to_string().starts_with(PARAMETER);
        let is_operator = |token: &TokenTree| match token {
            TokenTree::Punct(punct) => "+-*<!.".contains(punct.as_char()),
            TokenTree::Ident(word) => word == "as",
            _ => false,
        };
        // In `$a $operator $b`, nothing else shows it.
        found |= list.iter().any(is_operator) || list.windows(2).any(|pair| pair.iter().all(is_parameter));
    });
    found
}

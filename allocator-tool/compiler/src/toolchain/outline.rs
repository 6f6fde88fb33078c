//! What stands where in a user's file, so that a message can point at the item that needs mending.

use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Attribute, BinOp, Expr, Item, Lit};

use crate::support::Source;

/// Which side of an effect an item belongs to.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Marked so that the firmware leaves it out.
    Host,
    /// An `impl Effect` that is not so marked.
    Design,
    /// An `impl Kernel` or `impl BinKernel`.
    Kernel,
    /// Anything else, which both sides compile.
    Shared,
}

/// An item of the file, or of a module in it.
pub struct Entry {
    /// Its own name, or that of the type which it is an `impl` of.
    pub name: Option<String>,
    pub is_declaration: bool,
    pub role: Role,
    /// The line that follows its attributes.
    pub line: usize,
    lines: std::ops::RangeInclusive<usize>,
    /// The length and the line of each array that it writes as `[value; length]`.
    arrays: Vec<(Expr, usize)>,
}

#[derive(Default)]
pub struct Outline {
    entries: Vec<Entry>,
    constants: Vec<(String, Expr)>,
}

impl Outline {
    pub fn of(source: &Source) -> Outline {
        let mut outline = Outline::default();
        if let Ok(file) = syn::parse_file(&source.text) {
            outline.add(&file.items, false);
        }
        outline
    }

    /// The innermost item that holds a line.
    pub fn at(&self, line: usize) -> Option<&Entry> {
        self.entries.iter().rfind(|entry| entry.lines.contains(&line))
    }

    pub fn declaration(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.is_declaration && entry.name.as_deref() == Some(name))
    }

    /// The `impl Kernel` of a type.
    pub fn kernel(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.role == Role::Kernel && entry.name.as_deref() == Some(name))
    }

    /// The line of the longest array that code for the cores makes.
    pub fn longest_array(&self) -> Option<usize> {
        let arrays = self.entries.iter().filter(|entry| entry.role != Role::Host).flat_map(|entry| &entry.arrays);
        arrays.max_by_key(|(length, _)| self.value(length, 0).unwrap_or(u64::MAX)).map(|(_, line)| *line)
    }

    fn add(&mut self, items: &[Item], in_host: bool) {
        for item in items {
            let (attributes, name, line) = match item {
                Item::Fn(item) => (&item.attrs, Some(&item.sig.ident), item.sig.span()),
                Item::Struct(item) => (&item.attrs, Some(&item.ident), item.ident.span()),
                Item::Enum(item) => (&item.attrs, Some(&item.ident), item.ident.span()),
                Item::Const(item) => (&item.attrs, Some(&item.ident), item.ident.span()),
                Item::Static(item) => (&item.attrs, Some(&item.ident), item.ident.span()),
                Item::Type(item) => (&item.attrs, Some(&item.ident), item.ident.span()),
                Item::Trait(item) => (&item.attrs, Some(&item.ident), item.ident.span()),
                Item::Mod(item) => (&item.attrs, Some(&item.ident), item.ident.span()),
                Item::Use(item) => (&item.attrs, None, item.use_token.span()),
                Item::Impl(item) => (&item.attrs, type_name(&item.self_ty), item.impl_token.span()),
                _ => continue,
            };
            let is_host = in_host || attributes.iter().any(marks_host);
            let mut contents = Contents { arrays: Vec::new(), constants: &mut self.constants };
            if !matches!(item, Item::Mod(_)) {
                contents.visit_item(item);
            }
            self.entries.push(Entry {
                name: name.map(ToString::to_string),
                is_declaration: !matches!(item, Item::Impl(_)),
                role: if is_host { Role::Host } else { role(item) },
                line: line.start().line,
                lines: item.span().start().line..=item.span().end().line,
                arrays: if matches!(item, Item::Fn(_) | Item::Impl(_)) { contents.arrays } else { Vec::new() },
            });
            if let Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) = item {
                self.add(items, is_host);
            }
        }
    }

    /// A length, if it is written in plain arithmetic on numbers and the file's constants.
    fn value(&self, expression: &Expr, depth: usize) -> Option<u64> {
        const DEEPEST: usize = 8;
        let value = |inner| self.value(inner, depth + 1);
        match expression {
            _ if depth > DEEPEST => None,
            Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => number.base10_parse().ok(),
            Expr::Paren(inner) => value(&inner.expr),
            Expr::Path(path) => {
                let constant = self.constants.iter().find(|(name, _)| path.path.is_ident(name));
                // The prelude's constants are all small.
                constant.map_or(Some(1), |(_, expression)| value(expression))
            }
            Expr::Binary(binary) => {
                let (left, right) = (value(&binary.left)?, value(&binary.right)?);
                match binary.op {
                    BinOp::Add(_) => left.checked_add(right),
                    BinOp::Sub(_) => left.checked_sub(right),
                    BinOp::Mul(_) => left.checked_mul(right),
                    BinOp::Div(_) => left.checked_div(right),
                    BinOp::Shl(_) => left.checked_shl(right.try_into().ok()?),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}

fn marks_host(attribute: &Attribute) -> bool {
    attribute
        .path()
        .segments
        .last()
        .is_some_and(|last| ["host", "effect", "choice"].iter().any(|name| last.ident == name))
}

fn type_name(ty: &syn::Type) -> Option<&syn::Ident> {
    if let syn::Type::Path(ty) = ty { ty.path.segments.last().map(|last| &last.ident) } else { None }
}

fn role(item: &Item) -> Role {
    let Item::Impl(syn::ItemImpl { trait_: Some((_, path, _)), .. }) = item else { return Role::Shared };
    match path.segments.last().map(|last| last.ident.to_string()).as_deref() {
        Some("Effect") => Role::Design,
        Some("Kernel" | "BinKernel") => Role::Kernel,
        _ => Role::Shared,
    }
}

struct Contents<'a> {
    arrays: Vec<(Expr, usize)>,
    constants: &'a mut Vec<(String, Expr)>,
}

impl Visit<'_> for Contents<'_> {
    fn visit_expr_repeat(&mut self, array: &syn::ExprRepeat) {
        self.arrays.push(((*array.len).clone(), array.span().start().line));
        visit::visit_expr_repeat(self, array);
    }

    fn visit_item_const(&mut self, constant: &syn::ItemConst) {
        self.constants.push((constant.ident.to_string(), (*constant.expr).clone()));
    }
}

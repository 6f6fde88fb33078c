//! Rewrites kernels so that natively `usize` and `isize` have a core's 32 bits, with the help of `sdf_design::narrow`.
//!
//! Whatever could leave 32 bits is passed through a function that cuts it back if it is of one of those types:
//! `a * b` becomes `fit(a * b)`. Only text within a line changes, so a panic still names the user's line.

mod expression;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{Expr, Item, Stmt};

use super::macros;
use super::reach::{FileCode, Piece, Reach, ends_in, is_left_out};

/// The leading space keeps it apart from a colon before it.
const HELPERS: &str = " ::sdf_design::narrow";

pub struct Narrowed {
    pub text: String,
    /// Places that may compute with a `usize`, and had to be left as they were.
    pub unfollowed: Vec<Range<usize>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Width {
    Usize,
    Isize,
}

/// What must be known of all the files before any is rewritten.
#[derive(Clone, Default, PartialEq)]
struct Definitions {
    /// The names of `usize` and `isize`, aliases included.
    widths: BTreeMap<String, Width>,
    /// The user's own functions. A call of one of these names may not be an integer's method.
    functions: BTreeSet<String>,
    /// Names of variables and statics, which are not constants however they are spelt.
    variables: BTreeSet<String>,
    /// Macros that are used where only constant code may stand.
    constant_macros: BTreeSet<String>,
}

#[derive(Default)]
struct Rewriter<'t> {
    text: &'t str,
    known: Definitions,
    in_constant: bool,
    /// Each range with its new text. Those at one place are in the order in which they apply.
    edits: Vec<(Range<usize>, String)>,
    unfollowed: Vec<Range<usize>>,
}

pub fn rewrite(text: &str, code: &FileCode, reach: &Reach) -> Narrowed {
    let mut rewriter = Rewriter { text, known: definitions(reach), ..Rewriter::default() };
    code.pieces.iter().for_each(|piece| rewriter.visit_piece(piece));
    if !rewriter.edits.is_empty() {
        let import = format!("use{HELPERS}::OnCore as _;");
        code.module_ends.iter().for_each(|&end| rewriter.insert(end, &import));
        rewriter.insert(text.len(), format!("\n{import}"));
    }

    rewriter.edits.sort_by_key(|(range, _)| range.start);
    let mut narrowed = String::new();
    let mut copied = 0;
    for (range, replacement) in &rewriter.edits {
        narrowed += &text[copied..range.start.max(copied)];
        narrowed += replacement;
        copied = range.end.max(copied);
    }
    Narrowed { text: narrowed + &text[copied..], unfollowed: rewriter.unfollowed }
}

/// Goes over all the files, with its edits thrown away, until it learns nothing more.
fn definitions(reach: &Reach) -> Definitions {
    let mut scout = Rewriter::default();
    scout.known.widths = [("usize".into(), Width::Usize), ("isize".into(), Width::Isize)].into();
    loop {
        let before = scout.known.clone();
        reach.pieces().for_each(|piece| scout.visit_piece(piece));
        if scout.known == before {
            return before;
        }
    }
}

fn start(node: &impl Spanned) -> usize {
    node.span().byte_range().start
}

fn end(node: &impl Spanned) -> usize {
    node.span().byte_range().end
}

impl Rewriter<'_> {
    fn insert(&mut self, at: usize, text: impl Into<String>) {
        self.edits.push((at..at, text.into()));
    }

    fn replace(&mut self, node: &impl Spanned, text: impl Into<String>) {
        self.edits.push((node.span().byte_range(), text.into()));
    }

    /// The module of helpers that suits the code at hand.
    fn context(&self) -> &'static str {
        if self.in_constant { "constant" } else { "running" }
    }

    fn within(&mut self, constant: bool, visit: impl FnOnce(&mut Self)) {
        let outside = std::mem::replace(&mut self.in_constant, constant);
        visit(self);
        self.in_constant = outside;
    }

    fn within_function(&mut self, signature: &syn::Signature, visit: impl FnOnce(&mut Self)) {
        self.known.functions.insert(signature.ident.to_string());
        self.within(signature.constness.is_some(), visit);
    }

    fn width_of(&self, ty: &syn::Type) -> Option<Width> {
        let syn::Type::Path(named) = ty else { return None };
        self.known.widths.get(&named.path.segments.last()?.ident.to_string()).copied()
    }

    fn visit_piece(&mut self, piece: &Piece) {
        match piece {
            Piece::Item(item) => self.visit_item(item),
            Piece::Member(member) => self.visit_impl_item(member),
        }
    }

    fn visit_tokens(&mut self, tokens: &proc_macro2::TokenStream, parsed: Option<Vec<Stmt>>) {
        match parsed {
            Some(statements) => statements.iter().for_each(|statement| self.visit_stmt(statement)),
            None if macros::may_compute(tokens) => self.unfollowed.push(tokens.span().byte_range()),
            None => {}
        }
    }

    /// A bare `assert!` quotes its condition, and should quote the user's own.
    fn keep_assertion_text(&mut self, arguments: &[Stmt]) {
        if let [Stmt::Expr(condition, None)] = arguments
            && let Some(written) = self.text.get(condition.span().byte_range())
        {
            let message = format!("assertion failed: {written}");
            self.insert(end(condition), format!(r#", "{{}}", {message:?}"#));
        }
    }
}

impl<'ast> Visit<'ast> for Rewriter<'_> {
    fn visit_attribute(&mut self, _: &syn::Attribute) {}

    fn visit_item(&mut self, item: &'ast Item) {
        match item {
            _ if is_left_out(item) => {}
            Item::Fn(function) => self.within_function(&function.sig, |this| visit::visit_item(this, item)),
            Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) => {
                self.within(self.known.constant_macros.contains(&name.to_string()), |this| {
                    for fragment in macros::fragments(&mac.tokens) {
                        this.visit_tokens(&fragment, macros::parse(&fragment));
                    }
                });
            }
            Item::Macro(_) => self.within(false, |this| visit::visit_item(this, item)),
            _ => self.within(true, |this| visit::visit_item(this, item)),
        }
    }

    fn visit_item_type(&mut self, alias: &'ast syn::ItemType) {
        if let Some(width) = self.width_of(&alias.ty) {
            self.known.widths.entry(alias.ident.to_string()).or_insert(width);
        }
        visit::visit_item_type(self, alias);
    }

    fn visit_item_static(&mut self, value: &'ast syn::ItemStatic) {
        self.known.variables.insert(value.ident.to_string());
        visit::visit_item_static(self, value);
    }

    fn visit_pat_ident(&mut self, binding: &'ast syn::PatIdent) {
        self.known.variables.insert(binding.ident.to_string());
        visit::visit_pat_ident(self, binding);
    }

    fn visit_impl_item_fn(&mut self, function: &'ast syn::ImplItemFn) {
        self.within_function(&function.sig, |this| visit::visit_impl_item_fn(this, function));
    }

    fn visit_trait_item_fn(&mut self, function: &'ast syn::TraitItemFn) {
        self.within_function(&function.sig, |this| visit::visit_trait_item_fn(this, function));
    }

    fn visit_impl_item_const(&mut self, constant: &'ast syn::ImplItemConst) {
        self.within(true, |this| visit::visit_impl_item_const(this, constant));
    }

    fn visit_type(&mut self, ty: &'ast syn::Type) {
        self.within(true, |this| visit::visit_type(this, ty));
    }

    fn visit_generic_argument(&mut self, argument: &'ast syn::GenericArgument) {
        self.within(true, |this| visit::visit_generic_argument(this, argument));
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        let is = |name: &str| ends_in(&call.path, name);
        if is("stringify") || is("concat") || is("cfg") {
            return;
        }
        if self.in_constant {
            self.known.constant_macros.extend(call.path.segments.last().map(|name| name.ident.to_string()));
        }
        let arguments = if is("matches") { macros::parse_matches(&call.tokens) } else { macros::parse(&call.tokens) };
        self.visit_tokens(&call.tokens, arguments.clone());
        if is("assert") {
            self.keep_assertion_text(&arguments.unwrap_or_default());
        }
    }

    fn visit_expr(&mut self, expr: &'ast Expr) {
        self.rewrite_expression(expr);
    }

    fn visit_expr_path(&mut self, path: &'ast syn::ExprPath) {
        self.rewrite_path(path);
    }
}

//! How each kind of expression is rewritten.

use std::collections::BTreeSet;

use sdf_design::narrow::METHODS;
use syn::spanned::Spanned;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, ExprBinary, ExprCast, ExprMethodCall, ExprPath, Lit, UnOp};

use super::{HELPERS, Rewriter, Width, end, macros, start};

/// Methods whose result on a core is the wider one, cut to 32 bits.
const CUT_AFTERWARDS: &str = "abs add cast_signed cast_unsigned mul neg next_multiple_of next_power_of_two not pow \
    product sub sum try_from try_into wrapping_abs wrapping_add wrapping_add_signed wrapping_add_unsigned wrapping_div \
    wrapping_mul wrapping_neg wrapping_pow wrapping_sub wrapping_sub_signed wrapping_sub_unsigned";
/// Others that may depend on the width start with one of these.
const WIDTH_DEPENDENT: &str =
    "checked_ saturating_ overflowing_ carrying_ borrowing_ shl shr add_assign sub_assign mul_assign";
/// Except for these.
const WIDTH_FREE: &str =
    "checked_div_euclid checked_rem_euclid checked_ilog checked_ilog2 checked_ilog10 checked_isqrt";
const FIXED_WIDTH_TYPES: &str = "u8 i8 u16 i16 u32 i32 u64 i64 u128 i128 f32 f64 char";
const CONSTANTS: &str = "MIN MAX BITS min_value max_value";

fn is_in(list: &str, name: &str) -> bool {
    list.split(' ').any(|listed| listed == name)
}

fn has_twin(method: &str) -> bool {
    METHODS.iter().any(|list| list.contains(&method))
}

impl Rewriter<'_> {
    pub(super) fn rewrite_expression(&mut self, expr: &Expr) {
        match expr {
            _ if is_checked_constant(expr, &self.known.variables) => visit::visit_expr(self, expr),
            Expr::Binary(binary) => self.rewrite_binary(expr, binary),
            Expr::Unary(unary) if !matches!(unary.op, UnOp::Deref(_)) => self.cut(expr),
            Expr::Cast(cast) => self.rewrite_cast(expr, cast),
            Expr::MethodCall(call) => self.rewrite_method(expr, call),
            Expr::Call(call) => self.rewrite_call(expr, call),
            Expr::Closure(_) => self.within(false, |this| visit::visit_expr(this, expr)),
            Expr::Const(_) => self.within(true, |this| visit::visit_expr(this, expr)),
            Expr::Repeat(repeat) => {
                self.visit_expr(&repeat.expr);
                self.within(true, |this| this.visit_expr(&repeat.len));
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    /// Passes the result through `fit`.
    fn cut(&mut self, expr: &Expr) {
        self.insert(start(expr), format!("{HELPERS}::{}::fit(", self.context()));
        visit::visit_expr(self, expr);
        self.insert(end(expr), ")");
    }

    /// A constant can only `fit` primitives, which the user's own functions may not give.
    fn is_cut_afterwards(&self, function: &str) -> bool {
        is_in(CUT_AFTERWARDS, function) && !(self.in_constant && self.known.functions.contains(function))
    }

    fn rewrite_binary(&mut self, expr: &Expr, binary: &ExprBinary) {
        let has_literal_count = matches!(*binary.right, Expr::Lit(_));
        let form = match binary.op {
            BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) => return self.cut(expr),
            BinOp::Shl(_) if has_literal_count => return self.cut(expr),
            BinOp::Shl(_) | BinOp::Shr(_) if !has_literal_count => "shift",
            BinOp::AddAssign(_) | BinOp::SubAssign(_) | BinOp::MulAssign(_) => "assign",
            BinOp::ShlAssign(_) | BinOp::ShrAssign(_) => "assign_shift",
            _ => return visit::visit_expr(self, expr),
        };
        self.insert(start(expr), format!(" ::sdf_design::narrowed!({} {form} ", self.context()));
        self.visit_expr(&binary.left);
        self.insert(start(&binary.op), ",");
        self.insert(end(&binary.op), ",");
        self.visit_expr(&binary.right);
        self.insert(end(expr), ")");
    }

    fn rewrite_cast(&mut self, expr: &Expr, cast: &ExprCast) {
        let width = self.width_of(&cast.ty);
        let is_fixed = match &*cast.ty {
            syn::Type::Path(named) => is_in(FIXED_WIDTH_TYPES, &last_name(&named.path)),
            syn::Type::Infer(_) => false,
            _ => true,
        };
        if width.is_none() && !is_fixed {
            return self.cut(expr);
        }
        // In `!0 as u64` the literal takes its type from the cast, which a call round it would hide.
        if !is_bare_literal(&cast.expr) {
            self.visit_expr(&cast.expr);
        }
        match width {
            Some(Width::Usize) => self.insert(start(&cast.ty), " u32 as "),
            Some(Width::Isize) => self.insert(start(&cast.ty), " i32 as "),
            None => {}
        }
    }

    fn rewrite_method(&mut self, expr: &Expr, call: &ExprMethodCall) {
        let name = call.method.to_string();
        if self.is_cut_afterwards(&name) {
            return self.cut(expr);
        }
        if !has_twin(&name) || self.known.functions.contains(&name) {
            let may_depend = has_twin(&name) || WIDTH_DEPENDENT.split(' ').any(|prefix| name.starts_with(prefix));
            let is_plainly_theirs = self.known.functions.contains(&name) && !has_twin(&name);
            if may_depend && !is_plainly_theirs && !is_in(WIDTH_FREE, &name) {
                self.unfollowed.push(call.method.span().byte_range());
            }
            return visit::visit_expr(self, expr);
        }
        if self.in_constant {
            self.insert(start(expr), format!("{HELPERS}::constant::on_core("));
        }
        self.visit_expr(&call.receiver);
        self.insert(end(&call.receiver), if self.in_constant { ")" } else { ".on_core()" });
        call.args.iter().for_each(|argument| self.visit_expr(argument));
    }

    fn rewrite_call(&mut self, expr: &Expr, call: &syn::ExprCall) {
        let Expr::Path(function) = &*call.func else { return visit::visit_expr(self, expr) };
        let name = last_name(&function.path);
        if matches!(name.as_str(), "size_of" | "align_of")
            && let Some(syn::PathArguments::AngleBracketed(generics)) =
                function.path.segments.last().map(|last| &last.arguments)
            && let Some(syn::GenericArgument::Type(ty)) = generics.args.first()
            && self.width_of(ty).is_some()
        {
            self.replace(ty, "u32");
        } else if function.path.segments.len() > 1 && self.is_cut_afterwards(&name) {
            self.cut(expr);
        } else {
            visit::visit_expr(self, expr);
        }
    }

    /// `usize::MAX`, `<usize>::BITS`, `isize::leading_zeros` and their like.
    pub(super) fn rewrite_path(&mut self, path: &ExprPath) {
        let name = last_name(&path.path);
        let width = match (&path.qself, path.path.segments.iter().nth_back(1)) {
            (Some(qualified), None) => self.width_of(&qualified.ty),
            (None, Some(owner)) => self.known.widths.get(&owner.ident.to_string()).copied(),
            _ => None,
        };
        let module = match width {
            Some(Width::Usize) => "unsigned",
            Some(Width::Isize) => "signed",
            None => {
                // In `$ty::MAX`, the type may be anything.
                if is_in(CONSTANTS, &name) && macros::has_parameter(path) {
                    self.unfollowed.push(path.span().byte_range());
                }
                return visit::visit_expr_path(self, path);
            }
        };
        if has_twin(&name) || is_in(CONSTANTS, &name) {
            self.replace(path, format!("{HELPERS}::{module}::{name}"));
        } else if name.starts_with("from_") {
            self.unfollowed.push(path.span().byte_range());
        }
    }
}

fn last_name(path: &syn::Path) -> String {
    path.segments.last().map_or(String::new(), |segment| segment.ident.to_string())
}

fn integer(expr: &Expr) -> Option<u64> {
    let Expr::Lit(syn::ExprLit { lit: Lit::Int(literal), .. }) = expr else { return None };
    literal.base10_parse().ok()
}

fn is_bare_literal(expr: &Expr) -> bool {
    match expr {
        Expr::Lit(syn::ExprLit { lit: Lit::Int(literal), .. }) => literal.suffix().is_empty(),
        Expr::Unary(syn::ExprUnary { expr, .. }) | Expr::Paren(syn::ExprParen { expr, .. }) => is_bare_literal(expr),
        _ => false,
    }
}

/// Arithmetic on literals and constants. The firmware would not compile if that overflowed, and a call round it would
/// keep it from being a pattern or living for ever.
fn is_checked_constant(expr: &Expr, variables: &BTreeSet<String>) -> bool {
    let is_checked = |operand: &Expr| is_checked_constant(operand, variables);
    match expr {
        Expr::Lit(_) => true,
        Expr::Path(named) => {
            let name = last_name(&named.path);
            !name.contains(char::is_lowercase) && !variables.contains(&name)
        }
        Expr::Paren(inner) => is_checked(&inner.expr),
        Expr::Unary(unary) => matches!(unary.op, UnOp::Neg(_)) && is_checked(&unary.expr),
        Expr::Binary(ExprBinary { left, op: BinOp::Shl(_), right, .. }) => match (integer(left), integer(right)) {
            (Some(value), Some(count)) => count < 31 && value < 1 << (31 - count),
            _ => false,
        },
        Expr::Binary(ExprBinary { left, op, right, .. }) => {
            let is_arithmetic =
                matches!(op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Shr(_));
            is_arithmetic && is_checked(right) && is_checked(left)
        }
        _ => false,
    }
}

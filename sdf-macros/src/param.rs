//! `#[param(..)]`: one field of an effect.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, Expr, ExprRange, Field, LitStr, RangeLimits};

#[derive(Default)]
struct Arguments {
    units: Vec<LitStr>,
    ranges: Vec<(Expr, Expr)>,
    default: Option<Expr>,
    live: bool,
    power_of_two: bool,
}

/// Takes the attribute off `field`, and gives the expression that describes the parameter.
pub fn describe(field: &mut Field) -> syn::Result<TokenStream> {
    let arguments = take_arguments(field)?;
    check(field, &arguments)?;
    let Arguments { units, ranges, default, live, power_of_two } = arguments;
    let (name, doc, ty) = (name_of(field), crate::doc_text(&field.attrs), &field.ty);
    let ranges = ranges
        .iter()
        .zip(&units)
        .map(|((min, max), unit)| quote!(::sdf_design::Range::new(#unit, (#min) as f64, (#max) as f64, #power_of_two)));
    let default = match default {
        None => quote!(None),
        Some(value) if number(&value).is_some() => quote!(Some(::sdf_design::Value::Number((#value) as f64))),
        Some(value) => quote_spanned!(value.span()=> Some(<#ty as ::sdf_design::Parameter>::to_value(&#value))),
    };
    Ok(quote_spanned!(ty.span()=> ::sdf_design::Param::new::<#ty>(#name, #doc, &[#(#ranges),*], #default, #live)))
}

pub fn name_of(field: &Field) -> String {
    field.ident.as_ref().map(|name| name.unraw().to_string()).unwrap_or_default()
}

fn take_arguments(field: &mut Field) -> syn::Result<Arguments> {
    let mut arguments = Arguments::default();
    for attribute in field.attrs.extract_if(.., |attribute| attribute.path().is_ident("param")) {
        attribute.parse_nested_meta(|meta| {
            match meta.path.require_ident()?.to_string().as_str() {
                "unit" => arguments.units.push(meta.value()?.parse()?),
                "default" => arguments.default = Some(meta.value()?.parse()?),
                "live" => arguments.live = true,
                "power_of_two" => arguments.power_of_two = true,
                "range" => match meta.value()?.parse()? {
                    Expr::Range(ExprRange {
                        start: Some(min), limits: RangeLimits::Closed(_), end: Some(max), ..
                    }) => {
                        arguments.ranges.push((*min, *max));
                    }
                    other => return Err(Error::new_spanned(other, "give both ends, as in `range = 0..=10`")),
                },
                _ => return Err(meta.error("expected `unit`, `range`, `default`, `live` or `power_of_two`")),
            }
            Ok(())
        })?;
    }
    Ok(arguments)
}

fn check(field: &Field, arguments: &Arguments) -> syn::Result<()> {
    if name_of(field) == "bypass" {
        return Err(Error::new_spanned(&field.ident, "`bypass` comes by itself: remove this field"));
    }
    let ty = field.ty.to_token_stream().to_string();
    let numbers = ty.split(|c: char| !c.is_alphanumeric()).filter(|word| ["f64", "i32", "u32", "usize"].contains(word));
    let numbers = numbers.count();
    if arguments.ranges.len() < numbers || arguments.units.len() != arguments.ranges.len() {
        let message =
            "a number needs a unit and a range, as in `#[param(unit = \"dB\", range = -60..=12, default = 0)]`";
        return Err(Error::new_spanned(&field.ident, message));
    }
    if let (Some(default), [(min, max)]) = (&arguments.default, &arguments.ranges[..])
        && let (Some(value), Some(min), Some(max)) = (number(default), number(min), number(max))
        && !(min..=max).contains(&value)
    {
        return Err(Error::new_spanned(default, format!("the default must lie in the range, {min} to {max}")));
    }
    Ok(())
}

/// The value of a literal number.
fn number(expression: &Expr) -> Option<f64> {
    let text = expression.to_token_stream().to_string().replace([' ', '_'], "");
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

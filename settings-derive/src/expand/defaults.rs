//! A field's default, and the value of a skipped field.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, Path};

use super::at;
use crate::attr::Opt;
use crate::class::Container;
use crate::given::{Given, Literal, LiteralKind, bare};
use crate::model::{Field, Reading, Setting};
use settings_spelling::parse_duration;

pub(super) fn text_and_quoting(literal: &Literal) -> TokenStream {
    let (text, quoted) = (&literal.text, literal.kind == LiteralKind::Text);
    quote!((#text, #quoted))
}

/// The default, and whether it is computed.
pub(super) fn fallback(setting: &Setting, field: &Field<'_>) -> Option<(TokenStream, bool)> {
    let ty = field.ty;
    let computed = |initial: TokenStream| Some((quote!(__s::Fallback::Computed(|| #initial)), true));
    let spelled = |text: &str| Some((quote!(__s::Fallback::Text(#text)), false));
    let Some(Opt { name, value }) = &setting.options.default else {
        // The function may not read a null.
        let is_converted = matches!(setting.reading, Reading::With(_)) && field.form.optional && !setting.flatten;
        return if is_converted { computed(quote!(__s::typed::<#ty>(__s::None))) } else { None };
    };
    let Some(given) = value else {
        let own = of_type(name, field);
        return setting.spelled_default(&field.form).map_or_else(|| computed(quote!(__s::typed(#own))), spelled);
    };
    let literals = given.items.as_ref().and_then(|items| {
        items.iter().map(|item| item.literal.as_ref().map(text_and_quoting)).collect::<Option<Vec<_>>>()
    });
    match (literals, &given.literal) {
        (Some(items), _) => Some((quote!(__s::Fallback::List(&[#(#items),*])), false)),
        (_, Some(literal)) => spelled(&literal.text),
        _ if converts(&given.expr, field.form.optional) => {
            computed(quote_spanned!(at(given)=> __s::converted::<#ty, _>(#given)))
        }
        _ => computed(quote_spanned!(at(given)=> __s::typed::<#ty>(#given))),
    }
}

fn of_type(option: &Path, field: &Field<'_>) -> TokenStream {
    let ty = field.ty;
    quote_spanned!(at(option)=> __s::of_type::<__s::Same<#ty>>())
}

/// Whether an expression has a type of its own, which may differ from the field's. Others, such
/// as `"a".into()`, take their type from where they stand.
fn converts(expr: &Expr, optional: bool) -> bool {
    match bare(expr) {
        Expr::Path(path) => !path.path.is_ident("None"),
        Expr::Macro(call) => {
            ["concat", "env", "include_str", "stringify"].iter().any(|name| call.mac.path.is_ident(name)) || optional
        }
        Expr::Array(_) | Expr::Reference(_) | Expr::Field(_) => true,
        Expr::Binary(_) | Expr::Struct(_) => optional,
        Expr::Call(call) => {
            optional
                && !matches!(&*call.func, Expr::Path(function) if function.path.segments.last().is_some_and(|last| last.ident == "default" || last.ident == "Some"))
        }
        _ => false,
    }
}

/// A skipped field's value. Its type need not be readable, so a literal is converted, not decoded.
pub(super) fn skipped(default: &Opt<Option<Given>>, field: &Field<'_>) -> TokenStream {
    let Some(given) = &default.value else { return of_type(&default.name, field) };
    let item = |given: &Given| match given.text().map(parse_duration) {
        Some(Ok(duration)) if field.form.item_is_called("Duration") => {
            let (seconds, nanos) = (duration.as_secs(), duration.subsec_nanos());
            quote_spanned!(at(given)=> __s::Duration::new(#seconds, #nanos))
        }
        Some(_) => quote_spanned!(at(given)=> __s::Into::into(#given)),
        None => given.to_token_stream(),
    };
    let present = match (&given.items, &given.literal) {
        (Some(items), _) => {
            let items = items.iter().map(item);
            let is_array =
                matches!(field.form.present, syn::Type::Array(_)) || field.form.container == Container::Single;
            if is_array {
                quote!([#(#items),*])
            } else {
                quote_spanned!(at(given)=> __s::FromIterator::from_iter([#(#items),*]))
            }
        }
        (_, Some(_)) => item(given),
        _ if converts(&given.expr, field.form.optional) => return quote_spanned!(at(given)=> __s::Into::into(#given)),
        _ => return given.to_token_stream(),
    };
    if field.form.optional { quote!(__s::Some(#present)) } else { present }
}

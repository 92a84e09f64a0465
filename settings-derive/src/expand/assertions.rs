//! Const assertions, for what only the compiler knows: the type behind an alias, and the value of
//! a constant. They are free items, since `cargo check` evaluates no others.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{DeriveInput, Expr, GenericParam, UnOp};

use super::at;
use crate::attr::{Opt, ValueOptions, given};
use crate::class::{Class, Container, is_standard, written};
use crate::given::{Given, Range, bare};
use crate::model::{Field, Reading, Role, Setting};

pub(super) fn of_field(field: &Field<'_>, input: &DeriveInput) -> TokenStream {
    let Role::Setting(setting) = &field.role else { return TokenStream::new() };
    let item = field.form.item;
    let mut calls: Vec<TokenStream> = Vec::new();
    for suspicion in &setting.suspicions {
        let cases = suspicion.cases.iter().map(|(mask, message)| quote!((#mask, #message)));
        calls.push(spanning(&suspicion.tokens, "refuse", quote!(__s::Is::<#item>::CLASS, &[#(#cases),*])));
    }
    calls.extend(collection_options(setting, field));
    if !matches!(setting.reading, Reading::Parsed | Reading::With(_)) {
        constants(&setting.options, field, &mut calls);
    }
    calls.into_iter().filter_map(|call| outside_impl(call, input)).map(|call| quote!(const _: () = #call;)).collect()
}

/// Refuses the options of a collection on a type that is one section.
fn collection_options(setting: &Setting, field: &Field<'_>) -> Vec<TokenStream> {
    let ty = field.form.present;
    let is_section = match setting.reading {
        Reading::Section => quote!(__s::Is::<#ty>::DECLARED),
        Reading::Detected if !is_standard(ty) => quote!((__s::Is::<#ty>::DECLARED && !__s::Is::<#ty>::DESERIALIZES)),
        _ => return Vec::new(),
    };
    let refusal = |name: &syn::Path| {
        let message = format!(
            "`{}` does not apply to `{}`, which is no list or map; remove it",
            name.to_token_stream(),
            written(ty)
        );
        spanning(name, "require", quote!(!#is_section, #message))
    };
    [given(&setting.options.len), given(&setting.options.merge)].into_iter().flatten().map(refusal).collect()
}

/// A call whose span runs from the first of `tokens` to the last, so a failure underlines them.
fn spanning(tokens: &impl ToTokens, function: &str, arguments: TokenStream) -> TokenStream {
    let tokens: Vec<TokenTree> = tokens.to_token_stream().into_iter().collect();
    let (first, last) = (at(tokens.first()), at(tokens.last()));
    let function = syn::Ident::new(function, first);
    let mut call = quote_spanned!(first=> __s::#function);
    call.extend(quote_spanned!(last=> (#arguments)));
    call
}

/// The tokens with `Self` spelled out; `None` if they need the struct's generic parameters.
fn outside_impl(tokens: TokenStream, input: &DeriveInput) -> Option<TokenStream> {
    let is_parameter = |ident: &syn::Ident| {
        input.generics.params.iter().any(|param| match param {
            GenericParam::Type(param) => param.ident == *ident,
            GenericParam::Const(param) => param.ident == *ident,
            GenericParam::Lifetime(param) => param.lifetime.ident == *ident,
        })
    };
    let convert = |token| match token {
        TokenTree::Ident(ident) if ident == "Self" => {
            input.generics.params.is_empty().then(|| TokenTree::Ident(input.ident.clone()))
        }
        TokenTree::Ident(ident) if is_parameter(&ident) => None,
        TokenTree::Group(group) => {
            let mut converted = Group::new(group.delimiter(), outside_impl(group.stream(), input)?);
            converted.set_span(group.span());
            Some(converted.into())
        }
        other => Some(other),
    };
    tokens.into_iter().map(convert).collect()
}

/// Whether an expression is surely constant: names in capitals, literals and arithmetic.
fn is_constant(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Lit(_) => true,
        Expr::Path(path) => {
            path.path.segments.last().is_some_and(|last| !last.ident.to_string().contains(char::is_lowercase))
        }
        Expr::Unary(unary) => matches!(unary.op, UnOp::Neg(_)) && is_constant(&unary.expr),
        Expr::Binary(binary) => is_constant(&binary.left) && is_constant(&binary.right),
        Expr::Cast(cast) => is_constant(&cast.expr),
        _ => false,
    }
}

/// Turns attribute values into `Option<i128>` expressions, `None` where they are no integers.
struct Integers {
    ty: TokenStream,
    /// Whether `ty` is surely an integer, so that arithmetic can be given that type.
    certain: bool,
}

impl Integers {
    fn of(&self, given: Option<&Given>) -> TokenStream {
        let (ty, unknown) = (&self.ty, quote!(__s::None));
        match given.map(|given| (&given.literal, bare(&given.expr))) {
            Some((Some(literal), _)) => {
                literal.text.parse::<i128>().map_or(unknown, |number| quote!(__s::Some(#number)))
            }
            Some((_, expr @ Expr::Path(_))) if is_constant(expr) => quote!(__s::Is::<#ty>::READER.of(&#expr).integer()),
            Some((_, expr)) if self.certain && is_constant(expr) => {
                quote!(__s::Is::<#ty>::READER.of::<#ty>(&(#expr)).integer())
            }
            _ => unknown,
        }
    }

    /// Asserts that the range is not empty, and that it holds each of `values`.
    fn check(&self, option: &Opt<Range>, values: &[(&Given, TokenStream, &str)], calls: &mut Vec<TokenStream>) {
        let Some(ends) = &option.value.ends else { return };
        let (start, end, strict) = (self.of(ends.start.as_ref()), self.of(ends.end.as_ref()), !ends.inclusive);
        let has_constant = [&ends.start, &ends.end].into_iter().flatten().any(|end| end.literal.is_none());
        let (shown, not_empty) = (option.value.shown(), quote!(__s::ordered(#start, #end, #strict)));
        if has_constant {
            let message = format!("the range {shown} is empty; put the smaller bound first");
            calls.push(spanning(&option.value.expr, "require", quote!(#not_empty, #message)));
        }
        for (given, value, subject) in
            values.iter().filter(|(given, ..)| has_constant || (given.literal.is_none() && given.items.is_none()))
        {
            let message = format!("{subject} {} is outside the range {shown}; change one of the two", given.shown());
            let holds =
                quote!(!#not_empty || __s::ordered(#start, #value, false) && __s::ordered(#value, #end, #strict));
            calls.push(spanning(given, "require", quote!(#holds, #message)));
        }
    }
}

fn constants(options: &ValueOptions, field: &Field<'_>, calls: &mut Vec<TokenStream>) {
    let form = &field.form;
    let as_written = options.map.is_none() && options.absolute.is_none();
    let default = options.default.as_ref().and_then(|default| default.value.as_ref()).filter(|_| as_written);
    if let Some(len) = &options.len {
        let length = default.and_then(|default| match form.container {
            Container::Single if form.class == Some(Class::Text) => {
                default.text().filter(|text| !(form.optional && *text == "null")).map(|text| text.chars().count())
            }
            Container::List(_) => default.items.as_ref().map(Vec::len),
            _ => None,
        });
        let values: Vec<_> = default
            .zip(length.map(|length| length as i128))
            .map(|(given, length)| (given, quote!(__s::Some(#length)), "the length of the default"))
            .into_iter()
            .collect();
        Integers { ty: quote!(__s::Length), certain: true }.check(len, &values, calls);
    }
    let integers = match form.class {
        Some(Class::Integer(..)) | None => Integers { ty: form.item.to_token_stream(), certain: form.class.is_some() },
        Some(_) => return,
    };
    let defaults: Vec<&Given> = match (default, form.container) {
        (Some(default), Container::Single) => vec![default],
        (Some(default), Container::List(_)) => default.items.iter().flatten().collect(),
        _ => Vec::new(),
    };
    if let Some(range) = &options.range {
        integers.check(
            range,
            &defaults.iter().map(|&given| (given, integers.of(Some(given)), "the default")).collect::<Vec<_>>(),
            calls,
        );
    }
    let Some(allowed) =
        options.one_of.as_ref().and_then(|one_of| one_of.value.items.as_ref()).filter(|_| integers.certain)
    else {
        return;
    };
    for given in defaults
        .into_iter()
        .filter(|given| given.literal.is_none() || allowed.iter().any(|choice| choice.literal.is_none()))
    {
        let value = integers.of(Some(given));
        let equals = allowed
            .iter()
            .map(|choice| integers.of(Some(choice)))
            .map(|choice| quote!(__s::ordered(#choice, #value, false) && __s::ordered(#value, #choice, false)));
        let message = format!("the default {} is not in `one_of`; change one of the two", given.shown());
        calls.push(spanning(given, "require", quote!(#(#equals)||*, #message)));
    }
}

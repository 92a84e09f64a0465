//! One field's row.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Expr, Type};

use super::at;
use crate::attr::{LeafOptions, on};
use crate::class::{Class, Container, Form, written};
use crate::given::{Given, Literal, LiteralKind, Range, bare};
use crate::model::{Field, Role, doc};

pub(super) fn row(field: &Field<'_>) -> TokenStream {
    let (ty, options) = (field.ty, &field.options);
    let key = options
        .rename
        .as_ref()
        .map_or_else(|| field.ident.unraw().to_string().to_token_stream(), |rename| rename.value.to_token_stream());
    let doc =
        options.description.as_ref().map_or_else(|| doc(field.attrs), |description| vec![&description.value.expr]);
    let mut columns = TokenStream::new();
    columns.extend((!doc.is_empty()).then(|| quote!(doc: &[#(#doc),*],)));
    columns.extend(
        options.category.iter().map(|category| &category.value).map(|category| quote!(category: __s::Some(#category),)),
    );
    columns.extend(on(&options.secret).map(|_| quote!(secret: __s::Some(true),)));
    columns.extend(options.per_user.iter().map(|flag| flag.value).map(|flag| quote!(per_user: __s::Some(#flag),)));
    columns.extend(options.deprecated.iter().map(|deprecated| match &deprecated.value {
        Some(advice) => quote!(deprecated: __s::Some(#advice),),
        None => quote!(deprecated: __s::Some(""),),
    }));
    let validate = options.validate.iter().map(|validate| validator(&validate.value, ty, Some(&field.form)));
    let mut rules = quote!(#(validate: __s::Some(#validate),)*);
    let body = match &field.role {
        Role::Unclear => return quote!(__s::Row::new(#key, "", __s::BROKEN)),
        Role::Section { flatten } => {
            columns.extend(quote!(flatten: #flatten,));
            quote!(__s::section::<#ty>)
        }
        Role::Leaf(leaf) => {
            let default =
                leaf.options.default.as_ref().map(|default| fallback(default.value.as_ref(), &default.name, field));
            rules.extend(leaf_rules(&leaf.options, field, default.as_ref().is_some_and(|(_, computed)| *computed)));
            columns.extend(default.map(|(default, _)| quote!(default: __s::Some(#default),)));
            match on(&leaf.options.from_str) {
                Some(_) => quote!(__s::parsed::<#ty, _>),
                None => quote!(__s::leaf::<#ty>),
            }
        }
    };
    columns.extend((!rules.is_empty()).then(|| quote!(rules: &__s::Rules { #rules ..__s::Rules::NONE },)));
    let written = written(ty);
    quote!(__s::Row { #columns ..__s::Row::new(#key, #written, #body) })
}

fn leaf_rules(options: &LeafOptions, field: &Field<'_>, computed_default: bool) -> TokenStream {
    let (ty, form) = (field.ty, &field.form);
    let LeafOptions { default: _, from_str: _, env, aliases, range, len, pattern, one_of, map, absolute, allow_empty } =
        options;
    let (env, pattern) = (env.iter().map(|env| &env.value), pattern.iter().map(|pattern| &pattern.value));
    let aliases = (!aliases.is_empty())
        .then(|| aliases.iter().map(|alias| &alias.value))
        .map(|names| quote!(aliases: &[#(#names),*],));
    let (absolute, allow_empty) = (
        on(absolute).map(|_| quote!(absolute: __s::Some(__s::Start::Base),)),
        on(allow_empty).map(|_| quote!(allow_empty: true,)),
    );
    let number = form.class.is_some_and(Class::is_number).then(|| form.item.to_token_stream());
    let range = range.iter().map(|range| ends(&range.value, number.as_ref()));
    let len = len.iter().map(|len| ends(&len.value, Some(&quote!(__s::Length))));
    let one_of = one_of.iter().map(|one_of| choices(&one_of.value));
    let view = (computed_default || map.is_some()).then(|| view(quote!(__s::cast::<#ty>(__value)))).into_iter();
    let map = map.iter().map(|map| {
        let function = &map.value;
        let argument = if form.is_plain() || matches!(function, Expr::Closure(_)) { form.present.to_token_stream() } else { quote_spanned!(at(function)=> _) };
        let field = quote_spanned!(at(function)=> __s::Same<#ty>);
        quote_spanned!(at(function)=> |__value| __s::erase(__s::map::<#field, #argument, _>(__s::unerase(__value), #function)))
    });
    quote! {
        #(env: __s::Some(#env),)*
        #aliases
        #absolute
        #allow_empty
        #(range: __s::Some(|| #range),)*
        #(len: __s::Some(|| #len),)*
        #(pattern: __s::Some((#pattern, __s::compile)),)*
        #(one_of: __s::Some(|| #one_of),)*
        #(map: __s::Some(#map),)*
        #(view: __s::Some(|__value| #view),)*
    }
}

fn view(reference: TokenStream) -> TokenStream {
    quote!((&&&&&__s::Seen(#reference)).settings_view())
}

/// A direct call suits generic functions too, but cannot reach through an `Option`.
pub(super) fn validator(function: &Expr, ty: &Type, form: Option<&Form<'_>>) -> TokenStream {
    let span = at(function);
    let value = quote_spanned!(span=> __s::cast::<#ty>(__value));
    match (function, form) {
        (Expr::Closure(_), _) => {
            let argument = form.map_or(ty, |form| form.present);
            quote_spanned!(span=> |__value| __s::validate::<_, #argument, _, _>(#value, #function))
        }
        // Nothing derefs to these, and this way gives the plainer error.
        (_, Some(form))
            if form.is_plain()
                && form.container == Container::Single
                && form.class.is_some_and(|class| class != Class::Text) =>
        {
            quote_spanned!(span=> |__value| __s::validate::<_, #ty, _, _>(#value, #function))
        }
        (_, Some(form)) if !form.is_plain() => quote_spanned!(span=> |__value| __s::validate(#value, #function)),
        _ => quote_spanned!(span=> |__value| __s::verdict(#function(#value))),
    }
}

fn text_and_quoting(literal: &Literal) -> TokenStream {
    let (text, quoted) = (&literal.text, literal.kind == LiteralKind::Text);
    quote!((#text, #quoted))
}

/// The default, and whether it is computed.
fn fallback(given: Option<&Given>, name: &syn::Path, field: &Field<'_>) -> (TokenStream, bool) {
    let ty = field.ty;
    let literals = given.and_then(|given| {
        given.items.as_ref()?.iter().map(|item| item.literal.as_ref().map(text_and_quoting)).collect::<Option<Vec<_>>>()
    });
    let computed = match (given, literals) {
        (_, Some(items)) => return (quote!(__s::Fallback::List(&[#(#items),*])), false),
        (Some(Given { literal: Some(Literal { text, .. }), .. }), _) => {
            return (quote!(__s::Fallback::Text(#text)), false);
        }
        (Some(given), _) if converts(&given.expr, field.form.optional) => {
            quote_spanned!(at(given)=> __s::converted::<#ty, _>(#given))
        }
        (Some(given), _) => quote_spanned!(at(given)=> __s::typed::<#ty>(#given)),
        (None, _) => match field.form.spelled_default() {
            Some(text) => return (quote!(__s::Fallback::Text(#text)), false),
            None => quote_spanned!(at(name)=> __s::of_type::<__s::Same<#ty>>()),
        },
    };
    (quote!(__s::Fallback::Computed(|| #computed)), true)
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
        Expr::Binary(_) => optional,
        Expr::Call(call) => {
            optional
                && !matches!(&*call.func, Expr::Path(function) if function.path.segments.last().is_some_and(|last| last.ident == "default" || last.ident == "Some"))
        }
        _ => false,
    }
}

/// `number` is the type that a bound must have, where that is known.
fn ends(range: &Range, number: Option<&TokenStream>) -> TokenStream {
    let Some(ends) = &range.ends else {
        let expr = &range.expr;
        return quote_spanned!(at(expr)=> __s::ends(&#expr));
    };
    let bound = |given: &Option<Given>, kind: TokenStream| match given
        .as_ref()
        .map(|given| (given, given.literal.as_ref().map(text_and_quoting)))
    {
        None => quote!(__s::Unbounded),
        Some((_, Some(literal))) => quote!(#kind(__s::literal #literal)),
        Some((given, None)) => {
            let ty = number.cloned().unwrap_or_else(|| quote_spanned!(at(given)=> _));
            quote_spanned!(at(given)=> #kind(__s::limit::<#ty>(#given)))
        }
    };
    let (start, end) = (
        bound(&ends.start, quote!(__s::Included)),
        bound(&ends.end, if ends.inclusive { quote!(__s::Included) } else { quote!(__s::Excluded) }),
    );
    quote!((#start, #end))
}

fn choices(given: &Given) -> TokenStream {
    let Some(items) = &given.items else {
        let view = view(quote!(__value));
        return quote_spanned!(at(given)=> #given.iter().map(|__value| #view).collect());
    };
    let items = items.iter().map(|item| match item.literal.as_ref().map(text_and_quoting) {
        Some(literal) => quote!(__s::Some(__s::View::Exact(__s::literal #literal))),
        None => view(quote!(&(#item))),
    });
    quote!(__s::vec![#(#items),*])
}

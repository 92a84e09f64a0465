//! A row's rules: the options that few fields have, and the functions that need the field's type.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::{Expr, Type};

use super::defaults::text_and_quoting;
use super::{at, column, list_column};
use crate::attr::{ValueOptions, on};
use crate::class::{Class, Container, Form, is_standard, named_types};
use crate::given::{Given, Range};
use crate::model::{Field, Reading, Setting};

pub(super) fn rules(setting: &Setting, field: &Field<'_>, computed_default: bool) -> TokenStream {
    let (ty, form) = (field.ty, &field.form);
    let ValueOptions {
        default: _,
        env,
        aliases,
        key_aliases,
        range,
        len,
        pattern,
        one_of,
        map,
        absolute,
        allow_empty,
        merge,
        flag,
        short,
    } = &setting.options;
    let number = form.class.is_some_and(Class::is_number).then(|| form.item.to_token_stream());
    let range = range.as_ref().map(|range| ends(&range.value, number.as_ref()));
    let len = len.as_ref().map(|len| ends(&len.value, Some(&quote!(__s::Length))));
    let variant = |value: &dyn std::fmt::Debug| format_ident!("{}", format!("{value:?}"));
    let flag = flag.as_ref().map(|flag| match &flag.value {
        Some(name) => quote!(flag: __s::Flag::Named(#name),),
        None => quote!(flag: __s::Flag::Off,),
    });
    let pattern = pattern.as_ref().map(|pattern| &pattern.value);
    let mut rules = TokenStream::from_iter([
        column("env", env.as_ref().map(|env| &env.value)),
        list_column("aliases", aliases.iter().map(|alias| &alias.value)),
        list_column("key_aliases", key_aliases.iter().map(|alias| &alias.value)),
        column("words", field.key.words.as_ref()),
        column(
            "absolute",
            absolute.as_ref().map(|start| variant(&start.value)).map(|start| quote!(__s::Start::#start)),
        ),
        column("merge", merge.as_ref().map(|merge| variant(&merge.value)).map(|merge| quote!(__s::Merge::#merge))),
        column("short", short.as_ref().map(|short| &short.value)),
        column("range", range.map(|range| quote!(|| #range))),
        column("len", len.map(|len| quote!(|| #len))),
        column("pattern", pattern.map(|pattern| quote!((#pattern, __s::compile)))),
        column("one_of", one_of.as_ref().map(|one_of| choices(&one_of.value)).map(|choices| quote!(|| #choices))),
        column("map", map.as_ref().map(|map| mapper(&map.value, field))),
        column("validate", field.options.validate.as_ref().map(|validate| validator(&validate.value, ty, Some(form)))),
    ]);
    rules.extend(flag);
    rules.extend(on(allow_empty).map(|_| quote!(allow_empty: true,)));
    rules.extend(setting.default_is_serdes.then(|| quote!(default_gives_way: true,)));
    if !matches!(setting.reading, Reading::Section) {
        rules.extend(typed_functions(field, computed_default, map.is_some()));
    }
    rules
}

/// What the loader can do with a leaf only where its type is known.
fn typed_functions(field: &Field<'_>, computed_default: bool, is_mapped: bool) -> TokenStream {
    let ty = field.ty;
    let value = quote!(__s::cast::<#ty>(__value));
    // A type of the user's may have a plain one's name.
    let needs_view = computed_default || is_mapped || !field.form.has_plain_view();
    let view = needs_view.then(|| view(value.clone())).map(|view| quote!(|__value| #view));
    let debug = (!is_standard(ty)).then(|| quote!(|__value| (&&__s::Seen(#value)).settings_debug()));
    let extend = (computed_default && !field.form.is_scalar()).then(
        || quote!(|__default, __value| (&&&__s::Both::<#ty>(__s::PhantomData)).settings_extend(__default, __value)),
    );
    let named: Vec<_> = named_types(ty).into_iter().map(|(ty, _)| ty).collect();
    let tables = (!named.is_empty())
        .then(|| quote!(|| __s::tables(&[#((&&&__s::Named::<#named>(__s::PhantomData)).settings_table()),*])));
    TokenStream::from_iter([
        column("view", view),
        column("debug", debug),
        column("extend", extend),
        column("tables", tables),
    ])
}

fn mapper(function: &Expr, field: &Field<'_>) -> TokenStream {
    let (ty, form, span) = (field.ty, &field.form, at(function));
    let is_known = form.is_plain() || matches!(function, Expr::Closure(_));
    let argument = if is_known { form.present.to_token_stream() } else { quote_spanned!(span=> _) };
    quote_spanned!(span=> |__value| __s::erase(__s::map::<__s::Same<#ty>, #argument, _>(__s::unerase(__value), #function)))
}

fn view(reference: TokenStream) -> TokenStream {
    quote!((&&&&&&&__s::Seen(#reference)).settings_view())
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

//! The `where` clause of a generic type.

use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{GenericParam, Generics, Ident, Type, WherePredicate, parse_quote};

use crate::class::innermost;
use crate::model::{Field, Model, Reading, Role};

/// The type's generics, with what each field that uses them requires.
pub(super) fn bounded(model: &Model<'_>) -> Generics {
    let mut generics = model.input.generics.clone();
    if generics.params.is_empty() {
        return generics;
    }
    let (mut params, mut bounds): (Vec<&Ident>, Vec<WherePredicate>) = (Vec::new(), Vec::new());
    for param in &model.input.generics.params {
        match param {
            GenericParam::Type(syn::TypeParam { ident, .. }) => {
                params.push(ident);
                bounds.push(parse_quote!(#ident: 'static));
            }
            GenericParam::Lifetime(syn::LifetimeParam { lifetime, .. }) => {
                bounds.push(parse_quote!(#lifetime: 'static))
            }
            GenericParam::Const(param) => params.push(&param.ident),
        }
    }
    if model.options.default.as_ref().is_some_and(|default| default.value.is_none()) {
        bounds.push(parse_quote!(Self: ::core::default::Default));
    }
    let is_generic = |tokens: &dyn ToTokens| mentions(tokens.to_token_stream(), &|ident| params.contains(&ident));
    for field in model.fields().filter(|field| is_generic(field.ty)) {
        of_field(field, &model.input.ident, &is_generic, &mut bounds);
    }
    generics.make_where_clause().predicates.extend(bounds);
    generics
}

fn mentions(tokens: TokenStream, is_wanted: &dyn Fn(&Ident) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => is_wanted(&ident),
        TokenTree::Group(group) => mentions(group.stream(), is_wanted),
        _ => false,
    })
}

fn of_field(
    field: &Field<'_>,
    owner: &Ident,
    is_generic: &dyn Fn(&dyn ToTokens) -> bool,
    bounds: &mut Vec<WherePredicate>,
) {
    let (ty, item) = (field.ty, field.form.item);
    let setting = match &field.role {
        Role::Setting(setting) => setting,
        Role::Skipped(default) if default.value.is_none() => {
            return bounds.push(parse_quote!(#ty: ::core::default::Default));
        }
        Role::Skipped(_) | Role::Unclear => return,
    };
    if setting.options.default.as_ref().is_some_and(|default| default.value.is_none())
        && setting.spelled_default(&field.form).is_none()
    {
        bounds.push(parse_quote!(#ty: ::core::default::Default));
    }
    match setting.reading {
        Reading::Detected | Reading::Single(_) => bounds.push(parse_quote!(#ty: __s::Leaf)),
        Reading::Parsed => bounds.push(parse_quote!(#item: ::core::str::FromStr<Err: ::core::fmt::Display>)),
        Reading::With(_) => {}
        Reading::Section => {
            let mut keys = Vec::new();
            let inner = innermost(ty, &mut keys);
            bounds.extend(
                keys.into_iter()
                    .filter(|key| is_generic(key))
                    .map(|key| -> WherePredicate { parse_quote!(#key: __s::Key) }),
            );
            // A bound on the type itself could never be proved.
            let is_owner = |ty: &Type| match ty {
                Type::Path(path) => path.path.segments.len() == 1 && path.path.segments[0].ident == *owner,
                _ => false,
            };
            match inner {
                Some(inner) if is_owner(inner) || !is_generic(inner) => {}
                Some(inner) => bounds.push(parse_quote!(#inner: __s::Declared)),
                None => bounds.push(parse_quote!(#ty: __s::Section)),
            }
        }
    }
}

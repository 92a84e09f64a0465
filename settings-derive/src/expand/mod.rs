//! Emits the table and the constructor. This stage cannot fail.
//!
//! Generated code reaches everything through `__s`, the hidden module of settings-core, so no name
//! of the user's can shadow what it means.

mod assertions;
mod row;

use darling::usage::{GenericsExt, Purpose, UsesTypeParams};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Generics, parse_quote};

use crate::attr::on;
use crate::model::{Field, Role, Struct, doc};

/// A span that errors show at `tokens`, while lints still see generated code.
fn at(tokens: impl ToTokens) -> Span {
    Span::call_site().located_at(tokens.span())
}

pub(crate) fn expand(model: &Struct<'_>) -> TokenStream {
    let ident = &model.input.ident;
    let krate =
        model.options.krate.as_ref().map_or_else(|| quote!(::settings_core), |krate| krate.value.to_token_stream());
    let generics = bounded(model);
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let table = model.fields.as_ref().map(|fields| table(model, fields));
    let assertions = model.fields.iter().flatten().map(|field| assertions::of_field(field, model.input));
    // Allowed only where needed, since an `allow` is an error under the user's `forbid`.
    let mut attrs = model.input.attrs.iter().chain(model.fields.iter().flatten().flat_map(|field| field.attrs));
    let allow = attrs.any(|attr| attr.path().is_ident("deprecated")).then(|| quote!(#[allow(deprecated)]));
    quote! {
        #allow
        const _: () = {
            use #krate::__private as __s;
            use #krate::__private::prelude::*;

            #[automatically_derived]
            impl #impl_generics __s::Declared for #ident #type_generics #where_clause {
                const TABLE: &'static __s::Table = &__s::Table { #table ..__s::Table::EMPTY };
            }

            #[automatically_derived]
            impl #impl_generics #krate::Settings for #ident #type_generics #where_clause {}

            #(#assertions)*
        };
    }
}

fn table(model: &Struct<'_>, fields: &[Field<'_>]) -> TokenStream {
    let options = &model.options;
    let (name, doc) = (model.input.ident.unraw().to_string(), doc(&model.input.attrs));
    let prefix = options.prefix.iter().map(|prefix| &prefix.value);
    let files = options.files.iter().map(|file| &file.value);
    let category = options.category.iter().map(|category| &category.value);
    let per_user = options.per_user.iter().map(|flag| flag.value);
    let deny_unknown = on(&options.deny_unknown).map_or(quote!(Nowhere), |_| quote!(Everywhere));
    let validate = options.validate.iter().map(|validate| row::validator(&validate.value, &parse_quote!(Self), None));
    let rows = fields.iter().map(row::row);
    let idents = fields.iter().map(|field| field.ident);
    quote! {
        name: #name,
        doc: &[#(#doc),*],
        program: &__s::Program { #(prefix: #prefix,)* files: &[#(#files),*], ..__s::Program::NONE },
        #(category: __s::Some(#category),)*
        #(per_user: __s::Some(#per_user),)*
        deny_unknown: __s::Deny::#deny_unknown,
        #(validate: __s::Some(#validate),)*
        layout: __s::Layout::Struct(__s::Record {
            rows: &[#(#rows),*],
            construct: |__parts| __s::erase(Self { #(#idents: __parts.take()),* }),
            ..__s::Record::EMPTY
        }),
    }
}

/// The struct's generics, with what each field that uses them requires.
fn bounded(model: &Struct<'_>) -> Generics {
    let mut generics = model.input.generics.clone();
    if generics.params.is_empty() {
        return generics;
    }
    let params = generics.declared_type_params();
    let has_const = generics.const_params().next().is_some();
    let owned: Vec<_> = generics
        .type_params()
        .map(|param| param.ident.to_token_stream())
        .chain(generics.lifetimes().map(|param| param.lifetime.to_token_stream()))
        .collect();
    let predicates = &mut generics.make_where_clause().predicates;
    for param in owned {
        predicates.push(parse_quote!(#param: 'static));
    }
    for field in model
        .fields
        .iter()
        .flatten()
        .filter(|field| has_const || !field.ty.uses_type_params(&Purpose::Declare.into(), &params).is_empty())
    {
        let (ty, item) = (field.ty, field.form.item);
        match &field.role {
            Role::Section { .. } => predicates.push(parse_quote!(#ty: __s::Section)),
            Role::Leaf(leaf) => {
                predicates.push(match on(&leaf.options.from_str) {
                    Some(_) => parse_quote!(#item: ::core::str::FromStr<Err: ::core::fmt::Display>),
                    None => parse_quote!(#ty: __s::Leaf),
                });
                if leaf.options.default.as_ref().is_some_and(|default| default.value.is_none())
                    && field.form.spelled_default().is_none()
                {
                    predicates.push(parse_quote!(#ty: ::core::default::Default));
                }
            }
            Role::Unclear => {}
        }
    }
    generics
}

//! Emits the table and the implementations. This stage cannot fail.
//!
//! Generated code reaches everything through `__s`, the hidden module of settings-core, so no name
//! of the user's can shadow what it means.

mod assertions;
mod bounds;
mod defaults;
mod parts;
mod row;
mod rules;
mod table;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Data, parse_quote};

use crate::model::{Body, Model};

/// A span that errors show at `tokens`, while lints still see generated code.
fn at(tokens: impl ToTokens) -> Span {
    Span::call_site().located_at(tokens.span())
}

/// `name: Some(value),` in a struct expression, or nothing.
fn column(name: &str, value: Option<impl ToTokens>) -> TokenStream {
    let name = format_ident!("{name}");
    value.map(|value| quote!(#name: __s::Some(#value),)).unwrap_or_default()
}

/// `name: true,` in a struct expression, or nothing.
fn flag_column(name: &str, is_on: bool) -> TokenStream {
    let name = format_ident!("{name}");
    if is_on { quote!(#name: true,) } else { TokenStream::new() }
}

/// `name: &[items],` in a struct expression, or nothing if there are none.
fn list_column(name: &str, items: impl IntoIterator<Item: ToTokens>) -> TokenStream {
    let (name, items): (_, Vec<_>) = (format_ident!("{name}"), items.into_iter().collect());
    if items.is_empty() { TokenStream::new() } else { quote!(#name: &[#(#items),*],) }
}

pub(crate) fn expand(model: &Model<'_>) -> TokenStream {
    let ident = &model.input.ident;
    let krate =
        model.options.krate.as_ref().map_or_else(|| quote!(::settings_core), |krate| krate.value.to_token_stream());
    let generics = bounds::bounded(model);
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let implement = |name: TokenStream, items: TokenStream| quote!(#[automatically_derived] impl #impl_generics #name for #ident #type_generics #where_clause { #items });
    let (table, kind) = (table::table(model), kind(model));
    let mut items = vec![
        implement(quote!(__s::Declared), quote!(const TABLE: &'static __s::Table = &#table;)),
        implement(quote!(__s::Holds), quote!(type Inner = Self; type Kind = #kind;)),
        implement(quote!(#krate::Settings), TokenStream::new()),
    ];
    if let Some(variants) = model.choices() {
        let names = variants.iter().map(|variant| &variant.name.value);
        items
            .push(implement(quote!(__s::Choice), quote!(const NAMES: &'static [&'static __s::Text] = &[#(#names),*];)));
    }
    items.push(parts::items(model, &generics));
    items.extend(inheritance(model).map(|function| implement(quote!(__s::Inherit), function)));
    items.extend(model.fields().map(|field| assertions::of_field(field, model.input)));
    let mut keyed = generics.clone();
    keyed.params.push(parse_quote!(__Keys));
    let keyed_generics = keyed.split_for_impl().0;
    // Allowed only where needed, since an `allow` is an error under the user's `forbid`.
    let allow = has_deprecated_part(model).then(|| quote!(#[allow(deprecated)]));
    quote! {
        #allow
        const _: () = {
            use #krate::__private as __s;
            use #krate::__private::prelude::*;

            #[automatically_derived]
            impl #keyed_generics __s::Section<__Keys> for #ident #type_generics #where_clause {
                fn section() -> __s::SectionType {
                    __s::declared::<Self>()
                }
            }

            #(#items)*
        };
    }
}

/// What a field of this type needs to know, to read it as a leaf or as a section.
fn kind(model: &Model<'_>) -> TokenStream {
    match model.body {
        Body::Enum(_) if model.choices().is_some() => quote!(__s::Bare),
        Body::Struct(_) if !model.follows_serde => {
            let (serde, settings) = (model.has_serde, model.has_section_options());
            quote!(__s::Struct<#serde, #settings>)
        }
        _ => quote!(__s::AlwaysSection),
    }
}

/// The function that takes a field out of the struct's `#[serde(default)]`.
fn inheritance(model: &Model<'_>) -> Option<TokenStream> {
    let default = model.options.default.as_ref()?;
    let (indexes, members): (Vec<_>, Vec<_>) = model
        .fields()
        .enumerate()
        .filter(|(_, field)| field.inherits)
        .map(|(index, field)| (index, &field.member))
        .unzip();
    let value = match &default.value {
        Some(call) => call.to_token_stream(),
        None => quote_spanned!(at(&default.name)=> __s::of_type::<Self>()),
    };
    Some(quote! {
        fn field(__index: __s::Length) -> __s::Erased {
            let __default: Self = #value;
            match __index {
                #(#indexes => __s::erase(__default.#members),)*
                _ => __s::erase(()),
            }
        }
    })
}

fn has_deprecated_part(model: &Model<'_>) -> bool {
    let variants = if let Data::Enum(data) = &model.input.data { Some(&data.variants) } else { None };
    let of_variants = variants.into_iter().flatten().flat_map(|variant| &variant.attrs);
    let of_fields = model.fields().flat_map(|field| field.attrs);
    model.input.attrs.iter().chain(of_variants).chain(of_fields).any(|attr| attr.path().is_ident("deprecated"))
}

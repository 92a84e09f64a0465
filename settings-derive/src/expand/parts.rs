//! The function that takes a value apart into its fields.
//!
//! It reads every field, which would hide from the author each setting that the program never
//! reads, and leave an `#[expect(dead_code)]` unfulfilled. The compiler overlooks reads in a derived
//! `Clone` or `Debug` only, so the function is what a helper's `clone` returns.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::{Attribute, Generics};

use crate::model::{Body, Field, Model, Role};

/// The `fields` of the record at `index`.
pub(super) fn of_record(index: usize) -> TokenStream {
    quote!(|__value| __s::fields(__s::Clone::clone(&__Parts::<Self>(__s::None)).0, #index, __value))
}

pub(super) fn items(model: &Model<'_>, generics: &Generics) -> TokenStream {
    let ident = &model.input.ident;
    let arms = match &model.body {
        // A packed struct's fields may be unaligned, and then cannot be borrowed.
        Body::Struct(fields) if !model.input.attrs.iter().any(is_packed) => vec![arm(quote!(#ident), fields, 0)],
        Body::Enum(variants) => {
            let named = variants.iter().map(|variant| (&variant.syntax.ident, &variant.fields)).enumerate();
            named.map(|(index, (variant, fields))| arm(quote!(#ident::#variant), fields, index)).collect()
        }
        Body::Struct(_) | Body::Refused => Vec::new(),
    };
    let (impl_generics, type_generics, where_clause) = generics.split_for_impl();
    let owner = quote!(#ident #type_generics);
    let header = without_self(quote!(impl #impl_generics __s::Clone for __Parts<#owner> #where_clause), &owner);
    quote! {
        struct __Parts<T>(__s::TakeApart<T>);

        #[automatically_derived]
        #header {
            fn clone(&self) -> Self {
                Self(__s::Some(|__value| match __value { #(#arms,)* _ => __s::None }))
            }
        }
    }
}

fn is_packed(attr: &Attribute) -> bool {
    attr.path().is_ident("repr")
        && attr.meta.require_list().is_ok_and(|list| list.tokens.to_string().contains("packed"))
}

fn arm(path: TokenStream, fields: &[Field<'_>], index: usize) -> TokenStream {
    let members: Vec<_> =
        fields.iter().filter(|field| !matches!(field.role, Role::Skipped(_))).map(|field| &field.member).collect();
    let bindings: Vec<_> = (0..members.len()).map(|index| format_ident!("__field{index}")).collect();
    quote!(#path { #(#members: #bindings,)* .. } => __s::parts(#index, &[#(#bindings),*]))
}

fn without_self(tokens: TokenStream, owner: &TokenStream) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Ident(ident) if ident == "Self" => owner.clone(),
        TokenTree::Group(group) => {
            TokenTree::from(Group::new(group.delimiter(), without_self(group.stream(), owner))).into()
        }
        other => other.into(),
    };
    tokens.into_iter().map(replace).collect()
}

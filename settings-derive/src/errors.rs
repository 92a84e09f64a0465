//! Collects every mistake in a declaration.

use std::fmt::Display;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Ident;
use syn::spanned::Spanned;

#[derive(Default)]
pub(crate) struct Errors {
    errors: Vec<syn::Error>,
    warnings: TokenStream,
}

impl Errors {
    pub(crate) fn add(&mut self, tokens: impl ToTokens, message: impl Display) {
        self.errors.push(syn::Error::new_spanned(tokens, message));
    }

    pub(crate) fn push(&mut self, error: syn::Error) {
        self.errors.push(error);
    }

    /// A macro has no warnings of its own, so this one is the use of a deprecated item.
    pub(crate) fn warn(&mut self, tokens: impl ToTokens, message: impl Display) {
        let (used, message) = (Ident::new("Settings", tokens.span()), message.to_string());
        self.warnings.extend(quote! {
            const _: () = {
                #[deprecated = #message]
                struct Settings;
                let _ = #used;
            };
        });
    }

    pub(crate) fn count(&self) -> usize {
        self.errors.len()
    }

    pub(crate) fn into_tokens(self) -> TokenStream {
        self.errors.into_iter().map(syn::Error::into_compile_error).chain([self.warnings]).collect()
    }
}

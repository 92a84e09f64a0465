//! One field's row.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Ident, Type};

use super::{at, column, defaults, list_column, rules};
use crate::class::{is_standard, named_types, written};
use crate::model::{Field, Reading, Role, Setting, doc};

/// `None` for a skipped field.
pub(super) fn row(field: &Field<'_>, follows_serde: bool) -> Option<TokenStream> {
    let (key, options) = (&field.key.value, &field.options);
    let setting = match &field.role {
        Role::Setting(setting) => setting,
        Role::Skipped(_) => return None,
        Role::Unclear => return Some(quote!(__s::Row::new(#key, "", __s::BROKEN))),
    };
    let (default, computed) = defaults::fallback(setting, field).unzip();
    let advice =
        options.deprecated.as_ref().map(|advice| advice.value.as_ref().map_or(quote!(""), |text| quote!(#text)));
    let mut columns = TokenStream::from_iter([
        list_column("doc", doc(options.description.as_ref(), field.attrs)),
        column("category", options.category.as_ref().map(|category| &category.value)),
        column("secret", options.secret.as_ref().map(|flag| flag.value)),
        column("per_user", options.per_user.as_ref().map(|flag| flag.value)),
        column("deprecated", advice),
        column("default", default),
    ]);
    columns.extend(setting.flatten.then(|| quote!(flatten: true,)));
    let rules = rules::rules(setting, field, computed == Some(true));
    columns.extend((!rules.is_empty()).then(|| quote!(rules: &__s::Rules { #rules ..__s::Rules::NONE },)));
    let (written, ty) = (written(field.ty), type_function(setting, field, follows_serde));
    Some(quote!(__s::Row { #columns ..__s::Row::new(#key, #written, #ty) }))
}

/// The `fn() -> Type`. Each `&` is one of the choices in settings-core's `pick`.
fn type_function(setting: &Setting, field: &Field<'_>, follows_serde: bool) -> TokenStream {
    let (ty, span) = (field.ty, at(field.ty));
    let pick = quote_spanned!(span=> __s::Pick::<#ty, #follows_serde>(__s::PhantomData));
    let (found, leaf_option) = match &setting.reading {
        Reading::Parsed => return quote!(__s::parsed::<#ty, _>),
        Reading::With(function) => {
            let call = quote_spanned!(at(function)=> #function(__input));
            return quote_spanned! {at(function)=>
                || __s::read_by::<#ty>(|__input| __s::decoded::<#ty>(#call), |__input| __s::probed::<#ty>(#call))
            };
        }
        Reading::Detected | Reading::Single(_) if is_standard(ty) => return quote!(__s::leaf::<#ty>),
        Reading::Section => (quote_spanned!(span=> (&&&&#pick).settings_section()), None),
        Reading::Single(option) => (quote_spanned!(span=> (&&&&&&#pick).settings_type()), Some(option)),
        Reading::Detected => {
            (quote_spanned!(span=> (&&&&&&&&#pick).settings_type()), setting.options.leaf_options().first().copied())
        }
    };
    let warnings = matches!(setting.reading, Reading::Detected).then(|| warnings(ty));
    match leaf_option {
        Some(option) => {
            quote_spanned!(at(option)=> || { let __found = #found; #warnings __s::single::<#ty, _>(__found) })
        }
        None => quote!(|| { let __found = #found; #warnings __s::Into::into(__found) }),
    }
}

/// Calls that are deprecated if `__found` is a leaf, and leaves a type's options unused.
fn warnings(ty: &Type) -> TokenStream {
    let warning = |(ty, _): (&Type, bool)| {
        // The compiler reports a deprecated method only under a span of the user's own.
        let method = Ident::new("settings_warn", ty.span());
        quote!((&&&__s::Reading::<#ty, _>(__s::PhantomData, &__found)).#method();)
    };
    named_types(ty).into_iter().filter(|(_, is_innermost)| *is_innermost).map(warning).collect()
}

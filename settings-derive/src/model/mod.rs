//! The type as the later stages see it, with serde's attributes and `rename_all` applied.

mod field;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Expr, Fields, Meta};

use crate::attr::serde::Serde;
use crate::attr::{Opt, Place, Renaming, TypeOptions, VariantOptions, given, on};
use crate::case::Case;
use crate::errors::Errors;
use crate::given::Given;
use field::Context;
pub(crate) use field::{Field, Reading, Role, Setting, Suspicion};

pub(crate) struct Model<'a> {
    pub(crate) input: &'a DeriveInput,
    pub(crate) options: TypeOptions,
    pub(crate) body: Body<'a>,
    /// It has `#[settings(serde)]`.
    pub(crate) follows_serde: bool,
    /// It has a `#[serde]` attribute that affects reading.
    pub(crate) has_serde: bool,
}

pub(crate) enum Body<'a> {
    Struct(Vec<Field<'a>>),
    /// Without the skipped variants.
    Enum(Vec<Variant<'a>>),
    Refused,
}

pub(crate) struct Variant<'a> {
    pub(crate) syntax: &'a syn::Variant,
    pub(crate) name: Name,
    pub(crate) options: VariantOptions,
    pub(crate) fields: Vec<Field<'a>>,
}

/// A field's key or a variant's name.
pub(crate) struct Name {
    /// `None` if a constant gives it.
    pub(crate) text: Option<String>,
    /// The `&str` expression for it.
    pub(crate) value: TokenStream,
    /// Where the declaration gives it.
    pub(crate) place: TokenStream,
    /// The key with `_` between its words, where `rename_all` has run them together.
    pub(crate) words: Option<String>,
}

impl Name {
    fn new(rename: Option<&Opt<Given>>, derived: String, place: impl ToTokens) -> Self {
        match rename.map(|rename| &rename.value) {
            Some(given) => {
                let (text, value) = (given.text().map(str::to_owned), given.to_token_stream());
                Self { text, place: value.clone(), value, words: None }
            }
            None => Self {
                value: derived.to_token_stream(),
                text: Some(derived),
                place: place.into_token_stream(),
                words: None,
            },
        }
    }
}

impl<'a> Model<'a> {
    pub(crate) fn new(input: &'a DeriveInput, errors: &mut Errors) -> Self {
        const NEEDS: &str = "`Settings` needs an enum or a struct with named fields";
        let place = if let Data::Enum(_) = input.data { Place::Enum } else { Place::Struct };
        let mut options = TypeOptions::read(&input.attrs, place, errors);
        let mut serde = Serde::new(&options, place);
        serde.on_type(&input.attrs, &mut options, errors);
        let mut body = Body::Refused;
        match &input.data {
            Data::Struct(data) => match &data.fields {
                Fields::Named(_) => {
                    let case = options.rename_all.as_ref().map(|rule| rule.value.case);
                    let mut context = Context { serde: &mut serde, case, default: given(&options.default), is_tagged: false, errors };
                    body = Body::Struct(context.fields(&data.fields));
                }
                Fields::Unnamed(unnamed) => errors.add(unnamed, format!("{NEEDS}, since the names are the keys; for a newtype that is one setting, derive `serde::Deserialize`")),
                Fields::Unit => errors.add(&input.ident, format!("{NEEDS}; write `struct {} {{}}` for one without settings", input.ident)),
            },
            Data::Enum(data) => {
                let before = errors.count();
                let variants: Vec<_> =
                    data.variants.iter().filter_map(|variant| Variant::new(variant, &options, &mut serde, errors)).collect();
                if variants.is_empty() && errors.count() == before {
                    errors.add(&input.ident, "this enum has no variant to choose; give it one");
                }
                body = Body::Enum(variants);
            }
            Data::Union(data) => errors.add(data.union_token, format!("{NEEDS}, not a union")),
        }
        Self { input, options, body, follows_serde: serde.is_followed(), has_serde: serde.affects_reading }
    }

    /// The fields of the struct, or of each variant.
    pub(crate) fn records(&self) -> Vec<&[Field<'a>]> {
        match &self.body {
            Body::Struct(fields) => vec![fields],
            Body::Enum(variants) => variants.iter().map(|variant| &*variant.fields).collect(),
            Body::Refused => Vec::new(),
        }
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = &Field<'a>> {
        self.records().into_iter().flatten()
    }

    pub(crate) fn fields_mut(&mut self) -> Vec<&mut Field<'a>> {
        match &mut self.body {
            Body::Struct(fields) => fields.iter_mut().collect(),
            Body::Enum(variants) => variants.iter_mut().flat_map(|variant| &mut variant.fields).collect(),
            Body::Refused => Vec::new(),
        }
    }

    /// The variants, if the type is a leaf: an enum of bare variants with no tag.
    pub(crate) fn choices(&self) -> Option<&[Variant<'a>]> {
        let Body::Enum(variants) = &self.body else { return None };
        let is_bare = variants.iter().all(|variant| matches!(variant.syntax.fields, Fields::Unit));
        (is_bare && self.options.tag.is_none()).then_some(variants)
    }

    /// Whether it has options that are lost when serde reads it as one value.
    pub(crate) fn has_section_options(&self) -> bool {
        let TypeOptions { category, per_user, deny_unknown, validate, rename_all, .. } = &self.options;
        let on_type = [given(category), given(per_user), given(deny_unknown), given(validate), given(rename_all)];
        let mut on_fields = self.fields().flat_map(|field| field.attrs);
        on_type.iter().any(Option::is_some) || on_fields.any(|attr| attr.path().is_ident("settings"))
    }
}

impl<'a> Variant<'a> {
    fn new(syntax: &'a syn::Variant, owner: &TypeOptions, serde: &mut Serde, errors: &mut Errors) -> Option<Self> {
        let mut options = VariantOptions::read(&syntax.attrs, errors);
        serde.on_variant(&syntax.attrs, &mut options, errors);
        if on(&options.skip).is_some() {
            if let Some(default) = on(&options.default) {
                errors.add(default, "`default` conflicts with `skip`, since a skipped variant is never chosen");
            }
            return None;
        }
        if let Fields::Unnamed(unnamed) = &syntax.fields
            && unnamed.unnamed.len() != 1
        {
            let advice = "name the fields, since the names are the keys, or keep `Deserialize` alone on this enum";
            errors.add(unnamed, format!("a variant is bare, has named fields, or wraps one section; {advice}"));
            return None;
        }
        let usual = Renaming { case: if serde.is_followed() { Case::Pascal } else { Case::Snake }, is_serdes: false };
        let rule = owner.rename_all.as_ref().map_or(usual, |rule| rule.value);
        let derived = rule.case.of_variant(&syntax.ident.unraw().to_string(), rule.is_serdes);
        let name = Name::new(options.rename.as_ref(), derived, &syntax.ident);
        let case = options.rename_all.as_ref().or(owner.rename_all_fields.as_ref()).map(|rule| rule.value.case);
        let fields =
            Context { serde, case, default: None, is_tagged: owner.tag.is_some(), errors }.fields(&syntax.fields);
        Some(Self { syntax, name, options, fields })
    }
}

/// The `description`, or else the pieces of the doc comment. One may be a macro call, so they are
/// joined at run time.
pub(crate) fn doc<'a>(description: Option<&'a Opt<Given>>, attrs: &'a [Attribute]) -> Vec<&'a Expr> {
    if let Some(description) = description {
        return vec![&description.value.expr];
    }
    let piece =
        |attr| if let &Attribute { meta: Meta::NameValue(ref pair), .. } = attr { Some(&pair.value) } else { None };
    attrs.iter().filter(|attr| attr.path().is_ident("doc")).filter_map(piece).collect()
}

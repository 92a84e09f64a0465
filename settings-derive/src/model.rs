//! The struct as the later stages see it. A field is a leaf or a section, never a mix.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Expr, Fields, Ident, Meta, Path, Type};

use crate::attr::{CommonOptions, FieldOptions, LeafOptions, StructOptions, on};
use crate::class::Form;
use crate::errors::Errors;

pub(crate) struct Struct<'a> {
    pub(crate) input: &'a DeriveInput,
    pub(crate) options: StructOptions,
    /// `None` if the type is not a struct with named fields.
    pub(crate) fields: Option<Vec<Field<'a>>>,
}

pub(crate) struct Field<'a> {
    pub(crate) ident: &'a Ident,
    pub(crate) ty: &'a Type,
    pub(crate) form: Form<'a>,
    pub(crate) attrs: &'a [Attribute],
    pub(crate) options: CommonOptions,
    pub(crate) role: Role,
}

pub(crate) enum Role {
    Leaf(Box<Leaf>),
    Section {
        flatten: bool,
    },
    /// Its options were not understood, so nothing is asked of its type.
    Unclear,
}

pub(crate) struct Leaf {
    pub(crate) options: LeafOptions,
    /// Mistakes that hold only if the type turns out to be of certain classes.
    pub(crate) suspicions: Vec<Suspicion>,
}

/// The messages for one place in the source, each with the classes of type that it is true of.
pub(crate) struct Suspicion {
    pub(crate) tokens: TokenStream,
    pub(crate) cases: Vec<(u32, String)>,
}

impl<'a> Struct<'a> {
    pub(crate) fn new(input: &'a DeriveInput, errors: &mut Errors) -> Self {
        const NEEDS: &str = "`Settings` needs a struct with named fields";
        let options = StructOptions::read(&input.attrs, errors);
        let mut fields = None;
        match &input.data {
            Data::Struct(data) => match &data.fields {
                Fields::Named(named) => fields = Some(named.named.iter().filter_map(|field| Field::new(field, errors)).collect()),
                Fields::Unnamed(unnamed) => errors.add(unnamed, format!("{NEEDS}, since the names are the keys; for a newtype that is one setting, derive `serde::Deserialize`")),
                Fields::Unit => errors.add(&input.ident, format!("{NEEDS}; write `struct {} {{}}` for one without settings", input.ident)),
            },
            Data::Enum(data) => errors.add(data.enum_token, format!("{NEEDS}, not an enum; to use an enum as a setting, derive `serde::Deserialize`")),
            Data::Union(data) => errors.add(data.union_token, format!("{NEEDS}, not a union")),
        }
        Self { input, options, fields }
    }
}

impl<'a> Field<'a> {
    fn new(field: &'a syn::Field, errors: &mut Errors) -> Option<Self> {
        let FieldOptions { mut common, leaf, nested, flatten, unclear } = FieldOptions::read(&field.attrs, errors);
        let role = match (on(&nested), on(&flatten)) {
            (None, None) if unclear => Role::Unclear,
            (None, None) => Role::Leaf(Box::new(Leaf { options: leaf, suspicions: Vec::new() })),
            (nested, flatten) => {
                if let (Some(_), Some(flatten)) = (nested, flatten) {
                    errors.add(flatten, "`flatten` conflicts with `nested`; keep `nested` for a level of its own in keys, or `flatten` for none");
                } else if let Some(rename) = common.rename.take_if(|_| flatten.is_some()) {
                    errors.add(
                        rename.name,
                        "`rename` conflicts with `flatten`, since a flattened section has no key; use `nested`",
                    );
                }
                refuse_on_section(&leaf, if nested.is_some() { "nested" } else { "flatten" }, errors);
                Role::Section { flatten: nested.is_none() }
            }
        };
        Some(Self {
            ident: field.ident.as_ref()?,
            ty: &field.ty,
            form: Form::of(&field.ty),
            attrs: &field.attrs,
            options: common,
            role,
        })
    }

    /// The key and the tokens that give it, unless a constant does.
    pub(crate) fn key(&self) -> Option<(String, TokenStream)> {
        match &self.options.rename {
            Some(rename) => Some((rename.value.text()?.to_owned(), rename.value.to_token_stream())),
            None => Some((self.ident.unraw().to_string(), self.ident.to_token_stream())),
        }
    }
}

/// Names every option, so that a new one cannot be forgotten here.
fn refuse_on_section(options: &LeafOptions, section: &str, errors: &mut Errors) {
    const ON_FIELDS: &str = "put it on the section's own fields";
    let LeafOptions { default, env, aliases, range, len, pattern, one_of, map, from_str, absolute, allow_empty } =
        options;
    let mut refuse = |name: Option<&Path>, advice: &str| {
        if let Some(name) = name {
            errors.add(name, format!("`{}` conflicts with `{section}`; {advice}", name.to_token_stream()));
        }
    };
    refuse(default.as_ref().map(|opt| &opt.name), "give defaults to the section's own fields, or make it an `Option`");
    refuse(
        env.as_ref().map(|opt| &opt.name),
        "put it on the section's own fields, or use `rename` to change all their names",
    );
    aliases.iter().for_each(|alias| refuse(Some(&alias.name), ON_FIELDS));
    [range, len].into_iter().flatten().for_each(|opt| refuse(Some(&opt.name), ON_FIELDS));
    [pattern, one_of].into_iter().flatten().for_each(|opt| refuse(Some(&opt.name), ON_FIELDS));
    refuse(map.as_ref().map(|opt| &opt.name), ON_FIELDS);
    refuse(on(from_str), "a type is read either from one text or field by field");
    [absolute, allow_empty].into_iter().for_each(|flag| refuse(on(flag), ON_FIELDS));
}

/// The pieces of a doc comment. One may be a macro call, so they are joined at run time.
pub(crate) fn doc(attrs: &[Attribute]) -> Vec<&Expr> {
    let piece =
        |attr| if let &Attribute { meta: Meta::NameValue(ref pair), .. } = attr { Some(&pair.value) } else { None };
    attrs.iter().filter(|attr| attr.path().is_ident("doc")).filter_map(piece).collect()
}

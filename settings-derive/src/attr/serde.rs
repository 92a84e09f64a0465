//! Reads `#[serde(...)]`: into the options under `#[settings(serde)]`, and otherwise only to warn.

use quote::{ToTokens, quote_spanned};
use syn::spanned::Spanned;
use syn::{Attribute, Expr, ExprPath, Meta};

use super::item::{Item, case, generic_function, text};
use super::{FieldOptions, Opt, Place, Renaming, TypeOptions, VariantOptions, given, list, on};
use crate::errors::Errors;
use crate::given::Given;

/// These change nothing about what is read.
const IGNORED: &[&str] = &[
    "skip_serializing",
    "skip_serializing_if",
    "serialize_with",
    "into",
    "getter",
    "bound",
    "borrow",
    "crate",
    "expecting",
];

/// These change nothing about what is written, so they are surely meant for reading.
const FOR_READING: &[&str] =
    &["default", "alias", "deserialize_with", "skip_deserializing", "deny_unknown_fields", "from", "try_from", "other"];

/// One attribute that affects reading, with `rename(deserialize = "a")` as `rename = "a"`.
struct Attr {
    name: String,
    meta: Meta,
    only_reads: bool,
}

impl Attr {
    fn new(meta: Meta) -> Option<Self> {
        let name = meta.path().to_token_stream().to_string();
        if IGNORED.contains(&&*name) {
            return None;
        }
        if !(name.starts_with("rename") && matches!(meta, Meta::List(_))) {
            return Some(Self { only_reads: FOR_READING.contains(&&*name), name, meta });
        }
        let reading = list::options(&meta).into_iter().flatten().find(|side| side.path().is_ident("deserialize"))?;
        let pair = syn::MetaNameValue { path: meta.path().clone(), ..reading.require_name_value().ok()?.clone() };
        Some(Self { name, meta: Meta::NameValue(pair), only_reads: true })
    }

    /// Fills a slot that `#[settings]` has left empty.
    fn fill<T>(&self, slot: &mut Option<Opt<T>>, read: impl Fn(&Item<'_>) -> syn::Result<T>, errors: &mut Errors) {
        if slot.is_none() {
            Item::new(&self.meta, errors).once(slot, read);
        }
    }

    /// The value of `default`: a call of the function, if it names one.
    fn default(&self, item: &Item<'_>) -> syn::Result<Option<Given>> {
        if let Meta::Path(_) = self.meta {
            return Ok(None);
        }
        let function = generic_function(item)?;
        Ok(Some(Given::new(&Expr::Verbatim(quote_spanned!(function.span()=> #function())))))
    }

    fn text(&self) -> Option<String> {
        Given::new(&self.meta.require_name_value().ok()?.value).text().map(str::to_owned)
    }
}

fn renaming(item: &Item<'_>) -> syn::Result<Renaming> {
    case(item).map(|case| Renaming { case, is_serdes: true })
}

fn in_module(item: &Item<'_>) -> syn::Result<Expr> {
    let message = "`with` takes a module's path, as in `with = \"my_module\"`";
    let module = generic_function(item).map_err(|error| syn::Error::new(error.span(), message))?;
    syn::parse2::<ExprPath>(quote_spanned!(module.span()=> #module::deserialize)).map(Expr::Path)
}

/// What becomes of the `#[serde]` attributes of one type, its variants and its fields.
pub(crate) struct Serde {
    /// The value of `#[settings(serde)]`.
    switch: Option<bool>,
    is_enum: bool,
    /// Whether any attribute so far affects reading.
    pub(crate) affects_reading: bool,
}

impl Serde {
    pub(crate) fn new(options: &TypeOptions, place: Place) -> Self {
        let switch = options.serde.as_ref().map(|switch| switch.value);
        Self { switch, is_enum: place == Place::Enum, affects_reading: false }
    }

    pub(crate) fn is_followed(&self) -> bool {
        self.switch == Some(true)
    }

    fn read(&self, attrs: &[Attribute], errors: &mut Errors) -> Vec<Attr> {
        let mut found = Vec::new();
        for option in
            attrs.iter().filter(|attr| attr.path().is_ident("serde")).flat_map(|attr| list::options(&attr.meta))
        {
            match option {
                Ok(meta) => found.extend(Attr::new(meta)),
                Err(error) if self.is_followed() => errors.push(error),
                Err(_) => {}
            }
        }
        found
    }

    /// The attributes to follow. `is_stated` says whether `#[settings]` has an attribute's counterpart.
    fn followed(&mut self, attrs: Vec<Attr>, is_stated: impl Fn(&str) -> bool, errors: &mut Errors) -> Vec<Attr> {
        self.affects_reading |= !attrs.is_empty();
        if self.is_followed() {
            return attrs;
        }
        // A struct may have the others for its output alone. An enum's say how it is written in a file.
        let matters = |attr: &&Attr| attr.only_reads || (self.is_enum && !attr.name.starts_with("rename_all"));
        for attr in attrs.iter().filter(|attr| self.switch.is_none() && !is_stated(&attr.name)).filter(matters) {
            let message = format!(
                "`Settings` does not read `#[serde({})]`; add `#[settings(serde)]` to the type to follow serde's \
                 attributes, or `#[settings(serde = false)]` to leave them unread",
                attr.name
            );
            errors.warn(attr.meta.path(), message);
        }
        Vec::new()
    }

    pub(crate) fn on_type(&mut self, attrs: &[Attribute], options: &mut TypeOptions, errors: &mut Errors) {
        let mut attrs = self.read(attrs, errors);
        // The type's own name is in no file.
        attrs.retain(|attr| attr.name != "rename");
        let is_stated = |name: &str| match name {
            "deny_unknown_fields" => options.deny_unknown.is_some(),
            "rename_all" => options.rename_all.is_some(),
            "tag" => options.tag.is_some(),
            _ => false,
        };
        for attr in self.followed(attrs, is_stated, errors) {
            match (&*attr.name, self.is_enum) {
                ("rename_all", _) => attr.fill(&mut options.rename_all, renaming, errors),
                ("deny_unknown_fields", _) => options.deny_unknown_fields = options.deny_unknown.is_none(),
                ("rename_all_fields", true) => attr.fill(&mut options.rename_all_fields, renaming, errors),
                ("tag", true) => attr.fill(&mut options.tag, text("type"), errors),
                ("default", false) => attr.fill(&mut options.default, |item| attr.default(item), errors),
                _ => refuse(&attr, errors),
            }
        }
    }

    pub(crate) fn on_variant(&mut self, attrs: &[Attribute], options: &mut VariantOptions, errors: &mut Errors) {
        let attrs = self.read(attrs, errors);
        let is_stated = |name: &str| match name {
            "rename" => options.rename.is_some(),
            "alias" => !options.aliases.is_empty(),
            "rename_all" => options.rename_all.is_some(),
            "skip" | "skip_deserializing" => options.skip.is_some(),
            _ => false,
        };
        for attr in self.followed(attrs, is_stated, errors) {
            match &*attr.name {
                "rename" => attr.fill(&mut options.rename, text("name"), errors),
                "alias" => Item::new(&attr.meta, errors).push(&mut options.aliases, text("name")),
                "rename_all" => attr.fill(&mut options.rename_all, renaming, errors),
                "skip" | "skip_deserializing" => attr.fill(&mut options.skip, |_| Ok(true), errors),
                _ => refuse(&attr, errors),
            }
        }
    }

    pub(crate) fn on_field(&mut self, attrs: &[Attribute], options: &mut FieldOptions, errors: &mut Errors) {
        let attrs = self.read(attrs, errors);
        let FieldOptions { common, value, read, .. } = options;
        attrs.iter().for_each(|attr| self.check_default(attr, value.default.as_ref(), errors));
        let has_reading = given(&read.deserialize_with).or(on(&read.from_str)).or(on(&read.nested)).is_some()
            || on(&read.flatten).is_some();
        let has_level = read.flatten.is_some() || common.rename.is_some() || on(&read.nested).is_some();
        let is_stated = |name: &str| match name {
            "rename" => common.rename.is_some(),
            "alias" => !(value.aliases.is_empty() && value.key_aliases.is_empty()),
            "default" => value.default.is_some(),
            "with" | "deserialize_with" => has_reading,
            "flatten" => has_level,
            "skip" | "skip_deserializing" => read.skip.is_some(),
            _ => false,
        };
        for attr in self.followed(attrs, is_stated, errors) {
            match &*attr.name {
                "rename" => attr.fill(&mut common.rename, text("key"), errors),
                "alias" => Item::new(&attr.meta, errors).push(&mut value.key_aliases, text("key")),
                "default" => attr.fill(&mut value.default, |item| attr.default(item), errors),
                "with" | "deserialize_with" if has_reading => {}
                "with" => attr.fill(&mut read.deserialize_with, in_module, errors),
                "deserialize_with" => attr.fill(&mut read.deserialize_with, generic_function, errors),
                "flatten" => read.serde_flatten = (!has_level).then(|| attr.meta.path().clone()),
                "skip" | "skip_deserializing" => attr.fill(&mut read.skip, |_| Ok(true), errors),
                _ => refuse(&attr, errors),
            }
        }
    }

    /// serde's string names a function, and ours is the value.
    fn check_default(&self, attr: &Attr, ours: Option<&Opt<Option<Given>>>, errors: &mut Errors) {
        let Some(ours) = ours.and_then(|default| default.value.as_ref()).filter(|_| attr.name == "default") else {
            return;
        };
        let Some(function) = ours.text().filter(|text| attr.text().as_deref() == Some(text)) else { return };
        let message = format!(
            "this default is the text {function:?}, where serde's calls the function; to call it, write `default = {function}()`"
        );
        if self.is_followed() { errors.add(ours, message) } else { errors.warn(ours, message) }
    }
}

fn refuse(attr: &Attr, errors: &mut Errors) {
    let advice = "derive `Deserialize` alone for this type, and a field reads it as one value";
    errors.add(attr.meta.path(), format!("`Settings` cannot follow `#[serde({})]` here; {advice}", attr.name));
}

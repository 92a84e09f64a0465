//! One field: how its type is read, and the options that conflict with that.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{Attribute, Expr, Fields, Member, Path, Type};

use super::Name;
use crate::attr::serde::Serde;
use crate::attr::{CommonOptions, FieldOptions, Opt, ReadOptions, ValueOptions, given, on};
use crate::case::Case;
use crate::class::{Container, Form, is_standard, written};
use crate::errors::Errors;
use crate::given::Given;

pub(crate) struct Field<'a> {
    pub(crate) member: Member,
    pub(crate) key: Name,
    pub(crate) ty: &'a Type,
    pub(crate) form: Form<'a>,
    pub(crate) attrs: &'a [Attribute],
    pub(crate) options: CommonOptions,
    pub(crate) role: Role,
    /// Its default is its value in the struct's.
    pub(crate) inherits: bool,
}

pub(crate) enum Role {
    Setting(Box<Setting>),
    /// With its default.
    Skipped(Box<Opt<Option<Given>>>),
    /// Its options were not understood, so nothing is asked of its type.
    Unclear,
}

pub(crate) struct Setting {
    pub(crate) reading: Reading,
    pub(crate) flatten: bool,
    pub(crate) options: ValueOptions,
    pub(crate) default_is_serdes: bool,
    /// Mistakes that hold only if the type turns out to be of certain classes.
    pub(crate) suspicions: Vec<Suspicion>,
}

pub(crate) enum Reading {
    /// As a leaf or as a section, whichever the compiler finds it to be.
    Detected,
    /// As a leaf, because of this `nested = false`.
    Single(Path),
    Section,
    Parsed,
    With(Box<Expr>),
}

/// The messages for one place in the source, each with the classes of type that it is true of.
pub(crate) struct Suspicion {
    pub(crate) tokens: TokenStream,
    pub(crate) cases: Vec<(u32, String)>,
}

impl Reading {
    /// Whether the type's own `Deserialize` may be what reads it.
    pub(crate) fn may_be_serde(&self) -> bool {
        matches!(self, Self::Detected | Self::Single(_))
    }
}

impl Setting {
    /// The text that spells `Default::default()`, where that is certain.
    pub(crate) fn spelled_default(&self, form: &Form<'_>) -> Option<&'static str> {
        form.spelled_default().filter(|_| !matches!(self.reading, Reading::With(_)))
    }
}

impl Field<'_> {
    pub(crate) fn setting(&self) -> Option<&Setting> {
        if let Role::Setting(setting) = &self.role { Some(setting) } else { None }
    }

    /// The field's name, for a message.
    pub(crate) fn name(&self) -> String {
        self.member.to_token_stream().to_string()
    }
}

/// What a struct or a variant passes to its fields.
pub(super) struct Context<'c> {
    pub(super) serde: &'c mut Serde,
    pub(super) case: Option<Case>,
    /// The struct's `#[serde(default)]`.
    pub(super) default: Option<&'c Path>,
    pub(super) is_tagged: bool,
    pub(super) errors: &'c mut Errors,
}

impl Context<'_> {
    pub(super) fn fields<'a>(&mut self, fields: &'a Fields) -> Vec<Field<'a>> {
        let members = fields.members().zip(fields).enumerate();
        members.map(|(index, (member, field))| self.field(index, member, field)).collect()
    }

    fn field<'a>(&mut self, index: usize, member: Member, field: &'a syn::Field) -> Field<'a> {
        let mut options = FieldOptions::read(&field.attrs, self.errors);
        let has_own_default = options.value.default.is_some();
        let (is_own_skip, settings_only) = (on(&options.read.skip).is_some(), options.of_a_setting());
        self.serde.on_field(&field.attrs, &mut options, self.errors);
        if on(&options.read.skip).is_some() {
            refuse_on_skipped(&settings_only, is_own_skip, self.errors);
        }
        let FieldOptions { mut common, mut value, read, unclear } = options;
        let (form, skip) = (Form::of(&field.ty), on(&read.skip).cloned());
        let flatten = field.ident.is_none() || on(&read.flatten).or(read.serde_flatten.as_ref()).is_some();
        if flatten && skip.is_none() && !has_own_default {
            // serde gives a flattened field no default, whatever its attributes say.
            value.default = None;
        }
        let inherited = self.default.filter(|_| value.default.is_none() && (skip.is_some() || !flatten));
        if let Some(name) = inherited {
            let call = Expr::Verbatim(quote!(__s::inherited::<Self, _>(#index)));
            value.default = Some(Opt { name: name.clone(), value: Some(Given::new(&call)) });
        }
        let role = match skip {
            Some(name) => Role::Skipped(Box::new(value.default.unwrap_or(Opt { name, value: None }))),
            None => {
                if flatten {
                    refuse_on_flattened(&mut common, &mut value, self.errors);
                }
                let reading = self.reading(read, field, &value);
                if (flatten && !self.can_flatten(field, &form, &reading))
                    || (unclear && !matches!(reading, Reading::Section))
                {
                    Role::Unclear
                } else {
                    if let Reading::Section = reading {
                        value.clear_leaf_options();
                    }
                    let default_is_serdes = value.default.is_some() && !has_own_default && value.merge.is_none();
                    let suspicions = Vec::new();
                    Role::Setting(Box::new(Setting { reading, flatten, options: value, default_is_serdes, suspicions }))
                }
            }
        };
        let key = self.key(field, &common);
        Field {
            member,
            key,
            ty: &field.ty,
            form,
            attrs: &field.attrs,
            options: common,
            role,
            inherits: inherited.is_some(),
        }
    }

    fn key(&self, field: &syn::Field, options: &CommonOptions) -> Name {
        let Some(ident) = &field.ident else { return Name::new(None, String::new(), &field.ty) };
        let name = ident.unraw().to_string();
        let key = Name::new(options.rename.as_ref(), self.case.unwrap_or(Case::Snake).of_field(&name), ident);
        let runs_together =
            matches!(self.case, Some(Case::Camel | Case::Pascal)) && name.trim_matches('_').contains('_');
        Name { words: (runs_together && options.rename.is_none()).then(|| name.trim_matches('_').to_owned()), ..key }
    }

    fn reading(&mut self, read: ReadOptions, field: &syn::Field, value: &ValueOptions) -> Reading {
        const ONE_WAY: &str = "a type is read either from one text or field by field";
        let ReadOptions { nested, flatten, from_str, deserialize_with, skip: _, serde_flatten: _ } = read;
        if let (Some(_), Some(flatten)) = (on(&nested), on(&flatten)) {
            let advice = "keep `nested` for a level of its own in keys, or `flatten` for none";
            self.errors.add(flatten, format!("`flatten` conflicts with `nested`; {advice}"));
        }
        // Under `serde`, a variant may wrap a struct that has `Deserialize` alone.
        let wraps_section = field.ident.is_none() && !self.serde.is_followed() && nested.is_none();
        let marked = on(&nested).or(on(&flatten)).map(|name| format!("`{}`", name.to_token_stream()));
        if let Some(section) = marked.or_else(|| wraps_section.then(|| "a variant that wraps a section".to_owned())) {
            let reading = [
                (on(&from_str), ONE_WAY),
                (given(&deserialize_with), "a type is read either by a function or field by field"),
            ];
            let reading = reading.into_iter().filter_map(|(name, advice)| Some((name?, advice)));
            for (name, advice) in
                value.leaf_options().into_iter().map(|name| (name, section_advice(name))).chain(reading)
            {
                self.errors.add(name, format!("`{}` conflicts with {section}; {advice}", name.to_token_stream()));
            }
            return Reading::Section;
        }
        match (on(&from_str), deserialize_with, nested) {
            (Some(from_str), Some(_), _) => {
                self.errors.add(from_str, "`from_str` conflicts with `deserialize_with`; keep one of the two");
                Reading::Parsed
            }
            (Some(_), None, _) => Reading::Parsed,
            (None, Some(function), _) => Reading::With(Box::new(function.value)),
            (None, None, Some(nested)) => Reading::Single(nested.name),
            (None, None, None) => Reading::Detected,
        }
    }

    /// Reports a flattened type that surely has no keys to stand among its parent's.
    fn can_flatten(&mut self, field: &syn::Field, form: &Form<'_>, reading: &Reading) -> bool {
        let has_no_keys = match form.container {
            Container::Single => is_standard(form.present),
            Container::List(_) => true,
            Container::Map => false,
        };
        // Without a tag, the variant's name is the value's key.
        let has_key = field.ident.is_none() && self.serde.is_followed() && !self.is_tagged;
        if !has_no_keys || has_key || matches!(reading, Reading::With(_)) {
            return true;
        }
        let ty = written(&field.ty);
        let message = match field.ident {
            Some(_) => format!("`{ty}` has no keys, so it cannot be flattened; remove `flatten`"),
            None => format!(
                "a variant can wrap only a struct or an enum; name the field, as in `{{ value: {ty} }}`, or keep `Deserialize` alone on this enum"
            ),
        };
        self.errors.add(&field.ty, message);
        false
    }
}

fn section_advice(option: &Path) -> &'static str {
    if option.is_ident("env") {
        "put it on the section's own fields, or use `rename` to change all their names"
    } else if option.is_ident("alias") {
        "use `key_alias` for another key"
    } else {
        "put it on the section's own fields"
    }
}

impl ValueOptions {
    /// The options that a section cannot have. Names every option, so that a new one cannot be forgotten.
    pub(crate) fn leaf_options(&self) -> Vec<&Path> {
        let Self {
            env,
            aliases,
            range,
            pattern,
            one_of,
            map,
            absolute,
            flag,
            short,
            default: _,
            key_aliases: _,
            len: _,
            allow_empty: _,
            merge: _,
        } = self;
        let flag = flag.as_ref().filter(|flag| flag.value.is_some()).map(|flag| &flag.name);
        let single =
            [given(env), given(range), given(pattern), given(one_of), given(map), given(absolute), flag, given(short)];
        single.into_iter().flatten().chain(aliases.iter().map(|alias| &alias.name)).collect()
    }

    /// Emitted, they could fail a second time, in the compiler's words.
    fn clear_leaf_options(&mut self) {
        (self.env, self.range, self.pattern, self.one_of, self.map) = (None, None, None, None, None);
        (self.absolute, self.short, self.aliases) = (None, None, Vec::new());
    }
}

fn refuse_on_flattened(common: &mut CommonOptions, value: &mut ValueOptions, errors: &mut Errors) {
    for Opt { name, .. } in common.rename.take().into_iter().chain(value.key_aliases.drain(..)) {
        let option = name.to_token_stream();
        errors.add(
            name,
            format!("`{option}` conflicts with `flatten`, since a flattened section has no key; remove one of the two"),
        );
    }
}

impl FieldOptions {
    /// The options that a skipped field cannot have.
    fn of_a_setting(&self) -> Vec<Path> {
        let Self { common, value, read, unclear: _ } = self;
        let CommonOptions { description, category, rename, secret, per_user, deprecated, validate } = common;
        let ReadOptions { nested, flatten, from_str, deserialize_with, skip: _, serde_flatten: _ } = read;
        let described = [given(description), given(category), given(rename), given(deprecated)];
        let guarded = [on(secret), on(per_user), given(validate), given(&value.len)];
        let read = [on(nested), on(flatten), on(from_str), given(deserialize_with)];
        let merged = [on(&value.allow_empty), given(&value.merge), value.key_aliases.first().map(|alias| &alias.name)];
        let shared = described.into_iter().chain(guarded).chain(read).chain(merged).flatten();
        shared.chain(value.leaf_options()).cloned().collect()
    }
}

fn refuse_on_skipped(options: &[Path], is_own_skip: bool, errors: &mut Errors) {
    let (skip, advice) = match is_own_skip {
        true => ("`skip`", "remove one of the two"),
        false => ("serde's `skip`", "remove it, or add `skip = false` to read the field"),
    };
    for name in options {
        let option = name.to_token_stream();
        errors.add(name, format!("`{option}` conflicts with {skip}, since a skipped field is no setting; {advice}"));
    }
}

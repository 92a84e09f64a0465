//! Reads `#[settings(...)]`. Each option keeps its tokens, for the errors of later stages.

mod item;
mod list;
mod places;
pub(crate) mod serde;

use syn::{Attribute, Expr, Path};

use crate::case::Case;
use crate::errors::Errors;
use crate::given::{Given, Range};
use item::{
    Item, array, case, flag, flag_name, flag_or, function, generic_function, letter, metas, or_alone, path, range,
    text, texts, word,
};
pub(crate) use places::Place;

/// An option's value, with the name that introduced it.
pub(crate) struct Opt<T> {
    pub(crate) name: Path,
    pub(crate) value: T,
}

/// The name of a flag that is on.
pub(crate) fn on(flag: &Option<Opt<bool>>) -> Option<&Path> {
    flag.as_ref().filter(|flag| flag.value).map(|flag| &flag.name)
}

/// The name of an option that is given.
pub(crate) fn given<T>(option: &Option<Opt<T>>) -> Option<&Path> {
    option.as_ref().map(|option| &option.name)
}

// The variants of these three are emitted by name, as those of settings-core's enums.

#[derive(Clone, Copy, Debug)]
pub(crate) enum Deny {
    Nowhere,
    InFiles,
    Everywhere,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Start {
    Base,
    File,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Merge {
    Append,
    Replace,
}

/// A rule of `rename_all`. serde's splits a variant's words in its own way.
#[derive(Clone, Copy)]
pub(crate) struct Renaming {
    pub(crate) case: Case,
    pub(crate) is_serdes: bool,
}

#[derive(Default)]
pub(crate) struct TypeOptions {
    pub(crate) program: ProgramOptions,
    pub(crate) category: Option<Opt<Given>>,
    pub(crate) per_user: Option<Opt<bool>>,
    pub(crate) deny_unknown: Option<Opt<Deny>>,
    pub(crate) validate: Option<Opt<Expr>>,
    pub(crate) rename_all: Option<Opt<Renaming>>,
    pub(crate) tag: Option<Opt<Given>>,
    pub(crate) serde: Option<Opt<bool>>,
    pub(crate) krate: Option<Opt<Path>>,
    /// From `#[serde]` only.
    pub(crate) deny_unknown_fields: bool,
    /// From `#[serde]` only: the case of the fields of every variant.
    pub(crate) rename_all_fields: Option<Opt<Renaming>>,
    /// From `#[serde]` only: the function that gives the struct's default, or else `Default`.
    pub(crate) default: Option<Opt<Option<Given>>>,
}

/// The options that count only on the type that is loaded.
#[derive(Default)]
pub(crate) struct ProgramOptions {
    pub(crate) prefix: Option<Opt<Given>>,
    pub(crate) separator: Option<Opt<&'static str>>,
    pub(crate) files: Vec<Opt<Given>>,
    pub(crate) app: Option<Opt<Given>>,
    pub(crate) config_env: Option<Opt<Given>>,
    pub(crate) profile_env: Option<Opt<Given>>,
    pub(crate) profile_tables: Option<Opt<bool>>,
    pub(crate) format: Option<Opt<&'static str>>,
    pub(crate) expand: Option<Opt<bool>>,
    pub(crate) ignore_env: Option<Opt<Given>>,
    pub(crate) allow_file_secrets: Option<Opt<bool>>,
    /// Without a value, the package's.
    pub(crate) version: Option<Opt<Option<Given>>>,
}

#[derive(Default)]
pub(crate) struct VariantOptions {
    pub(crate) description: Option<Opt<Given>>,
    pub(crate) rename: Option<Opt<Given>>,
    pub(crate) aliases: Vec<Opt<Given>>,
    pub(crate) default: Option<Opt<bool>>,
    pub(crate) rename_all: Option<Opt<Renaming>>,
    pub(crate) skip: Option<Opt<bool>>,
}

/// How a field is named and described.
#[derive(Default)]
pub(crate) struct CommonOptions {
    pub(crate) description: Option<Opt<Given>>,
    pub(crate) category: Option<Opt<Given>>,
    pub(crate) rename: Option<Opt<Given>>,
    pub(crate) secret: Option<Opt<bool>>,
    pub(crate) per_user: Option<Opt<bool>>,
    pub(crate) deprecated: Option<Opt<Option<Given>>>,
    pub(crate) validate: Option<Opt<Expr>>,
}

/// Where a field's value comes from, and what it may be.
#[derive(Default)]
pub(crate) struct ValueOptions {
    /// Without a value, the type's own default.
    pub(crate) default: Option<Opt<Option<Given>>>,
    pub(crate) env: Option<Opt<Given>>,
    pub(crate) aliases: Vec<Opt<Given>>,
    pub(crate) key_aliases: Vec<Opt<Given>>,
    pub(crate) range: Option<Opt<Range>>,
    pub(crate) len: Option<Opt<Range>>,
    pub(crate) pattern: Option<Opt<Given>>,
    pub(crate) one_of: Option<Opt<Given>>,
    pub(crate) map: Option<Opt<Expr>>,
    pub(crate) absolute: Option<Opt<Start>>,
    pub(crate) allow_empty: Option<Opt<bool>>,
    pub(crate) merge: Option<Opt<Merge>>,
    /// Without a name, no flag.
    pub(crate) flag: Option<Opt<Option<Given>>>,
    pub(crate) short: Option<Opt<Given>>,
}

/// How a field's type is read.
#[derive(Default)]
pub(crate) struct ReadOptions {
    pub(crate) nested: Option<Opt<bool>>,
    pub(crate) flatten: Option<Opt<bool>>,
    pub(crate) from_str: Option<Opt<bool>>,
    pub(crate) deserialize_with: Option<Opt<Expr>>,
    pub(crate) skip: Option<Opt<bool>>,
    /// From `#[serde]` only. Unlike `flatten`, it does not say that the type is a section.
    pub(crate) serde_flatten: Option<Path>,
}

#[derive(Default)]
pub(crate) struct FieldOptions {
    pub(crate) common: CommonOptions,
    pub(crate) value: ValueOptions,
    pub(crate) read: ReadOptions,
    /// An option was not understood, and may have been meant to change how the type is read.
    pub(crate) unclear: bool,
}

fn renaming(item: &Item<'_>) -> syn::Result<Renaming> {
    case(item).map(|case| Renaming { case, is_serdes: false })
}

impl TypeOptions {
    pub(crate) fn read(attrs: &[Attribute], place: Place, errors: &mut Errors) -> Self {
        const FORMATS: &[(&str, &str)] = &[("toml", "toml"), ("yaml", "yaml"), ("json", "json")];
        let mut options = Self::default();
        let program = &mut options.program;
        for meta in metas(attrs, errors).0 {
            let item = Item::new(&meta, errors);
            match &*item.name.clone() {
                "prefix" => item.once(&mut program.prefix, text("APP_")),
                "separator" => item.once(&mut program.separator, word(&[("__", "__"), ("_", "_")])),
                "file" => item.push(&mut program.files, text("config.yaml")),
                "app" => item.once(&mut program.app, text("my-app")),
                "config_env" => item.once(&mut program.config_env, text("APP_CONFIG")),
                "profile_env" => item.once(&mut program.profile_env, text("APP_PROFILE")),
                "profile_tables" => item.once(&mut program.profile_tables, flag),
                "format" => item.once(&mut program.format, word(FORMATS)),
                "expand" => item.once(&mut program.expand, flag),
                "ignore_env" => item.once(&mut program.ignore_env, texts),
                "allow_file_secrets" => item.once(&mut program.allow_file_secrets, flag),
                "version" => item.once(&mut program.version, or_alone(text("1.2.3"))),
                "category" => item.once(&mut options.category, text("Server")),
                "per_user" => item.once(&mut options.per_user, flag),
                "deny_unknown" => item.once(
                    &mut options.deny_unknown,
                    flag_or("files", [Deny::Nowhere, Deny::Everywhere, Deny::InFiles]),
                ),
                "validate" => item.once(&mut options.validate, function),
                "rename_all" => item.once(&mut options.rename_all, renaming),
                "tag" if place == Place::Enum => item.once(&mut options.tag, text("type")),
                "serde" => item.once(&mut options.serde, flag),
                "crate" => item.once(&mut options.krate, path),
                _ => item.unknown(place),
            }
        }
        options
    }
}

impl VariantOptions {
    pub(crate) fn read(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut options = Self::default();
        for meta in metas(attrs, errors).0 {
            let item = Item::new(&meta, errors);
            match &*item.name.clone() {
                "description" => item.once(&mut options.description, text("What it is for.")),
                "rename" => item.once(&mut options.rename, text("name")),
                "alias" => item.push(&mut options.aliases, text("name")),
                "default" => item.once(&mut options.default, flag),
                "rename_all" => item.once(&mut options.rename_all, renaming),
                "skip" => item.once(&mut options.skip, flag),
                _ => item.unknown(Place::Variant),
            }
        }
        options
    }
}

impl FieldOptions {
    pub(crate) fn read(attrs: &[Attribute], errors: &mut Errors) -> Self {
        const MERGES: &[(&str, Merge)] = &[("append", Merge::Append), ("replace", Merge::Replace)];
        const CHOOSE_READING: &[&str] = &["nested", "flatten", "from_str", "deserialize_with", "skip"];
        let (metas, unclear) = metas(attrs, errors);
        let (mut options, mut absolute) = (Self { unclear, ..Self::default() }, None);
        let Self { common, value, read, unclear } = &mut options;
        for meta in metas {
            let before = errors.count();
            let item = Item::new(&meta, errors);
            let name = item.name.clone();
            match &*name {
                "description" => item.once(&mut common.description, text("What it is for.")),
                "category" => item.once(&mut common.category, text("Server")),
                "rename" => item.once(&mut common.rename, text("key")),
                "secret" => item.once(&mut common.secret, flag),
                "per_user" => item.once(&mut common.per_user, flag),
                "deprecated" => item.once(&mut common.deprecated, or_alone(text("use ... instead"))),
                "validate" => item.once(&mut common.validate, function),
                "default" => item.once(&mut value.default, or_alone(|item| item.value("8080").map(Given::new))),
                "env" => item.once(&mut value.env, text("NAME")),
                "alias" => item.push(&mut value.aliases, text("NAME")),
                "key_alias" => item.push(&mut value.key_aliases, text("old_key")),
                "range" => item.once(&mut value.range, range),
                "len" => item.once(&mut value.len, range),
                "pattern" => item.once(&mut value.pattern, text("^[a-z]+$")),
                "one_of" => item.once(&mut value.one_of, array),
                "map" => item.once(&mut value.map, function),
                "absolute" => item.once(&mut absolute, flag_or("file", [None, Some(Start::Base), Some(Start::File)])),
                "allow_empty" => item.once(&mut value.allow_empty, flag),
                "merge" => item.once(&mut value.merge, word(MERGES)),
                "flag" => item.once(&mut value.flag, flag_name),
                "short" => item.once(&mut value.short, letter),
                "nested" => item.once(&mut read.nested, flag),
                "flatten" => item.once(&mut read.flatten, flag),
                "from_str" => item.once(&mut read.from_str, flag),
                "deserialize_with" => item.once(&mut read.deserialize_with, generic_function),
                "skip" => item.once(&mut read.skip, flag),
                _ => item.unknown(Place::Field),
            }
            *unclear |= errors.count() > before && (!Place::Field.takes(&name) || CHOOSE_READING.contains(&&*name));
        }
        value.absolute = absolute.and_then(|Opt { name, value }| Some(Opt { name, value: value? }));
        options
    }
}

//! The derive macro of [settings-core](https://docs.rs/settings-core). Depend on that crate instead.
//!
//! Attributes are read (`attr`), put into a model (`model`), checked (`check`) and emitted as a
//! table (`expand`). A faulty option is reported and left out, and the rest is still emitted, so
//! one build shows every mistake and code that uses the struct adds none.

mod attr;
mod case;
mod check;
mod class;
mod errors;
mod expand;
mod given;
mod manual;
mod model;

use proc_macro::TokenStream;

/// Makes a struct with named fields, or an enum, loadable. All options go in `#[settings(...)]`.
///
/// A field whose type derives `Settings` is a section, with keys of its own; so is an `Option`, `Box`,
/// `Arc`, `Vec`, `BTreeMap` or `HashMap` of sections. An enum of bare variants is a choice. Any other
/// field is one value, read through `serde::Deserialize`.
///
/// | on the type | meaning |
/// |---|---|
/// | `serde` | follow its `#[serde(..)]` attributes; `serde = false` leaves them unread with no warning |
/// | `rename_all = "kebab-case"` | how keys or variants are shown |
/// | `tag = "type"` | on an enum: the key that names the variant |
/// | `category = ".."` | the group of its fields in help and menus |
/// | `per_user` | a user may override its fields, secrets aside |
/// | `deny_unknown`, `deny_unknown = "files"` | an unknown key is an error, not a warning |
/// | `validate = path` | `fn(&Self) -> Result<(), impl Display>`, for checks across fields |
/// | `crate = path` | where settings-core is, if the dependency is renamed |
///
/// | on the type that is loaded | meaning |
/// |---|---|
/// | `prefix = "APP_"` | starts every variable's name |
/// | `separator = "__"` | joins sections where a variable is shown; `_` and `__` are both read |
/// | `ignore_env = ["APP_HOOK_*"]` | variables with the prefix that are not settings |
/// | `file = "config.yaml"` | a file that may be absent; repeatable, and the later wins |
/// | `app = "name"` | reads `name/config.*` in the system's folder, then in the user's |
/// | `format = "toml"` | the format of a file whose name does not say |
/// | `config_env = "NAME"`, `profile_env = "NAME"` | variables that act as `--config` and `--profile` |
/// | `profile_tables` | a file's top-level tables are profiles |
/// | `expand` | `${NAME}` expands inside a file's values |
/// | `allow_file_secrets` | no warning for a secret in a settings file |
/// | `version`, `version = ".."` | a `--version` flag |
///
/// | on a field | meaning |
/// |---|---|
/// | doc comment, `description = ".."` | the description; its first paragraph is the summary |
/// | `category = ".."` | the group in help and menus |
/// | `default`, `default = value` | `Default::default()`, a literal, an array or any expression; a string is read as a source's text |
/// | `rename = "key"` | the key, in place of the field's name |
/// | `key_alias = "old"` | another key in the same section, with the variable that follows from it; repeatable |
/// | `env = "NAME"` | the variable's whole name |
/// | `alias = "NAME"` | one more whole variable name, with no prefix, and file key; repeatable |
/// | `flag = "name"`, `flag = false`, `short = 'p'` | its flag on the command line |
/// | `range = a..=b` | limits a number or a duration |
/// | `len = a..=b` | limits the characters of text, or the items of a list or map |
/// | `pattern = "regex"` | searched for in the text; anchor it to match the whole |
/// | `one_of = [..]` | the allowed values |
/// | `validate = path` | `fn(&T) -> Result<(), impl Display>` |
/// | `map = path` | `fn(T) -> T`, applied before the checks |
/// | `from_str`, `deserialize_with = path` | read through `FromStr`, or through a function as serde would |
/// | `absolute`, `absolute = "file"` | expand `~`, and join a relative path to the base folder, or to its file's |
/// | `allow_empty` | an empty variable is a value; an empty table switches an optional section on |
/// | `merge = "append"`, `merge = "replace"` | a list adds to the lower sources'; a map hides them |
/// | `secret` | never shown; a `SecretString` is secret unmarked |
/// | `per_user`, `per_user = false` | whether a user may override it |
/// | `deprecated = "advice"` | warn when it is set |
/// | `skip` | not a setting: its `default`, or else `Default::default()` |
/// | `flatten` | a section without a level of its own in keys |
/// | `nested`, `nested = false` | a section, or one value, where the type alone would be read otherwise |
///
/// A variant takes a doc comment or `description`, `default`, `rename`, `alias`, `rename_all` and `skip`.
///
/// A field without a default is required, unless it is an `Option`. Checks reach through `Option`,
/// and `range`, `pattern` and `one_of` apply to each item of a list. The manual's page
/// `attributes` has an example of every option.
#[proc_macro_derive(Settings, attributes(settings, serde))]
pub fn derive_settings(input: TokenStream) -> TokenStream {
    let input = syn::parse_macro_input!(input as syn::DeriveInput);
    let mut errors = errors::Errors::default();
    let mut model = model::Model::new(&input, &mut errors);
    check::check(&mut model, &mut errors);
    let mut output = errors.into_tokens();
    output.extend(expand::expand(&model));
    output.into()
}

#[doc(hidden)]
#[proc_macro]
pub fn manual(_: TokenStream) -> TokenStream {
    let failed = |error| syn::Error::new(proc_macro2::Span::call_site(), format!("cannot read the manual: {error}"));
    manual::modules().unwrap_or_else(|error| failed(error).into_compile_error()).into()
}

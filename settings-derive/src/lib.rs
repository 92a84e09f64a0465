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
mod model;

use proc_macro::TokenStream;

/// Makes a struct with named fields loadable. All options go in `#[settings(...)]`.
///
/// | on the struct | meaning |
/// |---|---|
/// | `prefix = "APP_"` | starts every variable's name |
/// | `file = "config.yaml"` | a file that may be absent; repeatable, and the later wins |
/// | `category = ".."` | the group of its fields in help and menus |
/// | `per_user` | a user may override its fields, secrets aside |
/// | `deny_unknown` | an unknown key is an error, not a warning |
/// | `validate = path` | `fn(&Self) -> Result<(), impl Display>`, for checks across fields |
/// | `crate = path` | where settings-core is, if the dependency is renamed |
///
/// | on a field | meaning |
/// |---|---|
/// | doc comment, `description = ".."` | the description; its first paragraph is the summary |
/// | `category = ".."` | the group in help and menus |
/// | `default`, `default = value` | `Default::default()`, a literal, an array or any expression; a string is read as a source's text |
/// | `env = "NAME"` | the variable's whole name |
/// | `alias = "NAME"` | one more whole variable name, and file key; repeatable |
/// | `rename = "key"` | the key, in place of the field's name |
/// | `range = a..=b` | limits a number or a duration |
/// | `len = a..=b` | limits the characters of text, or the items of a list or map |
/// | `pattern = "regex"` | searched for in the text; anchor it to match the whole |
/// | `one_of = [..]` | the allowed values |
/// | `validate = path` | `fn(&T) -> Result<(), impl Display>` |
/// | `map = path` | `fn(T) -> T`, applied before the checks |
/// | `from_str` | read through `FromStr` instead of `Deserialize` |
/// | `absolute` | expand `~`, and join a relative path to the base folder |
/// | `allow_empty` | an empty variable is a value |
/// | `secret` | never shown; a `SecretString` is secret unmarked |
/// | `per_user`, `per_user = false` | whether a user may override it |
/// | `deprecated = "advice"` | warn when it is set |
/// | `nested`, `flatten` | a section that derives `Settings`, with or without its own level in keys |
///
/// A field without a default is required, unless it is an `Option`. Checks reach through `Option`,
/// and `range`, `pattern` and `one_of` apply to each item of a list.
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

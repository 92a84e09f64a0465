//! Help, templates, a reference and JSON Schema, all from the schema.

mod documents;
mod drift;
pub(crate) mod entry;
mod env;
#[cfg(feature = "cli")]
mod flags;
pub(crate) mod help;
mod inherited;
mod json_schema;
pub(crate) mod manual;
mod markdown;
mod outline;
mod sample;
mod wrap;

pub(crate) use drift::assert_up_to_date;
use manual::Manual;

/// A document that can be generated from a declaration. See [`Settings::template`](crate::Settings::template).
///
/// ```
/// # use settings_core::Settings;
/// #[derive(Debug, Settings)]
/// #[settings(prefix = "APP_")]
/// struct Config {
///     /// Jobs run at the same time.
///     #[settings(default = 4, range = 1..=64)]
///     workers: u32,
/// }
///
/// assert!(Config::template(settings_core::Template::Toml).contains("workers = 4"));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Template {
    /// A `.env.example`. Defaults are commented out, so that a copy of it shadows no file.
    Env,
    /// A YAML file with the defaults, and no secrets.
    Yaml,
    /// A TOML file with the defaults, and no secrets.
    Toml,
    /// JSON Schema 2020-12 for a settings file, for editors.
    JsonSchema,
    /// A reference, with a table for each category.
    Markdown,
}

impl Template {
    pub(crate) fn render(self, manual: &Manual) -> String {
        match self {
            Self::Env => env::render(manual),
            Self::Yaml => documents::yaml(manual),
            Self::Toml => documents::toml(manual),
            Self::JsonSchema => json_schema::render(manual),
            Self::Markdown => markdown::render(manual),
        }
    }
}

/// The heading of the settings without a category.
const GENERAL: &str = "General";

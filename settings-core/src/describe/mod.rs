//! Help, templates, a reference and JSON Schema, all from the schema.

mod drift;
mod files;
pub(crate) mod help;
mod json_schema;
mod markdown;
mod wrap;

pub(crate) use drift::assert_up_to_date;

use crate::declare::{Field, Schema};
use crate::report::{printable, shorten};
use settings_read::value::Value;

/// A document that can be generated from a declaration. See [`Settings::template`](crate::Settings::template).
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
    pub(crate) fn render(self, schema: &Schema) -> String {
        match self {
            Self::Env => files::env(schema),
            Self::Yaml => files::yaml(schema),
            Self::Toml => files::toml(schema),
            Self::JsonSchema => json_schema::render(schema),
            Self::Markdown => markdown::render(schema),
        }
    }
}

/// The heading of the settings without a category.
const GENERAL: &str = "General";

/// The default as a person would type it; `None` if there is none to show.
fn shown_default(field: &Field) -> Option<String> {
    Some(match field.default()? {
        Value::Null | Value::Hidden => return None,
        Value::Text(text) if text.is_empty() || text.trim() != text => Value::Text(text).to_json(),
        value => value.to_string(),
    })
}

/// What holds when nothing sets it, for a setting with no default to show.
fn when_unset(schema: &Schema, field: &Field) -> String {
    match field.optional_section.map(|index| &*schema.sections[index].key) {
        None if field.needs_value() => "required".to_owned(),
        Some("") if field.needs_value() => "required once its section is used".to_owned(),
        Some(section) if field.needs_value() => format!("required once {section} is used"),
        _ if field.row.default.is_none() || field.plain_default() == Some(Value::Null) => "optional".to_owned(),
        _ => "has a default".to_owned(),
    }
}

/// Kind, limits and, unless the caller shows it, the default: `integer, 1 to 64; default: 4`.
fn facts(schema: &Schema, field: &Field, with_default: bool) -> String {
    let mut facts = vec![field.accepts()];
    facts.extend(field.secret.then(|| "secret".to_owned()));
    facts.extend(match shown_default(field) {
        Some(default) => with_default.then(|| format!("default: {}", shorten(&default, 200))),
        None => Some(when_unset(schema, field)),
    });
    facts.extend(
        field
            .deprecated
            .map(|advice| if advice.is_empty() { "deprecated".to_owned() } else { format!("deprecated: {advice}") }),
    );
    printable(&facts.join("; "))
}

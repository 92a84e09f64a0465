//! Help, templates, a reference and JSON Schema, all from the schema.

mod documents;
mod drift;
mod env;
pub(crate) mod help;
mod json_schema;
mod markdown;
mod wrap;

pub(crate) use drift::assert_up_to_date;

use crate::declare::table::Variant;
use crate::declare::tree::{Decl, Form, Label};
use crate::declare::{Field, Schema, doc_text};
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
            Self::Env => env::render(schema),
            Self::Yaml => documents::yaml(schema),
            Self::Toml => documents::toml(schema),
            Self::JsonSchema => json_schema::render(schema),
            Self::Markdown => markdown::render(schema),
        }
    }
}

/// The heading of the settings without a category.
const GENERAL: &str = "General";

/// The variables that set it. An alias within a member is only a key.
fn variables(schema: &Schema, field: &Field) -> Vec<String> {
    if schema.is_spread(field.decl) {
        let names = Some(field.decl.spread_keys()).filter(|names| !names.is_empty()).unwrap_or(&["<NAME>"]);
        return names.iter().filter_map(|name| schema.spread_variable(&schema.trail(field.decl), name)).collect();
    }
    let aliases = field.aliases().iter().copied().filter(|_| !field.decl.scope.in_member);
    [field.variable()].into_iter().chain(aliases).map(str::to_owned).collect()
}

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
    if !field.needs_value() {
        let is_null = field.plain_default().map_or(field.owner.default().is_none(), |default| default == Value::Null);
        return if is_null { "optional" } else { "has a default" }.to_owned();
    }
    let Some(condition) = field.condition.filter(|condition| variant_of(condition).is_none()) else {
        return "required".to_owned();
    };
    let in_list = || condition.parent.is_some_and(|parent| matches!(schema.decls[parent].form, Form::List(..)));
    match condition.label {
        Label::Member => format!("required in each {}", if in_list() { "item" } else { "entry" }),
        _ if schema.key_of(condition).is_empty() => "required once its section is used".to_owned(),
        _ => format!("required once {} is used", schema.key_of(condition)),
    }
}

fn variant_of(decl: &Decl) -> Option<&'static Variant> {
    if let Form::Record(level) = &decl.form { level.variant } else { None }
}

/// The variant that a setting belongs to, such as `storage.type is s3`.
fn only_when(schema: &Schema, field: &Field) -> Option<String> {
    let trail = schema.trail(field.owner);
    let (variant, decl) = trail.iter().rev().find_map(|(decl, _)| Some((variant_of(decl)?, decl)))?;
    let chooser =
        schema.fields().iter().find(|chooser| chooser.choice.is_some() && Some(chooser.owner.id) == decl.parent)?;
    Some(format!("{} is {}", if chooser.key().is_empty() { "the variant" } else { chooser.key() }, variant.name))
}

/// The variants that a setting chooses among, each with its doc comment; empty if none has one.
pub(crate) fn described_variants(field: &Field) -> Vec<(&'static str, String)> {
    let variants = field
        .choice
        .map_or_else(|| field.decl.leaf().map_or(&[][..], |leaf| leaf.variants()), |choice| choice.declared);
    let allowed = field.choices();
    let variants = variants.iter().filter(|variant| allowed.iter().any(|name| name.to_string() == variant.name));
    let described: Vec<_> = variants.map(|variant| (variant.name, doc_text(variant.doc))).collect();
    if described.iter().all(|(_, text)| text.is_empty()) { Vec::new() } else { described }
}

/// The first paragraph, on one line.
pub(crate) fn summary(text: &str) -> String {
    text.split("\n\n").next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A setting's description, then a line for each of its variants.
fn description(field: &Field) -> String {
    let line = |(name, text): (&str, String)| {
        let summary = text.split("\n\n").next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ");
        format!("- {name}: {summary}").trim_end_matches(": ").to_owned()
    };
    let variants: Vec<_> = described_variants(field).into_iter().map(line).collect();
    [field.description(), &variants.join("\n")].join("\n").trim().to_owned()
}

/// Kind, limits and, unless the caller shows it, the default: `integer, 1 to 64; default: 4`.
fn facts(schema: &Schema, field: &Field, with_default: bool) -> String {
    let is_spread = schema.is_spread(field.decl);
    let mut facts = vec![if is_spread { format!("read together as {}", field.type_name()) } else { field.accepts() }];
    facts.extend(field.is_secret().then(|| "secret".to_owned()));
    facts.extend(match shown_default(field) {
        Some(default) => with_default.then(|| format!("default: {}", shorten(&default, 200))),
        None => (!is_spread).then(|| when_unset(schema, field)),
    });
    facts.extend(only_when(schema, field).map(|variant| format!("only when {variant}")));
    facts.extend(
        field
            .deprecation()
            .map(|advice| if advice.is_empty() { "deprecated".to_owned() } else { format!("deprecated: {advice}") }),
    );
    printable(&facts.join("; "))
}

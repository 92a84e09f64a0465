//! Commented `.env`, YAML and TOML files that load back to the defaults.

use super::facts;
use super::wrap::push_wrapped;
use crate::declare::names::Target;
use crate::declare::table::defaults::Fallback;
use crate::declare::{Field, Schema};
use crate::report::printable;
use settings_read::syntax::quote::quote;
use settings_read::value::{Value, json_string};

const WIDTH: usize = 80;

/// Prose has two marks, and a setting that is commented out has one.
fn prose(out: &mut String, indent: &str, text: &str) {
    push_wrapped(out, &format!("{indent}## "), text, WIDTH);
}

fn gap(out: &mut String) {
    if !out.is_empty() {
        out.push('\n');
    }
}

/// The default, if a template can spell it whole.
fn example(field: &Field) -> Option<Value> {
    field.default().filter(|shown| {
        *shown != Value::Null && Some(shown.to_json()) == field.plain_default().map(|plain| plain.to_json())
    })
}

/// Whether writing the default out changes nothing. It would freeze a computed one, switch an
/// optional section on, or draw a deprecation warning.
fn is_live(field: &Field) -> bool {
    let literal = !matches!(field.row.default, Some(Fallback::Computed(_)));
    literal && field.optional_section.is_none() && !field.is_deprecated() && example(field).is_some()
}

pub(super) fn env(schema: &Schema) -> String {
    let mut out = String::new();
    prose(&mut out, "", schema.description());
    for category in schema.categories() {
        if let Some(name) = category.name() {
            out += &format!("\n## --- {} ---\n", printable(name));
        }
        for field in category.fields() {
            out.push('\n');
            prose(&mut out, "", field.description());
            prose(&mut out, "", &format!("[{}]", facts(schema, field, example(field).is_none())));
            let value = example(field)
                .map(|value| value.to_string())
                .map_or(String::new(), |text| quote(&text, text == "null"));
            // An empty variable is not set, so a required one can stand ready to be filled in.
            let mark = if field.is_required() && !field.row.rules.allow_empty { "" } else { "# " };
            for line in format!("{}={value}", field.variable).split('\n') {
                out.extend([mark, line, "\n"]);
            }
        }
    }
    out.trim_start().to_owned()
}

/// A file's keys at one level, with flattened sections spliced in.
pub(super) fn level(schema: &Schema, section: usize) -> Vec<(&str, Target)> {
    let mut entries = Vec::new();
    for &child in &schema.sections[section].children {
        match child {
            Target::Section(inner) if schema.sections[inner].declared.flatten => entries.extend(level(schema, inner)),
            _ => entries.push((schema.key_of(child).rsplit('.').next().unwrap_or_default(), child)),
        }
    }
    entries
}

fn key(name: &str) -> String {
    let bare = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    // Other readers of YAML would take these for a bool or for null.
    let special = settings_spelling::parse_bool(name).is_some() || name.eq_ignore_ascii_case("null");
    if bare && !special { name.to_owned() } else { json_string(name) }
}

fn setting(
    out: &mut String,
    schema: &Schema,
    field: &Field,
    indent: &str,
    assignment: &str,
    spell: fn(&Value) -> Option<String>,
) {
    gap(out);
    prose(out, indent, field.description());
    if field.secret {
        return prose(
            out,
            indent,
            &format!("`{}` is a secret: set {} in the environment or in .env.", field.key, field.variable),
        );
    }
    let value = example(field).and_then(|value| spell(&value));
    prose(out, indent, &format!("[{}]", facts(schema, field, value.is_none())));
    let mark = if is_live(field) && value.is_some() { "" } else { "# " };
    out.extend([format!("{indent}{mark}{assignment} {}", value.unwrap_or_default()).trim_end(), "\n"]);
}

pub(super) fn yaml(schema: &Schema) -> String {
    let mut out = String::new();
    prose(&mut out, "", schema.description());
    yaml_level(&mut out, schema, 0, "");
    out
}

fn yaml_level(out: &mut String, schema: &Schema, section: usize, indent: &str) {
    for (name, target) in level(schema, section) {
        match target {
            Target::Section(index) => {
                let inner = &schema.sections[index];
                gap(out);
                prose(out, indent, &inner.description);
                // `section:` alone is null to an editor, and would fail the JSON Schema.
                let mark = if schema.fields[inner.leaves.clone()].iter().any(is_live) { "" } else { "# " };
                out.extend([indent, mark, &key(name), ":\n"]);
                yaml_level(out, schema, index, &format!("{indent}  "));
            }
            Target::Leaf(index) | Target::SecretFile(index) => {
                setting(out, schema, &schema.fields[index], indent, &format!("{}:", key(name)), |value| {
                    Some(value.to_json())
                });
            }
        }
    }
}

pub(super) fn toml(schema: &Schema) -> String {
    let mut out = String::new();
    prose(&mut out, "", schema.description());
    for (index, section) in schema.sections.iter().enumerate().filter(|(index, section)| section.level == *index) {
        if index > 0 {
            out.push('\n');
            prose(&mut out, "", &section.description);
            out += &format!("[{}]\n", section.key.split('.').map(key).collect::<Vec<_>>().join("."));
        }
        for (name, target) in level(schema, index) {
            if let Target::Leaf(leaf) = target {
                setting(&mut out, schema, &schema.fields[leaf], "", &format!("{} =", key(name)), toml_value);
            }
        }
    }
    out.trim_start().to_owned()
}

/// `None` if the value holds a null, which TOML lacks.
fn toml_value(value: &Value) -> Option<String> {
    Some(match value {
        Value::Null => return None,
        Value::Integer(number) if i64::try_from(*number).is_ok() => number.to_string(),
        Value::Integer(_) | Value::LargeInteger(_) => json_string(&value.to_string()),
        Value::List(items) => format!("[{}]", items.iter().map(toml_value).collect::<Option<Vec<_>>>()?.join(", ")),
        Value::Map(entries) => {
            let pair = |(name, value): &(String, Value)| Some(format!("{} = {}", key(name), toml_value(value)?));
            format!("{{{}}}", entries.iter().map(pair).collect::<Option<Vec<_>>>()?.join(", "))
        }
        _ => value.to_json(),
    })
}

//! Commented YAML and TOML files that load back to the defaults.
//!
//! A collection shows one member, and an enum each variant, commented out.

use settings_read::value::{Value, json_string};

use super::wrap::push_wrapped;
use super::{description, facts, variant_of};
use crate::declare::table::defaults::Fallback;
use crate::declare::tree::{Decl, Form, Label};
use crate::declare::{Field, Schema};

const WIDTH: usize = 80;
/// The name of a map's sample entry.
const ENTRY: &str = "name";

/// Prose has two marks, and a setting that is commented out has one.
pub(super) fn prose(out: &mut String, indent: &str, text: &str) {
    push_wrapped(out, &format!("{indent}## "), text, WIDTH);
}

fn gap(out: &mut String) {
    if !out.is_empty() {
        out.push('\n');
    }
}

/// The default, if a template can spell it whole.
pub(super) fn example(field: &Field) -> Option<Value> {
    field.default().filter(|shown| {
        *shown != Value::Null && Some(shown.to_json()) == field.plain_default().map(|plain| plain.to_json())
    })
}

/// Whether writing the default out changes nothing. It would freeze a computed one, switch an
/// optional section on, or draw a deprecation warning.
fn is_live(field: &Field) -> bool {
    let literal = !matches!(field.owner.row.default, Some(Fallback::Computed(_)));
    let is_value = field.decl.leaf().is_some() && field.decl.label != Label::Flat;
    // A list that appends would get its default twice.
    let is_plain = literal && is_value && field.decl.row.rules.merge.is_none();
    is_plain && field.condition.is_none() && !field.is_deprecated() && example(field).is_some()
}

/// What stands under a section's key, with flattened sections and the variants of an enum spliced in.
fn level(schema: &Schema, section: &'static Decl) -> Vec<&'static Decl> {
    let ids = match &section.form {
        Form::Record(level) => level.children.clone(),
        Form::Enum(choice) => choice.tag.iter().chain(&choice.variants).copied().collect(),
        Form::List(_, member) | Form::Map(_, _, member) => vec![*member],
        _ => Vec::new(),
    };
    let decls = schema.decls;
    let spliced = |decl: &'static Decl| match (decl.label, &decl.form) {
        (Label::Flat, Form::Leaf(_)) => Vec::from_iter(schema.is_spread(decl).then_some(decl)),
        (Label::Flat, _) => level(schema, decl),
        // A bare variant is written as its name alone.
        (_, Form::Record(level)) if level.variant.is_some() && level.children.is_empty() => Vec::new(),
        _ => vec![decl],
    };
    ids.into_iter().flat_map(|id| spliced(&decls[id])).collect()
}

fn is_item(schema: &Schema, decl: &Decl) -> bool {
    decl.label == Label::Member && decl.parent.is_some_and(|parent| matches!(schema.decls[parent].form, Form::List(..)))
}

/// The setting that is written as one value here, if it is one.
fn as_value<'s>(schema: &'s Schema, decl: &'static Decl) -> Option<&'s Field> {
    let wrapped = if let Form::Record(level) = &decl.form { level.wrapped() } else { None };
    schema.field_of(wrapped.map_or(decl, |id| &schema.decls[id])).filter(|_| level(schema, decl).is_empty())
}

fn has_live(schema: &Schema, section: &'static Decl) -> bool {
    schema.subtree(section).iter().filter_map(|decl| schema.field_of(decl)).any(is_live)
}

fn key_of(decl: &Decl) -> String {
    key(if let Label::Key(name) = decl.label { name } else { ENTRY })
}

fn key(name: &str) -> String {
    let bare = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    // Other readers of YAML would take these for a bool or for null.
    let special = settings_spelling::parse_bool(name).is_some() || name.eq_ignore_ascii_case("null");
    if bare && !special { name.to_owned() } else { json_string(name) }
}

/// The prose above a section: its description, and for a collection or an enum its limits.
fn heading(out: &mut String, schema: &Schema, section: &'static Decl, indent: &str) {
    match schema.field_of(section) {
        Some(field) => {
            prose(out, indent, &description(field));
            prose(out, indent, &format!("[{}]", facts(schema, field, true)));
        }
        // An enum's description stands at its tag, and a variant's at the enum.
        None if matches!(section.form, Form::Enum(_)) || variant_of(section).is_some() => {}
        None => prose(out, indent, &schema.description_of(section)),
    }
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
    prose(out, indent, &description(field));
    if field.is_secret() {
        let advice = format!("`{}` is a secret: set {} in the environment or in .env.", field.key, field.variable);
        return prose(out, indent, &advice);
    }
    let value = example(field).and_then(|value| spell(&value));
    prose(out, indent, &format!("[{}]", facts(schema, field, value.is_none())));
    let mark = if is_live(field) && value.is_some() { "" } else { "# " };
    out.extend([format!("{indent}{mark}{assignment} {}", value.unwrap_or_default()).trim_end(), "\n"]);
}

/// The keys of a flattened leaf, commented out. `mark` follows each.
fn spread(out: &mut String, schema: &Schema, field: &Field, indent: &str, mark: &str) {
    gap(out);
    prose(out, indent, &description(field));
    prose(out, indent, &format!("[{}]", facts(schema, field, true)));
    let names = Some(field.decl.spread_keys()).filter(|names| !names.is_empty()).unwrap_or(&[ENTRY]);
    out.extend(names.iter().map(|name| format!("{indent}# {}{mark}\n", key(name))));
}

pub(super) fn yaml(schema: &Schema) -> String {
    let mut out = String::new();
    prose(&mut out, "", schema.description());
    yaml_level(&mut out, schema, schema.root(), "");
    out
}

fn yaml_level(out: &mut String, schema: &Schema, section: &'static Decl, indent: &str) {
    for decl in level(schema, section) {
        let start = if is_item(schema, decl) { "-".to_owned() } else { format!("{}:", key_of(decl)) };
        if let Some(field) = as_value(schema, decl) {
            match schema.is_spread(decl) {
                true => spread(out, schema, field, indent, ":"),
                false => setting(out, schema, field, indent, &start, |value| Some(value.to_json())),
            }
            continue;
        }
        gap(out);
        heading(out, schema, decl, indent);
        // `section:` alone is null to an editor, and would fail the JSON Schema.
        out.extend([indent, if has_live(schema, decl) { "" } else { "# " }, &start, "\n"]);
        yaml_level(out, schema, decl, &format!("{indent}  "));
    }
}

pub(super) fn toml(schema: &Schema) -> String {
    let mut out = String::new();
    prose(&mut out, "", schema.description());
    toml_level(&mut out, schema, schema.root(), "");
    out.trim_start().to_owned()
}

/// A table's own values must come before the tables within it.
fn toml_level(out: &mut String, schema: &Schema, section: &'static Decl, path: &str) {
    let (values, tables): (Vec<_>, Vec<_>) =
        level(schema, section).into_iter().partition(|decl| as_value(schema, decl).is_some());
    for decl in values.into_iter().filter(|decl| !is_item(schema, decl)) {
        match as_value(schema, decl) {
            Some(field) if schema.is_spread(decl) => spread(out, schema, field, "", " ="),
            Some(field) => setting(out, schema, field, "", &format!("{} =", key_of(decl)), toml_value),
            None => {}
        }
    }
    for decl in tables {
        let path = match path {
            _ if is_item(schema, decl) => path.to_owned(),
            "" => key_of(decl),
            _ => format!("{path}.{}", key_of(decl)),
        };
        out.push('\n');
        heading(out, schema, decl, "");
        // An empty table makes an entry or an item, chooses a variant, and switches on what allows that.
        let is_inert = |decl: &Decl| {
            let is_switch = schema.takes_empty_table(decl) && (decl.is_optional() || decl.row.default.is_some());
            decl.label != Label::Member && variant_of(decl).is_none() && !is_switch
        };
        let mark = if schema.trail(decl).iter().all(|(above, _)| is_inert(above)) { "" } else { "# " };
        match decl.form {
            _ if is_item(schema, decl) => *out += &format!("{mark}[[{path}]]\n"),
            Form::List(..) | Form::Map(..) => {}
            Form::Enum(ref choice) if choice.tag.is_none() => {
                let has_values = level(schema, decl).into_iter().any(|variant| as_value(schema, variant).is_some());
                out.extend(has_values.then(|| format!("# [{path}]\n")));
            }
            _ => *out += &format!("{mark}[{path}]\n"),
        }
        toml_level(out, schema, decl, &path);
    }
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

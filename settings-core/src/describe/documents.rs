//! Commented YAML and TOML files that load back to the defaults.

use settings_read::value::{Value, json_string};

use super::entry::Entry;
use super::manual::{Manual, variant_of};
use super::outline::{self, Name, Node};
use super::sample::{self, NAME};
use super::wrap::push_wrapped;
use crate::declare::Schema;
use crate::declare::tree::{Decl, Form, Label};

const WIDTH: usize = 80;
/// The profile that is always read, where a file's top-level tables are profiles.
const PROFILE: &str = "default";

/// Prose has two marks, and a setting that is commented out has one.
pub(super) fn prose(out: &mut String, indent: &str, text: &str) {
    push_wrapped(out, &format!("{indent}## "), text.trim_start_matches('\n'), WIDTH);
}

fn key(name: &str) -> String {
    let bare = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    // Other readers of YAML would take these for a bool or for null.
    let special = settings_spelling::parse_bool(name).is_some() || name.eq_ignore_ascii_case("null");
    if bare && !special { name.to_owned() } else { json_string(name) }
}

/// A node's key as it is written, if it has one.
fn key_of(node: &Node) -> Option<String> {
    let Name::Key(name) = node.name else { return None };
    Some(if node.decl.label == Label::Member && name == sample::NUMBER { name.to_owned() } else { key(name) })
}

struct Document<'m> {
    manual: &'m Manual,
    out: String,
    /// Whether the last lines head what comes next, with no gap.
    is_heading: bool,
    /// A value in this format, if it has a way to write it.
    spell: fn(&Value) -> Option<String>,
}

impl<'m> Document<'m> {
    fn new(manual: &'m Manual, spell: fn(&Value) -> Option<String>) -> Self {
        let mut document = Self { manual, out: String::new(), is_heading: false, spell };
        prose(&mut document.out, "", manual.schema.description());
        if manual.has_members() {
            document.gap();
            let legend = format!(
                "Each list or map of sections shows one member, commented out. Copy it for each that you need, with a \
                 name of your own in place of {NAME}."
            );
            prose(&mut document.out, "", &legend);
        }
        if manual.schema.table.program.profile_tables {
            document.gap();
            let legend = "The top level holds profiles: `default`, then the one that is chosen, then `global`.";
            prose(&mut document.out, "", legend);
        }
        document
    }

    fn gap(&mut self) {
        if !std::mem::take(&mut self.is_heading) && !self.out.is_empty() {
            self.out.push('\n');
        }
    }

    fn line(&mut self, indent: &str, is_live: bool, text: &str) {
        self.out.extend([indent, if is_live { "" } else { "# " }, text.trim_end(), "\n"]);
    }

    fn tell(&mut self, node: &Node, indent: &str, with_default: bool) {
        let texts =
            node.entry.as_ref().map_or_else(|| vec![node.description.clone()], |entry| entry.texts(with_default));
        texts.iter().for_each(|text| prose(&mut self.out, indent, text));
        let aliases = node.decl.row.rules.key_aliases;
        if node.entry.is_none() && !aliases.is_empty() {
            prose(&mut self.out, indent, &format!("[also written {}]", aliases.join(" or ")));
        }
        if node.untagged().is_some() && !node.children.is_empty() {
            prose(&mut self.out, indent, "Give one variant: its name alone, or its settings under its name.");
        }
        let is_switch = matches!(node.decl.form, Form::Record(_)) && node.decl.is_optional();
        if is_switch && self.manual.schema.takes_empty_table(node.decl) {
            prose(&mut self.out, indent, "Even an empty table, `{}`, switches it on.");
        }
    }

    /// `start` is what stands before the value.
    fn setting(&mut self, node: &Node, entry: &Entry, indent: &str, start: &str) {
        let program = self.manual.schema.table.program;
        self.gap();
        if node.name == Name::Nothing {
            return self.tell(node, indent, true);
        }
        let secret_variable = entry.variables.first().filter(|_| entry.is_secret());
        if let Some(variable) = secret_variable.filter(|_| !program.allow_file_secrets) {
            prose(&mut self.out, indent, &entry.meanings[0].text());
            let key = &entry.key;
            return prose(
                &mut self.out,
                indent,
                &format!("`{key}` is a secret: set {variable} in the environment or in .env."),
            );
        }
        let value = entry.example.clone().and_then(|mut value| {
            if program.expand == Some(true) {
                value.edit_texts(&mut |text| *text = text.replace("${", "$${"));
            }
            (self.spell)(&value)
        });
        self.tell(node, indent, value.is_none());
        if let Some(variable) = secret_variable {
            prose(&mut self.out, indent, &format!("To keep it out of this file, set {variable}."));
        }
        self.line(indent, node.is_live && value.is_some(), &format!("{start} {}", value.unwrap_or_default()));
    }

    fn yaml_level(&mut self, nodes: &[Node], indent: &str) {
        for node in nodes {
            let start = key_of(node).map_or_else(|| "-".to_owned(), |key| key + ":");
            if let Some(entry) = node.entry.as_ref().filter(|_| node.is_value()) {
                self.setting(node, entry, indent, &start);
                continue;
            }
            self.gap();
            self.tell(node, indent, true);
            // `section:` alone is null to an editor, and would fail the JSON Schema.
            self.line(indent, node.has_live(), &start);
            self.yaml_level(&node.children, &format!("{indent}  "));
        }
    }

    /// A table's own values must come before the tables within it.
    fn toml_level(&mut self, nodes: &[Node], path: &str) {
        for node in nodes.iter().filter(|node| is_assigned(node)) {
            let start = key_of(node).unwrap_or_default() + " =";
            node.entry.iter().for_each(|entry| self.setting(node, entry, "", &start));
        }
        for node in nodes.iter().filter(|node| !node.is_value() && !holds_lists(node)) {
            let path = match key_of(node) {
                Some(key) if path.is_empty() => key,
                Some(key) => format!("{path}.{key}"),
                None => path.to_owned(),
            };
            self.gap();
            match key_of(node).filter(|_| is_assigned(node)) {
                Some(key) => {
                    prose(&mut self.out, "", &format!("In place of `{key} =` above, a variant with settings:"))
                }
                None => self.tell(node, "", true),
            }
            let schema = self.manual.schema;
            let is_live = schema.trail(node.decl).iter().all(|(above, _)| is_inert(schema, above));
            let is_implied = matches!(node.decl.form, Form::List(..) | Form::Map(..)) || node.untagged().is_some();
            if node.name == Name::Item {
                self.line("", false, &format!("[[{path}]]"));
            } else if !is_implied || node.children.iter().any(is_assigned) {
                self.line("", is_live && !is_implied, &format!("[{path}]"));
            } else {
                self.is_heading = true;
            }
            self.toml_level(&node.children, &path);
        }
    }
}

/// Whether TOML has a `key = value` for it. An enum with bare variants has tables as well.
fn is_assigned(node: &Node) -> bool {
    let has_bare =
        node.untagged().is_some_and(|variants| variants.iter().any(|variant| variant.record.rows.is_empty()));
    node.name != Name::Item && node.entry.is_some() && (node.is_value() || has_bare || holds_lists(node))
}

/// TOML has no header for a list within a list.
fn holds_lists(node: &Node) -> bool {
    node.children.iter().any(|child| child.name == Name::Item && matches!(child.decl.form, Form::List(..)))
}

/// An empty table makes an entry or an item, chooses a variant, and switches on what allows that.
fn is_inert(schema: &Schema, decl: &Decl) -> bool {
    let is_switch = schema.takes_empty_table(decl) && (decl.is_optional() || decl.row.default.is_some());
    decl.label != Label::Member && variant_of(decl).is_none() && !is_switch
}

pub(super) fn yaml(manual: &Manual) -> String {
    let (mut document, nodes) = (Document::new(manual, |value| Some(value.to_json())), outline::of(manual));
    let in_profile = manual.schema.table.program.profile_tables;
    if in_profile {
        document.line("", nodes.iter().any(Node::has_live), &format!("{PROFILE}:"));
    }
    document.yaml_level(&nodes, if in_profile { "  " } else { "" });
    document.out
}

pub(super) fn toml(manual: &Manual) -> String {
    let mut document = Document::new(manual, toml_value);
    let in_profile = manual.schema.table.program.profile_tables;
    if in_profile {
        document.line("", true, &format!("[{PROFILE}]"));
    }
    document.toml_level(&outline::of(manual), if in_profile { PROFILE } else { "" });
    document.out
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

//! The flags themselves.

use std::ffi::OsString;

use clap::{Arg, ArgAction, Command, value_parser};

use crate::declare::{Field, Kind, Schema};
use crate::describe::{Template, help};
use settings_read::shape::Shape;

pub(super) const CONFIG: &str = "config";
pub(super) const ENV_FILE: &str = "env-file";
pub(super) const PROFILE: &str = "profile";
pub(super) const CHECK: &str = "check-config";
pub(super) const EXPLAIN: &str = "explain-config";
pub(super) const TEMPLATE: &str = "config-template";

pub(super) const TEMPLATES: [(&str, Template); 5] = [
    ("env", Template::Env),
    ("yaml", Template::Yaml),
    ("toml", Template::Toml),
    ("json-schema", Template::JsonSchema),
    ("markdown", Template::Markdown),
];

/// Each with the name of its value, if it takes one, and its help.
const BUILTINS: [(&str, Option<&str>, &str); 6] = [
    (CONFIG, Some("FILE"), "Read a YAML, TOML or JSON file, above the others"),
    (ENV_FILE, Some("FILE"), "Read this .env file instead of looking for one"),
    (PROFILE, Some("NAME"), "Also read config.NAME.yaml and .env.NAME"),
    (CHECK, None, "Check the settings and exit, with status 0 or 2"),
    (EXPLAIN, None, "Print each value with its origin, and exit"),
    (TEMPLATE, Some("FORMAT"), "Print a template and exit: env, yaml, toml, json-schema or markdown"),
];

/// Ids have a space in them, so they cannot be the application's.
pub(super) fn setting_id(field: &Field) -> String {
    format!("setting {}", field.key)
}

pub(super) fn builtin_id(name: &str) -> String {
    format!("settings --{name}")
}

/// The built-in flags whose names no setting has taken.
pub(super) fn builtins(schema: &Schema) -> impl Iterator<Item = (&'static str, Option<&'static str>, &'static str)> {
    BUILTINS.into_iter().filter(|(name, ..)| !takes(schema, name))
}

/// The settings that have a flag. Variants that share a key share its flag.
pub(super) fn flagged(schema: &Schema) -> impl Iterator<Item = (&Field, String)> {
    let mut keys = std::collections::HashSet::new();
    schema
        .fields()
        .iter()
        .filter_map(|field| Some((field, schema.flag(field)?)))
        .filter(move |(field, _)| keys.insert(field.key()))
}

pub(super) fn takes(schema: &Schema, name: &str) -> bool {
    flagged(schema).any(|(_, flag)| flag == name)
}

/// What stands for a flag's value in help; `None` for a bool.
pub(super) fn value_name(field: &Field) -> Option<&'static str> {
    Some(match field.kind() {
        Kind::Bool => return None,
        Kind::Integer | Kind::Float => "NUMBER",
        Kind::Text => "TEXT",
        Kind::Path => "PATH",
        Kind::Duration => "DURATION",
        Kind::Choice => "CHOICE",
        Kind::List => "LIST",
        Kind::Map => "MAP",
        Kind::Other => "VALUE",
    })
}

/// A name that the command has already stays the command's.
pub(crate) fn add_flags(schema: &Schema, mut command: Command) -> Command {
    let mut taken: Vec<String> = command
        .get_arguments()
        .flat_map(|arg| arg.get_long().into_iter().chain(arg.get_all_aliases().into_iter().flatten()))
        .map(str::to_owned)
        .collect();
    taken.extend((!command.is_disable_help_flag_set()).then(|| "help".to_owned()));
    taken.extend((!command.is_disable_version_flag_set()).then(|| "version".to_owned()));
    let settings = flagged(schema).map(|(field, flag)| setting(schema, field, flag));
    for arg in settings.chain(builtins(schema).map(builtin)) {
        let long = arg.get_long().unwrap_or_default().to_owned();
        if !taken.contains(&long) && !long.starts_with('-') {
            taken.push(long);
            command = command.arg(arg);
        }
    }
    command
}

fn setting(schema: &Schema, field: &Field, flag: String) -> Arg {
    let arg = Arg::new(setting_id(field))
        .long(flag)
        .action(ArgAction::Append)
        .value_parser(value_parser!(OsString))
        .help(help::brief(schema, field))
        .long_help(help::full(schema, field))
        .help_heading(field.decl.scope.category.unwrap_or("Settings"));
    match value_name(field) {
        // With `=` required, `--debug` never swallows the word after it.
        None => arg.value_name("BOOL").num_args(0..=1).require_equals(true).default_missing_value("true"),
        Some(name) => {
            let numeric = matches!(field.shape.item(), Shape::Integer { .. } | Shape::Float | Shape::Duration);
            arg.value_name(name)
                .allow_negative_numbers(true)
                .allow_hyphen_values(numeric && matches!(field.kind(), Kind::List | Kind::Duration))
        }
    }
}

fn builtin((name, value, help): (&'static str, Option<&'static str>, &'static str)) -> Arg {
    let arg = Arg::new(builtin_id(name)).long(name).help(help).help_heading("Configuration");
    match value {
        None => arg.action(ArgAction::SetTrue),
        Some(value) if name == TEMPLATE => {
            arg.value_name(value).value_parser(TEMPLATES.map(|(name, _)| name)).hide_possible_values(true)
        }
        Some(value) => arg.value_name(value).action(ArgAction::Append).value_parser(value_parser!(OsString)),
    }
}

//! Which flags there are, and each as clap's argument.

use std::collections::HashSet;

use clap::builder::PossibleValue;
use clap::{Arg, ArgAction, ValueHint};
use settings_read::shape::Shape;

use super::given::Unchecked;
use crate::declare::{Field, Kind, Schema};
use crate::describe::Template;
use crate::describe::entry::{Entry, described_variants, summary};
use crate::describe::manual::Manual;

pub(super) const TEMPLATES: [(&str, Template); 5] = [
    ("env", Template::Env),
    ("yaml", Template::Yaml),
    ("toml", Template::Toml),
    ("json-schema", Template::JsonSchema),
    ("markdown", Template::Markdown),
];

/// A flag that is no one setting's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    Config,
    EnvFile,
    Profile,
    Set,
    Check,
    Explain,
    Template,
}

impl Builtin {
    const ALL: [Self; 7] =
        [Self::Config, Self::EnvFile, Self::Profile, Self::Set, Self::Check, Self::Explain, Self::Template];

    /// Its name, the name of its value if it takes one, and its help.
    fn usage(self) -> (&'static str, Option<&'static str>, &'static str) {
        match self {
            Self::Config => ("config", Some("FILE"), "Read a YAML, TOML or JSON file, above the others"),
            Self::EnvFile => ("env-file", Some("FILE"), "Read this .env file instead of looking for one"),
            Self::Profile => ("profile", Some("NAME"), "Also read config.NAME.yaml and .env.NAME"),
            Self::Set => ("set", Some("PATH=VALUE"), "Set any setting but a secret, by its key"),
            Self::Check => ("check-config", None, "Check the settings and exit, with status 0 or 2"),
            Self::Explain => ("explain-config", None, "Print each value with its origin, and exit"),
            Self::Template => (
                "config-template",
                Some("FORMAT"),
                "Print a template and exit: env, yaml, toml, json-schema or markdown",
            ),
        }
    }

    pub(super) fn help(self, schema: &Schema) -> String {
        let program = schema.table.program;
        let (text, variable) = match self {
            Self::Profile if program.profile_tables => {
                ("Also read this profile's tables and files", program.profile_env)
            }
            Self::Profile => (self.usage().2, program.profile_env),
            Self::Config => (self.usage().2, program.config_env),
            _ => (self.usage().2, None),
        };
        variable.map_or_else(|| text.to_owned(), |variable| format!("{text} [variable: {variable}]"))
    }
}

/// What a flag is for.
#[derive(Clone, Copy)]
pub(super) enum Purpose {
    /// Of the variants that share a key, and so its flag, this is the first's setting.
    Setting(&'static Field),
    Builtin(Builtin),
}

pub(super) struct Flag {
    pub(super) purpose: Purpose,
    pub(super) long: String,
    pub(super) short: Option<char>,
}

/// The settings' flags, then the built-in ones whose names no setting has taken.
pub(super) fn flags(schema: &'static Schema) -> Vec<Flag> {
    let setting = |field: &'static Field| {
        Some(Flag { purpose: Purpose::Setting(field), long: schema.flag(field)?, short: field.owner.row.rules.short })
    };
    let builtin =
        |builtin: Builtin| Flag { purpose: Purpose::Builtin(builtin), long: builtin.usage().0.into(), short: None };
    let mut flags: Vec<_> = schema.fields().iter().filter_map(setting).chain(Builtin::ALL.map(builtin)).collect();
    // Of two that want a name, the first has it.
    let (mut longs, mut shorts) = (HashSet::new(), HashSet::new());
    flags.retain(|flag| !flag.long.is_empty() && !flag.long.starts_with('-') && longs.insert(flag.long.clone()));
    flags.iter_mut().for_each(|flag| flag.short = flag.short.filter(|short| shorts.insert(*short)));
    flags
}

impl Flag {
    /// Ids have a space in them, so they cannot be the application's.
    pub(super) fn id(&self) -> String {
        match self.purpose {
            // Variants that share a key may each name its flag.
            Purpose::Setting(field) if field.decl.scope.in_variant => {
                format!("setting {} --{}", field.key(), self.long)
            }
            Purpose::Setting(field) => format!("setting {}", field.key()),
            Purpose::Builtin(_) => format!("settings --{}", self.long),
        }
    }

    /// The id of its copies in subcommands.
    pub(super) fn later_id(&self) -> String {
        format!("{} after a subcommand", self.id())
    }

    /// Whether it sets this entry.
    pub(super) fn sets(&self, entry: &Entry) -> bool {
        matches!(self.purpose, Purpose::Setting(field) if field.key() == entry.key)
    }

    pub(super) fn is(&self, builtin: Builtin) -> bool {
        matches!(self.purpose, Purpose::Builtin(own) if own == builtin)
    }

    /// Whether each use counts, and not only the last.
    pub(super) fn adds_up(&self) -> bool {
        match self.purpose {
            Purpose::Setting(field) => matches!(field.kind(), Kind::List | Kind::Map),
            Purpose::Builtin(builtin) => matches!(builtin, Builtin::Config | Builtin::EnvFile | Builtin::Set),
        }
    }

    /// What stands for its value in help; `None` for a switch.
    pub(super) fn value_name(&self, schema: &Schema) -> Option<&'static str> {
        let field = match self.purpose {
            Purpose::Setting(field) => field,
            Purpose::Builtin(builtin) => return builtin.usage().1,
        };
        Some(match field.kind() {
            kind if schema.namesakes(field).any(|other| other.kind() != kind) => "VALUE",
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

    /// The argument without its help, which only a command that clap draws needs.
    pub(super) fn bare_arg(&self, schema: &Schema) -> Arg {
        let arg = Arg::new(self.id()).long(self.long.clone()).short(self.short).action(ArgAction::Append);
        let arg = arg.value_parser(Unchecked(self.purpose));
        if self.is(Builtin::Check) || self.is(Builtin::Explain) {
            return arg.num_args(0).default_missing_value("");
        }
        // Our own help names the choices.
        let arg = arg.hide_possible_values(true).value_hint(self.hint());
        match (self.purpose, self.value_name(schema)) {
            (Purpose::Builtin(_), Some(name)) => arg.value_name(name),
            // With `=` required, `--debug` never swallows the word after it.
            (_, None) => arg.value_name("BOOL").num_args(0..=1).require_equals(true).default_missing_value("true"),
            (Purpose::Setting(field), Some(name)) => {
                let numeric = matches!(field.shape.item(), Shape::Integer { .. } | Shape::Float | Shape::Duration);
                arg.value_name(name)
                    .allow_negative_numbers(true)
                    .allow_hyphen_values(numeric && matches!(field.kind(), Kind::List | Kind::Duration))
            }
        }
    }

    pub(super) fn arg(&self, manual: &Manual) -> Arg {
        let schema = manual.schema;
        let arg = self.bare_arg(schema);
        match self.purpose {
            Purpose::Setting(field) => {
                let entry = manual.entry(field);
                arg.help(entry.brief()).long_help(entry.full()).help_heading(field.category().unwrap_or("Settings"))
            }
            Purpose::Builtin(builtin) => arg.help(builtin.help(schema)).help_heading("Configuration"),
        }
    }

    /// Without a hint, a shell offers file names for everything.
    fn hint(&self) -> ValueHint {
        match self.purpose {
            Purpose::Builtin(Builtin::Config | Builtin::EnvFile) => ValueHint::FilePath,
            Purpose::Setting(field) if *field.shape.item() == Shape::Path => ValueHint::AnyPath,
            _ => ValueHint::Other,
        }
    }
}

impl Purpose {
    /// What a shell may offer as the value.
    pub(super) fn choices(self) -> Vec<PossibleValue> {
        match self {
            Self::Builtin(Builtin::Template) => TEMPLATES.map(|(name, _)| PossibleValue::new(name)).into(),
            Self::Builtin(_) => Vec::new(),
            Self::Setting(field) => {
                let described = described_variants(field);
                let choice = |name: String| {
                    let text = described.iter().find(|(variant, _)| *variant == name);
                    let summary = text.map(|(_, text)| summary(text));
                    summary.into_iter().fold(PossibleValue::new(name), PossibleValue::help)
                };
                field.choices().iter().map(|value| choice(value.to_string())).collect()
            }
        }
    }
}

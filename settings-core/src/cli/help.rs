//! The help that clap cannot draw: all of it for a program with only our flags, and the settings that have no flag.

use std::io::IsTerminal;

use super::args::{Builtin, Flag, Purpose};
use crate::declare::Schema;
use crate::describe::entry::Entry;
use crate::describe::help::{Page, Style};
use crate::describe::manual::Manual;
use crate::report::{colour_allowed, printable};

/// What a program prints in place of running.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Request {
    Summary,
    Everything,
    Version(&'static str),
}

impl Request {
    /// The flags that ask for each, but for the names that settings have taken.
    pub(super) fn available(schema: &Schema, flags: &[Flag]) -> Vec<(&'static str, Self)> {
        let is_free = |name: &str| {
            let has_it = |flag: &Flag| {
                name == format!("--{}", flag.long) || flag.short.is_some_and(|short| name == format!("-{short}"))
            };
            !flags.iter().any(has_it)
        };
        let mut all = vec![
            ("-h", if is_free("--help") { Self::Summary } else { Self::Everything }),
            ("--help", Self::Everything),
        ];
        let version = schema.table.program.version.map(Self::Version);
        all.extend(version.into_iter().flat_map(|version| [("-V", version), ("--version", version)]));
        all.retain(|(name, _)| is_free(name));
        all
    }
}

/// Where the second column starts, unless a name is too long for it.
fn column<'n>(names: impl Iterator<Item = &'n String>) -> usize {
    const MAX: usize = 36;
    names.map(|name| name.len() + 4).filter(|&column| column <= MAX).max().unwrap_or(MAX)
}

fn usage(schema: &Schema, flag: &Flag) -> String {
    let short = flag.short.map(|short| format!("-{short}, ")).unwrap_or_default();
    let value = flag.value_name(schema).map(|value| format!(" <{value}>")).unwrap_or_default();
    format!("{short}--{}{value}", flag.long)
}

pub(super) fn standalone(manual: &Manual, flags: &[Flag], program: &str, full: bool) -> String {
    let schema = manual.schema;
    let width =
        std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()).unwrap_or(80usize).clamp(50, 100);
    let is_bold = std::io::stdout().is_terminal() && colour_allowed();
    let bold = || if is_bold { Style("\x1b[1m".into(), "\x1b[0m".into()) } else { Style::default() };
    let mut page = Page { out: String::new(), width, headings: bold(), names: bold() };
    let description = schema.description();
    page.paragraph(if full { description } else { description.split("\n\n").next().unwrap_or_default() });
    page.paragraph(&format!("Usage: {program} [FLAGS]"));

    let flag_of = |entry: &Entry| flags.iter().find(|flag| flag.sets(entry)).map(|flag| usage(schema, flag));
    let mut categories = manual.categories();
    categories.iter_mut().for_each(|(_, entries)| entries.retain(|entry| flag_of(entry).is_some()));
    categories.retain(|(_, entries)| !entries.is_empty());
    let builtins = builtins(schema, flags);
    let names: Vec<_> = flags.iter().map(|flag| usage(schema, flag)).collect();
    let column = column(names.iter().chain(builtins.iter().map(|(name, _)| name)));
    if full {
        page.paragraph(
            "A flag outranks a variable, which outranks .env and then the files. Turn a bool off with --name=false.",
        );
        page.categories(&categories, &|page, entry| page.setting(entry, flag_of(entry)));
    } else {
        page.categories(&categories, &|page, entry| {
            page.row(&flag_of(entry).unwrap_or_default(), &entry.brief(), column)
        });
    }
    let set = flags.iter().find(|flag| flag.is(Builtin::Set)).map(|flag| &*flag.long);
    unflagged(&mut page, manual, flags, set, full);
    page.heading("Configuration");
    builtins.iter().for_each(|(name, help)| page.row(name, help, column));
    page.finish()
}

/// The usage and the help of each flag that is no setting's.
fn builtins(schema: &Schema, flags: &[Flag]) -> Vec<(String, String)> {
    let row = |flag: &Flag| match flag.purpose {
        Purpose::Builtin(builtin) => Some((usage(schema, flag), builtin.help(schema))),
        Purpose::Setting(_) => None,
    };
    let mut rows: Vec<_> = flags.iter().filter_map(row).collect();
    let (versions, helps): (Vec<_>, Vec<_>) =
        Request::available(schema, flags).into_iter().partition(|(_, request)| matches!(request, Request::Version(_)));
    let help = if helps.len() == 2 { "Print a summary (-h), or everything (--help)" } else { "Print this help" };
    for (requests, help) in [(helps, help), (versions, "Print the version")] {
        let names: Vec<_> = requests.iter().map(|(name, _)| *name).collect();
        rows.extend((!names.is_empty()).then(|| (names.join(", "), help.to_owned())));
    }
    rows
}

/// Lists the settings that none of `flags` sets, with the secrets apart. `set` is the name of `--set`, if there is one.
pub(super) fn unflagged(page: &mut Page, manual: &Manual, flags: &[Flag], set: Option<&str>, full: bool) {
    let entries = manual.categories().into_iter().flat_map(|(_, entries)| entries);
    let entries = entries.filter(|entry| !flags.iter().any(|flag| flag.sets(entry)));
    let (secrets, mut others): (Vec<_>, Vec<_>) = entries.partition(Entry::is_secret);
    // A summary has a list or map, but not what each of its members holds.
    others.retain(|entry| full || !entry.field.decl.scope.in_member);

    if !others.is_empty() {
        page.heading(
            &set.map_or("Without a flag".to_owned(), |set| {
                format!("Without a flag (use a file, a variable or --{set})")
            }),
        );
        let names: Vec<_> = others.iter().map(|entry| printable(&entry.key)).collect();
        for (entry, name) in others.iter().zip(&names) {
            match full {
                true => page.setting(entry, Some(name.clone())),
                false => page.row(name, &entry.brief(), column(names.iter())),
            }
        }
    }
    if !secrets.is_empty() {
        let in_files = manual.schema.table.program.allow_file_secrets;
        page.heading(if in_files {
            "Secrets (use the environment, .env or a file)"
        } else {
            "Secrets (use the environment or .env)"
        });
        let name = |entry: &Entry| printable(entry.variables.first().unwrap_or(&entry.key));
        let names: Vec<_> = secrets.iter().map(name).collect();
        for (entry, name) in secrets.iter().zip(&names) {
            match full {
                true => page.setting(entry, None),
                false => page.row(name, &entry.brief(), column(names.iter())),
            }
        }
    }
    if full {
        page.legend(manual);
    }
}

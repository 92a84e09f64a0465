//! The command line of a program that has only the settings' flags.
//!
//! Its help is drawn here, since clap's would not list the secrets, which have no flags.

use std::ffi::OsString;
use std::io::{IsTerminal, Write};
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{ArgMatches, Command};

use super::args::{self, Flag, Purpose};
use crate::declare::{Field, Schema};
use crate::describe::help::{self, Page};
use crate::load::companions::messages::printable;

pub(super) fn parse(schema: &'static Schema, args: Vec<OsString>) -> ArgMatches {
    let program = args
        .first()
        .and_then(|path| Path::new(path).file_stem())
        .map_or("program".into(), |name| name.to_string_lossy().into_owned());
    let flags = args::flags(schema);
    let long_help = !flags.iter().any(|flag| flag.long == "help");
    let asks_help = |arg: &&OsString| *arg == "-h" || (long_help && *arg == "--help");
    if let Some(flag) = args.iter().skip(1).take_while(|arg| *arg != "--").find(asks_help) {
        super::finish(&help(schema, &program, flag == "--help" || !long_help));
    }
    let command =
        Command::new(program.clone()).disable_help_flag(true).args(flags.iter().map(|flag| flag.bare_arg(schema)));
    command.try_get_matches_from(args).unwrap_or_else(|error| {
        let _ = writeln!(std::io::stderr(), "{}\n\nFor every flag, run `{program} -h`.", complaint(schema, &error));
        std::process::exit(2)
    })
}

/// clap's own words would repeat a stray word, which may be a secret.
fn complaint(schema: &'static Schema, error: &clap::Error) -> String {
    let given = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
    let name = given.strip_prefix("--").map(|flag| flag.split('=').next().unwrap_or_default());
    let name = match (error.kind(), name) {
        (ErrorKind::UnknownArgument, Some(name)) => name,
        (ErrorKind::UnknownArgument, None) => {
            return "error: an argument is neither a flag nor a flag's value\n  help: a bool takes its value after `=`, as in --name=false".to_owned();
        }
        _ => return error.to_string().split("\n\n").next().unwrap_or_default().trim_end().to_owned(),
    };
    let shown = printable(name, 60);
    let field = schema.field(name).or_else(|| schema.field(&schema.nearest_key(name)?));
    match field.map(|field| (field, schema.flag(field))) {
        Some((field, None)) if field.is_secret() => {
            format!(
                "error: there is no flag --{shown}: other users can read a command line, so secrets have none\n  help: set {} in the environment or in .env",
                field.variable
            )
        }
        Some((_, Some(flag))) => format!("error: there is no flag --{shown}\n  help: did you mean --{flag}?"),
        _ => match settings_spelling::nearest(name, &mut args::flags(schema).iter().map(|flag| &*flag.long)) {
            Some(near) => format!("error: there is no flag --{shown}\n  help: did you mean --{near}?"),
            None => format!("error: there is no flag --{shown}"),
        },
    }
}

fn usage(name: &str, value: Option<&str>) -> String {
    value.map_or_else(|| format!("--{name}"), |value| format!("--{name} <{value}>"))
}

fn help(schema: &'static Schema, program: &str, full: bool) -> String {
    const MAX_COLUMN: usize = 34;
    let width =
        std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()).unwrap_or(80usize).clamp(50, 100);
    let mut page =
        Page { out: String::new(), width, bold: std::io::stdout().is_terminal() && crate::report::colour_allowed() };
    page.paragraph(if full {
        schema.description()
    } else {
        schema.description().split("\n\n").next().unwrap_or_default()
    });
    page.paragraph(&format!("Usage: {program} [FLAGS]"));
    let flags = args::flags(schema);
    let shown = |flag: &Flag| usage(&flag.long, flag.value_name(schema));
    let flag = |field: &Field| flags.iter().find(|flag| Some(&flag.long) == schema.flag(field).as_ref()).map(shown);
    let brief_name = |field: &Field| flag(field).unwrap_or_else(|| field.variable.clone());
    let mut builtins: Vec<_> = flags
        .iter()
        .filter_map(|flag| match flag.purpose {
            Purpose::Builtin(builtin) => Some((shown(flag), builtin.usage().2)),
            Purpose::Setting(_) => None,
        })
        .collect();
    builtins.push(match flags.iter().any(|flag| flag.long == "help") {
        true => ("-h".to_owned(), "Print this help"),
        false => ("-h, --help".to_owned(), "Print a summary (-h), or everything (--help)"),
    });
    let names = schema.fields().iter().map(brief_name).chain(builtins.iter().map(|(name, _)| name.clone()));
    let column = names.map(|name| name.len() + 4).filter(|&column| column <= MAX_COLUMN).max().unwrap_or(MAX_COLUMN);
    if full {
        page.paragraph("A flag outranks a variable, which outranks .env and then the files. Turn a bool off with --name=false. Secrets have no flags.");
        page.categories(schema, &|page, field| page.setting(schema, field, flag(field)));
    } else {
        page.categories(schema, &|page, field| page.row(&brief_name(field), &help::brief(schema, field), column));
    }
    page.heading("Configuration");
    builtins.iter().for_each(|(name, help)| page.row(name, help, column));
    page.finish()
}

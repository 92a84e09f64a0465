//! The command line of a program that has only the settings' flags.

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;

use clap::error::{ContextKind, ErrorKind};
use clap::{ArgMatches, Command};

use super::args::{self, Builtin, Flag};
use super::help::{self, Request};
use crate::declare::Schema;
use crate::describe::manual::Manual;
use crate::load::companions::messages::printable;

/// `manual` is called only for help, since it reads the loader's documents.
pub(super) fn parse(schema: &'static Schema, manual: &dyn Fn() -> Manual, args: Vec<OsString>) -> ArgMatches {
    let program = args
        .first()
        .and_then(|path| Path::new(path).file_stem())
        .map_or("program".into(), |name| name.to_string_lossy().into_owned());
    let flags = args::flags(schema);
    let requests = Request::available(schema, &flags);
    let asked = |arg: &OsString| requests.iter().find(|(name, _)| arg == name).map(|(_, request)| *request);
    match args.iter().skip(1).take_while(|arg| *arg != "--").find_map(asked) {
        Some(Request::Version(version)) => super::finish(&format!("{program} {version}\n")),
        Some(request) => super::finish(&help::standalone(&manual(), &flags, &program, request == Request::Everything)),
        None => {}
    }
    let command =
        Command::new(program.clone()).disable_help_flag(true).args(flags.iter().map(|flag| flag.bare_arg(schema)));
    command.try_get_matches_from(args).unwrap_or_else(|error| {
        let complaint = complaint(schema, &flags, &error);
        let _ = writeln!(std::io::stderr(), "{complaint}\n\nFor every flag, run `{program} -h`.");
        std::process::exit(2)
    })
}

/// clap's own words would repeat a stray word, which may be a secret.
fn complaint(schema: &Schema, flags: &[Flag], error: &clap::Error) -> String {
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
        Some((field, None)) if flags.iter().any(|flag| flag.is(Builtin::Set)) => {
            format!("error: there is no flag --{shown}\n  help: write --set {}=VALUE", field.key())
        }
        _ => match settings_spelling::nearest(name, &mut flags.iter().map(|flag| &*flag.long)) {
            Some(near) => format!("error: there is no flag --{shown}\n  help: did you mean --{near}?"),
            None => format!("error: there is no flag --{shown}"),
        },
    }
}

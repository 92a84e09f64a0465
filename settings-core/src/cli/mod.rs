//! Flags, on clap. clap only splits the command line: values are decoded as any source's are.

mod args;
mod standalone;

use std::ffi::OsString;
use std::io::Write;

use clap::ArgMatches;

pub(crate) use args::add_flags;
use args::{CHECK, CONFIG, ENV_FILE, EXPLAIN, PROFILE, TEMPLATE, TEMPLATES};

use crate::declare::{Kind, Schema};
use crate::report::print_warnings;
use crate::source::{Input, Listed, Pair, Plan};
use crate::{Loader, Settings};

impl<T: Settings> Loader<T> {
    /// Reads the process's command line, as [`cli_from`](Self::cli_from) does.
    pub fn cli(self) -> Self {
        self.cli_from(std::env::args_os())
    }

    /// Reads a command line whose first item is the program's name, for a program with no flags
    /// of its own. Prints help or a usage error and exits if the line calls for it; otherwise
    /// goes on as [`flags`](Self::flags) does.
    pub fn cli_from(self, args: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        self.flags(&standalone::parse(T::schema(), args.into_iter().map(Into::into).collect()))
    }

    /// Takes the flags that [`Settings::add_flags`] added to the application's own command.
    ///
    /// `--check-config`, `--explain-config` and `--config-template` do their work here and exit,
    /// so call this after the methods that add sources.
    pub fn flags(mut self, matches: &ArgMatches) -> Self {
        apply(T::schema(), matches, &mut self.plan);
        let is_on = |name: &str| matches!(matches.try_get_one::<bool>(&args::builtin_id(name)), Ok(Some(true)));
        if let Ok(Some(name)) = matches.try_get_one::<String>(&args::builtin_id(TEMPLATE))
            && let Some((_, template)) = TEMPLATES.iter().find(|(known, _)| known == name)
        {
            finish(&T::template(*template));
        }
        if is_on(CHECK) || is_on(EXPLAIN) {
            let loaded = self.load_traced().unwrap_or_else(|error| error.exit());
            print_warnings(loaded.warnings());
            print_warnings(&loaded.exposed_files());
            finish(&if is_on(EXPLAIN) {
                format!("{}\n", loaded.explain())
            } else {
                "The settings are valid.\n".to_owned()
            });
        }
        self
    }
}

/// Prints and exits. A reader that has gone, as `head` does, is no error; a full disk is.
fn finish(text: &str) -> ! {
    let mut stdout = std::io::stdout();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            let _ = writeln!(std::io::stderr(), "error: cannot write to stdout: {error}");
            std::process::exit(1)
        }
        _ => std::process::exit(0),
    }
}

fn apply(schema: &Schema, matches: &ArgMatches, plan: &mut Plan) {
    let given = |id: String| matches.try_get_many::<OsString>(&id).ok().flatten().into_iter().flatten();
    let builtin = |name| given(args::builtin_id(name));
    plan.files.extend(builtin(CONFIG).map(|path| Listed::Flagged(path.into())));
    for path in builtin(ENV_FILE) {
        plan.dotenvs.get_or_insert_default().push((path.into(), true));
    }
    if let Some(name) = builtin(PROFILE).next_back() {
        plan.choose_profile(&name.to_string_lossy());
    }
    let flags = plan.flags.get_or_insert_default();
    for (field, flag) in args::flagged(schema) {
        let mut pairs: Vec<_> =
            given(args::setting_id(field)).map(|value| Pair::from_os((flag.clone().into(), value.clone()))).collect();
        let texts: Option<Vec<_>> = pairs.iter().map(|pair| pair.as_text().map(str::to_owned)).collect();
        match texts {
            Some(texts) if texts.len() > 1 && matches!(field.kind(), Kind::List | Kind::Map) => {
                flags.push(Pair { name: flag.clone(), value: Input::Repeated(texts) });
            }
            Some(_) => flags.extend(pairs.pop()),
            None => flags.extend(pairs.into_iter().find(|pair| pair.as_text().is_none())),
        }
    }
}

//! Flags, on clap. clap only splits the command line: values are decoded as any source's are.

mod args;
mod embed;
mod flags;
mod given;
mod help;
mod standalone;
mod taken;

use std::ffi::OsString;
use std::io::Write;

use clap::ArgMatches;

use args::{Builtin, TEMPLATES};
pub(crate) use embed::add_flags;
pub use flags::Flags;
use given::Given;

use crate::report::print_warnings;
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
        let matches = standalone::parse(T::schema(), &|| self.manual(), args.into_iter().map(Into::into).collect());
        self.flags(&matches)
    }

    /// Takes the flags that [`Settings::add_flags`] added to the application's own command.
    ///
    /// `--check-config`, `--explain-config` and `--config-template` do their work here and exit,
    /// so call this after the methods that add sources.
    pub fn flags(self, matches: &ArgMatches) -> Self {
        self.obey(&given::collect(T::schema(), matches))
    }

    fn obey(mut self, given: &[Given]) -> Self {
        given::apply(given, &mut self.plan);
        let last = |builtin| given.iter().rfind(|given| given.is(builtin));
        if let Some(given) = last(Builtin::Template)
            && let Some((_, template)) = TEMPLATES.iter().find(|(name, _)| given.value == *name)
        {
            finish(&template.render(&self.manual()));
        }
        let explains = last(Builtin::Explain).is_some();
        if explains || last(Builtin::Check).is_some() {
            let loaded = self.load_traced().unwrap_or_else(|error| error.exit());
            print_warnings(loaded.warnings());
            print_warnings(&loaded.exposed_files());
            finish(&if explains { format!("{}\n", loaded.explain()) } else { "The settings are valid.\n".to_owned() });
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

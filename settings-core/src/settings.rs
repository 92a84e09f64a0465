use std::any::TypeId;
use std::path::Path;

use crate::declare::Schema;
use crate::declare::table::types::Declared;
use crate::describe::manual::Manual;
use crate::describe::{self, Template};
use crate::load::{self, Loader};
use crate::report::Error;

/// A type that can be loaded. Only `#[derive(Settings)]` implements it.
///
/// ```
/// # use settings_core::Settings;
/// #[derive(Debug, Settings)]
/// #[settings(prefix = "APP_")]
/// struct Config {
///     /// Jobs run at the same time.
///     #[settings(default = 4, range = 1..=64)]
///     workers: u32,
/// }
///
/// let config = Config::loader().isolated().load()?; // in a program: Config::load_or_exit()
/// assert_eq!(config.workers, 4);
/// assert!(Config::help().contains("APP_WORKERS"));
/// # Ok::<(), settings_core::Error>(())
/// ```
pub trait Settings: Declared {
    /// Loads from the environment, `.env`, the files of the `file` attribute and the defaults.
    /// Warnings go to `log`.
    ///
    /// # Errors
    ///
    /// Every problem in every source, in one report.
    fn load() -> Result<Self, Error> {
        Self::loader().load()
    }

    /// Like [`load`](Self::load), with warnings on stderr. On an error, prints the report there
    /// and exits with status 2.
    fn load_or_exit() -> Self {
        Self::loader().load_or_exit()
    }

    /// Like [`load_or_exit`](Self::load_or_exit), with a flag for each setting that is not secret,
    /// `-h`, `--help`, `--config`, `--env-file`, `--profile`, `--set`, `--check-config`, `--explain-config`
    /// and `--config-template`.
    #[cfg(feature = "cli")]
    fn from_cli() -> Self {
        Self::loader().cli().load_or_exit()
    }

    /// Adds the flags of [`from_cli`](Self::from_cli), but for `--set`, to the application's own clap 4
    /// command. Hand the matches to [`Loader::flags`]. A name that the command has already is left to it.
    ///
    /// [`Flags`](crate::Flags) has `--set` too, and serves a command with subcommands.
    #[cfg(feature = "cli")]
    fn add_flags(command: clap::Command) -> clap::Command {
        crate::cli::add_flags(Self::schema(), command)
    }

    /// A loader, to choose the sources.
    fn loader() -> Loader<Self> {
        Loader::new()
    }

    /// Every setting's key, variable, description, kind, default and limits.
    fn schema() -> &'static Schema {
        Schema::of(TypeId::of::<Self>(), Self::TABLE)
    }

    /// Every setting by category, wrapped to 80 columns. [`Schema::help`] takes another width.
    fn help() -> String {
        Self::schema().help(80)
    }

    /// An example file, a JSON Schema or a reference. No secret's default is in it.
    fn template(template: Template) -> String {
        template.render(&Manual::new(Self::schema()))
    }

    /// For a test: asserts that the checked-in file at `path` is what [`template`](Self::template) gives.
    ///
    /// # Panics
    ///
    /// With a diff, if the file differs in more than its line ends; or if it cannot be read.
    #[track_caller]
    fn assert_up_to_date(template: Template, path: impl AsRef<Path>) {
        let call = format!("{}::template(Template::{template:?})", Self::TABLE.name);
        describe::assert_up_to_date(&Self::template(template), path.as_ref(), &call);
    }

    /// Finds the mistakes in the declaration that the compiler cannot, without reading a source:
    /// a default that its type or checks refuse, a limit that does not suit its type, and names
    /// that clash between sections. Call it from a test.
    ///
    /// # Errors
    ///
    /// All such mistakes, in one report.
    fn check_declaration() -> Result<(), Error> {
        load::check_declaration(Self::schema())
    }
}

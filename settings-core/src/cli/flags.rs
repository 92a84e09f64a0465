//! The flags as a field of a program's `clap::Parser`.

use std::fmt;
use std::marker::PhantomData;

use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::embed;
use super::given::{self, Given};
use crate::{Loader, Settings};

/// The flags of [`Settings::from_cli`], for a program that has its own clap 4 parser.
///
/// They may stand before or after a subcommand. A name that the program uses stays the program's, and the flag that
/// wanted it starts with `--settings-`.
///
/// ```
/// use clap::Parser;
/// use settings_core::{Flags, Settings};
///
/// #[derive(Settings)]
/// struct Config {
///     #[settings(default = 80, short = 'p')]
///     port: u16,
/// }
///
/// #[derive(Parser)]
/// struct Cli {
///     #[command(flatten)]
///     settings: Flags<Config>,
///     #[command(subcommand)]
///     command: Command,
/// }
///
/// #[derive(clap::Subcommand)]
/// enum Command {
///     Serve,
/// }
///
/// let cli = Cli::parse_from(["app", "serve", "-p", "8080"]);
/// assert_eq!(cli.settings.apply(Config::loader()).load()?.port, 8080);
/// # Ok::<(), settings_core::Error>(())
/// ```
pub struct Flags<T> {
    given: Vec<Given>,
    settings: PhantomData<fn() -> T>,
}

impl<T: Settings> Flags<T> {
    /// Adds what the command line says to `loader`.
    ///
    /// `--check-config`, `--explain-config` and `--config-template` do their work here and exit, so give it a loader
    /// that has its other sources already.
    pub fn apply(&self, loader: Loader<T>) -> Loader<T> {
        loader.obey(&self.given)
    }
}

impl<T: Settings> Args for Flags<T> {
    fn augment_args(command: Command) -> Command {
        // The program's later arguments, its subcommands and its version are not there yet.
        embed::begin(T::schema(), command).defer(|command| embed::complete(T::schema(), command))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<T: Settings> FromArgMatches for Flags<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self { given: given::collect(T::schema(), matches), settings: PhantomData })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.given.extend(given::collect(T::schema(), matches));
        Ok(())
    }
}

/// No flag at all.
impl<T> Default for Flags<T> {
    fn default() -> Self {
        Self { given: Vec::new(), settings: PhantomData }
    }
}

impl<T> Clone for Flags<T> {
    fn clone(&self) -> Self {
        Self { given: self.given.clone(), settings: PhantomData }
    }
}

/// Names the flags, and leaves out their values, which may be secret.
impl<T> fmt::Debug for Flags<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Flags").field(&self.given.iter().map(|given| &given.flag).collect::<Vec<_>>()).finish()
    }
}

//! `app config get`, `set`, `edit` and their kin.

mod args;
mod change;
mod choose;
mod console;
mod editor;
mod init;
mod show;

use std::panic::Location;
use std::path::PathBuf;
use std::process::ExitCode;

use settings_core::{Loader, Settings};

use crate::Error;
use args::Action;

/// The subcommands that read and change a program's settings, for its clap parser.
///
/// | command | does |
/// |---|---|
/// | `get KEY` | prints the bare value, for scripts. A secret is masked |
/// | `list` | prints every value with its origin |
/// | `set KEY VALUE`, `unset KEY` | changes the highest settings file, or `--file`. A secret is read from stdin and goes to `.env` |
/// | `edit` | opens a copy in `$VISUAL` or `$EDITOR`, and saves it only if it passes |
/// | `init` | writes the commented template, never over a file |
/// | `path` | lists the files that are looked for |
/// | `check` | loads the settings, and prints the report or the warnings |
///
/// ```
/// use clap::{Parser, Subcommand};
/// use settings_core::{Flags, Settings};
/// use settings_store::ConfigCommand;
///
/// #[derive(Settings)]
/// #[settings(prefix = "APP_", file = "app.json")]
/// struct Config {
///     #[settings(default = 80)]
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
/// #[derive(Subcommand)]
/// enum Command {
///     /// Read and change the settings
///     #[command(subcommand)]
///     Config(ConfigCommand),
/// }
///
/// # let folder = tempfile::tempdir()?;
/// # let dir = folder.path();
/// let cli = Cli::parse_from(["app", "config", "set", "port", "8080"]);
/// let loader = cli.settings.apply(Config::loader().base_dir(dir));
/// let Command::Config(command) = cli.command;
/// let status = command.run(loader); // for `main` to return
///
/// assert_eq!(status, std::process::ExitCode::SUCCESS);
/// assert_eq!(std::fs::read_to_string(dir.join("app.json"))?, "{\n  \"port\": 8080\n}\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct ConfigCommand {
    action: Action,
    file: Option<PathBuf>,
}

impl ConfigCommand {
    /// Runs the command on the loader's sources. Values go to stdout, and all else to stderr.
    ///
    /// The status is 0, or 2 if the command was refused or failed. No file has changed then.
    #[must_use = "return it from `main`, so that a script can tell a refusal"]
    #[track_caller]
    pub fn run<T: Settings>(&self, loader: Loader<T>) -> ExitCode {
        match self.perform(&loader, Location::caller()) {
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => {
                console::note_error(&error);
                ExitCode::from(2)
            }
        }
    }

    /// `caller` is whom `.env` names for a change.
    fn perform<T: Settings>(&self, loader: &Loader<T>, caller: &Location<'_>) -> Result<(), Error> {
        let file = self.file.as_deref();
        match &self.action {
            Action::Get(key) => show::get(loader, key),
            Action::List => show::list(loader),
            Action::Path => show::path(loader),
            Action::Check => show::check(loader),
            Action::Set(words) => change::set(loader, file, words, caller),
            Action::Unset(key) => change::unset(loader, file, key, caller),
            Action::Edit => choose::target(loader, file).and_then(|(loader, target)| editor::edit(&loader, &target)),
            Action::Init => choose::target(loader, file).and_then(|(loader, target)| init::init(&loader, &target)),
        }
    }
}

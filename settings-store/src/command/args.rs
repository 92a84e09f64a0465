//! The commands as clap knows them.

use std::fmt;
use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command, FromArgMatches, Subcommand, ValueHint, value_parser};

use super::ConfigCommand;

// A program's global flags reach these commands too, and share their ids' namespace.
const KEY: &str = "settings-store:key";
const VALUE: &str = "settings-store:value";
const MORE: &str = "settings-store:more";
const FILE: &str = "settings-store:file";

#[derive(Clone)]
pub(super) enum Action {
    Get(String),
    List,
    /// Keys and values in turn. A secret has no value here.
    Set(Vec<String>),
    Unset(String),
    Edit,
    Init,
    Path,
    Check,
}

fn commands() -> [Command; 8] {
    let key = || Arg::new(KEY).value_name("KEY").required(true).help("The setting, such as port or pools.main.size");
    let file = || {
        let file = Arg::new(FILE).long("file").value_name("PATH").value_parser(value_parser!(PathBuf));
        file.value_hint(ValueHint::FilePath).help("Which of the settings files, if not the highest")
    };
    let value = Arg::new(VALUE).value_name("VALUE").allow_hyphen_values(true);
    let more = Arg::new(MORE).value_name("MORE").num_args(0..).allow_negative_numbers(true);
    [
        Command::new("get").about("Print one setting's value").arg(key()),
        Command::new("list").about("Print every value, and where it comes from"),
        Command::new("set").about("Change a setting in the settings file").args([
            key(),
            value.help("Its new value. Leave it out for a secret, which is read from standard input"),
            more.help("Further keys and values, for settings that must change together"),
            file(),
        ]),
        Command::new("unset").about("Remove a setting from the settings file").args([key(), file()]),
        Command::new("edit").about("Open the settings file in an editor, and save it if it passes").arg(file()),
        Command::new("init").about("Write a settings file with every setting described").arg(file()),
        Command::new("path").about("List the files that are looked for, lowest first"),
        Command::new("check").about("Check the settings"),
    ]
}

impl Subcommand for ConfigCommand {
    fn augment_subcommands(command: Command) -> Command {
        command.subcommands(commands())
    }

    fn augment_subcommands_for_update(command: Command) -> Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        commands().iter().any(|command| command.get_name() == name)
    }
}

impl FromArgMatches for ConfigCommand {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let missing = || clap::Error::raw(ErrorKind::MissingSubcommand, "a command such as `get` or `set` is needed\n");
        let (name, matches) = matches.subcommand().ok_or_else(missing)?;
        let words = |id| matches.try_get_many::<String>(id).ok().flatten().into_iter().flatten().cloned();
        let action = match name {
            "get" => Action::Get(words(KEY).collect()),
            "list" => Action::List,
            "set" => Action::Set([KEY, VALUE, MORE].into_iter().flat_map(words).collect()),
            "unset" => Action::Unset(words(KEY).collect()),
            "edit" => Action::Edit,
            "init" => Action::Init,
            "path" => Action::Path,
            "check" => Action::Check,
            _ => return Err(missing()),
        };
        Ok(Self { action, file: matches.try_get_one::<PathBuf>(FILE).ok().flatten().cloned() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        if matches.subcommand().is_some() {
            *self = Self::from_arg_matches(matches)?;
        }
        Ok(())
    }
}

/// Without the values, one of which may be a secret that is about to be refused.
impl fmt::Debug for ConfigCommand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = match self.action {
            Action::Get(_) => "get",
            Action::List => "list",
            Action::Set(_) => "set",
            Action::Unset(_) => "unset",
            Action::Edit => "edit",
            Action::Init => "init",
            Action::Path => "path",
            Action::Check => "check",
        };
        f.debug_struct("ConfigCommand").field("command", &name).field("file", &self.file).finish_non_exhaustive()
    }
}

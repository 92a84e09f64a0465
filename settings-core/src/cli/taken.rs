//! The names that an application uses for its own flags.

use std::collections::HashSet;

use clap::{Arg, Command};

/// The names of flags that a command has, with their dashes.
#[derive(Default)]
pub(super) struct Taken(HashSet<String>);

impl Taken {
    /// Those of its arguments that `counts`, of its subcommands, and of the flags that clap will add.
    pub(super) fn by(command: &Command, counts: impl Fn(&Arg) -> bool) -> Self {
        let mut taken = Self::default();
        for arg in command.get_arguments().filter(|arg| counts(arg)) {
            taken.add(arg.get_long(), arg.get_short());
            arg.get_all_aliases().into_iter().flatten().for_each(|long| taken.add(Some(long), None));
            arg.get_all_short_aliases().into_iter().flatten().for_each(|short| taken.add(None, Some(short)));
        }
        for subcommand in command.get_subcommands() {
            taken.add(subcommand.get_long_flag(), subcommand.get_short_flag());
            subcommand.get_all_long_flag_aliases().for_each(|long| taken.add(Some(long), None));
            subcommand.get_all_short_flag_aliases().for_each(|short| taken.add(None, Some(short)));
        }
        if !command.is_disable_help_flag_set() {
            taken.add(Some("help"), Some('h'));
        }
        if !command.is_disable_version_flag_set() {
            taken.add(Some("version"), Some('V'));
        }
        taken
    }

    /// Those of a command and of every command below it.
    pub(super) fn within(command: &Command) -> Self {
        let mut taken = Self::by(command, |_| true);
        taken.0.extend(command.get_subcommands().flat_map(|subcommand| Self::within(subcommand).0));
        taken
    }

    pub(super) fn add(&mut self, long: Option<&str>, short: Option<char>) {
        self.0.extend(long.map(|long| format!("--{long}")).into_iter().chain(short.map(|short| format!("-{short}"))));
    }

    pub(super) fn has(&self, long: &str) -> bool {
        self.0.contains(&format!("--{long}"))
    }

    /// `arg`, without its short flag if that is taken.
    pub(super) fn spare(&self, arg: Arg) -> Arg {
        let short = arg.get_short().filter(|short| !self.0.contains(&format!("-{short}")));
        arg.short(short)
    }
}

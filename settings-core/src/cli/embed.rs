//! The flags in an application's own command.

use std::collections::HashMap;

use clap::{Arg, ArgGroup, Command};

use super::args::{self, Builtin, Flag};
use super::taken::Taken;
use crate::declare::Schema;

/// Adds the flags whose names the command has not taken.
///
/// `--set` is not among them: an application may go on to add its own, and clap would panic.
pub(crate) fn add_flags(schema: &'static Schema, mut command: Command) -> Command {
    let mut taken = Taken::by(&command, |_| true);
    for flag in args::flags(schema).iter().filter(|flag| !flag.is(Builtin::Set)) {
        if !taken.has(&flag.long) && !has_arg(&command, flag) {
            command = command.arg(taken.spare(flag.arg(schema)));
            taken.add(None, flag.short);
        }
    }
    command
}

fn has_arg(command: &Command, flag: &Flag) -> bool {
    let id = flag.id();
    command.get_arguments().any(|arg| *arg.get_id() == id)
}

/// Adds every flag, under a name that is free so far.
pub(super) fn begin(schema: &'static Schema, command: Command) -> Command {
    let flags: Vec<_> = args::flags(schema).into_iter().filter(|flag| !has_arg(&command, flag)).collect();
    give_way(command.args(flags.iter().map(|flag| flag.arg(schema))), &flags)
}

/// Fits the flags to a command that now has all its arguments and subcommands.
///
/// They are not simply `global`: clap would drop the uses before a subcommand of a flag that is used after it too, and
/// would panic where a subcommand has a flag of the same name.
pub(super) fn complete(schema: &'static Schema, command: Command) -> Command {
    let flags = args::flags(schema);
    let command = give_way(command, &flags);
    if !command.has_subcommands() {
        return command;
    }
    let copy = |flag| {
        let arg = command.get_arguments().find(|arg| *arg.get_id() == Flag::id(flag))?;
        Some((flag, arg.clone().id(flag.later_id()).global(true)))
    };
    let copies: Vec<_> = flags.iter().filter_map(copy).collect();
    // Only a built command shows the arguments of the subcommands that defer them.
    let mut built = command.clone();
    built.build();
    // clap hands a subcommand's global values up, but lets a command read only the ids that it knows.
    let command = command.groups(flags.iter().map(|flag| ArgGroup::new(flag.later_id())));
    spread(command, &built, &copies)
}

/// Renames each of `flags` whose name another argument has.
fn give_way(command: Command, flags: &[Flag]) -> Command {
    let flags: HashMap<_, _> = flags.iter().map(|flag| (flag.id(), flag)).collect();
    let mut taken = Taken::by(&command, |arg| !flags.contains_key(arg.get_id().as_str()));
    command.mut_args(|arg| {
        let Some(flag) = flags.get(arg.get_id().as_str()) else { return arg };
        let mut long = flag.long.clone();
        while taken.has(&long) {
            long.insert_str(0, "settings-");
        }
        let arg = taken.spare(arg.long(long));
        taken.add(arg.get_long(), arg.get_short());
        arg
    })
}

/// Gives each copy to the highest subcommands that can take it, from where clap passes it down.
fn spread(command: Command, built: &Command, copies: &[(&Flag, Arg)]) -> Command {
    command.mut_subcommands(|subcommand| {
        let Some(built) = built.find_subcommand(subcommand.get_name()) else { return subcommand };
        let taken = Taken::within(built);
        let is_passed_through = subcommand.has_subcommands() && subcommand.is_subcommand_required_set();
        let fits = |(flag, arg): &(&Flag, Arg)| {
            !(taken.has(arg.get_long().unwrap_or_default()) || (is_passed_through && flag.adds_up()))
        };
        let (here, below): (Vec<_>, Vec<_>) = copies.iter().cloned().partition(fits);
        spread(subcommand.args(here.into_iter().map(|(_, arg)| taken.spare(arg))), built, &below)
    })
}

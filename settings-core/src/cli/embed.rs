//! The flags in an application's own command.

use std::collections::HashMap;

use clap::builder::{StyledStr, styling};
use clap::{Arg, ArgGroup, Command};

use super::args::{self, Builtin, Flag};
use super::help;
use super::taken::Taken;
use crate::declare::Schema;
use crate::describe::help::{Page, Style};
use crate::describe::manual::Manual;

/// Adds the flags whose names the command has not taken.
///
/// `--set` is not among them: an application may go on to add its own, and clap would panic.
pub(crate) fn add_flags(schema: &'static Schema, mut command: Command) -> Command {
    let (manual, taken, mut flags) = (Manual::new(schema), Taken::by(&command, |_| true), args::flags(schema));
    flags.retain(|flag| !flag.is(Builtin::Set) && (!taken.has(&flag.long) || arg_of(&command, flag).is_some()));
    for flag in &flags {
        if arg_of(&command, flag).is_none() {
            command = command.arg(taken.spare(flag.arg(&manual)));
        }
    }
    // A long text of ours would hide a short one that the application adds later.
    let lists = lists(&manual, &flags, &command, false);
    append(command, &lists, None)
}

/// The settings that have no flag, in the command's styles.
fn lists(manual: &Manual, flags: &[Flag], command: &Command, full: bool) -> String {
    let style = |style: &styling::Style| Style(style.to_string(), format!("{style:#}"));
    let styles = command.get_styles();
    let mut page = Page {
        out: String::new(),
        width: 80,
        headings: style(styles.get_header()),
        names: style(styles.get_literal()),
    };
    let set = flags.iter().find(|flag| flag.is(Builtin::Set)).and_then(|flag| arg_of(command, flag)?.get_long());
    help::unflagged(&mut page, manual, flags, set, full);
    page.finish().trim_end().to_owned()
}

/// Adds to the text after a command's help. Without `long`, the long help has `short` too.
fn append(mut command: Command, short: &str, long: Option<&str>) -> Command {
    let joined = |own: Option<&StyledStr>, ours: &str| {
        let mut text = own.cloned().unwrap_or_default();
        text.push_str(if own.is_some() && !ours.is_empty() { "\n\n" } else { "" });
        text.push_str(ours);
        text
    };
    if command.get_after_long_help().is_some() || long.is_some_and(|long| !long.is_empty()) {
        let text = joined(command.get_after_long_help().or(command.get_after_help()), long.unwrap_or(short));
        command = command.after_long_help(text);
    }
    let text = joined(command.get_after_help(), short);
    if short.is_empty() { command } else { command.after_help(text) }
}

fn arg_of<'c>(command: &'c Command, flag: &Flag) -> Option<&'c Arg> {
    let id = flag.id();
    command.get_arguments().find(|arg| *arg.get_id() == id)
}

/// Adds every flag, under a name that is free so far.
pub(super) fn begin(schema: &'static Schema, command: Command) -> Command {
    let flags: Vec<_> = args::flags(schema).into_iter().filter(|flag| arg_of(&command, flag).is_none()).collect();
    let manual = Manual::new(schema);
    give_way(command.args(flags.iter().map(|flag| flag.arg(&manual))), &flags)
}

/// Fits the flags to a command that now has all its arguments and subcommands.
///
/// They are not simply `global`: clap would drop the uses before a subcommand of a flag that is used after it too, and
/// would panic where a subcommand has a flag of the same name.
pub(super) fn complete(schema: &'static Schema, command: Command) -> Command {
    let flags = args::flags(schema);
    let command = give_way(command, &flags);
    let manual = Manual::new(schema);
    let [short, long] = [false, true].map(|full| lists(&manual, &flags, &command, full));
    let command = append(command, &short, Some(&long));
    if !command.has_subcommands() {
        return command;
    }
    let copy = |flag| Some((flag, arg_of(&command, flag)?.clone().id(flag.later_id()).global(true)));
    let copies: Vec<_> = flags.iter().filter_map(copy).collect();
    // Only a built command shows the arguments of the subcommands that defer them.
    let mut built = command.clone();
    built.build();
    // clap hands a subcommand's global values up, but lets a command read only the ids that it knows.
    let command = command.groups(flags.iter().map(|flag| ArgGroup::new(flag.later_id())));
    append_below(spread(command, &built, &copies), &short)
}

/// Adds to the help of each subcommand that has none below it.
fn append_below(command: Command, text: &str) -> Command {
    command.mut_subcommands(
        |below| if below.has_subcommands() { append_below(below, text) } else { append(below, text, None) },
    )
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

//! `edit`: the user changes a copy, which replaces the file once it passes.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::{Command, ExitStatus};

use settings_core::__private::messages;
use settings_core::{Loader, Settings};

use super::console::{note, note_error};
use super::init::template;
use crate::files::Target;
use crate::{Error, ErrorKind, disk};

pub(super) fn edit<T: Settings>(loader: &Loader<T>, target: &Target) -> Result<(), Error> {
    // Better to learn now than after the typing.
    disk::check_writable(&target.path).map_err(|error| target.failed(error))?;
    let original = match std::fs::read(&target.path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        outcome => Some(outcome.map_err(|error| target.failed(error))?),
    };
    let start = original.clone().map_or_else(|| template(loader, target).map(String::into_bytes), Ok)?;
    let unwritable = |error| Error::storage(format!("cannot make a copy to edit: {error}"));
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let folder = builder.prefix("settings-").tempdir().map_err(unwritable)?;
    // Under its own name, from which the editor learns the format.
    let copy = folder.path().join(target.path.file_name().unwrap_or_default());
    std::fs::write(&copy, &start).map_err(unwritable)?;
    let outcome = revise(loader, target, original.as_deref(), &start, &copy);
    if outcome.is_err() && std::fs::read(&copy).map_or(copy.exists(), |text| text != start) {
        let _ = folder.keep();
        return outcome.map_err(|error| {
            note_error(&error);
            Error::new(error.kind(), format!("your text was not saved, and is kept in {}", copy.display()))
        });
    }
    outcome
}

fn revise<T: Settings>(
    loader: &Loader<T>,
    target: &Target,
    original: Option<&[u8]>,
    start: &[u8],
    copy: &Path,
) -> Result<(), Error> {
    loop {
        open(copy)?;
        let text = std::fs::read(copy).map_err(|error| Error::file("read", copy, error))?;
        if text == start {
            note(format_args!("{} was not changed.", target.name));
            return Ok(());
        }
        let (before, after) = (target.survey(loader, original.unwrap_or_default())?, target.survey(loader, &text)?);
        if let Some(report) = after.objection_to_text(&before, &target.path) {
            messages::print_report(report);
            if wants_another_try(copy) {
                continue;
            }
            return Err(Error::new(ErrorKind::Invalid, format!("{} was not changed", target.name)));
        }
        target.change(|now| match now == original {
            true => Ok((text.clone(), ())),
            false => Err(Error::storage(format!("something else changed {} while it was being edited", target.name))),
        })?;
        super::console::conclude(format_args!("Saved {}.", target.name), &after);
        return Ok(());
    }
}

fn wants_another_try(copy: &Path) -> bool {
    if !io::stdin().is_terminal() {
        return false;
    }
    // Said before the question, at which Ctrl-C would end the program.
    note(format_args!("\nYour text is in {}.", copy.display()));
    loop {
        let _ = write!(io::stderr(), "Edit it again? [Y/n] ");
        let mut answer = String::new();
        match (io::stdin().read_line(&mut answer), &*answer.trim().to_lowercase()) {
            (Ok(0) | Err(_), _) | (_, "n" | "no") => return false,
            (_, "" | "y" | "yes") => return true,
            _ => {}
        }
    }
}

fn open(copy: &Path) -> Result<(), Error> {
    let chosen = ["VISUAL", "EDITOR"].into_iter().filter_map(std::env::var_os).find(|editor| !editor.is_empty());
    if chosen.is_none() && !io::stdin().is_terminal() {
        return Err(Error::storage("there is no terminal for an editor: set VISUAL or EDITOR to one that needs none"));
    }
    let editor = chosen.unwrap_or_else(|| if cfg!(windows) { "notepad" } else { "vi" }.into());
    let name = messages::printable(&editor.to_string_lossy(), 200);
    match run(&editor, copy) {
        Ok(status) if status.success() => Ok(()),
        Ok(status) => Err(Error::storage(format!("the editor `{name}` failed ({status})"))),
        Err(error) => Err(Error::storage(format!("cannot start the editor `{name}`: {error}"))),
    }
}

/// The variable holds a command line, such as `code --wait`, or else just a path that has spaces.
fn run(editor: &OsStr, copy: &Path) -> io::Result<ExitStatus> {
    if Path::new(editor).is_absolute() && Path::new(editor).is_file() {
        return Command::new(editor).arg(copy).status();
    }
    through_shell(editor, copy).status()
}

#[cfg(not(windows))]
fn through_shell(editor: &OsStr, copy: &Path) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(OsString::from_iter([editor, " \"$1\"".as_ref()])).arg("sh").arg(copy);
    shell
}

#[cfg(windows)]
fn through_shell(editor: &OsStr, copy: &Path) -> Command {
    use std::os::windows::process::CommandExt;
    // The path goes by way of a variable, so that a `%` in it is not expanded.
    let line = OsString::from_iter(["/S /C \"".as_ref(), editor, " \"%SETTINGS_COPY%\"\"".as_ref()]);
    let mut shell = Command::new("cmd");
    shell.raw_arg(line).env("SETTINGS_COPY", copy);
    shell
}

//! What the commands read and print. Only what a script would want goes to stdout.

use std::fmt;
use std::io::{self, IsTerminal, Read, Write};

use settings_core::__private::documents::Survey;
use settings_core::__private::messages;
use settings_read::node::MAX_BYTES;

use crate::{Error, ErrorKind};

/// A reader that has gone, as `head` does, is no error; a full disk is.
pub(super) fn print(text: impl fmt::Display) -> Result<(), Error> {
    let mut stdout = io::stdout();
    match writeln!(stdout, "{text}").and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::storage(format!("cannot write to stdout: {error}")))
        }
        _ => Ok(()),
    }
}

pub(super) fn note(text: impl fmt::Display) {
    let _ = writeln!(io::stderr(), "{text}");
}

pub(super) fn note_error(error: &Error) {
    if !error.message().is_empty() {
        note(format_args!("error: {}", error.message()));
    }
    error.report().into_iter().for_each(messages::print_report);
}

/// Says what was done, and what is still wrong with the settings.
pub(super) fn conclude(done: impl fmt::Display, survey: &Survey) {
    match survey.outcome() {
        Ok(warnings) => {
            messages::print_warnings(warnings);
            note(done);
        }
        Err(report) => {
            note(format_args!("{done} The settings do not load yet:"));
            messages::print_report(report);
        }
    }
}

/// One line that is not echoed from a terminal; otherwise all the input, less its last line end.
pub(super) fn read_secret(key: &str) -> Result<String, Error> {
    let failed = |error| Error::storage(format!("cannot read `{key}` from standard input: {error}"));
    let mut text = String::new();
    if io::stdin().is_terminal() {
        text = rpassword::prompt_password(format!("{key}: ")).map_err(failed)?;
    } else if io::stdin().take(MAX_BYTES as u64 + 1).read_to_string(&mut text).map_err(failed)? > MAX_BYTES {
        return Err(failed(io::Error::other("it is longer than the limit of 16 MiB")));
    }
    let line = text.strip_suffix('\n').map_or(&*text, |line| line.strip_suffix('\r').unwrap_or(line));
    match line {
        "" => Err(Error::new(ErrorKind::Invalid, format!("`{key}` was not changed, since standard input was empty"))),
        _ => Ok(line.to_owned()),
    }
}

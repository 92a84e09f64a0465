//! The only code that touches the terminal. Esc gives `None`, and Ctrl-C an error.

use std::io::{self, IsTerminal, Write};

use inquire::{InquireError, Password, PasswordDisplayMode, Select, Text};

use super::error::{Cause, Error};
use crate::screen::Typing;
use crate::{Phrase, Wording};

const PROMPT: &str = "";

fn unusable(reason: impl ToString) -> Error {
    Error(Cause::NoTerminal(reason.to_string()))
}

fn outcome<T>(answer: Result<Option<T>, InquireError>) -> Result<Option<T>, Error> {
    answer.map_err(|error| match error {
        InquireError::OperationInterrupted => {
            // The cursor is still on the prompt's line.
            let _ = writeln!(io::stderr());
            Error(Cause::Interrupted)
        }
        other => unusable(other),
    })
}

pub(super) fn require_terminal() -> Result<(), Error> {
    match (io::stdin().is_terminal(), io::stderr().is_terminal()) {
        (true, true) => Ok(()),
        (false, _) => Err(unusable("standard input is a pipe or a file")),
        (_, false) => Err(unusable("standard error is a pipe or a file")),
    }
}

pub(super) fn show(text: &str) -> Result<(), Error> {
    writeln!(io::stderr(), "\n{text}").map_err(unusable)
}

pub(super) fn choose(wording: &Wording, labels: Vec<&str>) -> Result<Option<usize>, Error> {
    let select = Select::new(PROMPT, labels)
        .without_filtering()
        .with_page_size(15)
        .with_help_message(wording.text(Phrase::KeysHint));
    outcome(select.raw_prompt_skippable()).map(|chosen| chosen.map(|option| option.index))
}

pub(super) fn read(wording: &Wording, typing: Typing) -> Result<Option<String>, Error> {
    let help = wording.text(Phrase::TypingHint);
    let typed = outcome(match typing {
        Typing::Shown => Text::new(PROMPT).with_help_message(help).prompt_skippable(),
        Typing::Hidden => Password::new(PROMPT)
            .with_display_mode(PasswordDisplayMode::Masked)
            .without_confirmation()
            .with_help_message(help)
            .prompt_skippable(),
    })?;
    let Some(typed) = typed else { return Ok(None) };
    let meant = without_strays(&typed, typing);
    if meant != typed {
        show(wording.text(Phrase::Trimmed))?;
    }
    Ok(Some(meant.to_owned()))
}

/// Leaves out what comes along with a paste and cannot be seen.
fn without_strays(text: &str, typing: Typing) -> &str {
    match typing {
        Typing::Shown => text.trim_matches(['\r', '\n']),
        Typing::Hidden => text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}')),
    }
}

//! `set` and `unset`.

use std::panic::Location;
use std::path::Path;

use settings_core::__private::documents::{Edit, Secret, Survey, Wish};
use settings_core::__private::edits;
use settings_core::__private::messages::printable;
use settings_core::{Loader, Origin, Problem, ProblemKind, Settings, Value};

use super::choose;
use super::console::{conclude, note, read_secret};
use crate::files::{name_of, refusal, rewrite, unknown_key};
use crate::live::change_secret;
use crate::{Error, ErrorKind};

pub(super) fn set<T: Settings>(
    loader: &Loader<T>,
    file: Option<&Path>,
    words: &[String],
    caller: &Location<'_>,
) -> Result<(), Error> {
    let survey = Survey::of(loader)?;
    if let [key] = words
        && let Some(secret) = survey.secret(key)
    {
        let wish = Wish::Text(read_secret(&secret.key)?);
        return match file {
            Some(_) => in_file(loader, file, &[(key.clone(), wish)], true),
            None => in_dotenv(loader, &survey, key, &wish, caller),
        };
    }
    let wish = |pair: &[String]| match (survey.secret(&pair[0]), pair.get(1)) {
        (Some(secret), _) => Err(on_command_line(&secret)),
        _ if !survey.knows(&pair[0]) => Err(unknown_key::<T>(&pair[0])),
        (None, Some(text)) => Ok((pair[0].clone(), Wish::Text(text.clone()))),
        (None, None) => {
            let key = printable(&pair[0], 80);
            Err(Error::new(ErrorKind::Invalid, format!("`{key}` needs a value; to remove it, use `unset`")))
        }
    };
    let wishes = words.chunks(2).map(wish).collect::<Result<Vec<_>, _>>()?;
    in_file(loader, file, &wishes, false).map_err(|error| with_advice(error, &survey))
}

/// Says how to give a setting that only the refused change would have needed.
fn with_advice(error: Error, before: &Survey) -> Error {
    let old = before.outcome().err().map_or(&[][..], settings_core::Error::problems);
    let is_needed = |new: &Problem| new.kind() == ProblemKind::Missing && old.iter().all(|old| old.key() != new.key());
    match error.report().filter(|report| report.problems().iter().any(is_needed)) {
        Some(report) => {
            let advice = "Settings that need each other are set together, as in `set KEY VALUE KEY VALUE`";
            Error::refused(format!("{}. {advice}:", error.message().trim_end_matches(':')), report.clone())
        }
        None => error,
    }
}

pub(super) fn unset<T: Settings>(
    loader: &Loader<T>,
    file: Option<&Path>,
    key: &str,
    caller: &Location<'_>,
) -> Result<(), Error> {
    let survey = Survey::of(loader)?;
    let dotenv = edits::dotenv_in_force(loader).filter(|_| file.is_none() && survey.secret(key).is_some());
    let has_files = || !edits::settings_files(loader).is_empty();
    match dotenv {
        Some(path) if survey.is_given_in(&path, key) || !has_files() => {
            in_dotenv(loader, &survey, key, &Wish::Unset, caller)
        }
        _ => in_file(loader, file, &[(key.to_owned(), Wish::Unset)], false),
    }
}

fn on_command_line(Secret { key, .. }: &Secret) -> Error {
    let reason =
        "other users can read a command line: run `set` with that key alone, and give the value on standard input";
    Error::new(ErrorKind::Invalid, format!("`{key}` is a secret, and {reason}"))
}

fn in_file<T: Settings>(
    loader: &Loader<T>,
    file: Option<&Path>,
    wishes: &[(String, Wish)],
    is_from_stdin: bool,
) -> Result<(), Error> {
    let (loader, target) = choose::target(loader, file)?;
    let (new, is_changed) = target.change(|old| {
        let old = old.unwrap_or_default();
        let new = rewrite(&loader, &target, old, wishes)?;
        if let Some(secret) = new.secrets(&target).next().filter(|_| !is_from_stdin) {
            return Err(on_command_line(&secret));
        }
        new.judge(&target)?;
        let is_changed = new.bytes != old;
        Ok((new.bytes.clone(), (new, is_changed)))
    })?;
    let place = match new.after.table() {
        Some(table) => format!("the table `{}` of {}", printable(&table, 80), target.name),
        None => target.name.clone(),
    };
    let done = match (wishes, &new.edits[..]) {
        ([(key, Wish::Unset)], []) => format!("Removed the unknown key `{}` from {place}.", printable(key, 200)),
        ([(_, Wish::Unset)], [edit]) => removal(&new.after, edit, &place, is_changed),
        (_, edits) => {
            for edit in edits {
                new.after.hider(&target.path, edit).into_iter().for_each(|origin| warn_of_hider(edit, &origin));
                if !is_from_stdin && new.after.wrote_secret(&target.path, edit) {
                    let reason = "other users can read a command line: next time, use `edit` or a variable";
                    note(format_args!("warning: `{}` holds a secret, and {reason}", edit.key()));
                }
            }
            let keys: Vec<_> = edits.iter().map(|edit| format!("`{}`", edit.key())).collect();
            format!("Set {} in {place}.", keys.join(", "))
        }
    };
    conclude(done, &new.after);
    Ok(())
}

fn in_dotenv<T: Settings>(
    loader: &Loader<T>,
    before: &Survey,
    key: &str,
    wish: &Wish,
    caller: &Location<'_>,
) -> Result<(), Error> {
    let text = if let Wish::Text(text) = wish { Some(&**text) } else { None };
    let (path, after, edit) = change_secret(loader, key, text, caller, |path, future| {
        let (after, edit) = (Survey::of(future)?, before.edit(path, key, wish).map_err(|_| unknown_key::<T>(key))?);
        match after.objection_to_variable(before, path, &edit) {
            Some(objection) => Err(refusal(&name_of(loader, path), objection)),
            None => Ok((path.to_owned(), after, edit)),
        }
    })?;
    let name = name_of(loader, &path);
    if text.is_none() {
        conclude(removal(&after, &edit, &name, before.is_given_in(&path, key)), &after);
        return Ok(());
    }
    after.hider(&path, &edit).into_iter().for_each(|origin| warn_of_hider(&edit, &origin));
    conclude(format_args!("Set `{}` in {name}.", edit.key()), &after);
    Ok(())
}

fn warn_of_hider(edit: &Edit, origin: &Origin) {
    note(format_args!("warning: a higher source hides the new value of `{}`: {origin}", edit.key()));
}

/// What was removed, and what applies now.
fn removal(after: &Survey, edit: &Edit, place: &str, is_changed: bool) -> String {
    let key = edit.key();
    let done =
        if is_changed { format!("Removed `{key}` from {place}.") } else { format!("`{key}` is not set in {place}.") };
    let value = after.value(&key).ok().flatten().filter(|_| !edit.is_item());
    match (value, after.origin(&key)) {
        (Some(value), Some(origin)) if value != Value::Null => {
            format!("{done} It is {} ({origin}).", printable(&value.to_json(), 80))
        }
        _ => done,
    }
}

//! `set`: a change that the next process reads from `.env`.

use std::panic::Location;
use std::path::{Path, PathBuf};

use serde::Serialize;
use settings_core::__private::edits;
use settings_core::__private::snapshots::{self, Recorded};
use settings_core::__private::to_value;
use settings_core::__private::variables::{self, Spelled};
use settings_core::{Field, Loaded, Loader, OriginKind, Settings};

use super::appending::{assignment, change, signature};
use super::{Change, Live, old_secrets};
use crate::disk;
use crate::error::find_field;
use crate::{Error, ErrorKind};

/// A setting with its new value, or with none to take its value back.
type Edit = (&'static Field, Option<Spelled>);

impl<T: Settings + Send + Sync> Live<T> {
    /// Checks the settings as they would be with this value, appends it to the `.env` in force
    /// under a `# Modified by` comment, and makes it visible. A secret's old value is taken out of
    /// that file.
    ///
    /// The text is read as a variable's is, except that for a text setting `null` is text: clear
    /// one with [`set_value`](Self::set_value). All sources are read again, as by a reload.
    ///
    /// # Errors
    ///
    /// If the key is unknown, the settings would be invalid, a higher source would hide the value,
    /// the text is empty and the setting is not `allow_empty`, or the file cannot be written.
    /// Nothing has changed then.
    #[track_caller]
    pub fn set(&self, key: &str, text: impl AsRef<str>) -> Result<Change<T>, Error> {
        self.set_many([(key, text)])
    }

    /// Like [`set`](Self::set), for several settings: all are written, or none.
    ///
    /// # Errors
    ///
    /// As for [`set`](Self::set).
    #[track_caller]
    pub fn set_many(
        &self,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Change<T>, Error> {
        let (edits, caller) = (edits::<T>(pairs)?, self.author());
        self.apply(&edits, caller)
    }

    /// Like [`set`](Self::set), with a typed value such as a number, a `Duration`, a `Vec` or `None`.
    ///
    /// # Errors
    ///
    /// As for [`set`](Self::set), or if the value refuses to be serialized.
    #[track_caller]
    pub fn set_value(&self, key: &str, value: impl Serialize) -> Result<Change<T>, Error> {
        let (field, caller) = (find_field(T::schema(), key)?, self.author());
        let invalid = |reason| Error::new(ErrorKind::Invalid, format!("the value for `{}` {reason}", field.key()));
        let value = to_value(&value).ok_or_else(|| invalid("cannot be serialized"))?;
        if value == settings_core::Value::Null && !field.is_optional() {
            return Err(invalid("is None, but the setting is not optional"));
        }
        self.apply(&[(field, Some(Spelled::of_value(field, &value)))], caller)
    }

    /// Takes back the value that the `.env` in force gives a setting, by appending `NAME=`. A lower
    /// source or the default then applies. A secret's lines are removed.
    ///
    /// # Errors
    ///
    /// As for [`set`](Self::set), or if the file would still give a value: under another name, or
    /// because the setting is `allow_empty`. For a secret, if another line refers to it.
    #[track_caller]
    pub fn reset(&self, key: &str) -> Result<Change<T>, Error> {
        let (field, caller) = (find_field(T::schema(), key)?, self.author());
        self.apply(&[(field, None)], caller)
    }

    /// Like [`new`](Self::new) and then [`set_many`](Self::set_many), for settings that cannot
    /// load until these values are set.
    ///
    /// # Errors
    ///
    /// As for [`set`](Self::set).
    #[track_caller]
    pub fn new_with(
        loader: Loader<T>,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Self, Error> {
        let loaded = write(&loader, &edits::<T>(pairs)?, Field::is_secret, Location::caller())?;
        Ok(Self::from_parts(loader, loaded))
    }

    /// A clone whose changes name this call's caller. For settings-menu; not part of the API.
    #[doc(hidden)]
    #[track_caller]
    pub fn __signed_by_caller(&self) -> Self {
        Self { author: Some(Location::caller()), ..self.clone() }
    }

    /// Fails if this loader's `.env` cannot be written. For settings-menu; not part of the API.
    #[doc(hidden)]
    pub fn __check_writable(loader: &Loader<T>) -> Result<(), Error> {
        let path = dotenv_in_force(loader)?;
        disk::check_writable(&path).map_err(|error| Error::file("change", &path, error))
    }

    /// For settings-menu; not part of the API.
    #[doc(hidden)]
    pub fn __loader(&self) -> &Loader<T> {
        &self.shared.loader
    }

    fn apply(&self, edits: &[Edit], caller: &Location<'_>) -> Result<Change<T>, Error> {
        // Such as a URL with a password.
        let holds_secret = |field| matches!(snapshots::recorded(&self.traced(), field), Recorded::Value(_, true));
        self.update(|loader| write(loader, edits, |field| field.is_secret() || holds_secret(field), caller))
    }

    #[track_caller]
    fn author(&self) -> &'static Location<'static> {
        self.author.unwrap_or(Location::caller())
    }
}

fn edits<T: Settings>(pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Result<Vec<Edit>, Error> {
    let mut edits: Vec<Edit> = Vec::new();
    for (key, text) in pairs {
        let field = find_field(T::schema(), key.as_ref())?;
        edits.retain(|(earlier, _)| earlier.key() != field.key());
        edits.push((field, Some(Spelled::of_text(field, text.as_ref()))));
    }
    Ok(edits)
}

fn dotenv_in_force<T: Settings>(loader: &Loader<T>) -> Result<PathBuf, Error> {
    edits::dotenv_in_force(loader)
        .ok_or_else(|| Error::storage("there is nowhere to write: the loader reads no .env file"))
}

fn write<T: Settings>(
    loader: &Loader<T>,
    edits: &[Edit],
    is_secret: impl Fn(&'static Field) -> bool,
    caller: &Location<'_>,
) -> Result<Loaded<T>, Error> {
    if edits.is_empty() {
        return Ok(loader.load_traced()?);
    }
    let path = dotenv_in_force(loader)?;
    let is_lost = |(field, value): &&Edit| {
        value.as_ref().is_some_and(|value| value.text.is_empty()) && !variables::allows_empty(field)
    };
    if let Some((field, _)) = edits.iter().find(is_lost) {
        let message = format!(
            "`{}` cannot be set to empty text: an empty variable counts as not set, unless the setting is `allow_empty`",
            field.key()
        );
        return Err(Error::new(ErrorKind::Invalid, message));
    }
    change(&path, |file| {
        let (mut replacements, mut lines) = (Vec::new(), vec![signature("Modified", caller)]);
        for (field, value) in edits {
            let line = assignment(field.variable(), value.as_ref());
            if !is_secret(field) {
                lines.push(line);
                continue;
            }
            let removal = old_secrets::remove(loader, file.text(), field, value.as_ref())?;
            replacements.extend(removal.replacements);
            if value.is_some() || !variables::allows_empty(field) {
                lines.push(if removal.was_exported { format!("export {line}") } else { line });
            }
        }
        let bytes = file.edited(replacements, &lines);
        let refused = |report| {
            Error::refused(format!("{} was not changed, since the settings would not load:", path.display()), report)
        };
        let loaded = edits::with_file_content(loader, path.clone(), bytes.clone()).load_traced().map_err(refused)?;
        edits.iter().try_for_each(|edit| check_visible(&loaded, edit, &path))?;
        Ok((bytes, loaded))
    })
}

fn check_visible<T>(loaded: &Loaded<T>, (field, value): &Edit, path: &Path) -> Result<(), Error> {
    use OriginKind::{Dotenv, Environment, Flag, Set};
    let origin = edits::highest_source(loaded, field);
    let is_here = origin.as_ref().is_some_and(|origin| origin.kind() == Dotenv && origin.path() == Some(path));
    let is_higher = origin.as_ref().is_some_and(|origin| matches!(origin.kind(), Environment | Flag | Set));
    let (key, origin) = (field.key(), origin.map_or("unknown".to_owned(), |origin| origin.to_string()));
    let cause = match (value, is_here) {
        (Some(_), true) => return Ok(()),
        (None, false) if !is_higher => return Ok(()),
        (None, true) => format!("{} would still set it: remove its line", path.display()),
        (_, false) => format!("a higher source would hide a value in {}: {origin}", path.display()),
    };
    Err(Error::new(ErrorKind::Shadowed, format!("`{key}` was not changed, since {cause}")))
}

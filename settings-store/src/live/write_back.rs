//! `set`: a change that the next process reads from `.env`.

use std::panic::Location;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use settings_core::__private::paths::Setting;
use settings_core::__private::trials::Trial;
use settings_core::__private::{edits, to_value};
use settings_core::{Loaded, Loader, Settings, Value};

use super::appending::{change, signature};
use super::edit::{Edit, New, shown, variable};
use super::revision::Revision;
use super::{Change, Live};
use crate::disk;
use crate::error::find_setting;
use crate::{Error, ErrorKind};

impl<T: Settings + Send + Sync> Live<T> {
    /// Checks the settings as they would be with this value, appends it to the `.env` in force
    /// under a `# Modified by` comment, and makes it visible. A secret's old value is taken out of
    /// that file.
    ///
    /// The key may be a path, such as `pools.main.size`. A collection, an entry or an enum is given
    /// as JSON. That, or a change of variant, takes back the file's lines for what it held.
    ///
    /// The text is read as a variable's is, except that for a text setting `null` is text: clear
    /// one with [`set_value`](Self::set_value). All sources are read again, as by a reload.
    ///
    /// # Errors
    ///
    /// If the key is unknown, the settings would be invalid, a higher source would hide the value,
    /// the text is empty and the setting is not `allow_empty`, no variable can spell an entry's name,
    /// or the file cannot be written. Nothing has changed then.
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
        self.apply(edits, caller)
    }

    /// Like [`set`](Self::set), with a typed value such as a number, a `Duration`, a `Vec` or `None`.
    ///
    /// # Errors
    ///
    /// As for [`set`](Self::set), or if the value refuses to be serialized.
    #[track_caller]
    pub fn set_value(&self, key: &str, value: impl Serialize) -> Result<Change<T>, Error> {
        let (mut setting, caller) = (find_setting(T::schema(), key)?, self.author());
        let key = shown(&setting);
        let invalid = |reason| Error::new(ErrorKind::Invalid, format!("the value for `{key}` {reason}"));
        let value = to_value(&value).ok_or_else(|| invalid("cannot be serialized"))?;
        if matches!(value, Value::Null | Value::Map(_)) {
            setting = setting.whole();
        }
        if value == Value::Null
            && !setting.is_optional()
            && !setting.namesakes().any(|field| field.is_optional() && !setting.is_part())
        {
            return Err(invalid("is None, but the setting is not optional"));
        }
        self.apply(vec![Edit { setting, new: New::Value(value) }], caller)
    }

    /// Takes back the value that the `.env` in force gives a setting, by appending `NAME=`. A lower
    /// source or the default then applies. A secret's lines are removed. For a collection, an entry or
    /// an enum, the lines of all that it holds are taken back too.
    ///
    /// # Errors
    ///
    /// As for [`set`](Self::set), or if the file would still give a value: under another name, or
    /// because the setting is `allow_empty`. For a secret, if another line refers to it.
    #[track_caller]
    pub fn reset(&self, key: &str) -> Result<Change<T>, Error> {
        let (setting, caller) = (find_setting(T::schema(), key)?, self.author());
        self.apply(vec![Edit { setting, new: New::Nothing }], caller)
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
        let loaded = write(&loader, edits::<T>(pairs)?, None, Location::caller())?;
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

    fn apply(&self, edits: Vec<Edit>, caller: &Location<'_>) -> Result<Change<T>, Error> {
        self.update(|loader| write(loader, edits, Some(&self.traced()), caller))
    }

    #[track_caller]
    fn author(&self) -> &'static Location<'static> {
        self.author.unwrap_or(Location::caller())
    }
}

fn edits<T: Settings>(pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>) -> Result<Vec<Edit>, Error> {
    let edit =
        |key: &str, text: &str| Ok(Edit { setting: find_setting(T::schema(), key)?, new: New::Text(text.to_owned()) });
    pairs.into_iter().map(|(key, text)| edit(key.as_ref(), text.as_ref())).collect()
}

pub(super) fn dotenv_in_force<T: Settings>(loader: &Loader<T>) -> Result<PathBuf, Error> {
    edits::dotenv_in_force(loader)
        .ok_or_else(|| Error::storage("there is nowhere to write: the loader reads no .env file"))
}

/// `before` is the settings in force, which tell of a secret that the declaration does not.
fn write<T: Settings>(
    loader: &Loader<T>,
    edits: Vec<Edit>,
    before: Option<&Loaded<Arc<T>>>,
    caller: &Location<'_>,
) -> Result<Loaded<T>, Error> {
    if edits.is_empty() {
        return Ok(loader.load_traced()?);
    }
    let (path, edits) = (dotenv_in_force(loader)?, without_overruled(edits));
    edits.iter().filter(|edit| edit.setting.is_plain()).try_for_each(Edit::check_text)?;
    let is_secret =
        |setting: &Setting| setting.holds_secret() || before.is_some_and(|before| edits::is_masked(before, setting));
    change(&path, |file| {
        // Only a tree needs a look at the sources before the file's new text is known.
        let trial = edits.iter().any(|edit| !edit.setting.is_plain()).then(|| {
            let given = edits.iter().filter_map(|edit| Some((edit.setting.key().to_owned(), edit.spelled()?.text)));
            Trial::new(loader, &given.collect::<Vec<_>>())
        });
        let edits = without_overruled(edits.into_iter().map(|edit| placed(edit, trial.as_ref(), &path)).collect());
        let mut revision = Revision::new(loader, file, signature("Modified", caller));
        for edit in &edits {
            edit.check_text()?;
            let (setting, value) = (&edit.setting, edit.spelled());
            let variable = match variable(setting) {
                // A flattened enum has only the variables of what it holds.
                Err(_) if value.is_none() && setting.is_enum() => continue,
                outcome => outcome?,
            };
            if is_secret(setting) || revision.has_line(|its, line| line.has_password && its.is(setting)) {
                revision.replace(setting, &variable, value.as_ref())?;
            } else {
                revision.append(&variable, value.as_ref());
            }
        }
        let switched = trial.as_ref().map_or_else(Vec::new, |trial| trial.switched(&path));
        let is_stale = |line: &Setting| {
            let is_held = |edit: &Edit| {
                edit.is_whole() && edit.setting.contains(line) && !(edit.setting.is_plain() && edit.setting.is(line))
            };
            let is_cut_off = |(switched, chosen_here): &(Setting, bool)| {
                switched.contains(line)
                    && (*chosen_here || trial.as_ref().is_some_and(|trial| trial.place(line).is_none()))
            };
            edits.iter().any(is_held) || switched.iter().any(is_cut_off)
        };
        revision.cancel(is_stale, |setting, line| line.has_password || is_secret(setting))?;
        let bytes = revision.into_bytes();
        let refused = |report| {
            Error::refused(format!("{} was not changed, since the settings would not load:", path.display()), report)
        };
        let loaded = edits::with_file_content(loader, path.clone(), bytes.clone()).load_traced().map_err(refused)?;
        edits.iter().try_for_each(|edit| edit.check_effect(&loaded, &path))?;
        Ok((bytes, loaded))
    })
}

/// Of two edits that give the same setting, the later stays.
fn without_overruled(edits: Vec<Edit>) -> Vec<Edit> {
    let mut kept: Vec<Edit> = Vec::new();
    for edit in edits {
        let overrules =
            |earlier: &Setting| edit.setting.is(earlier) || (edit.is_whole() && edit.setting.contains(earlier));
        kept.retain(|earlier| !overrules(&earlier.setting));
        kept.push(edit);
    }
    kept
}

/// The edit in the variant that will be in force. To take a variant back is to take back its settings too.
fn placed(Edit { setting, new }: Edit, trial: Option<&Trial>, path: &Path) -> Edit {
    let Some(trial) = trial else { return Edit { setting, new } };
    let setting = trial.place(&setting).unwrap_or(setting);
    let takes_variant_back = matches!(new, New::Nothing) && trial.variant_depends_on(&setting, path);
    Edit { setting: if takes_variant_back { setting.reach() } else { setting }, new }
}

//! `live.file(path)`: changes that are kept in a settings file.

use std::fmt;
use std::path::Path;

use serde::Serialize;
use settings_core::__private::documents::Wish;
use settings_core::__private::messages::printable;
use settings_core::__private::to_value;
use settings_core::{Loaded, Loader, Settings};

use super::{Change, Live};
use crate::files::{Target, rewrite};
use crate::{Error, ErrorKind};

/// One of the TOML, YAML or JSON files of a [`Live`], for changing settings in it. Get it from [`Live::file`].
///
/// A change rewrites one value. The comments, order, spacing, line ends and encoding of the file stay.
///
/// ```
/// use settings_core::Settings;
/// use settings_store::Live;
///
/// #[derive(Settings)]
/// #[settings(file = "app.json")]
/// struct Config {
///     #[settings(default = 4, range = 1..=64)]
///     workers: u32,
/// }
///
/// # let folder = tempfile::tempdir()?;
/// # let dir = folder.path();
/// std::fs::write(dir.join("app.json"), r#"{ "workers" : 2 }"#)?;
/// let live = Live::new(Config::loader().base_dir(dir))?;
///
/// let file = live.file("app.json")?;
/// file.set("workers", "8")?;
/// assert!(file.set("workers", "100").is_err());
///
/// assert_eq!(live.get().workers, 8);
/// assert_eq!(std::fs::read_to_string(dir.join("app.json"))?, r#"{ "workers" : 8 }"#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct LiveFile<T> {
    live: Live<T>,
    target: Target,
}

impl<T: Settings + Send + Sync> Live<T> {
    /// One of the loader's settings files, which need not exist yet. A relative path starts at the
    /// base folder. Changing a TOML file takes the `toml` feature.
    ///
    /// # Errors
    ///
    /// If the loader does not read that file.
    pub fn file(&self, path: impl AsRef<Path>) -> Result<LiveFile<T>, Error> {
        let unread = || Err(Error::file("change", path.as_ref(), "it is not one of the loader's settings files"));
        let target = Target::named(&self.shared.loader, path.as_ref()).unwrap_or_else(unread)?;
        Ok(LiveFile { live: self.clone(), target })
    }
}

impl<T: Settings + Send + Sync> LiveFile<T> {
    /// Checks the settings as they would be with this value, writes it to the file, and makes it visible.
    ///
    /// The text is read as a variable's is, except that for a text setting `null` and empty text
    /// are text. All sources are read again, as by a reload.
    ///
    /// # Errors
    ///
    /// If the key is unknown, the settings would be invalid, another value would change, a higher
    /// source would hide this one, or the file cannot be written. For a secret, unless the file holds
    /// it already or the struct has `allow_file_secrets`. Nothing has changed then.
    pub fn set(&self, key: &str, text: impl AsRef<str>) -> Result<Change<T>, Error> {
        self.set_many([(key, text)])
    }

    /// Like [`set`](Self::set), for several settings: all are written, or none.
    ///
    /// # Errors
    ///
    /// As for [`set`](Self::set).
    pub fn set_many(
        &self,
        pairs: impl IntoIterator<Item = (impl AsRef<str>, impl AsRef<str>)>,
    ) -> Result<Change<T>, Error> {
        let wishes =
            pairs.into_iter().map(|(key, text)| (key.as_ref().to_owned(), Wish::Text(text.as_ref().to_owned())));
        self.apply(&wishes.collect::<Vec<_>>())
    }

    /// Like [`set`](Self::set), with a typed value such as a number, a `Duration`, a `Vec`, a struct or `None`.
    ///
    /// # Errors
    ///
    /// As for [`set`](Self::set), or if the value refuses to be serialized. TOML has no null, so
    /// there `None` removes the key, and fails if a lower source or a default would apply then.
    pub fn set_value(&self, key: &str, value: impl Serialize) -> Result<Change<T>, Error> {
        let message = || format!("the value for `{}` cannot be serialized", printable(key, 80));
        let value = to_value(&value).ok_or_else(|| Error::new(ErrorKind::Invalid, message()))?;
        self.apply(&[(key.to_owned(), Wish::Value(value))])
    }

    /// Removes a setting, an entry or an item from the file. A lower source or the default then applies.
    ///
    /// # Errors
    ///
    /// As for [`set`](Self::set).
    pub fn reset(&self, key: &str) -> Result<Change<T>, Error> {
        self.apply(&[(key.to_owned(), Wish::Unset)])
    }

    fn apply(&self, wishes: &[(String, Wish)]) -> Result<Change<T>, Error> {
        self.live.update(|loader| self.target.change(|old| self.prepare(loader, old.unwrap_or_default(), wishes)))
    }

    fn prepare(
        &self,
        loader: &Loader<T>,
        old: &[u8],
        wishes: &[(String, Wish)],
    ) -> Result<(Vec<u8>, Loaded<T>), Error> {
        let Target { path, name, .. } = &self.target;
        let new = rewrite(loader, &self.target, old, wishes)?;
        new.judge(&self.target)?;
        if let Some((key, origin)) = new.edits.iter().find_map(|edit| Some((edit.key(), new.after.hider(path, edit)?)))
        {
            let message =
                format!("`{key}` was not changed, since a higher source would hide a value in {name}: {origin}");
            return Err(Error::new(ErrorKind::Shadowed, message));
        }
        let refused =
            |report| Error::refused(format!("{name} was not changed, since the settings would not load:"), report);
        let loaded = self.target.preview(loader, &new.bytes).load_traced().map_err(refused)?;
        Ok((new.bytes, loaded))
    }
}

impl<T> Clone for LiveFile<T> {
    fn clone(&self) -> Self {
        Self { live: self.live.clone(), target: self.target.clone() }
    }
}

impl<T> fmt::Debug for LiveFile<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LiveFile").field("path", &self.target.path).finish_non_exhaustive()
    }
}

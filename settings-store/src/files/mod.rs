//! Changes to the loader's settings files.

mod rewrite;
mod splice;

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use settings_core::__private::documents::Survey;
use settings_core::__private::edits::{self, Format, SettingsFile};
use settings_core::__private::messages::printable;
use settings_core::{Loader, Settings};
use settings_read::node::MAX_BYTES;

pub(crate) use rewrite::rewrite;
#[cfg(feature = "cli")]
pub(crate) use rewrite::{refusal, unknown_key};

use crate::disk::Locked;
use crate::{Error, ErrorKind};

/// One settings file, which need not exist yet.
#[derive(Clone)]
pub(crate) struct Target {
    /// As the loader has it.
    pub(crate) path: PathBuf,
    /// As a report names it.
    pub(crate) name: String,
    pub(crate) format: Format,
}

/// From the base folder, if it lies within.
pub(crate) fn name_of<T>(loader: &Loader<T>, path: &Path) -> String {
    printable(&path.strip_prefix(edits::base_dir(loader)).unwrap_or(path).to_string_lossy(), 400)
}

impl Target {
    pub(crate) fn new<T>(loader: &Loader<T>, file: &SettingsFile) -> Result<Self, Error> {
        let name = name_of(loader, &file.path);
        let Some(format) = file.format else {
            return Err(Error::storage(format!(
                "cannot change {name}: its name must end in .yaml, .yml, .toml or .json"
            )));
        };
        Ok(Self { path: file.path.clone(), name, format })
    }

    /// The file at `path`, under any name, if the loader reads it or would once it existed.
    pub(crate) fn named<T: Settings>(loader: &Loader<T>, path: &Path) -> Option<Result<Self, Error>> {
        let path = edits::locate(loader, path);
        let real = path.canonicalize().ok();
        let is_same =
            |file: &SettingsFile| file.path == path || (real.is_some() && file.path.canonicalize().ok() == real);
        let listed = edits::settings_files(loader).into_iter().rfind(is_same).or_else(|| {
            edits::settings_files(&edits::with_file_content(loader, path.clone(), Vec::new()))
                .into_iter()
                .rfind(is_same)
        });
        listed.map(|file| Self::new(loader, &file))
    }

    pub(crate) fn failed(&self, reason: impl std::fmt::Display) -> Error {
        Error::storage(format!("cannot change {}: {reason}", self.name))
    }

    pub(crate) fn refused(&self, reason: impl std::fmt::Display) -> Error {
        Error::new(ErrorKind::Invalid, format!("{} was not changed, since {reason}", self.name))
    }

    /// A loader that reads `bytes` in the file's place.
    pub(crate) fn preview<T>(&self, loader: &Loader<T>, bytes: &[u8]) -> Loader<T> {
        edits::with_file_content(loader, self.path.clone(), bytes.to_vec())
    }

    pub(crate) fn survey<T: Settings>(&self, loader: &Loader<T>, bytes: &[u8]) -> Result<Survey, Error> {
        Ok(Survey::of(&self.preview(loader, bytes))?)
    }

    /// Under the file's lock, writes the bytes that `edit` makes of it, and returns the rest of its
    /// result. Bytes that are the same are not written, and make no file.
    pub(crate) fn change<R>(&self, edit: impl Fn(Option<&[u8]>) -> Result<(Vec<u8>, R), Error>) -> Result<R, Error> {
        // Locking makes the folder, which a refusal should not leave behind.
        if !self.path.exists() {
            let (bytes, result) = edit(None)?;
            if bytes.is_empty() {
                return Ok(result);
            }
        }
        let failed = |error| self.failed(error);
        let mut file = Locked::new(&self.path).map_err(failed)?;
        let old = file.read(MAX_BYTES as u64).map_err(failed)?;
        let (new, result) = edit(old.as_deref())?;
        // An empty file first, for the usual mode: a settings file is often made by one user for another to read.
        let is_made = old.is_none() && File::create_new(&self.path).is_ok();
        let old = old.unwrap_or_default();
        if new != old {
            let undo = |_: &_| drop(is_made.then(|| fs::remove_file(&self.path)));
            file.rewrite(&old, &new).inspect_err(undo).map_err(failed)?;
        }
        Ok(result)
    }
}

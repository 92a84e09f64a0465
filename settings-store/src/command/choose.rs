//! Which settings file a command changes.

use std::path::Path;

use settings_core::__private::documents::Survey;
use settings_core::__private::edits::{self, SettingsFile};
use settings_core::{Loader, Settings};

use super::console::note;
use crate::files::{Target, name_of};
use crate::{Error, disk};

/// The file that `--file` names, else the highest, with a loader that reads it.
pub(super) fn target<T: Settings>(loader: &Loader<T>, file: Option<&Path>) -> Result<(Loader<T>, Target), Error> {
    let Some(path) = file else {
        let files = edits::settings_files(loader);
        let none = || Error::storage("this program has no settings file of its own: name one with --file or --config");
        return Ok((loader.clone(), Target::new(loader, highest(loader, &files)?.ok_or_else(none)?)?));
    };
    if let Some(target) = Target::named(loader, path) {
        return Ok((loader.clone(), target?));
    }
    let name = name_of(loader, &edits::locate(loader, path));
    let loader = loader.clone().optional_file(path);
    let target =
        Target::named(&loader, path).unwrap_or_else(|| Err(Error::storage(format!("cannot change {name}"))))?;
    note(format_args!(
        "warning: {name} is not one of the files that are read, so it is checked as if --config named it"
    ));
    Ok((loader, target))
}

/// The highest file that exists or is required, if it can be written. Failing that, the highest
/// that is looked for. A change under a profile goes to the profile's own file, so that no other sees it.
pub(super) fn highest<'f, T: Settings>(
    loader: &Loader<T>,
    files: &'f [SettingsFile],
) -> Result<Option<&'f SettingsFile>, Error> {
    let in_use = files.iter().rposition(|file| file.required || file.exists);
    let writable = in_use.filter(|&at| files[at].required || disk::check_writable(&files[at].path).is_ok());
    let Some(at) = writable.or_else(|| files.iter().rposition(|file| !file.of_profile)) else { return Ok(None) };
    let of_profile = files.get(at + 1).filter(|next| next.of_profile && !files[at].of_profile);
    Ok(Some(match of_profile {
        Some(file) if file.exists || Survey::of(loader)?.table().is_none() => file,
        _ => &files[at],
    }))
}

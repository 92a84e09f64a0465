//! `get`, `list`, `path` and `check`, which change nothing.

use settings_core::__private::documents::Survey;
use settings_core::__private::{edits, messages};
use settings_core::{Loader, Settings};

use super::choose::highest;
use super::console::print;
use crate::files::unknown_key;
use crate::{Error, ErrorKind};

pub(super) fn get<T: Settings>(loader: &Loader<T>, key: &str) -> Result<(), Error> {
    let survey = Survey::of(loader)?;
    if !survey.knows(key) {
        return Err(unknown_key::<T>(key));
    }
    let absent =
        || Error::new(ErrorKind::UnknownKey, format!("`{}` has no value to show", messages::printable(key, 200)));
    print(survey.value(key).map_err(Clone::clone)?.ok_or_else(absent)?)
}

pub(super) fn list<T: Settings>(loader: &Loader<T>) -> Result<(), Error> {
    let survey = Survey::of(loader)?;
    if survey.unread().is_none() {
        print(survey.explain())?;
    }
    messages::print_warnings(survey.outcome().map_err(Clone::clone)?);
    Ok(())
}

pub(super) fn path<T: Settings>(loader: &Loader<T>) -> Result<(), Error> {
    let files = edits::settings_files(loader);
    let edited = highest(loader, &files)?;
    let mut rows = Vec::new();
    for file in &files {
        let is_edited = edited.is_some_and(|edited| std::ptr::eq(edited, file));
        rows.push((&file.path, is_edited.then_some("changed by set")));
    }
    let dotenv = edits::dotenv_in_force(loader);
    rows.extend(dotenv.iter().map(|path| (path, Some("takes secrets"))));
    rows.into_iter().try_for_each(|(path, role)| {
        let facts: Vec<_> = [if path.exists() { "found" } else { "absent" }].into_iter().chain(role).collect();
        print(format_args!("{}\t({})", messages::printable(&path.to_string_lossy(), 4096), facts.join(", ")))
    })
}

pub(super) fn check<T: Settings>(loader: &Loader<T>) -> Result<(), Error> {
    let loaded = loader.load_traced()?;
    messages::print_warnings(loaded.warnings());
    messages::print_warnings(&messages::exposed_files(&loaded));
    print("The settings are valid.")
}

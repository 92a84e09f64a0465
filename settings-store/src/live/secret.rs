//! A secret's line in `.env`, for settings that need not load yet.

use std::panic::Location;
use std::path::Path;

use settings_core::__private::edits;
use settings_core::__private::trials::Trial;
use settings_core::{Loader, Settings};

use super::appending::{change, signature};
use super::edit::{Edit, New, variable};
use super::revision::Revision;
use super::write_back::dotenv_in_force;
use crate::Error;
use crate::error::find_setting;

/// Gives a secret `text`, or takes its value back, if `judge` agrees. That gets the file's path, and
/// a loader that reads the file as it would be.
pub(crate) fn change_secret<T: Settings, R>(
    loader: &Loader<T>,
    key: &str,
    text: Option<&str>,
    caller: &Location<'_>,
    judge: impl FnOnce(&Path, &Loader<T>) -> Result<R, Error>,
) -> Result<R, Error> {
    let (path, setting) = (dotenv_in_force(loader)?, find_setting(T::schema(), key)?);
    let setting = Trial::new(loader, &[]).place(&setting).unwrap_or(setting);
    let edit = Edit { setting, new: text.map_or(New::Nothing, |text| New::Text(text.to_owned())) };
    let variable = variable(&edit.setting)?;
    change(&path, |file| {
        let mut revision = Revision::new(loader, file, signature("Modified", caller));
        revision.replace(&edit.setting, &variable, edit.spelled().as_ref())?;
        // Such as the `NAME_FILE` that gave it so far.
        revision.cancel(|line| edit.setting.contains(line), |_, _| true)?;
        let bytes = revision.into_bytes();
        let result = judge(&path, &edits::with_file_content(loader, path.clone(), bytes.clone()))?;
        Ok((bytes, result))
    })
}

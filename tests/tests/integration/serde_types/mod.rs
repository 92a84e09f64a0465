//! Types that derive only `Deserialize`.

mod buffered;
mod forms;
mod growth;
mod merging;
mod slips;

use serde::de::DeserializeOwned;
use settings_core::{Error, Loader, Settings};

use crate::support::*;

#[derive(Debug, Settings)]
#[settings(prefix = "APP_")]
struct One<T> {
    it: T,
}

/// A loader of one setting, `it`. Each source is a file's name or a variable's, with its text.
fn with<T: DeserializeOwned + 'static, R>(sources: &[(&str, &str)], run: impl FnOnce(Loader<One<T>>) -> R) -> R {
    let (files, variables): (Vec<_>, Vec<_>) = sources.iter().copied().partition(|(name, _)| name.contains('.'));
    let folder = files.iter().fold(folder(), |folder, (name, text)| folder.with(name, text));
    run(folder.loader().env(variables))
}

fn load<T: DeserializeOwned + 'static>(sources: &[(&str, &str)]) -> Result<T, Error> {
    with(sources, |loader| loader.load().map(|one| one.it))
}

fn yaml<T: DeserializeOwned + 'static>(text: &str) -> Result<T, Error> {
    load(&[("a.yaml", text)])
}

fn variable<T: DeserializeOwned + 'static>(text: &str) -> Result<T, Error> {
    load(&[("APP_IT", text)])
}

fn warnings<T: DeserializeOwned + 'static>(sources: &[(&str, &str)]) -> String {
    let loaded = with::<T, _>(sources, |loader| loader.load_traced().unwrap());
    loaded.warnings().iter().map(ToString::to_string).collect()
}

#[track_caller]
fn assert_holds<T: std::fmt::Debug>(outcome: Result<T, Error>, debug: &str) {
    assert_says(format!("{:?}", outcome.unwrap_or_else(|error| panic!("{error}"))), &[debug]);
}

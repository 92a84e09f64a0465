//! Finds the file that a change belongs in, and tries the change before it is written.

use std::path::{Path, PathBuf};

use settings_read::node::Span;

use crate::Settings;
use crate::declare::Field;
use crate::load::{Loaded, Loader};
use crate::source::Origin;

pub use crate::source::SettingsFile;
pub use settings_read::syntax::Format;

/// The `.env` that a change belongs in; `None` if the loader reads none.
pub fn dotenv_in_force<T: Settings>(loader: &Loader<T>) -> Option<PathBuf> {
    loader.plan.dotenv_in_force(T::schema())
}

/// The settings files that a load looks for, lowest first. [`with_file_content`] takes any of them.
pub fn settings_files<T: Settings>(loader: &Loader<T>) -> Vec<SettingsFile> {
    loader.plan.settings_files(T::schema())
}

pub fn base_dir<T>(loader: &Loader<T>) -> &Path {
    &loader.plan.base
}

/// A loader that reads `bytes` in place of the file at `path`.
pub fn with_file_content<T>(loader: &Loader<T>, path: PathBuf, bytes: Vec<u8>) -> Loader<T> {
    let mut loader = loader.clone();
    loader.plan.preview = Some((path, bytes));
    loader
}

/// The highest source that says anything of a setting, even that its section is null.
pub fn highest_source<T>(loaded: &Loaded<T>, field: &Field) -> Option<Origin> {
    let inputs = &loaded.trace.inputs;
    let slots = &loaded.trace.slots;
    let slot = loaded.trace.find(field.key(), |found| Some(found.slot))?;
    let cleared =
        || slots.upward(slot).map(|slot| &slots.all[slot]).find(|slot| slot.key != Span::DEFAULT).map(|slot| slot.key);
    let span = slots.live_claims(slot).last().map(|claim| claim.node.span).or_else(cleared)?;
    Some(inputs.layers.get(span.layer as usize)?.origin(span))
}

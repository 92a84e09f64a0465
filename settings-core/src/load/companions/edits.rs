//! Finds the file that a change belongs in, and tries the change before it is written.

use std::path::{Path, PathBuf};

use settings_read::node::Span;
use settings_read::shape::Shape;
use settings_read::value::Value;

use super::paths::Setting;
use crate::Settings;
use crate::declare::path;
use crate::declare::tree::Label;
use crate::load::trace::Trace;
use crate::load::{Loaded, Loader};
use crate::resolve::members::{find_named, loosely};
use crate::source::Origin;

pub use crate::source::SettingsFile;
pub use settings_read::syntax::Format;

/// A template that shows the values of the loader's `defaults` documents as the defaults.
pub fn template<T: Settings>(loader: &Loader<T>, template: crate::Template) -> String {
    template.render(&loader.manual())
}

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

/// A path as the loader reads it: from the base folder, with `~` expanded.
pub fn locate<T>(loader: &Loader<T>, path: &Path) -> PathBuf {
    loader.plan.locate(path)
}

/// A loader that reads `bytes` in place of the file at `path`.
pub fn with_file_content<T>(loader: &Loader<T>, path: PathBuf, bytes: Vec<u8>) -> Loader<T> {
    let mut loader = loader.clone();
    loader.plan.preview = Some((path, bytes));
    loader
}

/// Whether the entries and variants on the way to a setting are there.
pub fn has_place<T>(loaded: &Loaded<T>, setting: &Setting) -> bool {
    setting.slot(&loaded.trace.slots).is_some() && (!setting.is_part() || loaded.trace.origin(setting.key()).is_some())
}

/// The highest source that says anything of a setting or of what it holds, even that its section is null.
pub fn highest_source<T>(loaded: &Loaded<T>, setting: &Setting) -> Option<Origin> {
    let Trace { slots, inputs, .. } = &loaded.trace;
    if setting.is_part() {
        return loaded.trace.origin(setting.key()).cloned();
    }
    let slot = setting.slot(slots)?;
    let within = if setting.is_tag() { slot..slot + 1 } else { slots.subtree(slot) };
    let claims = within.filter_map(|slot| slots.live_claims(slot).last());
    let cleared = || {
        let mut above = slots.upward(slot).map(|slot| &slots.all[slot]);
        above
            .find(|slot| slot.key != Span::DEFAULT && (slot.cleared || slot.decl.label != Label::Member))
            .map(|slot| slot.key)
    };
    let span = claims.max_by_key(|claim| claim.order()).map(|claim| claim.node.span).or_else(cleared)?;
    Some(inputs.layers.get(span.layer as usize)?.origin(span))
}

/// The name that an entry on the way has got in place of the one that was meant, as from a variable.
pub fn misnamed<T>(loaded: &Loaded<T>, meant: &Setting) -> Option<String> {
    let found = meant.among(&loaded.trace.slots)?;
    if let Some((got, _)) = found.free_names().into_iter().zip(meant.free_names()).find(|(got, meant)| got != meant) {
        return Some(got.to_owned());
    }
    let (mut value, mut shape) = (loaded.trace.lines[found.slot(&loaded.trace.slots)?].value()?, found.decl().shape());
    for name in meant.inside() {
        value = match value {
            Value::List(items) => items.get(path::index(name)?)?,
            Value::Map(entries) => {
                let (got, value) = find_named(shape, name, entries.iter(), |entry| &entry.0)?;
                let keys = if let Shape::Map(keys, _) = shape.present() { keys } else { shape };
                if got != name
                    && *got == loosely(name)
                    && matches!(keys.present(), Shape::Text | Shape::Path | Shape::Any(_))
                {
                    return Some(got.clone());
                }
                value
            }
            _ => return None,
        };
        shape = path::part(shape, name)?;
    }
    None
}

/// Whether a setting's value is partly masked, as a URL with a password is.
pub fn is_masked<T>(loaded: &Loaded<T>, setting: &Setting) -> bool {
    let Trace { slots, lines, .. } = &loaded.trace;
    let slot = loaded.trace.find(setting.key(), |found| Some(found.slot));
    slot.is_some_and(|slot| slots.subtree(slot).any(|slot| lines[slot].is_masked()))
}

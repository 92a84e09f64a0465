//! What to watch for a change, and what a reload changed.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::PathBuf;

use settings_read::value::Value;

use super::paths::Setting;
use super::trials::Trial;
use crate::Settings;
use crate::declare::tree::{Form, Label};
use crate::load::trace::Trace;
use crate::load::{Loaded, Loader};

/// Every file or folder whose change could change the settings.
pub fn source_paths<T>(loaded: &Loaded<T>) -> Vec<PathBuf> {
    let inputs = &loaded.trace.inputs;
    let mut paths = inputs.plan.paths(loaded.trace.schema);
    paths.extend_from_slice(&inputs.notes.secret_files);
    paths
}

/// The files that `NAME_FILE` variables name, for a load that failed and so has no trace.
pub fn secret_files<T: Settings>(loader: &Loader<T>) -> Vec<PathBuf> {
    Trial::new(loader, &[]).notes.secret_files
}

/// Moves the settings into a wrapper such as `Arc`.
pub fn wrap<T, W>(loaded: Loaded<T>, wrap: impl FnOnce(T) -> W) -> Loaded<W> {
    Loaded { settings: wrap(loaded.settings), warnings: loaded.warnings, trace: loaded.trace }
}

/// What one place holds in a load.
struct Held {
    setting: Setting,
    /// As text, in which NaN equals itself. For a collection, whether it is there.
    value: Option<String>,
    /// Where the declaration has it, or the outermost enum or collection round it.
    order: usize,
}

/// The settings whose values differ, secrets included, in the order of their declaration. A collection or a member
/// is named only where no value within tells of it, as when it is there but empty.
pub fn changed<T>(old: &Loaded<T>, new: &Loaded<T>) -> Vec<Setting> {
    let (old, new) = (holdings(&old.trace), holdings(&new.trace));
    let mut before: HashMap<_, _> = old.iter().map(|held| (held.setting.key(), &held.value)).collect();
    let mut changed: Vec<_> =
        new.iter().filter(|held| *before.remove(held.setting.key()).unwrap_or(&None) != held.value).collect();
    changed.extend(old.iter().filter(|held| held.value.is_some() && before.contains_key(held.setting.key())));
    changed.sort_by_key(|held| held.order);
    let keys = changed.iter().map(|held| held.setting.key());
    let told: HashSet<_> = keys.flat_map(|key| key.match_indices('.').map(|(at, _)| &key[..at])).collect();
    let is_news =
        |held: &&&Held| held.setting.is_value() || held.setting.is_enum() || !told.contains(held.setting.key());
    changed.iter().filter(is_news).map(|held| held.setting.clone()).collect()
}

fn holdings(trace: &Trace) -> Vec<Held> {
    let (schema, slots, mut found) = (trace.schema, &trace.slots, Vec::new());
    for (slot, line) in trace.lines.iter().enumerate().filter(|(_, line)| line.outcome.is_some()) {
        let (decl, setting) = (slots.all[slot].decl, Setting::at(schema, slots, slot, true));
        let above = slots.upward(slot).map(|slot| slots.all[slot].decl);
        let order = above.filter(|decl| !matches!(schema.form(decl), Form::Record(_))).last().unwrap_or(decl).id;
        let mut hold = |setting, value| found.push(Held { setting, value, order });
        match (line.value(), setting.decl().label) {
            (Some(Value::Map(entries)), Label::Flat) => {
                entries.iter().for_each(|(name, value)| hold(setting.member(name), Some(sorted(value).to_json())))
            }
            (_, Label::Flat) => {}
            (value, _) if setting.is_value() || setting.is_enum() => {
                hold(setting, value.map(|value| sorted(value).to_json()))
            }
            (_, Label::Key(_)) if setting.is_struct() && !setting.is_variant_without_tag() => {}
            (value, _) => hold(setting, Some(value.map_or_else(String::new, Value::to_json))),
        }
    }
    found
}

fn sorted(value: &Value) -> Value {
    match value {
        Value::List(items) => Value::List(items.iter().map(sorted).collect()),
        Value::Map(entries) => {
            let entries: BTreeMap<_, _> = entries.iter().map(|(key, value)| (key.clone(), sorted(value))).collect();
            Value::Map(entries.into_iter().collect())
        }
        other => other.clone(),
    }
}

//! What to watch for a change, and what a reload changed.

use std::path::PathBuf;

use settings_read::value::Value;

use crate::Settings;
use crate::declare::Field;
use crate::load::{Loaded, Loader};
use crate::resolve::findings::Findings;
use crate::resolve::offer::{Notes, Offerer};

/// Every file or folder whose change could change the settings.
pub fn source_paths<T>(loaded: &Loaded<T>) -> Vec<PathBuf> {
    let inputs = &loaded.trace.inputs;
    let mut paths = inputs.plan.paths(loaded.trace.schema);
    paths.extend_from_slice(&inputs.notes.secret_files);
    paths
}

/// The files that `NAME_FILE` variables name, for a load that failed and so has no trace.
pub fn secret_files<T: Settings>(loader: &Loader<T>) -> Vec<PathBuf> {
    let (schema, plan) = (T::schema(), &loader.plan);
    let layers = &plan.layers(schema);
    let (mut claims, mut notes, mut findings) = (Vec::new(), Notes::default(), Findings::default());
    Offerer { schema, plan, layers, claims: &mut claims, notes: &mut notes, findings: &mut findings }.offer(0);
    notes.secret_files
}

/// Moves the settings into a wrapper such as `Arc`.
pub fn wrap<T, W>(loaded: Loaded<T>, wrap: impl FnOnce(T) -> W) -> Loaded<W> {
    Loaded { settings: wrap(loaded.settings), warnings: loaded.warnings, trace: loaded.trace }
}

/// The keys whose values differ, secrets included.
pub fn changed_keys<T>(old: &Loaded<T>, new: &Loaded<T>) -> Vec<&'static str> {
    // By their text, in which NaN equals itself.
    let spelled = |loaded: &Loaded<T>, field: &Field| {
        let trace = &loaded.trace;
        trace.find(field.key(), |found| trace.lines[found.slot].value().map(|value| sorted(value).to_json()))
    };
    new.trace
        .schema
        .fields()
        .iter()
        .filter(|field| spelled(old, field) != spelled(new, field))
        .map(Field::key)
        .collect()
}

fn sorted(value: &Value) -> Value {
    match value {
        Value::List(items) => Value::List(items.iter().map(sorted).collect()),
        Value::Map(entries) => {
            let entries: std::collections::BTreeMap<_, _> =
                entries.iter().map(|(key, value)| (key.clone(), sorted(value))).collect();
            Value::Map(entries.into_iter().collect())
        }
        other => other.clone(),
    }
}

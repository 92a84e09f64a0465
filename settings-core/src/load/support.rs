//! What settings-store and settings-menu need beyond the public API. They pin this crate's version.

use std::path::PathBuf;

use super::run;
use super::trace::Trace;
use super::{Loaded, Loader};
use crate::Settings;
use crate::declare::table::defaults::Form;
use crate::declare::{Field, Schema};
use crate::report::Error;
use crate::source::{Input, Layer, OriginKind, Pair};
use settings_read::decode::canonical;
use settings_read::node::{Data, Node, Span, Style};
use settings_read::shape::Shape;
use settings_read::value::Value;

pub use crate::source::SettingsFile;
pub use settings_read::syntax::Format;
pub use settings_read::syntax::quote::quote;

/// The `.env` that a change belongs in; `None` if the loader reads none.
pub fn dotenv_in_force<T: Settings>(loader: &Loader<T>) -> Option<PathBuf> {
    loader.plan.dotenv_in_force(T::schema())
}

/// The settings files that a load looks for, lowest first. [`with_file_content`] takes any of them.
pub fn settings_files<T: Settings>(loader: &Loader<T>) -> Vec<SettingsFile> {
    loader.plan.settings_files(T::schema())
}

pub fn base_dir<T>(loader: &Loader<T>) -> &std::path::Path {
    &loader.plan.base
}

/// A loader that reads `bytes` in place of the file at `path`.
pub fn with_file_content<T>(loader: &Loader<T>, path: PathBuf, bytes: Vec<u8>) -> Loader<T> {
    let mut loader = loader.clone();
    loader.plan.preview = Some((path, bytes));
    loader
}

/// Every file or folder whose change could change the settings.
pub fn source_paths<T>(loaded: &Loaded<T>) -> Vec<PathBuf> {
    let inputs = &loaded.trace.inputs;
    let mut paths = inputs.plan.paths(loaded.trace.schema);
    paths.extend_from_slice(&inputs.notes.secret_files);
    paths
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

/// The highest source that says anything of a setting, even that its section is null.
pub fn highest_source<T>(loaded: &Loaded<T>, field: &Field) -> Option<crate::Origin> {
    let inputs = &loaded.trace.inputs;
    let slots = &loaded.trace.slots;
    let slot = loaded.trace.find(field.key(), |found| Some(found.slot))?;
    let cleared =
        || slots.upward(slot).map(|slot| &slots.all[slot]).find(|slot| slot.key != Span::DEFAULT).map(|slot| slot.key);
    let span = slots.live_claims(slot).last().map(|claim| claim.node.span).or_else(cleared)?;
    Some(inputs.layers.get(span.layer as usize)?.origin(span))
}

/// The key of the setting that `key` most likely misspells.
pub fn nearest_key(schema: &'static Schema, key: &str) -> Option<String> {
    schema.nearest_key(key)
}

pub fn allows_empty(field: &Field) -> bool {
    field.decl.row.rules.allow_empty
}

/// One user's value for a setting.
#[derive(Clone, Copy)]
pub enum Given<'a> {
    /// As typed, read as a variable's text.
    Text(&'a str),
    /// As stored, read as a JSON file's value.
    Json(&'a str),
}

/// Builds the settings again from what `base` read, with `overrides` above everything.
pub fn overlay<T: Settings, W>(base: &Loaded<W>, overrides: &[(&Field, Given<'_>)]) -> Result<T, Error> {
    resolve_over(&base.trace, overrides, false).map(|outcome| settings_read::decode::unerase(outcome.settings))
}

pub fn overlay_traced<T: Settings, W>(base: &Loaded<W>, overrides: &[(&Field, Given<'_>)]) -> Result<Loaded<T>, Error> {
    resolve_over(&base.trace, overrides, true).map(Loaded::new)
}

fn resolve_over(base: &Trace, overrides: &[(&Field, Given<'_>)], traced: bool) -> Result<run::Outcome, Error> {
    let inputs = &base.inputs;
    let pair = |(field, given): &(&Field, Given<'_>)| Pair {
        name: field.key.clone(),
        value: match *given {
            Given::Text(text) => Input::Text(text.to_owned()),
            Given::Json(json) => Input::Json(json.to_owned()),
        },
    };
    let mut layers = inputs.layers.clone();
    layers.push(Layer::of_pairs(OriginKind::User, overrides.iter().map(pair).collect()));
    run::resolve(base.schema, &inputs.plan, &layers, Some(inputs), traced)
}

/// The winning source's own value, unmasked and before `map`, as JSON with native types.
pub fn given_json<T>(loaded: &Loaded<T>, field: &Field) -> Option<String> {
    let node = &loaded.trace.find(field.key(), |found| loaded.trace.slots.live_claims(found.slot).last())?.node;
    let parsed = settings_read::decode::split::json_in(node).and_then(Result::ok);
    let value = canonical::value(&field.shape, node).ok().filter(|_| field.shape.is_exact());
    Some(value.map_or_else(|| parsed.as_ref().unwrap_or(node).to_json(), |value| value.to_json()))
}

/// A value as a variable holds it.
pub struct Spelled {
    pub text: String,
    /// Whether it needs quotes to stay text, as `null` and `1` may.
    pub quoted: bool,
}

impl Spelled {
    pub fn of_value(field: &Field, value: &Value) -> Self {
        Self::of_node(field, &Node::from_value(Span::DEFAULT, value))
    }

    /// Text for a text setting is itself, even `null`. For any other, it is a variable's text.
    pub fn of_text(field: &Field, text: &str) -> Self {
        let style =
            if matches!(field.shape.present(), Shape::Text | Shape::Path) { Style::Quoted } else { Style::Bare };
        Self::of_node(field, &Node::scalar(Span::DEFAULT, text, style))
    }

    fn of_node(field: &Field, node: &Node<'_>) -> Self {
        match &node.data {
            // An empty variable is not set.
            Data::Scalar(text, _)
                if text.trim().is_empty() && matches!(field.shape.present(), Shape::List(..) | Shape::Map(..)) =>
            {
                Self {
                    text: if let Shape::Map(..) = field.shape.present() { "{}" } else { "[]" }.to_owned(),
                    quoted: false,
                }
            }
            Data::Scalar(text, style) => {
                let guessed =
                    field.shape.present().is_any() && settings_read::decode::scalar::guess(text, Style::Bare).is_some();
                Self { text: text.to_string(), quoted: *style == Style::Quoted && (guessed || text == "null") }
            }
            _ => Self { text: node.to_json(), quoted: false },
        }
    }
}

/// What a snapshot can say of one setting.
pub enum Recorded {
    /// Unmasked, before `map`, with whether it is or holds a secret.
    Value(Spelled, bool),
    /// A computed default that cannot be spelled.
    Default,
    /// In an optional section that is absent: the variable that says so, if the section has one.
    Absent(Option<String>),
}

pub fn recorded<T>(loaded: &Loaded<T>, field: &'static Field) -> Recorded {
    let trace = &loaded.trace;
    let Some(line) = trace.find(field.key(), |found| Some(&trace.lines[found.slot])) else { return Recorded::Default };
    let Some(outcome) = &line.outcome else {
        let section = field.condition.filter(|section| section.label != crate::declare::tree::Label::Flat);
        return Recorded::Absent(section.map(|section| trace.schema.variable_of(&trace.schema.trail(section))));
    };
    let secret = field.is_secret() || line.value().map(Value::to_json) != line.shown.as_ref().map(Value::to_json);
    let rules = field.decl.row.rules;
    let spelled = match (&outcome.node, field.decl.row.default.map(|default| default.evaluate())) {
        (Some(node), _) if rules.absolute.is_none() || rules.map.is_some() => Some(Spelled::of_node(field, node)),
        (None, Some(Form::Typed(typed))) if rules.map.is_some() => {
            field.decl.value_of(&*typed).map(|value| Spelled::of_value(field, &value))
        }
        _ => line.value().map(|value| Spelled::of_value(field, value)),
    };
    spelled.map_or(Recorded::Default, |spelled| Recorded::Value(spelled, secret))
}

/// Makes text from outside safe to print, and no longer than `limit` characters and an ellipsis.
pub fn printable(text: &str, limit: usize) -> String {
    crate::report::printable(&crate::report::shorten(text, limit))
}

//! Lays one user's values over a load, without reading its sources again.

use settings_read::decode::canonical;

use crate::Settings;
use crate::declare::Field;
use crate::load::trace::Trace;
use crate::load::{Loaded, run};
use crate::report::Error;
use crate::source::{Input, Layer, OriginKind, Pair};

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

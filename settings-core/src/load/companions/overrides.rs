//! Lays one user's values over a load, without reading its sources again.

use settings_read::decode::split;
use settings_read::node::{Node, Span, Style};
use settings_read::value::Value;

use super::paths::Setting;
use super::snapshots::typed_node;
use crate::Settings;
use crate::declare::tree::Form;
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
pub fn overlay<T: Settings, W>(base: &Loaded<W>, overrides: &[(&Setting, Given<'_>)]) -> Result<T, Error> {
    resolve_over(&base.trace, overrides, false).map(|outcome| settings_read::decode::unerase(outcome.settings))
}

pub fn overlay_traced<T: Settings, W>(
    base: &Loaded<W>,
    overrides: &[(&Setting, Given<'_>)],
) -> Result<Loaded<T>, Error> {
    resolve_over(&base.trace, overrides, true).map(Loaded::new)
}

fn resolve_over(base: &Trace, overrides: &[(&Setting, Given<'_>)], traced: bool) -> Result<run::Outcome, Error> {
    let inputs = &base.inputs;
    let pair = |(setting, given): &(&Setting, Given<'_>)| Pair {
        name: setting.key().to_owned(),
        value: match *given {
            Given::Text(text) => Input::Text(text.to_owned()),
            Given::Json(json) => Input::Json(json.to_owned()),
        },
    };
    let mut layers = inputs.layers.clone();
    layers.push(Layer::of_pairs(OriginKind::User, overrides.iter().map(pair).collect()));
    run::resolve(base.schema, &inputs.plan, &layers, Some(inputs), traced)
}

/// A user's text as JSON with native types, unmasked and before `map`. `loaded` has that text on top.
pub fn given_json<T>(loaded: &Loaded<T>, setting: &Setting, text: &str) -> Option<String> {
    let slots = &loaded.trace.slots;
    if setting.is_value() {
        let slot = setting.slot(slots)?;
        return Some(typed_node(slots.all[slot].decl.shape(), &slots.live_claims(slot).last()?.node).to_json());
    }
    let node = Node::scalar(Span::DEFAULT, text, Style::Bare);
    match split::json_in(&node) {
        _ if node.is_null() => Some(text.to_owned()),
        Some(parsed) => parsed.ok().map(|parsed| parsed.to_json()),
        None => Some(Value::Text(text.to_owned()).to_json()),
    }
}

/// Whether the user has an override of this very setting, and not only of something round it.
pub fn is_overridden<T>(loaded: &Loaded<T>, setting: &Setting) -> bool {
    let mut pairs = crate::source::pairs_of(&loaded.trace.inputs.layers, OriginKind::User).iter();
    pairs.any(|pair| pair.name == setting.key())
}

/// Whether `text` is the name of the variant that an enum has.
pub fn is_variant_in_force<T>(loaded: &Loaded<T>, setting: &Setting, text: &str) -> bool {
    let Form::Enum(choice) = loaded.trace.schema.form(setting.reach().decl()) else { return false };
    let named = choice.named(text).map(|variant| Value::Text(choice.declared[variant].name.to_owned()));
    let held = setting.slot(&loaded.trace.slots).and_then(|slot| loaded.trace.lines[slot].value());
    named.is_some() && named.as_ref() == held
}

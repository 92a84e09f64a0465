//! Each slot's value, origin and history, kept after a load.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use settings_read::decode::split;
use settings_read::node::{Data, Node, Span};
use settings_read::shape::Shape;
use settings_read::value::Value;

use crate::declare::Schema;
use crate::declare::path::{self, Spelling};
use crate::declare::tree::{Form, Label};
use crate::report::{Redactor, printable};
use crate::resolve::assemble::Outcome;
use crate::resolve::claim::Claim;
use crate::resolve::members::find_named;
use crate::resolve::offer::Notes;
use crate::resolve::slots::{Found, Slots};
use crate::source::{Layer, Origin, Plan};

/// What a load read, so that overrides can be laid on it without reading again.
pub(super) struct Inputs {
    pub(super) plan: Plan,
    pub(super) layers: Vec<Arc<Layer>>,
    pub(super) claims: Vec<Claim<'static>>,
    pub(super) notes: Notes,
}

pub(super) struct Trace {
    pub(super) schema: &'static Schema,
    pub(super) inputs: Inputs,
    pub(super) slots: Slots<'static>,
    /// One for each slot.
    pub(super) lines: Vec<Line>,
    by_key: OnceLock<HashMap<String, usize>>,
}

#[derive(Default)]
pub(super) struct Line {
    /// The key as it may be shown, if the slot is a setting or a collection.
    pub(super) key: Option<String>,
    /// Unmasked, so never printed. `None` in an absent section.
    pub(super) outcome: Option<Outcome>,
    /// As the program may ask for it: without the declared secrets.
    pub(super) shown: Option<Value>,
    /// As it may be printed: without what may be a secret, too.
    pub(super) printed: Option<Value>,
    pub(super) origin: Option<Origin>,
    pub(super) below: Vec<Lower>,
    /// A section's value, as it may be shown.
    whole: OnceLock<Option<Value>>,
    /// The origins of a leaf's parts, by layer and offset.
    parts: OnceLock<HashMap<(u32, u32), Origin>>,
}

/// A claim under the winning one.
pub(super) struct Lower {
    /// `None` for a collection's.
    pub(super) shown: Option<Value>,
    pub(super) origin: Origin,
    pub(super) merged: bool,
}

impl Line {
    pub(super) fn value(&self) -> Option<&Value> {
        self.outcome.as_ref()?.value.as_ref()
    }

    /// Whether less is shown of a leaf's value or a variant's name than there is.
    pub(super) fn is_masked(&self) -> bool {
        // By their text, in which NaN equals itself.
        self.key.is_some() && self.value().map(Value::to_json) != self.shown.as_ref().map(Value::to_json)
    }
}

impl Trace {
    pub(super) fn new(schema: &'static Schema, inputs: Inputs, slots: Slots<'static>, lines: Vec<Line>) -> Self {
        Self { schema, inputs, slots, lines, by_key: OnceLock::new() }
    }

    pub(super) fn lines(
        schema: &Schema,
        slots: &Slots<'_>,
        outcomes: Vec<Option<Outcome>>,
        redactor: &Redactor<'_>,
    ) -> Vec<Line> {
        let line = |(slot, outcome): (usize, Option<Outcome>)| {
            let (held, claims, live) = (&slots.all[slot], slots.claims(slot), slots.live_claims(slot));
            let (decl, form) = (held.decl, schema.form(held.decl));
            let named = (held.cleared || decl.label == Label::Member).then_some(held.key);
            if held.ghost || matches!(form, Form::Record(_)) {
                return Line { outcome, origin: named.map(|span| redactor.origin(span)), ..Line::default() };
            }
            let is_value = matches!(form, Form::Leaf(_) | Form::Enum(_));
            let merged = outcome.as_ref().map_or(1, |outcome| outcome.merged).min(live.len());
            let first_merged = claims.len() - if is_value { merged } else { live.len() };
            let lower = claims.iter().enumerate().rev().skip(live.len().min(1));
            let below =
                lower.filter(|(_, claim)| !claim.is_default() && (is_value || claim.dropped)).map(|(index, claim)| {
                    Lower {
                        shown: is_value.then(|| redactor.claimed_value(slot, index)),
                        origin: redactor.origin(claim.node.span),
                        merged: index >= first_merged,
                    }
                });
            let has_default = decl.default().is_some() || (matches!(form, Form::Enum(_)) && !decl.is_optional());
            let default = (has_default && outcome.is_some()).then_some(Span::DEFAULT);
            let value = outcome.as_ref().and_then(|outcome| outcome.value.as_ref());
            let (shown, printed) = value.map(|value| redactor.value_in_force(slot, first_merged, value)).unzip();
            Line {
                key: Some(redactor.key_of(slot, true)),
                shown,
                printed,
                origin: live
                    .last()
                    .map(|claim| claim.node.span)
                    .or(named)
                    .or(default)
                    .map(|span| redactor.origin(span)),
                below: below.collect(),
                outcome,
                ..Line::default()
            }
        };
        outcomes.into_iter().enumerate().map(line).collect()
    }

    /// The slots that are settings or collections, with their true keys.
    pub(super) fn keyed(&self) -> impl Iterator<Item = (String, usize)> {
        let listed = (0..self.lines.len()).filter(|&slot| self.lines[slot].key.is_some());
        listed.map(|slot| (self.slots.key(self.schema, slot), slot))
    }

    /// Calls `then` with where `key` leads.
    pub(super) fn find<R>(&self, key: &str, then: impl FnOnce(Found<'_>) -> Option<R>) -> Option<R> {
        // Walking to an entry takes a pass over its map.
        if let Some(&slot) = self.by_key.get_or_init(|| self.keyed().collect()).get(key).filter(|_| !key.is_empty()) {
            return then(Found { slot, rest: "", spelling: Spelling::Path, is_tag: true });
        }
        let target = self.schema.any(key)?;
        then(self.slots.find(self.schema, &target.text, target.spelling)?)
    }

    pub(super) fn value(&self, key: &str) -> Option<&Value> {
        self.find(key, |found| {
            let (decl, line) = (self.slots.all[found.slot].decl, &self.lines[found.slot]);
            match self.schema.form(decl) {
                Form::Leaf(_) => part_of(line.shown.as_ref()?, decl.shape(), &found),
                Form::Enum(choice) if found.is_tag || choice.tag.is_none() => line.shown.as_ref(),
                Form::Record(_) if !decl.scope.in_member && !decl.scope.in_variant => None,
                _ => line
                    .whole
                    .get_or_init(|| self.whole(found.slot, &mut |slot| self.lines[slot].shown.clone()))
                    .as_ref(),
            }
        })
    }

    pub(super) fn origin(&self, key: &str) -> Option<&Origin> {
        self.find(key, |found| {
            let (decl, line) = (self.slots.all[found.slot].decl, &self.lines[found.slot]);
            let names = path::within(decl.shape(), found.rest, found.spelling)?;
            if names.is_empty() {
                return line.origin.as_ref().filter(|_| line.key.is_some() || decl.label == Label::Member);
            }
            let Some(node) = line.outcome.as_ref()?.node.as_ref() else {
                return part_of(line.value()?, decl.shape(), &found).and(line.origin.as_ref());
            };
            let span = span_of(node, decl.shape(), &names)?;
            line.parts.get_or_init(|| self.origins_in(node)).get(&(span.layer, span.start))
        })
    }

    fn origins_in(&self, node: &Node<'_>) -> HashMap<(u32, u32), Origin> {
        let (mut origins, mut open) = (HashMap::new(), vec![node]);
        while let Some(node) = open.pop() {
            origins.entry((node.span.layer, node.span.start)).or_insert_with(|| {
                let layer = self.inputs.layers.get(node.span.layer as usize);
                let mut origin = layer.map_or(Origin::DEFAULT, |layer| layer.origin(node.span));
                origin.rename(&printable);
                origin
            });
            match &node.data {
                Data::List(items) => open.extend(items.iter()),
                Data::Map(entries) => open.extend(entries.iter().map(|entry| &entry.value)),
                _ => {}
            }
        }
        origins
    }

    /// A slot as a file would hold it, with each leaf as `leaf` gives it. Those that it does not give are left out.
    pub(super) fn whole(&self, slot: usize, leaf: &mut dyn FnMut(usize) -> Option<Value>) -> Option<Value> {
        let (decl, line) = (self.slots.all[slot].decl, &self.lines[slot]);
        if decl.leaf().is_some() {
            return leaf(slot);
        }
        if line.outcome.as_ref()?.value == Some(Value::Null) {
            return Some(Value::Null);
        }
        let children: Vec<_> = self
            .slots
            .live_children(slot)
            .filter_map(|child| Some((&self.slots.all[child], self.whole(child, leaf)?)))
            .collect();
        let mut entries = Vec::new();
        match self.schema.form(decl) {
            Form::List(..) => return Some(Value::List(children.into_iter().map(|(_, value)| value).collect())),
            Form::Record(level) if level.wrapped().is_some() => {
                return children.into_iter().next().map(|(_, value)| value);
            }
            Form::Enum(choice) => match (choice.tag.map(|tag| self.schema.decls[tag].label), &children[..]) {
                (Some(Label::Key(tag)), _) => entries.push((tag.to_owned(), leaf(slot)?)),
                (_, [(variant, _)]) if variant.children.is_empty() => return leaf(slot),
                _ => _ = leaf(slot).filter(|name| *name != Value::Hidden)?,
            },
            _ => {}
        }
        for (child, value) in children {
            match (child.decl.label, value) {
                (Label::Key(key), value) => entries.push((key.to_owned(), value)),
                (Label::Member, value) => entries.push((child.name.clone(), value)),
                (Label::Flat, Value::Map(inner)) => entries.extend(inner),
                (Label::Flat, _) => {}
            }
        }
        Some(Value::Map(entries))
    }
}

/// The part of a leaf's value that a key leads to. Every part of a secret is one too.
fn part_of<'v>(mut value: &'v Value, mut shape: &Shape, found: &Found<'_>) -> Option<&'v Value> {
    for name in path::within(shape, found.rest, found.spelling)? {
        value = match value {
            Value::Hidden => break,
            Value::List(items) => items.get(path::index(&name)?)?,
            Value::Map(entries) => &find_named(shape, &name, entries.iter(), |entry| &entry.0)?.1,
            _ => return None,
        };
        shape = path::part(shape, &name)?;
    }
    Some(value)
}

fn span_of(node: &Node<'_>, shape: &Shape, names: &[impl AsRef<str>]) -> Option<Span> {
    let Some((name, names)) = names.split_first() else { return Some(node.span) };
    let (name, inner) = (name.as_ref(), path::part(shape, name.as_ref())?);
    match split::entries(node).ok().filter(|_| !matches!(shape.present(), Shape::List(..))) {
        Some(entries) => span_of(&find_named(shape, name, entries.iter(), |entry| &entry.key)?.value, inner, names),
        None => span_of(split::items(node).ok()?.get(path::index(name)?)?, inner, names),
    }
}

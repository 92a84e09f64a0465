//! Decodes and checks every leaf, and builds the value from them.

mod absolute;
mod aliases;
mod check;
mod collection;
mod leaf;
mod missing;

use std::collections::HashMap;
use std::sync::Arc;

use settings_read::decode::Erased;
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::Node;
use settings_read::value::Value;

use super::findings::{Draft, Findings};
use super::offer::Notes;
use super::slots::{Presence, Slots};
use crate::declare::Schema;
use crate::declare::table::defaults::Form as Initial;
use crate::declare::table::{Parts, Validate};
use crate::declare::tree::{Form, Level};
use crate::source::{Layer, Plan};

pub(crate) struct Assembler<'r> {
    pub(crate) schema: &'static Schema,
    pub(crate) plan: &'r Plan,
    pub(crate) layers: &'r [Arc<Layer>],
    pub(crate) slots: &'r Slots<'r>,
    pub(crate) notes: &'r Notes,
    pub(crate) findings: &'r mut Findings,
    /// For each slot that is part of the value, what it came to. Empty if nobody will ask.
    pub(crate) outcomes: Vec<Option<Outcome>>,
    /// Whether every source could be read. If not, checks across fields would judge wrong values.
    pub(crate) sources_whole: bool,
    /// Within a computed default that is used as it is, and only walked to be checked and explained.
    pub(crate) in_default: bool,
    /// For each place asked about, whether a source that could not be parsed mentions it.
    pub(crate) doubted: HashMap<usize, bool>,
}

/// What a slot came to.
#[derive(Clone, Default)]
pub(crate) struct Outcome {
    /// A leaf's value or an enum's variant, unmasked. `None` if its type cannot be read.
    pub(crate) value: Option<Value>,
    /// What a leaf was decoded from, before `map` and `absolute`. `None` for a computed default.
    pub(crate) node: Option<Node<'static>>,
    /// The same after `absolute`, if the leaf has that.
    pub(crate) resolved: Option<Box<Node<'static>>>,
    /// How many of the highest claims went into it.
    pub(crate) merged: usize,
}

impl Assembler<'_> {
    /// A slot's value, or `None` once its problems are recorded.
    pub(crate) fn value(&mut self, slot: usize) -> Option<Erased> {
        let held = &self.slots.all[slot];
        let decl = held.decl;
        if let Some(leaf) = decl.leaf() {
            return self.leaf(slot, leaf);
        }
        let is_absent = decl.is_optional()
            && held.presence != Presence::Value
            && (held.cleared || held.presence == Presence::Nothing || decl.row.default.is_none());
        let value = match decl.row.default.filter(|_| held.on_default).map(|default| default.evaluate()) {
            _ if is_absent && !held.broken => self.flattened_defaults(slot).or_else(|| {
                self.record(slot, || Outcome { value: Some(Value::Null), ..Outcome::default() });
                decl.wrap(None)
            }),
            Some(Initial::Typed(typed)) if !held.touched => self.kept(slot, typed, |this| this.contents(slot, None)),
            Some(Initial::Typed(typed)) => self.contents(slot, Some(typed)),
            _ => self.contents(slot, None),
        };
        self.validated(slot, decl.row.rules.validate, value?)
    }

    /// To serde, a flattened `Option` that nothing sets is there if it needs nothing.
    fn flattened_defaults(&mut self, slot: usize) -> Option<Erased> {
        let decl = self.slots.all[slot].decl;
        if !(decl.row.flatten && self.schema.follows_serde(decl)) || matches!(self.schema.form(decl), Form::Enum(_)) {
            return None;
        }
        let (findings, outer) = (std::mem::take(self.findings), std::mem::replace(&mut self.in_default, true));
        let value = self.contents(slot, None);
        (*self.findings, self.in_default) = (findings, outer);
        if let (None, Some(outcomes)) = (&value, self.outcomes.get_mut(self.slots.subtree(slot))) {
            outcomes.fill(None);
        }
        value
    }

    /// Checks a computed default that no source has changed, and gives it as it is. Only where `map` or `absolute`
    /// has a say is it built again.
    fn kept(&mut self, slot: usize, typed: Erased, build: impl FnOnce(&mut Self) -> Option<Erased>) -> Option<Erased> {
        let (before, outer) = (self.findings.errors.total, std::mem::replace(&mut self.in_default, true));
        let rebuilt = build(self);
        self.in_default = outer;
        let is_changed = self.slots.subtree(slot).skip(1).any(|slot| {
            let rules = self.slots.all[slot].decl.row.rules;
            rules.map.is_some() || rules.absolute.is_some()
        });
        (self.findings.errors.total == before).then(|| rebuilt.filter(|_| is_changed).unwrap_or(typed))
    }

    fn contents(&mut self, slot: usize, default: Option<Erased>) -> Option<Erased> {
        let held = &self.slots.all[slot];
        self.record(slot, Outcome::default);
        let value = match self.schema.form(held.decl) {
            Form::Record(level) => self.fields(slot, level)?,
            Form::Enum(choice) => {
                let Some(variant) = self.slots.live_children(slot).next() else { return self.missing(slot) };
                let Form::Record(level) = &self.slots.all[variant].decl.form else { return None };
                let name = level.variant.map(|variant| Value::Text(variant.name.to_owned()));
                self.record(slot, || Outcome { value: name, merged: 1, ..Outcome::default() });
                let value = self.value(variant)?;
                self.validated(slot, choice.table.validate, value)?
            }
            form => self.collection(slot, form, default)?,
        };
        held.decl.wrap(Some(value))
    }

    fn fields(&mut self, slot: usize, level: &Level) -> Option<Erased> {
        let children = &self.slots.all[slot].children;
        let mut parts = Vec::with_capacity(children.len());
        parts.extend(children.iter().filter_map(|&child| self.value(child)));
        if parts.len() < level.children.len() {
            return None;
        }
        let value = (level.record.construct)(&mut Parts(parts.into_iter()));
        self.validated(slot, level.table.validate.filter(|_| level.variant.is_none()), value)
    }

    fn record(&mut self, slot: usize, outcome: impl FnOnce() -> Outcome) {
        if let Some(held) = self.outcomes.get_mut(slot) {
            *held = Some(outcome());
        }
    }

    fn validated(&mut self, slot: usize, validate: Option<Validate>, value: Erased) -> Option<Erased> {
        let is_whole = || {
            let mut round = self.slots.upward(slot).chain(self.slots.subtree(slot));
            self.sources_whole && (self.findings.errors.total == 0 || !round.any(|slot| self.slots.all[slot].broken))
        };
        match validate.filter(|_| is_whole()).map(|validate| validate(&*value)) {
            Some(Err(reason)) => {
                let draft = self.findings.errors.has_room().then(|| self.refusal(slot, reason));
                self.findings.errors.push_if(draft);
                None
            }
            _ => Some(value),
        }
    }

    /// The leaves and enums within a slot that a source sets.
    fn set_within(&self, slot: usize) -> impl Iterator<Item = usize> {
        self.slots.subtree(slot).filter(|&slot| {
            let is_value = matches!(self.schema.form(self.slots.all[slot].decl), Form::Leaf(_) | Form::Enum(_));
            is_value && self.slots.live_claims(slot).last().is_some_and(|claim| !claim.is_default())
        })
    }

    /// A check across fields names no one value, so the report lists those that were set.
    fn refusal(&self, slot: usize, reason: String) -> Draft {
        const LISTED: usize = 6;
        let (named, set): (Vec<_>, Vec<_>) = self.set_within(slot).partition(|&slot| {
            let key = self.slots.all[slot].decl.row.key;
            !key.is_empty() && reason.contains(key)
        });
        let suspects = if named.is_empty() { set } else { named };
        let mut fault = Fault::new(ProblemKind::Constraint, msg!("{}", Arg::Foreign(reason)));
        for &slot in suspects.iter().filter(|_| suspects.len() <= LISTED) {
            let Some(span) = self.slots.live_claims(slot).last().map(|claim| claim.node.span) else { continue };
            let origin = self.layers[span.layer as usize].origin(span);
            fault.add_help(msg!("`{}` comes from {}", Arg::Name(self.slots.key(self.schema, slot)), known(origin)));
        }
        Draft::about(slot, fault)
    }
}

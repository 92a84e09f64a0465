//! A list or map of sections, from its members.

use std::collections::HashMap;

use settings_read::decode::{Context, Erased};
use settings_read::message::{Fault, ProblemKind, known, msg};
use settings_read::node::{Node, Style};
use settings_read::value::Value;

use super::Assembler;
use crate::declare::table::{Collection, Member};
use crate::declare::tree::{Form, Leaf};
use crate::resolve::bind::defaults::key_text;
use crate::resolve::findings::{Draft, Pointing};
use crate::resolve::slots::Presence;

impl Assembler<'_> {
    /// `default` is a computed one that the sources add to or change.
    pub(super) fn collection(&mut self, slot: usize, form: &Form, default: Option<Erased>) -> Option<Erased> {
        let (collection, keys) = match form {
            Form::List(collection, _) => (collection, None),
            Form::Map(collection, keys, _) => (collection, Some(keys)),
            _ => return None,
        };
        let held = &self.slots.all[slot];
        if held.presence != Presence::Value && held.decl.label != crate::declare::tree::Label::Flat {
            return self.missing(slot);
        }
        let (mut members, mut defaults) = (Vec::new(), HashMap::new());
        for (index, member) in self.members_of_default(slot, collection, default).into_iter().enumerate() {
            match keys.zip(member.0.as_deref()).map_or(Some(index.to_string()), |(keys, key)| key_text(keys, key)) {
                Some(name) => _ = defaults.insert(name, member.1),
                // It has no slot, but an equal key that comes later still replaces it.
                None => members.push(member),
            }
        }
        let (unnamed, mut count, mut is_whole) = (members.len(), 0, !held.broken);
        for child in self.slots.live_children(slot) {
            let key = keys.map(|keys| self.key(child, keys));
            let value = match defaults.remove(&self.slots.all[child].name).filter(|_| !self.slots.all[child].touched) {
                Some(typed) => self.kept(child, typed, |this| this.value(child)),
                None => self.value(child),
            };
            count += 1;
            match (key, value) {
                (Some(None), _) | (_, None) => is_whole = false,
                (key, Some(value)) => members.push((key.flatten(), value)),
            }
        }
        let value = is_whole.then(|| (collection.collect)(members));
        let count = value.as_ref().filter(|_| unnamed > 0).map_or(count, |value| (collection.members)(&**value).len());
        let is_long_enough = held.broken || self.has_length(slot, count);
        value.filter(|_| is_long_enough)
    }

    fn members_of_default(&self, slot: usize, collection: &Collection, default: Option<Erased>) -> Vec<Member<Erased>> {
        let wrappers = &self.slots.all[slot].decl.wrappers;
        let inner =
            default.and_then(|default| wrappers.iter().try_fold(default, |value, wrapper| (wrapper.take)(value)));
        inner.map_or_else(Vec::new, collection.split)
    }

    fn key(&mut self, entry: usize, keys: &Leaf) -> Option<Erased> {
        let held = &self.slots.all[entry];
        let decoded = Context::default().decode(keys.ty.decode, &Node::scalar(held.key, &*held.name, Style::Quoted));
        let report = |error| {
            let mut draft = Draft::undecodable(entry, error).at(held.key, Pointing::Name);
            draft.fault.message =
                msg!("this name is not valid: {}", settings_read::message::Arg::Nested(draft.fault.message));
            self.findings.errors.push(draft);
        };
        decoded.map_err(report).ok()
    }

    fn has_length(&mut self, slot: usize, count: usize) -> bool {
        let decl = self.slots.all[slot].decl;
        let bounds = decl.limits.as_ref().and_then(|limits| limits.len.as_ref());
        let Some(bounds) = bounds.filter(|bounds| !bounds.contains(&Value::Integer(count as i128))) else {
            return true;
        };
        let fault = Fault::new(
            ProblemKind::Constraint,
            msg!("expected {}, found {}", known(bounds.count_in_words("item")), known(count)),
        );
        let place = self.slots.live_claims(slot).last().map(|claim| (claim.key, Pointing::Name));
        self.report(slot, Draft { place, ..Draft::about(slot, fault) });
        false
    }
}

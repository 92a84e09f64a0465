//! A section's own default, as the lowest of its claims.
//!
//! A computed one is spelled out as far as its fields can be read, so that it is checked, explained and changed field
//! by field like any other. Where nothing changes it, `assemble` still uses the value itself.

use std::any::Any;

use settings_read::decode::Context;
use settings_read::message::{Fault, ProblemKind};
use settings_read::node::{Data, Entry, MAX_DEPTH, Node, Span, Style};

use super::Binder;
use crate::declare::Schema;
use crate::declare::table::defaults::Form as Initial;
use crate::declare::table::view;
use crate::declare::tree::{Decl, Form, Label, Leaf, Level};
use crate::resolve::claim::Claim;

impl<'a> Binder<'a, '_> {
    pub(super) fn add_default(&mut self, slot: usize, claims: &mut Vec<Claim<'a>>) {
        let held = &self.slots.all[slot];
        let decl = held.decl;
        let Some(default) = decl.row.default.filter(|_| !held.cleared && !held.ghost) else { return };
        let sets_something = |claim: &Claim<'_>| {
            let is_empty = matches!(&claim.node.data, Data::Map(entries) if entries.is_empty());
            !claim.dropped && (!claim.is_whole() || !is_empty || self.schema.takes_empty_table(decl))
        };
        // A struct's default is its value only while nothing in it is set, and so is serde's for a map. A default from
        // further out comes first.
        let gives_way = match self.schema.form(decl) {
            Form::Map(..) => decl.row.rules.default_gives_way,
            form => matches!(form, Form::Record(_)),
        };
        if claims.iter().any(|claim| claim.is_default() || (gives_way && sets_something(claim))) {
            return;
        }
        let node = match default.evaluate() {
            Initial::Spelled(node) => node,
            Initial::Typed(typed) => spell(self.schema, decl, &*typed, 0),
        };
        if !node.is_null() || !decl.is_optional() {
            // It goes above what is dropped, which an outer `null` has hidden.
            claims.insert(claims.partition_point(|claim| claim.dropped), Claim::new(Span::DEFAULT, node));
            self.slots.all[slot].on_default = true;
        }
    }
}

fn unreadable() -> Node<'static> {
    let fault = Fault::plain(ProblemKind::Missing, "its value in the section's computed default cannot be read");
    Node::broken(Span::DEFAULT, fault.advise("set it too, or derive `Serialize` for its type"))
}

/// Whether a claim stands for a value that only the computed default itself has.
pub(crate) fn is_unreadable(claim: &Claim<'_>) -> bool {
    claim.is_default() && matches!(claim.node.data, Data::Broken(_))
}

/// A key of a computed map, if its type lets it be read.
pub(crate) fn key_text(keys: &Leaf, key: &dyn Any) -> Option<String> {
    let variant = keys.variants().iter().find(|variant| (variant.record.fields)(key).is_some());
    variant.map(|variant| variant.name.to_owned()).or_else(|| Some(view::plain(key)?.value(keys.shape())?.to_string()))
}

fn spell(schema: &Schema, decl: &'static Decl, value: &dyn Any, depth: usize) -> Node<'static> {
    let (span, decls) = (Span::DEFAULT, schema.decls);
    let Some(value) = decl.unwrap(value).filter(|_| depth < MAX_DEPTH) else { return Node { span, data: Data::Null } };
    match schema.form(decl) {
        Form::Leaf(leaf) => {
            let node = decl.value_of(value).map(|value| Node::from_value(span, &value));
            node.filter(|node| Context::default().decode(leaf.ty.decode, node).is_ok()).unwrap_or_else(unreadable)
        }
        Form::Record(level) => spell_record(schema, level, value, depth).unwrap_or_else(unreadable),
        Form::Enum(choice) => {
            let spelled = choice.variants.iter().zip(choice.declared).find_map(|(&id, variant)| {
                let Form::Record(level) = &decls[id].form else { return None };
                Some((variant.name, spell_record(schema, level, value, depth)?))
            });
            let Some((name, content)) = spelled else { return unreadable() };
            match (choice.tag.map(|tag| decls[tag].label), &content.data) {
                (Some(Label::Key(tag)), Data::Map(entries)) => {
                    let tag = Entry::new(tag, span, Node::scalar(span, name, Style::Quoted));
                    Node::map(span, entries.iter().cloned().chain([tag]).collect())
                }
                (Some(_), _) => Node::scalar(span, name, Style::Quoted),
                _ => Node::map(span, vec![Entry::new(name, span, content)]),
            }
        }
        Form::List(list, item) => Node::list(
            span,
            (list.members)(value)
                .into_iter()
                .map(|(_, value)| spell(schema, &decls[*item], value, depth + 1))
                .collect(),
        ),
        Form::Map(map, keys, entry) => {
            let spelled = |(key, value): (Option<&dyn Any>, _)| {
                Some(Entry::new(key_text(keys, key?)?, span, spell(schema, &decls[*entry], value, depth + 1)))
            };
            let mut entries: Vec<_> = (map.members)(value).into_iter().filter_map(spelled).collect();
            entries.sort_by(|a, b| a.key.cmp(&b.key));
            Node::map(span, entries)
        }
        Form::Tag | Form::Again(_) => unreadable(),
    }
}

/// `None` if the value is of another variant.
fn spell_record(schema: &Schema, level: &Level, value: &dyn Any, depth: usize) -> Option<Node<'static>> {
    let mut entries = Vec::new();
    for (&id, value) in level.children.iter().zip((level.record.fields)(value)?) {
        let node = spell(schema, &schema.decls[id], value, depth + 1);
        match (schema.decls[id].label, &node.data) {
            (Label::Key(key), _) => entries.push(Entry::new(key, Span::DEFAULT, node)),
            (_, Data::Map(inner)) => entries.extend(inner.iter().cloned()),
            _ if level.wrapped().is_some() => return Some(node),
            _ => {}
        }
    }
    Some(Node::map(Span::DEFAULT, entries))
}

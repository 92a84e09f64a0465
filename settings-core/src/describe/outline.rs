//! The keys of a settings file as a tree: one member for each collection, and every variant of each enum.

use super::entry::Entry;
use super::manual::{Manual, is_item, variant_of, wrapped};
use super::sample;
use crate::declare::table::Variant;
use crate::declare::table::defaults::Fallback;
use crate::declare::tree::{Decl, Form, Label};
use crate::declare::{Field, Schema};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Name {
    Key(&'static str),
    Item,
    /// A flattened map or enum, which can only be described.
    Nothing,
}

pub(super) struct Node {
    pub(super) name: Name,
    /// The place, or for a variant that wraps a section, that section.
    pub(super) decl: &'static Decl,
    /// `None` for a place that only holds others.
    pub(super) entry: Option<Entry>,
    /// What is said above a place that has no entry.
    pub(super) description: String,
    /// Whether writing its default out changes nothing.
    pub(super) is_live: bool,
    pub(super) children: Vec<Node>,
}

impl Node {
    pub(super) fn is_value(&self) -> bool {
        self.entry.is_some() && self.children.is_empty()
    }

    pub(super) fn has_live(&self) -> bool {
        self.is_live || self.children.iter().any(Self::has_live)
    }

    /// The variants, if it is an enum that is written as a name, or as settings under a name.
    pub(super) fn untagged(&self) -> Option<&'static [Variant]> {
        match &self.decl.form {
            Form::Enum(choice) if choice.tag.is_none() => Some(choice.declared),
            _ => None,
        }
    }
}

pub(super) fn of(manual: &Manual) -> Vec<Node> {
    let mut nodes = Vec::new();
    add(manual, manual.schema.root(), &mut nodes);
    nodes
}

/// The places directly within a section that a file has something to say of.
fn within(schema: &Schema, section: &Decl) -> Vec<&'static Decl> {
    let ids = match &section.form {
        Form::Record(level) => level.children.clone(),
        Form::Enum(choice) => choice.tag.iter().chain(&choice.variants).copied().collect(),
        Form::List(_, member) | Form::Map(_, _, member) => vec![*member],
        _ => Vec::new(),
    };
    let decls = schema.decls;
    let is_written = |decl: &&Decl| match decl.form {
        Form::Again(_) => decl.label != Label::Member,
        // A bare variant is written as its name alone.
        _ => variant_of(decl).is_none_or(|variant| !variant.record.rows.is_empty()),
    };
    ids.into_iter().map(|id| &decls[id]).filter(is_written).collect()
}

fn add(manual: &Manual, place: &'static Decl, nodes: &mut Vec<Node>) {
    let schema = manual.schema;
    let name = match place.label {
        Label::Key(key) => Name::Key(key),
        Label::Member if is_item(schema, place) => Name::Item,
        Label::Member => Name::Key(sample::member(schema, place)),
        Label::Flat => {
            let entries = schema.field_of(place).into_iter().flat_map(|field| manual.entries(field));
            nodes.extend(entries.map(|entry| node(entry.part.map_or(Name::Nothing, Name::Key), place, Some(entry))));
            return within(schema, place).into_iter().for_each(|inner| add(manual, inner, nodes));
        }
    };
    let decl = wrapped(place).map_or(place, |inner| &schema.decls[inner]);
    let inner = within(schema, decl);
    // Variants that share a key share its lines, or a file could hold it twice.
    let is_same = |other: &Node| other.name == name && other.children.is_empty() == inner.is_empty();
    let at = nodes.iter().position(is_same).unwrap_or_else(|| {
        let field = schema.field_of(decl);
        let mut new = node(name, decl, field.and_then(|field| manual.entries(field).pop()));
        new.is_live = field.is_some_and(|field| is_live(manual, field));
        new.description = match (&decl.form, manual.repeated(decl)) {
            (Form::Again(_), Some(above)) => format!("{}\n[section, like {above}]", schema.description_of(place)),
            // An enum's description stands at its tag.
            (Form::Enum(_), _) if decl.id == place.id => String::new(),
            _ => schema.description_of(place),
        };
        nodes.push(new);
        nodes.len() - 1
    });
    inner.into_iter().for_each(|inner| add(manual, inner, &mut nodes[at].children));
}

fn node(name: Name, decl: &'static Decl, entry: Option<Entry>) -> Node {
    Node { name, decl, entry, description: String::new(), is_live: false, children: Vec::new() }
}

/// Writing a default out would freeze one that is computed or that comes from the loader, add to a list that appends,
/// switch an optional section on, or draw a deprecation warning.
fn is_live(manual: &Manual, field: &Field) -> bool {
    let row = field.decl.row;
    let is_literal =
        !matches!(row.default, Some(Fallback::Computed(_))) && !manual.presets.contains_key(&field.owner.id);
    let is_plain = is_literal && field.decl.leaf().is_some() && row.rules.merge.is_none();
    is_plain && field.condition.is_none() && !field.is_deprecated() && manual.example(field).is_some()
}

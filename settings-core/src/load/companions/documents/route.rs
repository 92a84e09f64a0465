//! A key as the names that lead to it, through the entries and variants that are in force.

use settings_read::shape::Shape;
use settings_read::value::Value;

use crate::declare::Schema;
use crate::declare::path::{self, Spelling};
use crate::declare::tree::{ANY_MEMBER, Choice, Decl, Form, Label};
use crate::load::trace::Trace;
use crate::resolve::members::{find_named, identity};

/// One name of a key.
pub(super) struct Hop {
    /// As it is declared, or as the entry that exists spells it.
    pub(super) name: String,
    /// The struct or enum that it is a key of. A file may spell such a key in many ways.
    pub(super) section: Option<&'static Decl>,
    /// Of the map, list or value that it is a part of.
    pub(super) shape: Shape,
    /// Its position among a file's items, if it is in a list.
    pub(super) index: Option<usize>,
    /// The slot of the collection or value that it is directly in, if that is in force.
    pub(super) owner: Option<usize>,
    /// What it leads to says something even if it is empty, as an entry or a map does.
    pub(super) counts_empty: bool,
}

impl Hop {
    pub(super) fn is_named(&self, name: &str) -> bool {
        identity(&self.shape, name) == identity(&self.shape, &self.name)
    }
}

pub(super) struct Route {
    pub(super) hops: Vec<Hop>,
    /// The places on the way, each with its name if it is a member.
    trail: Vec<(&'static Decl, String)>,
    /// The place where it ends, or whose value it leads into.
    pub(super) end: &'static Decl,
    /// The slot of that place, if it is in force. A tag has its enum's.
    pub(super) slot: Option<usize>,
    /// How many hops lead to that place. The rest are within its value.
    pub(super) outer: usize,
    /// Of what it ends at.
    pub(super) shape: Shape,
    /// How many hops lead to the enum whose variant it chooses, if it does.
    pub(super) switches: Option<usize>,
    /// It is in an optional section that is absent.
    pub(super) is_switched_off: bool,
}

pub(super) fn names_of(trail: &[(&Decl, &str)]) -> Vec<String> {
    let name = |&(decl, name): &(&Decl, &str)| match decl.label {
        Label::Flat => None,
        Label::Key(key) => Some(key.to_owned()),
        Label::Member => Some(name.to_owned()),
    };
    trail.iter().filter_map(name).collect()
}

pub(super) fn dotted(names: &[String]) -> String {
    names.iter().map(|name| path::quoted(name)).collect::<Vec<_>>().join(".")
}

fn part<'v>(value: &'v Value, shape: &Shape, name: &str) -> Option<(Option<&'v str>, &'v Value)> {
    match value {
        Value::List(items) => Some((None, items.get(path::index(name)?)?)),
        Value::Map(entries) => {
            find_named(shape, name, entries.iter(), |entry| &entry.0).map(|(key, value)| (Some(&**key), value))
        }
        _ => None,
    }
}

impl Route {
    pub(super) fn find(trace: &Trace, key: &str) -> Option<Self> {
        let (schema, target) = (trace.schema, trace.schema.any(key)?);
        let mut route = Self {
            hops: Vec::new(),
            trail: Vec::new(),
            end: schema.root(),
            slot: Some(0),
            outer: 0,
            shape: Shape::ANY,
            switches: None,
            is_switched_off: false,
        };
        let (mut rest, mut spelling) = (&*target.text, target.spelling);
        while !rest.is_empty() && route.end.leaf().is_none() {
            route.is_switched_off |= route.slot.is_some_and(|slot| trace.lines[slot].value() == Some(&Value::Null));
            match schema.form(route.end) {
                Form::Enum(choice) if schema.is_tag(choice, rest, spelling) => return Some(route.with_tag(schema)),
                Form::Enum(choice) if choice.tag.is_some() => {
                    let variant = route.variant_with(trace, choice, rest, spelling)?;
                    route.enter(trace, variant, "")?;
                }
                _ => {
                    let place = schema.within(route.end, rest, spelling)?;
                    let step = place.first()?;
                    let is_variable = spelling == Spelling::Variable;
                    route.enter(
                        trace,
                        step.decl,
                        &if is_variable { step.name.to_lowercase() } else { step.name.to_string() },
                    )?;
                    (rest, spelling) = (step.rest, step.spelling);
                }
            }
        }
        route.outer = route.hops.len();
        route.enter_value(trace, rest, spelling)?;
        Some(route)
    }

    /// The variant that has this key: the one in force if it does.
    fn variant_with(&self, trace: &Trace, choice: &Choice, key: &str, spelling: Spelling) -> Option<&'static Decl> {
        let (schema, decls) = (trace.schema, trace.schema.decls);
        let in_force = self.slot.and_then(|slot| trace.slots.live_children(slot).next());
        let variants = in_force.map(|slot| trace.slots.all[slot].decl).into_iter();
        variants
            .chain(choice.variants.iter().map(|&id| &decls[id]))
            .find(|decl| schema.within(decl, key, spelling).is_some())
    }

    /// The struct or enum whose key the next hop is.
    fn section(&self, schema: &Schema) -> Option<&'static Decl> {
        let keyed = self.trail.iter().rev().map(|step| step.0).find(|decl| decl.label != Label::Flat);
        Some(keyed.unwrap_or(schema.root())).filter(|decl| matches!(schema.form(decl), Form::Record(_) | Form::Enum(_)))
    }

    fn enter(&mut self, trace: &Trace, decl: &'static Decl, name: &str) -> Option<()> {
        let (schema, slots, form) = (trace.schema, &trace.slots, trace.schema.form(self.end));
        let shape = match form {
            Form::Map(_, keys, _) => Shape::Map(Box::new(keys.shape().clone()), Box::new(Shape::ANY)),
            Form::List(..) => Shape::List(Box::new(Shape::ANY), None),
            _ => Shape::ANY,
        };
        let index = if let Form::List(..) = form { Some(path::index(name)?) } else { None };
        let child = self.slot.and_then(|slot| match (form, index) {
            (_, Some(index)) => slots.live_children(slot).nth(index),
            (Form::Map(..), _) => find_named(&shape, name, slots.live_children(slot), |entry| &slots.all[entry].name),
            _ => slots.live_children(slot).find(|&child| slots.all[child].decl.id == decl.id),
        });
        let name = match (decl.label, child) {
            (Label::Key(key), _) => key,
            (_, Some(child)) => &slots.all[child].name,
            // It is the schema's word for any entry, and would make one of that name.
            _ if name == ANY_MEMBER => return None,
            _ => name,
        };
        if decl.label != Label::Flat {
            if matches!(form, Form::Enum(_)) && child.is_none() {
                self.switches.get_or_insert(self.hops.len());
            }
            let is_plain = matches!(schema.form(decl), Form::Record(_) | Form::Enum(_)) && !decl.row.rules.allow_empty;
            let (section, counts_empty) = (self.section(schema), decl.label == Label::Member || !is_plain);
            self.hops.push(Hop { name: name.to_owned(), section, shape, index, owner: self.slot, counts_empty });
        }
        self.trail.push((decl, name.to_owned()));
        (self.end, self.slot) = (decl, child);
        Some(())
    }

    fn enter_value(&mut self, trace: &Trace, rest: &str, spelling: Spelling) -> Option<()> {
        let (mut shape, mut owner) = (self.end.shape(), self.slot);
        let mut value = self.slot.and_then(|slot| trace.lines[slot].value());
        let mut section = self.section(trace.schema);
        for given in path::within(shape, rest, spelling)? {
            let given = if spelling == Spelling::Variable { given.to_lowercase() } else { given.into_owned() };
            let is_list = matches!(shape.present(), Shape::List(..)) || matches!(value, Some(Value::List(_)));
            let index = path::index(&given).filter(|_| is_list);
            let found = value.and_then(|value| part(value, shape, &given));
            let name =
                found.and_then(|(name, _)| name).map_or_else(|| identity(shape, &given), Into::into).into_owned();
            let name = index.map_or(name, |index| index.to_string());
            let (section, owner) = (section.take(), owner.take());
            self.hops.push(Hop { name, section, shape: shape.clone(), index, owner, counts_empty: true });
            (shape, value) =
                (path::part(shape, &given)?.member(index.unwrap_or(usize::MAX)), found.map(|found| found.1));
        }
        self.shape = shape.clone();
        Some(())
    }

    /// Goes on from an enum to its tag, if it has one.
    pub(super) fn with_tag(mut self, schema: &Schema) -> Self {
        let decls = schema.decls;
        if let Form::Enum(choice) = schema.form(self.end)
            && let Some(tag) = choice.tag
            && let Label::Key(name) = decls[tag].label
        {
            self.switches.get_or_insert(self.hops.len());
            let (name, section) = (name.to_owned(), self.section(schema));
            self.hops.push(Hop { name, section, shape: Shape::ANY, index: None, owner: None, counts_empty: false });
            self.trail.push((&decls[tag], String::new()));
            self.outer = self.hops.len();
        }
        self
    }

    pub(super) fn is_tag(&self) -> bool {
        self.trail.last().is_some_and(|(decl, _)| matches!(decl.form, Form::Tag))
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.hops.iter().map(|hop| hop.name.clone()).collect()
    }

    pub(super) fn key(&self) -> String {
        dotted(&self.names())
    }

    /// Of the setting that it ends at or leads into.
    pub(super) fn variable(&self, schema: &Schema) -> String {
        schema.variable_of(&self.trail.iter().map(|(decl, name)| (*decl, &**name)).collect::<Vec<_>>())
    }

    /// What it leads to within its setting's value. Every part of a secret is one too.
    pub(super) fn part_of<'v>(&self, whole: &'v Value) -> Option<&'v Value> {
        self.hops[self.outer..].iter().try_fold(whole, |value, hop| match value {
            Value::Hidden => Some(value),
            _ => part(value, &hop.shape, &hop.name).map(|found| found.1),
        })
    }
}

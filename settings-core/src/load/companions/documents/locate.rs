//! Where a document has a key, under any spelling that a load accepts, and where it would go.

use std::fmt;

use settings_read::node::{Data, Entry, Node, Role, Style};
use settings_read::shape::Shape;
use settings_read::value::Value;

use super::edit::{Edit, typed};
use super::route::{Hop, names_of};
use crate::declare::path::{self, Spelling};
use crate::declare::tree::{Decl, Form, Label};

/// One part of a path in a document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// As the file spells it.
    Key(String),
    /// An item of a list. The index after the last adds one.
    Index(usize),
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Key(key) => f.write_str(key),
            Self::Index(index) => write!(f, "{index}"),
        }
    }
}

/// What a document has of one key.
#[derive(Default)]
pub struct Places {
    /// Each place that gives its value, in the file's order.
    pub own: Vec<Vec<Step>>,
    /// Each key outside those that gives a part of it, as `db_port` does of `db`.
    pub parts: Vec<Vec<Step>>,
    /// Where YAML's `<<` brings it in.
    pub inherited: Option<Vec<Step>>,
    /// Where it goes if it is new.
    pub fresh: Vec<Step>,
    /// A shorthand on the way, such as `a,b` for a list, with its long form, which has room for the key.
    pub long_form: Option<(Vec<Step>, Value)>,
    /// The entries, items and maps on the way, which are to outlast their last key.
    pub lasting: Vec<Vec<Step>>,
    /// The document chooses the very variant that is asked for, and holds its settings.
    pub is_chosen: bool,
}

struct Search<'e> {
    edit: &'e Edit,
    hops: &'e [Hop],
    places: Places,
    /// How many hops of `fresh` are in the document.
    reached: usize,
}

fn joined(at: &[Step], step: Step) -> Vec<Step> {
    at.iter().cloned().chain([step]).collect()
}

fn steps(hops: &[Hop]) -> impl Iterator<Item = Step> {
    hops.iter().map(|hop| hop.index.map_or_else(|| Step::Key(hop.name.clone()), Step::Index))
}

impl Edit {
    pub fn places(&self, root: &Node<'_>) -> Places {
        let hops = &self.route.hops[..];
        let (mut at, mut top) = (Vec::new(), Some(root));
        if let Some(table) = &self.table {
            let entries = if let Data::Map(entries) = &root.data { &entries[..] } else { &[] };
            let found = entries.iter().rfind(|entry| entry.key.eq_ignore_ascii_case(table));
            at.push(Step::Key(found.map_or(&**table, |entry| &entry.key).to_owned()));
            top = found.map(|entry| &entry.value);
        }
        let fresh = at.iter().cloned().chain(steps(hops)).collect();
        let mut search = Search { edit: self, hops, places: Places { fresh, ..Places::default() }, reached: 0 };
        top.into_iter().for_each(|top| search.walk(top, &at, 0));
        let Search { mut places, reached, .. } = search;
        let is_unwritten = reached < self.route.outer && places.own.is_empty() && places.long_form.is_none();
        if let Some(seed) = self.seed.as_ref().filter(|_| is_unwritten && self.value.is_some()) {
            let setting = &places.fresh[..places.fresh.len() - (hops.len() - self.route.outer)];
            places.long_form = Some((setting.to_vec(), seed.clone()));
        }
        places
    }
}

impl Search<'_> {
    /// `node` is at `at`, and is what the first `depth` hops lead to.
    fn walk(&mut self, node: &Node<'_>, at: &[Step], depth: usize) {
        let Some(hop) = self.hops.get(depth) else {
            self.places.is_chosen |= self.is_chosen(node);
            return self.places.own.push(at.to_vec());
        };
        if depth > 0 && self.hops[depth - 1].counts_empty {
            self.places.lasting.push(at.to_vec());
        }
        let is_seeded = depth == self.edit.route.outer && self.edit.seed.is_some();
        if depth >= self.reached {
            self.places.fresh = at.iter().cloned().chain(steps(&self.hops[depth..])).collect();
            self.reached = depth - usize::from(is_seeded && node.is_null() && depth > 0);
        }
        match (&node.data, hop.index.or_else(|| path::index(&hop.name))) {
            (Data::Map(entries), _) => entries.iter().for_each(|entry| self.entry(entry, at, depth)),
            (Data::List(items), Some(index)) => {
                items
                    .get(index)
                    .into_iter()
                    .for_each(|item| self.walk(item, &joined(at, Step::Index(index)), depth + 1));
            }
            (Data::List(items), None) => self.fields_in_order(items, at, depth),
            (Data::Scalar(text, _), _) => self.shorthand(node, text, at, depth),
            _ => {}
        }
    }

    fn entry(&mut self, entry: &Entry<'_>, at: &[Step], depth: usize) {
        let names = match self.hops[depth].section {
            Some(section) => self.names_in(section, &entry.key, depth == 0).unwrap_or_default(),
            None => vec![entry.key.to_string()],
        };
        let is_it = |(hop, name): (&Hop, &String)| {
            hop.is_named(name) || (names.len() > 1 && hop.name.eq_ignore_ascii_case(name))
        };
        if names.is_empty() || !self.hops[depth..].iter().zip(&names).all(is_it) {
            return;
        }
        let (at, depth) = (joined(at, Step::Key(entry.key.to_string())), depth + names.len());
        match (entry.role == Role::Inherited, depth.checked_sub(self.hops.len())) {
            (true, Some(0)) => self.places.inherited = Some(at),
            (true, Some(_)) => {}
            (false, Some(1..)) => self.places.parts.push(at),
            _ => self.walk(&entry.value, &at, depth),
        }
    }

    /// The names that a section's key stands for. At the top of a file, a variable serves as a key too.
    fn names_in(&self, section: &'static Decl, key: &str, is_top: bool) -> Option<Vec<String>> {
        let schema = self.edit.schema;
        let own = schema.within(section, key, Spelling::Key);
        let variable = (is_top && own.as_ref().is_none_or(|place| place.is_caught()))
            .then(|| schema.plain_variable(key).filter(|target| target.decl.label != Label::Flat))
            .flatten();
        let place = match &variable {
            Some(target) => schema.within(section, &target.text, target.spelling)?,
            None => own?,
        };
        let last = place.last()?;
        let inside = path::within(last.decl.shape(), last.rest, last.spelling)?;
        Some(names_of(&place.trail()).into_iter().chain(inside.into_iter().map(Into::into)).collect())
    }

    /// A struct that is written as an array. A field can be changed there, but not added or removed.
    fn fields_in_order(&mut self, items: &[Node<'_>], at: &[Step], depth: usize) {
        let hop = &self.hops[depth];
        let keys: Vec<&str> = match (hop.section.map(|section| self.edit.schema.form(section)), hop.shape.present()) {
            (Some(Form::Record(level)), _) => level.record.rows.iter().map(|row| row.key).collect(),
            (_, Shape::Record(names, _)) => names.to_vec(),
            _ => return,
        };
        let is_removed =
            self.edit.value.as_ref().is_none_or(|value| *value == Value::Null) && depth + 1 == self.hops.len();
        match keys.iter().position(|key| hop.is_named(key)).filter(|&index| index < items.len() && !is_removed) {
            Some(index) => self.walk(&items[index], &joined(at, Step::Index(index)), depth + 1),
            None if items.len() <= keys.len() => {
                let fields = keys.iter().zip(items).map(|(&key, item)| (key.to_owned(), plain(&Shape::ANY, item)));
                self.places.long_form = Some((at.to_vec(), Value::Map(fields.collect())));
            }
            None => {}
        }
    }

    /// Text that stands for a list, a map, or an enum's variant.
    fn shorthand(&mut self, node: &Node<'_>, text: &str, at: &[Step], depth: usize) {
        let (schema, hop) = (self.edit.schema, &self.hops[depth]);
        let is_json = text.trim_start().starts_with(['{', '[']);
        let long_form = match hop.section.map(|section| schema.form(section)) {
            Some(Form::Enum(choice)) if !is_json => match choice.tag.map(|tag| schema.decls[tag].label) {
                Some(Label::Key(tag)) if tag == hop.name => return self.places.own.push(at.to_vec()),
                Some(Label::Key(tag)) => Value::Map(vec![(tag.to_owned(), Value::Text(text.to_owned()))]),
                _ => Value::Map(Vec::new()),
            },
            _ => plain(&hop.shape, &Node::scalar(node.span, text, Style::Bare)),
        };
        if let Value::List(_) | Value::Map(_) = long_form {
            self.places.long_form = Some((at.to_vec(), long_form));
        }
    }

    fn is_chosen(&self, node: &Node<'_>) -> bool {
        match (self.edit.schema.form(self.edit.route.end), &self.edit.value, &node.data) {
            (Form::Enum(choice), Some(Value::Text(name)), Data::Map(entries)) if choice.tag.is_none() => {
                matches!(&entries[..], [only] if choice.named(name).is_some_and(|it| choice.named(&only.key) == Some(it)))
            }
            _ => false,
        }
    }
}

fn plain(shape: &Shape, node: &Node<'_>) -> Value {
    typed(shape, node, &mut Vec::new(), &mut Vec::new())
}

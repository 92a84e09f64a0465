//! One change that is asked for, as the value that a file should hold.

use std::path::Path;

use settings_read::decode::{canonical, split};
use settings_read::node::{Data, Node, Span, Style, is_json_scalar};
use settings_read::shape::Shape;
use settings_read::value::Value;

use super::locate::Step;
use super::route::{Route, dotted};
use super::survey::Survey;
use crate::declare::table::Merge;
use crate::declare::tree::Form;
use crate::declare::{Schema, path};
use crate::report::printable;
use crate::resolve::claim::Claim;
use crate::source::{Body, Origin};

/// What a setting is to become.
#[derive(Clone)]
pub enum Wish {
    /// Read as a variable's text is, except that for a text setting `null` is text.
    Text(String),
    Value(Value),
    /// Whatever it is without the file's value.
    Unset,
}

/// Why a wish makes no edit.
pub enum Misfit {
    Unknown,
    /// The key names a section, and the text is not JSON.
    Section,
    /// The key leads to an item of this list, which a lower source gives.
    LowerList(String, Origin),
}

pub struct Edit {
    pub(super) schema: &'static Schema,
    pub(super) route: Route,
    /// The table of a file with `profile_tables` that it is made in.
    pub(super) table: Option<String>,
    pub(super) value: Option<Value>,
    numbers: Numbers,
    /// The default that the key names a part of. A file must hold all of it to change that part.
    pub(super) seed: Option<Value>,
}

/// The numbers that were typed otherwise than their values print, by their paths within a value.
/// To a text setting, `1.10` is not `1.1`.
type Numbers = Vec<(Vec<Step>, String)>;

impl Survey {
    /// `file` is among the sources that were surveyed.
    pub fn edit(&self, file: &Path, key: &str, wish: &Wish) -> Result<Edit, Misfit> {
        let schema = self.trace.schema;
        let mut route = Route::find(&self.trace, key).ok_or(Misfit::Unknown)?;
        let mut numbers = Numbers::new();
        let mut value = match wish {
            Wish::Text(text) => Some(read(schema, &route, text, &mut numbers)?),
            Wish::Value(value) => Some(value.clone()),
            Wish::Unset => None,
        };
        if let (Form::Enum(choice), Some(Value::Text(name))) = (schema.form(route.end), &mut value) {
            *name = choice.named(name).map_or(&**name, |variant| choice.declared[variant].name).to_owned();
            route = if route.is_tag() { route } else { route.with_tag(schema) };
        }
        let mut seed = self.seed(&route);
        if let Some(layer) = self.layer_of(file).filter(|_| seed.is_none() || value.is_none()) {
            self.place_items(&mut route, layer)?;
        }
        if schema.table.program.expand == Some(true) {
            let escape = |value: &mut Value| value.edit_texts(&mut |text| *text = text.replace("${", "$${"));
            value.iter_mut().chain(&mut seed).for_each(escape);
        }
        Ok(Edit { schema, route, table: self.table(), value, numbers, seed })
    }

    /// The table that is edited in a file whose tables are profiles.
    pub fn table(&self) -> Option<String> {
        let chosen = self.trace.inputs.layers.iter().find_map(|layer| match &layer.body {
            Body::Profile { name, .. } => Some(name.as_str()),
            _ => None,
        });
        self.trace.schema.table.program.profile_tables.then(|| chosen.unwrap_or("default").to_owned())
    }

    fn seed(&self, route: &Route) -> Option<Value> {
        let slot = route.slot.filter(|_| route.hops.get(route.outer).is_some_and(|hop| hop.section.is_none()))?;
        let (rules, line) = (route.end.row.rules, &self.trace.lines[slot]);
        let is_map = matches!(route.end.shape().present(), Shape::Map(..));
        let adds_up = rules.merge.map_or(is_map, |merge| merge == Merge::Append) && !rules.default_gives_way;
        let is_default = self.trace.slots.live_claims(slot).iter().all(Claim::is_default);
        let is_public = !route.end.is_secret() && line.value() == line.printed.as_ref();
        // As it is declared, before `map` and `absolute`.
        let declared =
            line.outcome.as_ref()?.node.as_ref().and_then(|node| canonical::value(route.end.shape(), node).ok());
        let default = declared.or_else(|| line.value().cloned());
        default.filter(|default| {
            is_default && is_public && !adds_up && !matches!(&*default.to_json(), "null" | "[]" | "{}")
        })
    }

    /// Counts each index from the file's own first item, where lists add up.
    fn place_items(&self, route: &mut Route, layer: u32) -> Result<(), Misfit> {
        let (names, slots) = (route.names(), &self.trace.slots);
        for (depth, hop) in route.hops.iter_mut().enumerate() {
            let (Some(index), Some(list)) = (hop.index, hop.owner) else { continue };
            let items: Vec<Span> = match self.trace.lines[list].outcome.as_ref().and_then(|list| list.node.as_ref()) {
                Some(node) => split::items(node).unwrap_or_default().iter().map(|item| item.span).collect(),
                None => slots.live_children(list).map(|item| slots.all[item].key).collect(),
            };
            let lower = items.iter().take_while(|item| item.layer.wrapping_add(1) <= layer).count();
            if lower == 0 {
                continue;
            }
            let appends = slots.all[list].decl.row.rules.merge == Some(Merge::Append);
            let refusal =
                || Misfit::LowerList(printable(&dotted(&names[..depth])), self.origin_of(items[index.min(lower - 1)]));
            hop.index = Some(index.checked_sub(lower).filter(|_| appends).ok_or_else(refusal)?);
        }
        Ok(())
    }
}

impl Edit {
    /// In the declaration's spelling.
    pub fn key(&self) -> String {
        printable(&self.route.key())
    }

    /// Whether the key ends at an item of a list.
    pub fn is_item(&self) -> bool {
        self.route.hops.last().is_some_and(|hop| hop.index.is_some())
    }

    /// `None` removes the key.
    pub fn value(&self) -> Option<&Value> {
        self.value.as_ref()
    }

    /// The numbers to write as they were typed, by their paths within the value.
    pub fn numbers(&self) -> &[(Vec<Step>, String)] {
        &self.numbers
    }
}

fn read(schema: &Schema, route: &Route, text: &str, numbers: &mut Numbers) -> Result<Value, Misfit> {
    let is_text = matches!(route.shape.present(), Shape::Text | Shape::Path) || route.is_tag();
    let node = Node::scalar(Span::DEFAULT, text, if is_text { Style::Quoted } else { Style::Bare });
    let is_section = !matches!(schema.form(route.end), Form::Leaf(_) | Form::Enum(_));
    if is_section && !node.is_null() && !text.trim_start().starts_with(['{', '[']) {
        return Err(Misfit::Section);
    }
    Ok(typed(&route.shape, &node, &mut Vec::new(), numbers))
}

/// A node with the types that `shape` reads it as. What does not suit the shape is kept, for a load to report.
pub(super) fn typed(shape: &Shape, node: &Node<'_>, at: &mut Vec<Step>, numbers: &mut Numbers) -> Value {
    if let (true, Some(Ok(parsed))) = (shape.present().is_any(), split::json_in(node)) {
        return typed(shape, &parsed, at, numbers);
    }
    let mut within = |step, shape: &Shape, node: &Node<'_>| {
        at.push(step);
        let value = typed(shape, node, at, numbers);
        at.pop();
        value
    };
    let value = match (shape.present(), &node.data) {
        _ if node.is_null() && (shape.is_optional() || node.text().is_none()) => Ok(Value::Null),
        (Shape::List(..), Data::Scalar(..)) | (_, Data::List(_)) => split::items(node).map(|items| {
            let inner = if let Shape::List(item, _) = shape.present() { item } else { &Shape::ANY };
            let item = |(index, item)| within(Step::Index(index), inner.member(index), item);
            Value::List(items.iter().enumerate().map(item).collect())
        }),
        (Shape::Map(..) | Shape::Record(..), _) | (_, Data::Map(_)) => split::entries(node).map(|entries| {
            let entries = entries.iter().map(|entry| {
                let inner = path::part(shape, &entry.key).unwrap_or(&Shape::ANY);
                (entry.key.to_string(), within(Step::Key(entry.key.to_string()), inner, &entry.value))
            });
            Value::Map(entries.collect())
        }),
        // `90s` stays as it was typed.
        (Shape::Duration, _) => canonical::value(&Shape::ANY, node),
        _ => canonical::value(shape, node),
    };
    let text = node.text().unwrap_or_default();
    let value = value.unwrap_or_else(|_| Value::Text(text.to_owned()));
    if matches!(value, Value::Float(_))
        && is_json_scalar(text)
        && text.contains(['.', 'e', 'E'])
        && text != value.to_string()
    {
        numbers.push((at.clone(), text.to_owned()));
    }
    value
}

//! JSON Schema for a settings file in the canonical spelling: keys as declared, and native types.
//!
//! No setting is required, since a variable may supply it.

use std::ops::Bound;

use super::files::level;
use crate::declare::names::Target;
use crate::declare::{Bounds, Field, Schema};
use settings_read::decode::Context;
use settings_read::message::Arg;
use settings_read::node::{Node, Span};
use settings_read::shape::Shape;
use settings_read::value::Value;

const DURATION: &str = r"^\s*([0-9]+(\.[0-9]+)?|([0-9]+(\.[0-9]+)?\s*(ns|us|µs|ms|s|m|h|d|w|y|(nano|micro|milli)?sec(ond)?s?|min(ute)?s?|(hr|hour|day|wk|week|month|yr|year)s?)\s*)+)\s*$";

#[derive(Default)]
struct Object(Vec<(String, Value)>);

impl Object {
    /// Replaces an earlier value of the keyword.
    fn set(&mut self, keyword: &str, value: Value) -> &mut Self {
        self.0.retain(|(earlier, _)| earlier != keyword);
        self.0.push((keyword.to_owned(), value));
        self
    }

    fn types(&mut self, names: &[&str], nullable: bool) -> &mut Self {
        let names: Vec<_> = names.iter().chain(nullable.then_some(&"null")).map(|name| text(name)).collect();
        self.set("type", if let [name] = &names[..] { name.clone() } else { Value::List(names) })
    }

    fn describe(&mut self, description: &str) {
        if !description.is_empty() {
            self.set("description", text(description));
        }
    }

    fn count(&mut self, bounds: Option<&Bounds>, what: &str) {
        let Some(bounds) = bounds else { return };
        for (bound, side, inward) in [(bounds.start(), "min", 1), (bounds.end(), "max", -1)] {
            match bound {
                Bound::Included(Value::Integer(count)) => self.set(&format!("{side}{what}"), Value::Integer(*count)),
                Bound::Excluded(Value::Integer(count)) => {
                    self.set(&format!("{side}{what}"), Value::Integer((count + inward).max(0)))
                }
                _ => continue,
            };
        }
    }

    fn bound(&mut self, bound: Bound<&Value>, included: &str, excluded: &str) {
        let (keyword, limit) = match bound {
            Bound::Included(limit) => (included, limit),
            Bound::Excluded(limit) => (excluded, limit),
            Bound::Unbounded => return,
        };
        match *limit {
            Value::Duration(limit) => self.set(keyword, Value::Float(limit.as_secs_f64())),
            Value::Float(number) if number.is_finite() => self.set(keyword, Value::Float(number)),
            Value::Integer(number) if (i64::MIN.into()..=u64::MAX.into()).contains(&number) => {
                self.set(keyword, Value::Integer(number))
            }
            _ => self,
        };
    }
}

fn text(text: &str) -> Value {
    Value::Text(text.to_owned())
}

pub(super) fn render(schema: &Schema) -> String {
    let mut root = Object::default();
    root.set("$schema", text("https://json-schema.org/draft/2020-12/schema")).set("title", text(schema.name()));
    root.0.extend(section(schema, 0).0);
    serde_json::to_string_pretty(&Value::Map(root.0)).expect("a value's keys are all text") + "\n"
}

fn section(schema: &Schema, index: usize) -> Object {
    let declared = &schema.sections[index];
    let mut properties = Object::default();
    for (name, target) in level(schema, index) {
        let property = match target {
            Target::Section(inner) => section(schema, inner),
            Target::Leaf(leaf) | Target::SecretFile(leaf) => setting(&schema.fields[leaf]),
        };
        properties.set(name, Value::Map(property.0));
    }
    let mut object = Object::default();
    object.describe(&declared.description);
    object.types(&["object"], declared.declared.wrap.is_some()).set("properties", Value::Map(properties.0));
    if declared.deny_unknown {
        let free = if index == 0 { r"^(x-|\$schema$)" } else { "^x-" };
        object
            .set("patternProperties", Value::Map(vec![(free.to_owned(), Value::Bool(true))]))
            .set("additionalProperties", Value::Bool(false));
    }
    object
}

fn setting(field: &Field) -> Object {
    let mut object = Object::default();
    object.describe(field.description());
    // Limits hold after `map` and `absolute`, so they say nothing of what a file may hold.
    let limited = field.row.rules.map.is_none() && !field.row.rules.absolute.is_some();
    object.0.extend(value(field, &field.shape, Reach { len: limited, items: limited }).0);
    if let Some(default) = field.default().filter(|default| !matches!(default, Value::Hidden | Value::Null)) {
        object.set("default", default);
    }
    for (keyword, holds) in [("writeOnly", field.secret), ("deprecated", field.is_deprecated())] {
        if holds {
            object.set(keyword, Value::Bool(true));
        }
    }
    object
}

/// Which of a field's limits apply to this part of its value.
#[derive(Clone, Copy, Default)]
struct Reach {
    len: bool,
    items: bool,
}

fn value(field: &Field, shape: &Shape, reach: Reach) -> Object {
    let (nullable, len) = (shape.is_optional(), field.length().filter(|_| reach.len));
    let part = |shape, reach| Value::Map(value(field, shape, reach).0);
    let mut object = Object::default();
    let mut choices = field
        .limits
        .one_of
        .clone()
        .filter(|_| reach.items && !matches!(shape.present(), Shape::List(..) | Shape::Duration));
    match shape.present() {
        Shape::Bool => _ = object.types(&["boolean"], nullable),
        Shape::Integer { min, max } => {
            object.types(&["integer"], nullable).bound(Bound::Included(&Value::Integer(*min)), "minimum", "");
            object.bound(Bound::Included(&Value::unsigned(*max)), "maximum", "");
        }
        Shape::Float => _ = object.types(&["number"], nullable),
        Shape::Duration => {
            object
                .types(&["string", "number"], nullable)
                .set("pattern", text(DURATION))
                .set("minimum", Value::Integer(0));
        }
        Shape::Text | Shape::Path => object.types(&["string"], nullable).count(len, "Length"),
        Shape::Choice(variants) => _ = choices.get_or_insert_with(|| variants.iter().map(|name| text(name)).collect()),
        Shape::List(item, fixed) => {
            object
                .types(&["array"], nullable)
                .set("items", part(item, Reach { len: false, ..reach }))
                .count(len, "Items");
            if let Some(count) = fixed.map(|count| Value::Integer(count as i128)) {
                object.set("minItems", count.clone()).set("maxItems", count);
            }
        }
        Shape::Map(_, inner) => object
            .types(&["object"], nullable)
            .set("additionalProperties", part(inner, Reach::default()))
            .count(len, "Properties"),
        record @ Shape::Record(names, shapes) => {
            let properties =
                names.iter().zip(shapes).map(|(&name, shape)| (name.to_owned(), part(shape, Reach::default())));
            let required = names.iter().filter(|name| is_required(field, record, name)).map(|name| text(name));
            object
                .types(&["object"], nullable)
                .set("properties", Value::Map(properties.collect()))
                .set("required", Value::List(required.collect()));
        }
        Shape::Optional(_) | Shape::Any(_) => {}
    }
    if reach.items && !matches!(shape.present(), Shape::List(..)) {
        if let Some(range) = field.range() {
            object.bound(range.start(), "minimum", "exclusiveMinimum");
            object.bound(range.end(), "maximum", "exclusiveMaximum");
        }
        object.0.extend(field.pattern().map(|pattern| ("pattern".to_owned(), text(pattern))));
    }
    if let Some(mut choices) = choices {
        choices.extend(nullable.then_some(Value::Null));
        object.set("enum", Value::List(choices));
    }
    object
}

/// Whether a struct within the field needs `name`. serde does not say, so a sample without it is
/// tried. If the sample fails for another reason, the answer is no.
fn is_required(field: &Field, record: &Shape, name: &str) -> bool {
    let node = Node::from_value(Span::DEFAULT, &sample(&field.shape, record, name));
    Context::default().decode(field.leaf.decode, &node).is_err_and(|error| {
        let message = &error.0.fault.message;
        message.template == settings_read::decode::MISSING_FIELD
            && matches!(&message.args[..], [Arg::Known(missing)] if missing == name)
    })
}

fn sample(shape: &Shape, record: &Shape, without: &str) -> Value {
    match shape {
        Shape::Optional(inner) => sample(inner, record, without),
        Shape::Choice([first, ..]) => text(first),
        Shape::List(item, len) => Value::List(vec![sample(item, record, without); len.unwrap_or(1)]),
        Shape::Map(_, inner) => Value::Map(vec![("1".to_owned(), sample(inner, record, without))]),
        Shape::Record(names, shapes) => {
            let kept = names.iter().zip(shapes).filter(|(name, _)| !(std::ptr::eq(shape, record) && **name == without));
            Value::Map(kept.map(|(&name, shape)| (name.to_owned(), sample(shape, record, without))).collect())
        }
        _ => text("1"),
    }
}

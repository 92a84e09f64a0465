//! JSON Schema for a settings file in the canonical spelling: keys as declared, and native types.
//!
//! No setting is required, since a variable may supply it.

use std::ops::Bound;

use super::described_variants;
use crate::declare::table::Deny;
use crate::declare::tree::{Choice, Decl, Form, Label, Level};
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

    fn branches(&mut self, keyword: &str, mut branches: Vec<Self>, nullable: bool) {
        branches.extend(nullable.then(|| Self(vec![("type".to_owned(), text("null"))])));
        self.set(keyword, Value::List(branches.into_iter().map(Self::into_value).collect()));
    }

    fn into_value(self) -> Value {
        Value::Map(self.0)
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
    root.0.extend(place(schema, schema.root()).0);
    serde_json::to_string_pretty(&root.into_value()).expect("a value's keys are all text") + "\n"
}

/// The name by which a type within itself refers to its first appearance.
fn anchor(decl: &Decl) -> String {
    format!("section{}", decl.id)
}

fn place(schema: &Schema, decl: &'static Decl) -> Object {
    let (mut object, field, nullable) = (Object::default(), schema.field_of(decl), decl.is_optional());
    if let Some(field) = field.filter(|_| decl.leaf().is_some()) {
        return setting(field);
    }
    object.describe(&schema.description_of(decl));
    if schema.decls.iter().any(|other| matches!(other.form, Form::Again(above) if above == decl.id)) {
        object.set("$anchor", text(&anchor(decl)));
    }
    let member = |id: usize| place(schema, &schema.decls[id]).into_value();
    let len = field.and_then(Field::length);
    match &decl.form {
        Form::Record(level) => object.0.extend(record(schema, decl, level, None).0),
        Form::Enum(choice) => variants(schema, decl, choice, &mut object),
        Form::List(_, item) => object.types(&["array"], nullable).set("items", member(*item)).count(len, "Items"),
        Form::Map(_, _, entry) => {
            object.types(&["object"], nullable).set("additionalProperties", member(*entry)).count(len, "Properties")
        }
        Form::Again(above) => {
            let reference = Object(vec![("$ref".to_owned(), text(&format!("#{}", anchor(&schema.decls[*above]))))]);
            object.branches("anyOf", vec![reference], nullable);
        }
        Form::Leaf(_) | Form::Tag => {}
    }
    object
}

/// The keys of a struct or a variant, with those of flattened structs. Other flattened fields go to `open`.
fn keys(schema: &Schema, level: &Level, properties: &mut Object, open: &mut Vec<&'static Decl>) {
    let decls = schema.decls;
    for decl in level.children.iter().map(|&id| &decls[id]) {
        match (decl.label, &decl.form) {
            (Label::Key(key), _) => _ = properties.set(key, place(schema, decl).into_value()),
            (_, Form::Record(inner)) => keys(schema, inner, properties, open),
            (_, Form::Leaf(leaf)) if matches!(leaf.shape().present(), Shape::Record(..)) => {
                let inner = place(schema, decl).0.into_iter().find(|(keyword, _)| keyword == "properties");
                if let Some((_, Value::Map(inner))) = inner {
                    inner.into_iter().for_each(|(key, value)| _ = properties.set(&key, value));
                }
            }
            _ => open.push(decl),
        }
    }
}

/// `tag` is the key that names this variant.
fn record(schema: &Schema, decl: &'static Decl, level: &Level, tag: Option<&str>) -> Object {
    if let Some(wrapped) = level.wrapped().filter(|_| tag.is_none()) {
        let mut inner = place(schema, &schema.decls[wrapped]);
        inner.0.retain(|(keyword, _)| keyword != "description");
        return inner;
    }
    let (mut object, mut properties, mut open) = (Object::default(), Object::default(), Vec::new());
    if let (Some(tag), Some(variant)) = (tag, level.variant) {
        properties.set(tag, Value::Map(vec![("const".to_owned(), text(variant.name))]));
    }
    keys(schema, level, &mut properties, &mut open);
    // A member, like any struct to serde, may be written as an array of its fields.
    let may_be_array =
        decl.label == Label::Member || (level.table.follows_serde && decl.id > 0 && level.variant.is_none());
    let types: &[&str] = if may_be_array && open.is_empty() { &["object", "array"] } else { &["object"] };
    object.types(types, decl.is_optional()).set("properties", properties.into_value());
    let flattened = open.iter().filter(|decl| matches!(&decl.form, Form::Enum(choice) if choice.tag.is_some()));
    let flattened: Vec<_> = flattened.map(|decl| place(schema, decl)).collect();
    if !flattened.is_empty() {
        object.branches("allOf", flattened, false);
    }
    if let [Decl { form: Form::Map(_, _, entry), .. }] = open[..] {
        object.set("additionalProperties", place(schema, &schema.decls[*entry]).into_value());
    }
    // The keys of a flattened enum stand among others.
    let is_among_others =
        tag.is_some() && decl.parent.is_some_and(|id| id > 0 && schema.decls[id].label == Label::Flat);
    let is_closed = decl.scope.deny_unknown != Deny::Nowhere || schema.denies_own_keys(decl);
    if is_closed && open.is_empty() && !is_among_others {
        let free = if decl.id == 0 { r"^(x-|\$schema$)" } else { "^x-" };
        object
            .set("patternProperties", Value::Map(vec![(free.to_owned(), Value::Bool(true))]))
            .set("additionalProperties", Value::Bool(false));
    }
    object
}

/// One branch for each variant. A file may leave the tag to another source, so several may hold.
fn variants(schema: &Schema, decl: &'static Decl, choice: &Choice, object: &mut Object) {
    let decls = schema.decls;
    let tag = choice.tag.and_then(|tag| if let Label::Key(key) = decls[tag].label { Some(key) } else { None });
    let branch = |(&id, variant): (&usize, &crate::declare::table::Variant)| {
        let mut branch = Object::default();
        branch.set("title", text(variant.name)).describe(&schema.description_of(&decls[id]));
        let Form::Record(level) = &decls[id].form else { return branch };
        let contents = record(schema, &decls[id], level, tag);
        match tag {
            Some(_) => branch.0.extend(contents.0),
            None if level.children.is_empty() => _ = branch.set("const", text(variant.name)),
            None => {
                let properties = Value::Map(vec![(variant.name.to_owned(), contents.into_value())]);
                branch.types(&["object"], false).set("properties", properties);
                branch
                    .set("required", Value::List(vec![text(variant.name)]))
                    .set("additionalProperties", Value::Bool(false));
            }
        }
        branch
    };
    let branches = choice.variants.iter().zip(choice.declared).map(branch).collect();
    object.branches(if tag.is_some() { "anyOf" } else { "oneOf" }, branches, decl.is_optional());
}

fn setting(field: &Field) -> Object {
    let mut object = Object::default();
    object.describe(field.description());
    // Limits hold after `map` and `absolute`, so they say nothing of what a file may hold.
    let limited = field.decl.row.rules.map.is_none() && field.decl.row.rules.absolute.is_none();
    object.0.extend(value(field, &field.shape, Reach { len: limited, items: limited }).0);
    if let Some(default) = field.default().filter(|default| !matches!(default, Value::Hidden | Value::Null)) {
        object.set("default", default);
    }
    for (keyword, holds) in [("writeOnly", field.is_secret()), ("deprecated", field.is_deprecated())] {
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
        .one_of()
        .map(<[Value]>::to_vec)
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
        let branch = |(name, description): (&str, String)| {
            let mut branch = Object::default();
            branch.set("const", text(name)).describe(&description);
            branch
        };
        let branches: Vec<_> = described_variants(field).into_iter().map(branch).collect();
        if !branches.is_empty() && field.choice.is_none() && reach.items {
            object.branches("oneOf", branches, nullable);
        }
    }
    object
}

/// Whether a struct within the field needs `name`. serde does not say, so a sample without it is
/// tried. If the sample fails for another reason, the answer is no.
fn is_required(field: &Field, record: &Shape, name: &str) -> bool {
    let node = Node::from_value(Span::DEFAULT, &sample(&field.shape, record, name));
    let Some(leaf) = field.decl.leaf() else { return false };
    Context::default().decode(leaf.ty.decode, &node).is_err_and(|error| {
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

//! The schema of a leaf, from its shape and its limits.

use std::ops::Bound;

use settings_read::shape::Shape;
use settings_read::value::Value;

use super::object::{Object, text, texts};
use crate::declare::table::{Merge, Variant};
use crate::declare::{Field, Schema, doc_text, path};
use crate::describe::entry::variants;
use crate::describe::manual::Manual;
use crate::describe::sample;

const DURATION: &str = r"^\s*([0-9]+(\.[0-9]+)?|([0-9]+(\.[0-9]+)?\s*(ns|us|µs|ms|s|m|h|d|w|y|(nano|micro|milli)?sec(ond)?s?|min(ute)?s?|(hr|hour|day|wk|week|month|yr|year)s?)\s*)+)\s*$";

pub(super) fn setting(manual: &Manual, field: &Field) -> Object {
    let (mut object, rules) = (Object::default(), field.decl.row.rules);
    object.describe(field.description());
    // Limits hold after `map` and `absolute`, so they say nothing of what a file may hold.
    let limited = rules.map.is_none() && rules.absolute.is_none();
    object.0.extend(value(manual, field, &field.shape, Reach { len: limited, items: limited }).0);
    if rules.merge == Some(Merge::Append) {
        object.remove("minItems");
    }
    if let Some(default) = manual.default(field).filter(|default| !matches!(default, Value::Hidden | Value::Null)) {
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
pub(super) struct Reach {
    len: bool,
    items: bool,
}

/// A part of a setting's value, with no description. With `expand`, a reference may stand for a single value.
pub(super) fn value(manual: &Manual, field: &Field, shape: &Shape, reach: Reach) -> Object {
    let written = written(manual, field, shape, reach);
    if path::has_parts(shape) { written } else { or_reference(manual.schema, written) }
}

pub(super) fn or_reference(schema: &Schema, written: Object) -> Object {
    if schema.table.program.expand != Some(true) {
        return written;
    }
    let (mut either, mut reference) = (Object::default(), Object::default());
    reference.types(&["string"], false).set("pattern", text(r"\$\{"));
    either.branches("anyOf", vec![written, reference], false);
    either
}

fn written(manual: &Manual, field: &Field, shape: &Shape, reach: Reach) -> Object {
    let (nullable, len) = (shape.is_optional(), field.length().filter(|_| reach.len));
    let part = |shape, reach| Value::Map(value(manual, field, shape, reach).0);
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
            let required = names.iter().filter(|name| sample::is_required(field, record, name)).map(|name| text(name));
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
        // The variants' descriptions and aliases are known only for the setting itself and a list's items.
        let variants = if std::ptr::eq(shape.present(), field.shape.item()) { variants(field) } else { Vec::new() };
        choices.extend(variants.iter().flat_map(|variant| variant.aliases).map(|alias| text(alias)));
        choices.extend(nullable.then_some(Value::Null));
        object.set("enum", Value::List(choices));
        if variants.iter().any(|variant| !variant.doc.is_empty()) {
            let branch = |variant: &&Variant| {
                let mut branch = named(variant);
                branch.describe(&doc_text(variant.doc));
                branch
            };
            object.branches("oneOf", variants.iter().map(branch).collect(), nullable);
        }
    }
    object
}

/// A variant's name, or one of its aliases.
pub(super) fn named(variant: &Variant) -> Object {
    match variant.aliases {
        [] => Object::of("const", text(variant.name)),
        _ => Object::of("enum", texts(variant.names())),
    }
}

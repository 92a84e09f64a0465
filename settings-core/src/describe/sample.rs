//! Made-up input: names for a template's members, and values that show what serde requires.

use settings_read::decode::Context;
use settings_read::message::Arg;
use settings_read::node::{Node, Span};
use settings_read::shape::Shape;
use settings_read::value::Value;

use crate::declare::tree::{Decl, Form};
use crate::declare::{Field, Schema};

/// What a template calls an entry whose name is free.
pub(super) const NAME: &str = "NAME";

/// And one whose name is a number.
pub(super) const NUMBER: &str = "0";

/// A name or an index that this member could have.
pub(super) fn member(schema: &Schema, decl: &Decl) -> &'static str {
    match decl.parent.map(|parent| &schema.decls[parent].form) {
        Some(Form::Map(_, keys, _)) => match keys.shape() {
            Shape::Choice([first, ..]) => first,
            Shape::Integer { .. } => NUMBER,
            Shape::Bool => "true",
            _ => NAME,
        },
        _ => "0",
    }
}

/// Whether a struct within the field needs `name`. serde does not say, so a sample without it is
/// tried. If the sample fails for another reason, the answer is no.
pub(super) fn is_required(field: &Field, record: &Shape, name: &str) -> bool {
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
        Shape::Choice([first, ..]) => Value::Text((*first).to_owned()),
        Shape::List(item, len) => Value::List(vec![sample(item, record, without); len.unwrap_or(1)]),
        Shape::Map(_, inner) => Value::Map(vec![("1".to_owned(), sample(inner, record, without))]),
        Shape::Record(names, shapes) => {
            let kept = names.iter().zip(shapes).filter(|(name, _)| !(std::ptr::eq(shape, record) && **name == without));
            Value::Map(kept.map(|(&name, shape)| (name.to_owned(), sample(shape, record, without))).collect())
        }
        _ => Value::Text("1".to_owned()),
    }
}

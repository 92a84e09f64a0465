//! Values as `.env` lines hold them, and the lines that a file has.

use std::ops::Range;

use settings_read::node::{Data, Node, Span, Style};
use settings_read::shape::Shape;
use settings_read::syntax::dotenv::Scope;
use settings_read::value::Value;

use crate::Settings;
use crate::declare::Field;
use crate::load::Loader;

pub use settings_read::syntax::quote::quote;

pub fn allows_empty(field: &Field) -> bool {
    field.decl.row.rules.allow_empty
}

/// Each `NAME=value` of a `.env` whose lines end in `\n`: where its name and its value are, and
/// the key of the setting that it gives.
pub fn assignments<T: Settings>(
    loader: &Loader<T>,
    text: &str,
) -> Vec<(Range<usize>, Range<usize>, Option<&'static str>)> {
    let (schema, mut found) = (T::schema(), Vec::new());
    let key = |name: &str| {
        let target = schema.variable(name).filter(|target| !target.from_file && !target.inside)?;
        schema.field_of(target.decl).map(Field::key)
    };
    (loader.plan.dialect)(text, &mut Scope::new(Box::new(|_| false)), &mut |line| {
        found.extend(line.ok().map(|line| (line.name_at, line.value_at, key(line.name))));
        true
    });
    found
}

/// A value as a variable holds it.
pub struct Spelled {
    pub text: String,
    /// Whether it needs quotes to stay text, as `null` and `1` may.
    pub quoted: bool,
}

impl Spelled {
    pub fn of_value(field: &Field, value: &Value) -> Self {
        Self::of_node(field, &Node::from_value(Span::DEFAULT, value))
    }

    /// Text for a text setting is itself, even `null`. For any other, it is a variable's text.
    pub fn of_text(field: &Field, text: &str) -> Self {
        let style =
            if matches!(field.shape.present(), Shape::Text | Shape::Path) { Style::Quoted } else { Style::Bare };
        Self::of_node(field, &Node::scalar(Span::DEFAULT, text, style))
    }

    pub(super) fn of_node(field: &Field, node: &Node<'_>) -> Self {
        match &node.data {
            // An empty variable is not set.
            Data::Scalar(text, _)
                if text.trim().is_empty() && matches!(field.shape.present(), Shape::List(..) | Shape::Map(..)) =>
            {
                Self {
                    text: if let Shape::Map(..) = field.shape.present() { "{}" } else { "[]" }.to_owned(),
                    quoted: false,
                }
            }
            Data::Scalar(text, style) => {
                let guessed =
                    field.shape.present().is_any() && settings_read::decode::scalar::guess(text, Style::Bare).is_some();
                Self { text: text.to_string(), quoted: *style == Style::Quoted && (guessed || text == "null") }
            }
            _ => Self { text: node.to_json(), quoted: false },
        }
    }
}

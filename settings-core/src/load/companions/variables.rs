//! Values as `.env` lines hold them, and the lines that a file has.

use std::ops::Range;

use settings_read::credentials;
use settings_read::node::{Data, Node, Span, Style};
use settings_read::shape::Shape;
use settings_read::syntax::dotenv::Scope;
use settings_read::value::Value;

use super::paths::Setting;
use crate::Settings;
use crate::load::Loader;

pub use settings_read::syntax::quote::quote;

/// One `NAME=value`, by its place in the text.
pub struct Assignment {
    pub name: Range<usize>,
    pub value: Range<usize>,
    /// What it gives, if it is ours.
    pub setting: Option<Setting>,
    /// Whether it is a secret's `NAME_FILE`.
    pub names_file: bool,
    pub is_empty: bool,
    /// Whether it has a URL with a password.
    pub has_password: bool,
}

/// The assignments of a `.env` whose lines end in `\n`.
pub fn assignments<T: Settings>(loader: &Loader<T>, text: &str) -> Vec<Assignment> {
    let (schema, mut found) = (T::schema(), Vec::new());
    (loader.plan.dialect)(text, &mut Scope::new(Box::new(|_| false)), &mut |line| {
        found.extend(line.ok().map(|line| {
            let target = schema.variable(line.name);
            let written = &text[line.value_at.clone()];
            Assignment {
                setting: target.as_ref().and_then(|target| Setting::of_target(schema, target)),
                names_file: target.is_some_and(|target| target.from_file),
                is_empty: line.value.text.is_empty() && !written.contains('$'),
                has_password: !credentials::passwords(written).is_empty(),
                name: line.name_at,
                value: line.value_at,
            }
        }));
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
    pub fn of_value(setting: &Setting, value: &Value) -> Self {
        Self::of_node(setting, &Node::from_value(Span::DEFAULT, value))
    }

    /// Text for a text setting is itself, even `null`. For any other, it is a variable's text.
    pub fn of_text(setting: &Setting, text: &str) -> Self {
        let shape = setting.shape();
        let style = if matches!(shape.present(), Shape::Text | Shape::Path) { Style::Quoted } else { Style::Bare };
        Self::of_node(setting, &Node::scalar(Span::DEFAULT, text, style))
    }

    pub(super) fn of_node(setting: &Setting, node: &Node<'_>) -> Self {
        let shape = setting.shape();
        match &node.data {
            // An empty variable is not set.
            Data::Scalar(text, _)
                if text.trim().is_empty() && matches!(shape.present(), Shape::List(..) | Shape::Map(..)) =>
            {
                Self { text: if let Shape::Map(..) = shape.present() { "{}" } else { "[]" }.to_owned(), quoted: false }
            }
            Data::Scalar(text, style) => {
                let guessed =
                    shape.present().is_any() && settings_read::decode::scalar::guess(text, Style::Bare).is_some();
                Self { text: text.to_string(), quoted: *style == Style::Quoted && (guessed || text == "null") }
            }
            _ => Self { text: node.to_json(), quoted: false },
        }
    }
}

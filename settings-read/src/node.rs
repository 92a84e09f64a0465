//! What a source said and where, before any type is known.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use crate::message::{Arg, Fault, ProblemKind, known};
use crate::value::{self, Value};

pub const MAX_BYTES: usize = 16 << 20;
pub const MAX_DEPTH: usize = 128;
pub const MAX_NODES: usize = 1_000_000;

pub fn too_deep() -> Fault {
    Fault::plain(ProblemKind::Limit, "nested deeper than the limit of 128 levels")
}

pub fn too_many_nodes() -> Fault {
    Fault::plain(ProblemKind::Limit, "more than the limit of 1,000,000 nodes")
}

/// A byte range in a file, or the position of one pair in a source of pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub layer: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The place of a default.
    pub const DEFAULT: Self = Self { layer: u32::MAX, start: 0, end: 0 };

    /// Offsets fit, since no text is longer than three times [`MAX_BYTES`].
    pub fn new(layer: u32, range: Range<usize>) -> Self {
        Self { layer, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// How a scalar was written, which decides what `null` and `1` can mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// In quotes: never null, and text to a type that takes anything.
    Quoted,
    /// Unquoted in YAML, TOML or JSON.
    Plain,
    /// Unquoted, and a float in its own format, as `inf` is in TOML but not in YAML.
    Float,
    /// Unquoted YAML whose lines look like the items of a list that lack their `- `.
    Lines,
    /// The text of a variable, a flag or a default: may be `null` or hold JSON.
    Bare,
}

#[derive(Clone)]
pub struct Node<'a> {
    pub span: Span,
    pub data: Data<'a>,
}

/// Collections are shared, so a YAML alias costs no copy.
#[derive(Clone)]
pub enum Data<'a> {
    /// `key:` with nothing after it.
    Absent,
    Null,
    Scalar(Cow<'a, str>, Style),
    List(Arc<Vec<Node<'a>>>),
    Map(Arc<Vec<Entry<'a>>>),
    /// A value that could not be read. It is reported only if nothing shadows it.
    Broken(Arc<Fault>),
}

#[derive(Clone)]
pub struct Entry<'a> {
    pub key: Cow<'a, str>,
    pub key_span: Span,
    pub value: Node<'a>,
    pub role: Role,
}

/// The part an entry plays in YAML's sharing of values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Own,
    /// Its value carries an anchor, which may be the key's only purpose.
    Anchor,
    /// Merged in by `<<`, so the mapping's own keys override it.
    Inherited,
    /// Its key is the tag of `!Variant value`, which only an enum may read.
    Tag,
}

/// The fault of a YAML tag where no enum is expected. It never names the tag, which may be a password.
pub fn stray_tag() -> Fault {
    Fault::plain(ProblemKind::Invalid, "a YAML tag is read only as the variant of an enum")
        .advise("quote a value that starts with `!`")
}

impl<'a> Entry<'a> {
    pub fn new(key: impl Into<Cow<'a, str>>, key_span: Span, value: Node<'a>) -> Self {
        Self { key: key.into(), key_span, value, role: Role::Own }
    }
}

impl<'a> Node<'a> {
    pub fn scalar(span: Span, text: impl Into<Cow<'a, str>>, style: Style) -> Self {
        Self { span, data: Data::Scalar(text.into(), style) }
    }

    pub fn list(span: Span, items: Vec<Self>) -> Self {
        Self { span, data: Data::List(Arc::new(items)) }
    }

    pub fn map(span: Span, entries: Vec<Entry<'a>>) -> Self {
        Self { span, data: Data::Map(Arc::new(entries)) }
    }

    pub fn broken(span: Span, fault: Fault) -> Self {
        Self { span, data: Data::Broken(Arc::new(fault)) }
    }

    pub fn from_value(span: Span, value: &Value) -> Node<'static> {
        match value {
            Value::Null | Value::Hidden => Node { span, data: Data::Null },
            Value::Text(_) | Value::Duration(_) => Node::scalar(span, value.to_string(), Style::Quoted),
            Value::List(items) => Node::list(span, items.iter().map(|item| Node::from_value(span, item)).collect()),
            Value::Map(entries) => {
                let entry =
                    |(key, value): &(String, Value)| Entry::new(key.clone(), span, Node::from_value(span, value));
                Node::map(span, entries.iter().map(entry).collect())
            }
            Value::Float(_) => Node::scalar(span, value.to_string(), Style::Float),
            _ => Node::scalar(span, value.to_string(), Style::Plain),
        }
    }

    pub fn text(&self) -> Option<&str> {
        match &self.data {
            Data::Scalar(text, _) => Some(text),
            _ => None,
        }
    }

    /// The work of reading this node alone, where a short scalar counts as one.
    pub(crate) fn weight(&self) -> usize {
        1 + self.text().map_or(0, |text| text.len() / 16)
    }

    /// Where the tag is, if this was written as `!Variant value`, or was merged from such a value.
    pub fn tag(&self) -> Option<Span> {
        let Data::Map(entries) = &self.data else { return None };
        entries.iter().find(|entry| entry.role == Role::Tag).map(|entry| entry.key_span)
    }

    /// Whether this clears an `Option`.
    pub fn is_null(&self) -> bool {
        match &self.data {
            Data::Null | Data::Absent => true,
            Data::Scalar(text, Style::Bare) => text == "null",
            _ => false,
        }
    }

    pub fn to_static(&self) -> Node<'static> {
        let data = match &self.data {
            Data::Absent => Data::Absent,
            Data::Null => Data::Null,
            Data::Scalar(text, style) => Data::Scalar(Cow::Owned(text.to_string()), *style),
            Data::List(items) => Data::List(Arc::new(items.iter().map(Node::to_static).collect())),
            Data::Map(entries) => {
                let own = |entry: &Entry<'_>| Entry {
                    role: entry.role,
                    ..Entry::new(entry.key.to_string(), entry.key_span, entry.value.to_static())
                };
                Data::Map(Arc::new(entries.iter().map(own).collect()))
            }
            Data::Broken(fault) => Data::Broken(fault.clone()),
        };
        Node { span: self.span, data }
    }

    /// Calls `visit` with every scalar's text and span, and with `true` for a map's key.
    pub fn each_text(&self, visit: &mut dyn FnMut(&str, Span, bool)) {
        match &self.data {
            Data::Scalar(text, _) => visit(text, self.span, false),
            Data::List(items) => items.iter().for_each(|item| item.each_text(visit)),
            Data::Map(entries) => {
                for entry in entries.iter() {
                    visit(&entry.key, entry.key_span, true);
                    entry.value.each_text(visit);
                }
            }
            Data::Absent | Data::Null | Data::Broken(_) => {}
        }
    }

    /// This node as what a message "found".
    pub fn found(&self) -> Arg {
        match &self.data {
            Data::Scalar(text, _) => Arg::Found(text.to_string()),
            Data::List(_) => known("a list"),
            Data::Map(_) if self.tag().is_some() => known("a YAML tag (quote a value that starts with `!`)"),
            Data::Map(_) => known("a map"),
            Data::Null => known("null"),
            Data::Absent | Data::Broken(_) => known("nothing"),
        }
    }

    /// JSON that reads back as this node does, whatever the type that reads it.
    pub fn to_json(&self) -> String {
        match &self.data {
            Data::Scalar(text, style) if *style != Style::Quoted && is_json_scalar(text) => text.to_string(),
            Data::Scalar(text, _) => value::json_string(text),
            Data::List(items) => format!("[{}]", items.iter().map(Node::to_json).collect::<Vec<_>>().join(", ")),
            Data::Map(entries) => {
                let pair = |entry: &Entry<'_>| format!("{}: {}", value::json_string(&entry.key), entry.value.to_json());
                format!("{{{}}}", entries.iter().map(pair).collect::<Vec<_>>().join(", "))
            }
            Data::Absent | Data::Null | Data::Broken(_) => "null".to_owned(),
        }
    }
}

/// Whether `text` is `true`, `false` or a number as JSON spells it.
pub fn is_json_scalar(text: &str) -> bool {
    let number =
        text.starts_with(|c: char| c == '-' || c.is_ascii_digit()) && text.ends_with(|c: char| c.is_ascii_digit());
    matches!(text, "true" | "false") || (number && serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok())
}

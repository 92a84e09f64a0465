//! What a tag does to the value after it.

use saphyr_parser::Event;

use crate::message::{Fault, ProblemKind};
use crate::node::{Data, Entry, Node, Role, Span};
use crate::syntax::SyntaxError;

pub(super) enum Meaning {
    AsWritten,
    /// `!!str`
    Text,
    /// `!!int`, `!!float` and `!!bool`, which undo quotes.
    Unquoted,
    /// `!Name`, with the place of the tag.
    Variant(String, Span),
}

/// Reads the tag of an event at `span`. The event before it started at `from`.
pub(super) fn meaning(event: &Event<'_>, text: &str, from: usize, span: Span) -> Result<Meaning, SyntaxError> {
    let (Event::Scalar(.., Some(tag)) | Event::SequenceStart(_, Some(tag)) | Event::MappingStart(_, Some(tag))) = event
    else {
        return Ok(Meaning::AsWritten);
    };
    let name = tag.suffix.as_str();
    match name {
        "str" if tag.is_yaml_core_schema() => Ok(Meaning::Text),
        "int" | "float" | "bool" if tag.is_yaml_core_schema() => Ok(Meaning::Unquoted),
        "null" | "seq" | "map" | "timestamp" if tag.is_yaml_core_schema() => Ok(Meaning::AsWritten),
        _ => {
            // The parser gives a tag no position of its own.
            let written = tag.to_string();
            let start = text.get(from..span.start as usize).and_then(|before| before.rfind(&written));
            let at = start.map_or(span, |start| Span::new(span.layer, from + start..from + start + written.len()));
            let is_name = !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
            if tag.handle == "!" && is_name { Ok(Meaning::Variant(name.to_owned(), at)) } else { Err(unsupported(at)) }
        }
    }
}

/// `!Name value` as `{Name: value}`.
pub(super) fn variant(name: String, tag: Span, mut value: Node<'_>) -> Node<'_> {
    if let Data::Absent = value.data {
        value.span = tag;
    }
    let span = Span { end: value.span.end.max(tag.end), ..tag };
    Node::map(span, vec![Entry { role: Role::Tag, ..Entry::new(name, tag, value) }])
}

pub(super) fn unsupported(at: Span) -> SyntaxError {
    let fault = Fault::plain(ProblemKind::Syntax, "this YAML tag is not supported");
    SyntaxError::new(at.start as usize, fault.advise("quote a value that starts with `!`"))
}

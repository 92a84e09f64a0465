use std::fmt;

use serde::de::{self, Expected, Unexpected};

use super::recognise;
use crate::message::{Arg, Fault, Message, ProblemKind, known, msg};
use crate::node::{Data, Node, Span, Style};

pub const MISSING_FIELD: &str = "`{}` is missing";

/// Why a value is not of its type. What serde says was "unexpected" is dropped, since it is input.
pub struct DecodeError(pub Box<Details>);

pub struct Details {
    pub fault: Fault,
    pub span: Option<Span>,
    /// An earlier entry that this one repeats.
    pub first: Option<Span>,
    /// The way from the setting down to the faulty part, innermost step first.
    pub path: Vec<Message>,
    pub(super) clue: Clue,
}

/// What serde's report says about the fault, for finding and mending it.
#[derive(PartialEq)]
pub(super) enum Clue {
    None,
    /// With what was expected.
    Mismatch(Got, String),
    Variant(&'static [&'static str]),
    UnknownKey,
    Twice,
    Missing(&'static str),
    Length,
    Untagged,
    /// In a type's own words.
    Custom,
}

/// The kind of what a type was offered.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Got {
    Text,
    Number,
    Bool,
    Null,
    List,
    Map,
    Other,
}

impl Got {
    fn of(unexpected: Unexpected<'_>) -> Self {
        match unexpected {
            Unexpected::Str(_) | Unexpected::Char(_) => Self::Text,
            Unexpected::Unsigned(_) | Unexpected::Signed(_) | Unexpected::Float(_) => Self::Number,
            Unexpected::Bool(_) => Self::Bool,
            Unexpected::Unit => Self::Null,
            Unexpected::Seq => Self::List,
            Unexpected::Map => Self::Map,
            _ => Self::Other,
        }
    }

    fn scalar_noun(self) -> Option<&'static str> {
        match self {
            Self::Text => Some("text"),
            Self::Number => Some("a number"),
            Self::Bool => Some("a bool"),
            Self::Null => Some("null"),
            Self::List | Self::Map | Self::Other => None,
        }
    }
}

impl DecodeError {
    pub fn new(fault: Fault) -> Self {
        Self(Box::new(Details { fault, span: None, first: None, path: Vec::new(), clue: Clue::None }))
    }

    pub fn invalid(message: Message) -> Self {
        Self::new(Fault::new(ProblemKind::Invalid, message))
    }

    pub fn expected(what: impl fmt::Display) -> Self {
        Self::invalid(msg!("expected {}, found {}", known(what), Arg::Subject))
    }

    pub fn advise(mut self, advice: impl Into<Option<&'static str>>) -> Self {
        if let Some(advice) = advice.into() {
            self.0.fault.add_help(msg!(advice));
        }
        self
    }

    /// Blames `node`, unless a part of it has been blamed already.
    pub fn at(mut self, node: &Node<'_>) -> Self {
        if self.0.span.is_none() {
            self.0.span = Some(node.span);
            if let Data::Broken(fault) = &node.data {
                self.0.fault = Fault::clone(fault);
            }
            // As `docker run --env-file` and `set NAME="1"` leave them.
            if let Data::Scalar(text, Style::Bare) = &node.data
                && matches!(text.as_bytes(), [b'"', .., b'"'] | [b'\'', .., b'\''])
            {
                self.0.fault.add_help(msg!("the quotes are part of the value: leave them out"));
            }
            // A list or map is not what was found, if the type spoke of a scalar within it.
            let noun = match (&self.0.clue, &node.data) {
                (Clue::Mismatch(got, _), Data::List(_) | Data::Map(_)) => got.scalar_noun(),
                _ => None,
            };
            self.name_subject(|| noun.map_or_else(|| node.found(), known));
        }
        self
    }

    /// Blames a key, which is a name and no value.
    pub(super) fn at_key(mut self, key: &Node<'_>) -> Self {
        self.name_subject(|| Arg::Nested(msg!("the key \"{}\"", Arg::Name(key.text().unwrap_or_default().to_owned()))));
        self.at(key)
    }

    /// Blames `node`, and calls it `noun`.
    pub(super) fn at_unshown(mut self, node: &Node<'_>, noun: &'static str) -> Self {
        self.name_subject(|| known(noun));
        self.at(node)
    }

    fn name_subject(&mut self, name: impl Fn() -> Arg) {
        for arg in self.0.fault.message.args.iter_mut().filter(|arg| matches!(arg, Arg::Subject)) {
            *arg = name();
        }
    }

    /// Adds a step to the way to the faulty part, once that is known.
    fn step(mut self, step: Message) -> Self {
        self.0.path.extend(self.0.span.map(|_| step));
        self
    }

    pub fn in_item(self, index: usize) -> Self {
        self.step(msg!("[{}]", known(index)))
    }

    pub fn in_field(self, name: &'static str) -> Self {
        self.step(msg!(".{}", known(name)))
    }

    /// In the entry of a map.
    pub fn in_entry(self, key: &str) -> Self {
        let template = if key.parse::<i128>().is_ok() { "[{}]" } else { "[\"{}\"]" };
        self.step(msg!(template, Arg::Name(key.to_owned())))
    }

    /// Under a key that may be a struct's or a map's.
    pub fn in_key(self, key: &str) -> Self {
        let is_word =
            key.starts_with(char::is_alphabetic) && key.chars().all(|c| c.is_alphanumeric() || "_-".contains(c));
        if is_word { self.step(msg!(".{}", Arg::Name(key.to_owned()))) } else { self.in_entry(key) }
    }

    pub(super) fn is_same(&self, other: &Self) -> bool {
        self.0.clue == other.0.clue && self.0.fault.message == other.0.fault.message
    }

    /// Whether it could be about one scalar, and not about what was left out.
    pub(super) fn may_be_of_spelling(&self) -> bool {
        matches!(self.0.clue, Clue::Mismatch(..) | Clue::Variant(_) | Clue::Untagged | Clue::Custom)
    }

    fn with_clue(clue: Clue, message: Message) -> Self {
        let mut error = Self::invalid(message);
        error.0.clue = clue;
        error
    }

    fn mismatch(got: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let message = msg!("expected {}, found {}", Arg::Foreign(expected.to_string()), Arg::Subject);
        Self::with_clue(Clue::Mismatch(Got::of(got), expected.to_string()), message)
    }

    fn refused(reason: String) -> Self {
        let clue = if recognise::fits_no_variant(&reason) { Clue::Untagged } else { Clue::Custom };
        Self::with_clue(clue, msg!("cannot read {}: {}", Arg::Subject, Arg::Foreign(reason)))
    }
}

impl de::Error for DecodeError {
    fn custom<T: fmt::Display>(reason: T) -> Self {
        Self::refused(reason.to_string())
    }

    fn invalid_type(got: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::mismatch(got, expected)
    }

    fn invalid_value(got: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::mismatch(got, expected)
    }

    fn invalid_length(len: usize, expected: &dyn Expected) -> Self {
        let message = msg!("expected {}, found a length of {}", Arg::Foreign(expected.to_string()), known(len));
        Self::with_clue(Clue::Length, message)
    }

    fn unknown_variant(variant: &str, expected: &'static [&'static str]) -> Self {
        let message = msg!("expected one of {}, found {}", known(expected.join(", ")), Arg::Found(variant.to_owned()));
        Self::with_clue(Clue::Variant(expected), message)
    }

    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        let (keys, found) = (known(expected.join(", ")), Arg::Name(field.to_owned()));
        Self::with_clue(Clue::UnknownKey, msg!("expected one of the keys {}, found \"{}\"", keys, found))
    }

    fn missing_field(field: &'static str) -> Self {
        Self::with_clue(Clue::Missing(field), msg!(MISSING_FIELD, known(field)))
    }

    fn duplicate_field(field: &'static str) -> Self {
        let mut error = Self::with_clue(Clue::Twice, msg!("`{}` is given twice", known(field)));
        error.0.fault.kind = ProblemKind::Duplicate;
        error
    }
}

impl fmt::Display for DecodeError {
    /// A type's own `Deserialize` may wrap this text in its message, so it holds no input.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let message = &self.0.fault.message;
        let mut args = message.args.iter();
        for (index, text) in message.template.split("{}").enumerate() {
            if index > 0 {
                match args.next() {
                    Some(Arg::Known(text)) => f.write_str(text)?,
                    _ => f.write_str("something else")?,
                }
            }
            f.write_str(text)?;
        }
        Ok(())
    }
}

impl fmt::Debug for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for DecodeError {}

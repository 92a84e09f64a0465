use std::fmt;

use serde::de::{self, Expected, Unexpected};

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
}

impl DecodeError {
    pub fn new(fault: Fault) -> Self {
        Self(Box::new(Details { fault, span: None, first: None, path: Vec::new() }))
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
            for arg in self.0.fault.message.args.iter_mut().filter(|arg| matches!(arg, Arg::Subject)) {
                *arg = node.found();
            }
        }
        self
    }

    pub fn in_item(mut self, index: usize) -> Self {
        self.0.path.push(msg!("[{}]", known(index)));
        self
    }

    pub fn in_entry(mut self, key: &str, declared: bool) -> Self {
        self.0.path.push(if declared { msg!(".{}", known(key)) } else { msg!("[{}]", Arg::Found(key.to_owned())) });
        self
    }

    fn mismatch(expected: &dyn Expected) -> Self {
        Self::invalid(msg!("expected {}, found {}", Arg::Foreign(expected.to_string()), Arg::Subject))
    }
}

impl de::Error for DecodeError {
    fn custom<T: fmt::Display>(reason: T) -> Self {
        Self::invalid(msg!("cannot read {}: {}", Arg::Subject, Arg::Foreign(reason.to_string())))
    }

    fn invalid_type(_: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::mismatch(expected)
    }

    fn invalid_value(_: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::mismatch(expected)
    }

    fn invalid_length(len: usize, expected: &dyn Expected) -> Self {
        Self::invalid(msg!("expected {}, found a length of {}", Arg::Foreign(expected.to_string()), known(len)))
    }

    fn unknown_variant(variant: &str, expected: &'static [&'static str]) -> Self {
        Self::invalid(msg!("expected one of {}, found {}", known(expected.join(", ")), Arg::Found(variant.to_owned())))
    }

    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        Self::invalid(msg!(
            "expected one of the keys {}, found {}",
            known(expected.join(", ")),
            Arg::Found(field.to_owned())
        ))
    }

    fn missing_field(field: &'static str) -> Self {
        Self::invalid(msg!(MISSING_FIELD, known(field)))
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::new(Fault::new(ProblemKind::Duplicate, msg!("`{}` is given twice", known(field))))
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

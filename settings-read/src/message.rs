//! Text on its way to a person.
//!
//! A [`Message`] is a fixed template plus arguments that say where they came from. It has no
//! `Display`: only `report::redact` turns it into text, so input cannot reach a report unjudged.

use std::fmt::Display;

/// One argument of a message.
#[derive(Clone, PartialEq)]
pub enum Arg {
    /// From the declaration or the program, never from a source.
    Known(String),
    /// A value, or part of one. Shown only if its setting is known to be public.
    Found(String),
    /// Written by a parser or validator, which may quote what it was given.
    Foreign(String),
    /// A name in a source that the declaration does not know.
    Name(String),
    /// The value being decoded, until the decoder fills it in.
    Subject,
    Nested(Message),
}

pub fn known(text: impl Display) -> Arg {
    Arg::Known(text.to_string())
}

/// Each `{}` in the template takes the next argument.
#[derive(Clone, PartialEq)]
pub struct Message {
    pub template: &'static str,
    pub args: Vec<Arg>,
}

impl Message {
    pub fn with(mut self, arg: Arg) -> Self {
        self.args.push(arg);
        self
    }
}

#[macro_export]
macro_rules! msg {
    ($template:expr $(, $arg:expr)* $(,)?) => {
        $crate::message::Message { template: $template, args: Vec::new() }$(.with($arg))*
    };
}
pub use crate::msg;

/// What sort of problem a `Problem` is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ProblemKind {
    /// A required setting is not set.
    Missing,
    /// A value cannot be read as its setting's type.
    Invalid,
    /// A value breaks `range`, `len`, `pattern` or `one_of`, or a validator refused it.
    Constraint,
    /// A file is not valid YAML, TOML, JSON or `.env`.
    Syntax,
    /// A file or variable is not in a supported encoding.
    Encoding,
    /// A file, a folder or an application's own source could not be read.
    Unreadable,
    /// A file is past the limit on size, depth or number of values.
    Limit,
    /// One source gives a setting twice.
    Duplicate,
    /// A key or variable matches no setting.
    Unknown,
    /// A setting marked `deprecated` is set.
    Deprecated,
    /// A secret is kept where others may read it.
    ExposedSecret,
    /// A value was read as written, but something else may have been meant.
    Ambiguous,
    /// The struct's own attributes are at fault, not a source.
    Declaration,
}

/// Something wrong, before it is tied to a setting.
#[derive(Clone)]
pub struct Fault {
    pub kind: ProblemKind,
    pub message: Message,
    pub help: Vec<Message>,
}

impl Fault {
    pub fn new(kind: ProblemKind, message: Message) -> Self {
        Self { kind, message, help: Vec::new() }
    }

    /// A fault in fixed words.
    pub fn plain(kind: ProblemKind, text: &'static str) -> Self {
        Self::new(kind, msg!(text))
    }

    pub fn help(mut self, help: Message) -> Self {
        self.add_help(help);
        self
    }

    pub fn add_help(&mut self, help: Message) {
        self.help.push(help);
    }

    /// Adds help in fixed words.
    pub fn advise(self, advice: &'static str) -> Self {
        self.help(msg!(advice))
    }
}

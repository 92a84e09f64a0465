//! A node to the type that its field asks for.

mod access;
pub mod canonical;
mod deserializer;
mod erased;
mod error;
pub mod probe;
pub(crate) mod recognise;
pub mod scalar;
pub mod split;

use std::cell::{Cell, RefCell};

pub use access::check_unique;
pub use deserializer::Decoder;
pub use erased::{Erased, cast, erase, unerase};
pub use error::DecodeError;
pub use error::MISSING_FIELD;

use crate::node::{Node, Span};

pub type Decode = fn(Decoder<'_>) -> Result<Erased, DecodeError>;

/// What the decoders of one value share.
#[derive(Default)]
pub struct Context {
    /// Paths must stay below the base folder.
    confined: bool,
    /// Unquoted scalars stay text even for a type that takes anything.
    text_only: Cell<bool>,
    guessed: Cell<bool>,
    /// Keys that a struct in the value has no field for, each with the struct's fields.
    pub ignored: RefCell<Vec<(String, Span, &'static [&'static str])>>,
}

impl Context {
    pub fn new(confined: bool) -> Self {
        Self { confined, ..Self::default() }
    }

    pub fn decode(&self, decode: Decode, node: &Node<'_>) -> Result<Erased, DecodeError> {
        decode(Decoder { node, context: self }).or_else(|error| self.retry(decode, node, error))
    }

    /// Tagged and untagged enums buffer their input before they know its type, so `123` may have
    /// been offered as a number to what turns out to be text.
    fn retry(&self, decode: Decode, node: &Node<'_>, error: DecodeError) -> Result<Erased, DecodeError> {
        let error = error.at(node);
        if !self.guessed.take() {
            return Err(error);
        }
        self.ignored.take();
        self.text_only.set(true);
        let second = decode(Decoder { node, context: self });
        self.text_only.set(false);
        second.map_err(|_| error)
    }
}

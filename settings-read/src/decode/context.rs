//! What the decoders of one value share.

use std::cell::{Cell, RefCell};

use super::{Decode, DecodeError, Decoder, Erased};
use crate::message::Fault;
use crate::node::{MAX_DEPTH, Node, Span};

/// Gives the text of a file at a span.
pub type Written<'w> = &'w dyn Fn(Span) -> Option<String>;

/// Something about a value that did not stop it from being read.
pub enum Remark {
    /// A key that a struct has no field for, with the struct's fields.
    UnknownKey(String, Span, &'static [&'static str]),
    Doubt(Span, Fault),
}

/// What a node was read as, where a list or a map was asked for.
#[derive(Clone, Copy)]
pub(super) enum Opened {
    List,
    Map,
}

/// What the type being read has done with its node.
#[derive(Clone, Copy, Default)]
pub(super) struct Asked {
    /// It took a copy, to read it later by a type that we never see.
    pub(super) buffered: bool,
    pub(super) opened: Option<Opened>,
}

#[derive(Default)]
pub struct Context<'w> {
    /// Paths must stay below the base folder.
    pub(super) confined: bool,
    pub(super) written: Option<Written<'w>>,
    /// Unquoted scalars stay text even for a type that takes anything.
    pub(super) text_only: Cell<bool>,
    pub(super) guessed: Cell<bool>,
    pub(super) narrowed: Cell<bool>,
    pub(super) asked: Cell<Asked>,
    /// What the latest key of a map was read as, if that is not text.
    pub(super) key: Cell<Option<String>>,
    pub(super) mending: Cell<bool>,
    /// Roughly, the nodes offered so far.
    pub(super) work: Cell<usize>,
    /// The work that mending has taken beyond what the size of its nodes allowed.
    pub(super) overdrawn: Cell<usize>,
    pub(super) remarks: RefCell<Vec<Remark>>,
}

impl<'w> Context<'w> {
    pub fn new(confined: bool) -> Self {
        Self { confined, ..Self::default() }
    }

    /// For nodes that came from files, where it may matter whether YAML's null was spelled `Null`.
    pub fn with_files(written: Written<'w>) -> Self {
        Self { written: Some(written), ..Self::default() }
    }

    pub fn decode(&self, decode: Decode, node: &Node<'_>) -> Result<Erased, DecodeError> {
        let mut error = match Decoder::new(node, self).read(decode) {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        // A type may keep a copy by means of its own, such as `serde_json::Value`, and want text from it.
        if self.guessed.take() {
            let remarks = self.remarks.take();
            self.text_only.set(true);
            let second = decode(Decoder::new(node, self));
            self.text_only.set(false);
            if second.is_ok() {
                return second;
            }
            self.remarks.replace(remarks);
        }
        // The way down to the nesting limit tells nobody anything.
        if error.0.path.len() >= MAX_DEPTH {
            error.0.path.clear();
        }
        Err(error)
    }

    pub fn take_remarks(&self) -> Vec<Remark> {
        self.remarks.take()
    }

    /// Whether a number was rounded to an `f32`.
    pub fn has_narrowed(&self) -> bool {
        self.narrowed.get()
    }

    pub(super) fn remark(&self, remark: Remark) {
        self.remarks.borrow_mut().push(remark);
    }

    pub(super) fn note(&self, change: impl FnOnce(&mut Asked)) {
        let mut asked = self.asked.get();
        change(&mut asked);
        self.asked.set(asked);
    }
}

//! The problems of one load, before they are redacted.

use crate::declare::Field;
use settings_read::decode::DecodeError;
use settings_read::message::{Arg, Fault, Message, known};
use settings_read::node::Span;

/// Past this many errors, or warnings, only a count is kept.
const MAX_KEPT: usize = 1000;

/// What a span points at, which decides how much of its line can be shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pointing {
    /// A setting's value, or a part of it.
    Value,
    /// A key or a variable's name.
    Name,
    /// Text that could not be parsed.
    Damage,
}

pub(crate) struct Draft {
    pub(crate) fault: Fault,
    pub(crate) key: Option<Arg>,
    /// The steps from the setting to the faulty part, innermost first.
    pub(crate) path: Vec<Message>,
    /// Without a leaf to vouch for them, found values are masked.
    pub(crate) leaf: Option<usize>,
    pub(crate) place: Option<(Span, Pointing)>,
    /// An earlier entry that this one repeats.
    pub(crate) first: Option<Span>,
}

impl Draft {
    pub(crate) fn new(fault: Fault) -> Self {
        Self { fault, key: None, path: Vec::new(), leaf: None, place: None, first: None }
    }

    pub(crate) fn about(field: &Field, fault: Fault) -> Self {
        Self { leaf: Some(field.index), ..Self::keyed(&field.key, fault) }
    }

    pub(crate) fn keyed(key: &str, fault: Fault) -> Self {
        Self { key: (!key.is_empty()).then(|| known(key)), ..Self::new(fault) }
    }

    pub(crate) fn undecodable(field: &Field, error: DecodeError) -> Self {
        let details = *error.0;
        let place = details.span.map(|span| (span, Pointing::Value));
        Self { path: details.path, first: details.first, place, ..Self::about(field, details.fault) }
    }

    pub(crate) fn at(mut self, span: Span, pointing: Pointing) -> Self {
        self.place = Some((span, pointing));
        self
    }
}

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) kept: Vec<Draft>,
    pub(crate) total: usize,
}

impl Tally {
    pub(crate) fn push(&mut self, draft: Draft) {
        self.total += 1;
        if self.total <= MAX_KEPT {
            self.kept.push(draft);
        }
    }

    /// Makes the draft only if it will be kept.
    pub(crate) fn push_with(&mut self, draft: impl FnOnce() -> Draft) {
        if self.total < MAX_KEPT { self.push(draft()) } else { self.total += 1 }
    }
}

#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) errors: Tally,
    pub(crate) warnings: Tally,
}

impl Findings {
    /// Where unknown names go.
    pub(crate) fn unknown(&mut self, denied: bool) -> &mut Tally {
        if denied { &mut self.errors } else { &mut self.warnings }
    }
}

//! The problems of one load, before they are redacted.

use settings_read::decode::DecodeError;
use settings_read::message::{Arg, Fault, Message};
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
    /// The slot whose key it goes by. Without a leaf or an enum to vouch for them, found values are masked.
    pub(crate) slot: Option<usize>,
    /// It is about an enum's tag, not the whole enum.
    pub(crate) to_tag: bool,
    /// A name that no slot has: on its own, or after the slot's key.
    pub(crate) name: Option<Arg>,
    /// The steps from the setting to the faulty part, innermost first.
    pub(crate) path: Vec<Message>,
    pub(crate) place: Option<(Span, Pointing)>,
    /// An earlier entry that this one repeats.
    pub(crate) first: Option<Span>,
}

impl Draft {
    pub(crate) fn new(fault: Fault) -> Self {
        Self { fault, slot: None, to_tag: false, name: None, path: Vec::new(), place: None, first: None }
    }

    pub(crate) fn about(slot: usize, fault: Fault) -> Self {
        Self { slot: Some(slot), ..Self::new(fault) }
    }

    pub(crate) fn named(name: Arg, fault: Fault) -> Self {
        Self { name: Some(name), ..Self::new(fault) }
    }

    /// About a key that the section in this slot does not have.
    pub(crate) fn unknown(slot: usize, name: Arg, fault: Fault) -> Self {
        Self { slot: Some(slot), ..Self::named(name, fault) }
    }

    pub(crate) fn undecodable(slot: usize, error: DecodeError) -> Self {
        let details = *error.0;
        let place = details.span.map(|span| (span, Pointing::Value));
        Self { path: details.path, first: details.first, place, ..Self::about(slot, details.fault) }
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

    pub(crate) fn has_room(&self) -> bool {
        self.total < MAX_KEPT
    }

    /// Counts a problem whose draft was made only if there [is room](Self::has_room).
    pub(crate) fn push_if(&mut self, draft: Option<Draft>) {
        self.total += 1;
        self.kept.extend(draft);
    }

    /// Makes the draft only if it will be kept.
    pub(crate) fn push_with(&mut self, draft: impl FnOnce() -> Draft) {
        self.push_if(self.has_room().then(draft));
    }
}

#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) errors: Tally,
    pub(crate) warnings: Tally,
}

impl Findings {
    pub(crate) fn has_room_for_unknown(&self, denied: bool) -> bool {
        if denied { &self.errors } else { &self.warnings }.has_room()
    }

    /// Where unknown names go.
    pub(crate) fn unknown(&mut self, denied: bool) -> &mut Tally {
        if denied { &mut self.errors } else { &mut self.warnings }
    }
}

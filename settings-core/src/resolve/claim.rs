//! One source's value, on its way down the tree to the setting that it is for.

use std::borrow::Cow;
use std::sync::Arc;

use settings_read::decode::{DecodeError, split};
use settings_read::message::{Fault, ProblemKind};
use settings_read::node::{Data, Entry, Node, Role, Span, stray_tag};

use crate::declare::path::Spelling;

#[derive(Clone)]
pub(crate) struct Claim<'a> {
    /// Where its name is written.
    pub(crate) key: Span,
    pub(crate) node: Node<'a>,
    /// The part of its name that is still to be matched; `None` once it has arrived.
    pub(crate) rest: Option<Cow<'a, str>>,
    pub(crate) spelling: Spelling,
    /// Within one layer, the higher wins.
    pub(crate) rank: u16,
    pub(crate) role: Role,
    /// Secret for where it came from, whatever its setting is.
    pub(crate) secret: bool,
    /// Within a file or a JSON object, where a second value for a setting is an error.
    pub(crate) once: bool,
    /// A variable that other programs may read too, so it chooses no variant and is never unknown.
    pub(crate) ambient: bool,
    /// Hidden by a higher source. It still travels down, so that its secrets are known.
    pub(crate) dropped: bool,
    /// To be given if it reaches a leaf.
    pub(crate) warning: Option<Arc<Fault>>,
}

pub(crate) fn given_twice() -> Fault {
    Fault::plain(ProblemKind::Duplicate, "given twice").advise("keep one of the two")
}

impl<'a> Claim<'a> {
    /// A value for the place that it is handed to.
    pub(crate) fn new(key: Span, node: Node<'a>) -> Self {
        Self {
            key,
            node,
            rest: None,
            spelling: Spelling::Key,
            rank: u16::MAX,
            role: Role::Own,
            secret: false,
            once: false,
            ambient: false,
            dropped: false,
            warning: None,
        }
    }

    /// A default is below every layer.
    pub(crate) fn level(&self) -> u32 {
        self.key.layer.wrapping_add(1)
    }

    /// Lowest first.
    pub(crate) fn order(&self) -> (u32, u16, bool) {
        (self.level(), self.rank, self.rest.is_some())
    }

    pub(crate) fn is_default(&self) -> bool {
        self.key == Span::DEFAULT
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.rest.is_none()
    }

    pub(crate) fn is_absent(&self) -> bool {
        matches!(self.node.data, Data::Absent)
    }

    pub(crate) fn clears(&self) -> bool {
        self.is_whole() && self.node.is_null()
    }

    /// Whether both give the same setting in the same way.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        self.is_whole() && self.order() == other.order() && self.dropped == other.dropped
    }

    /// Moves one level down, where `rest` is left of its name.
    pub(crate) fn advance(&mut self, rest: usize, spelling: Spelling) {
        self.rest = self.rest.take().filter(|_| rest > 0).map(|name| match name {
            Cow::Borrowed(name) => name[name.len() - rest..].into(),
            Cow::Owned(name) => name[name.len() - rest..].to_owned().into(),
        });
        self.spelling = spelling;
    }

    /// A claim with the same standing, for a part of this one's value.
    pub(crate) fn part(&self, key: Span, node: Node<'a>) -> Self {
        Self { rank: self.rank, secret: self.secret, dropped: self.dropped, once: true, ..Self::new(key, node) }
    }

    pub(crate) fn entry(&self, entry: Entry<'a>) -> Self {
        let rank = self.rank.saturating_sub(u16::from(entry.role == Role::Inherited));
        Self { rest: Some(entry.key), role: entry.role, rank, ..self.part(entry.key_span, entry.value) }
    }

    /// Takes the value out as a map's entries.
    pub(crate) fn take_entries(&mut self) -> Result<Vec<Entry<'a>>, DecodeError> {
        if self.node.tag().is_some() {
            return Err(DecodeError::new(stray_tag()).at(&self.node));
        }
        if !matches!(self.node.data, Data::Map(_)) {
            let entries = split::entries(&self.node).map_err(|error| error.at(&self.node))?;
            self.node = Node { span: self.node.span, data: Data::Map(entries) }.to_static();
        }
        let Data::Map(entries) = std::mem::replace(&mut self.node.data, Data::Absent) else { return Ok(Vec::new()) };
        Ok(Arc::unwrap_or_clone(entries))
    }

    /// Makes `!Variant value` the plain map that an enum reads it as.
    pub(crate) fn untag(&mut self) {
        if let (true, Data::Map(entries)) = (self.node.tag().is_some(), &mut self.node.data) {
            Arc::make_mut(entries).iter_mut().for_each(|entry| entry.role = Role::Own);
        }
    }

    /// Takes the value out as a list's items.
    pub(crate) fn take_items(&mut self) -> Result<Vec<Node<'a>>, DecodeError> {
        if !matches!(self.node.data, Data::List(_)) {
            let items = split::items(&self.node).map_err(|error| error.at(&self.node))?;
            self.node = Node { span: self.node.span, data: Data::List(items) }.to_static();
        }
        let Data::List(items) = std::mem::replace(&mut self.node.data, Data::Absent) else { return Ok(Vec::new()) };
        Ok(Arc::unwrap_or_clone(items))
    }

    /// Whether its value is a map, or text that starts as one.
    pub(crate) fn is_map(&self) -> bool {
        matches!(self.node.data, Data::Map(_))
            || self.node.text().is_some_and(|text| text.trim_start().starts_with('{'))
    }

    pub(crate) fn is_list(&self) -> bool {
        matches!(self.node.data, Data::List(_))
            || self.node.text().is_some_and(|text| text.trim_start().starts_with('['))
    }

    pub(crate) fn to_static(&self) -> Claim<'static> {
        let rest = self.rest.as_ref().map(|rest| rest.to_string().into());
        Claim { node: self.node.to_static(), rest, warning: self.warning.clone(), ..*self }
    }
}

/// Where one variant takes over from another: `below` chose the other, and `winner` this one.
pub(crate) fn is_cut_off(claim: &Claim<'_>, below: &Claim<'_>, winner: &Claim<'_>) -> bool {
    // A source is dropped whole, unless it holds both choices, as a JSON object and a variable for its tag may.
    claim.level() <= below.level() && (claim.level() != winner.level() || claim.rank <= below.rank)
}

//! Every source's claim on every leaf, and which of them holds.
//!
//! A higher layer wins. Within a layer, the name of higher rank wins. Only maps combine.

use std::borrow::Cow;
use std::path::PathBuf;

use crate::declare::Field;
use crate::declare::table::defaults::Form;
use settings_read::decode::{DecodeError, check_unique, split};
use settings_read::node::{Data, Entry, Node, Span};
use settings_read::shape::Shape;

/// One source's value for one leaf.
#[derive(Clone)]
pub(crate) struct Claim<'a> {
    pub(crate) key: Span,
    /// [`Data::Absent`] if `null` cleared the leaf's section, which hides all below.
    pub(crate) node: Node<'a>,
    pub(crate) rank: u8,
    /// Secret for where it came from, whatever its leaf is.
    pub(crate) secret: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Claims<'a> {
    /// Each with the index of the claim that it shadows.
    all: Vec<(Claim<'a>, u32)>,
    top: Vec<u32>,
    /// Leaves that a broken source may have meant to set.
    pub(crate) doubtful: Vec<usize>,
    /// Variables passed over for being empty.
    pub(crate) empty: Vec<(usize, Span)>,
    /// Texts that `${..}` put into a secret.
    pub(crate) secret_parts: Vec<String>,
    /// Files that `NAME_FILE` named.
    pub(crate) secret_files: Vec<PathBuf>,
}

const NONE: u32 = u32::MAX;

impl<'a> Claims<'a> {
    pub(crate) fn new(leaves: usize) -> Self {
        Self { all: Vec::with_capacity(leaves), top: vec![NONE; leaves], ..Self::default() }
    }

    /// Adds a claim from the highest layer so far. If that layer has one of the same rank, the new
    /// one takes its place and the old one's key is returned.
    pub(crate) fn add(&mut self, leaf: usize, claim: Claim<'a>) -> Option<Span> {
        let (mut above, mut at) = (NONE, self.top[leaf]);
        while let Some((held, below)) = self.all.get_mut(at as usize)
            && held.key.layer == claim.key.layer
            && held.rank >= claim.rank
        {
            if held.rank == claim.rank {
                return Some(std::mem::replace(held, claim).key);
            }
            (above, at) = (at, *below);
        }
        let index = self.all.len() as u32;
        self.all.push((claim, at));
        *self.all.get_mut(above as usize).map_or(&mut self.top[leaf], |(_, below)| below) = index;
        None
    }

    /// A leaf's claims, highest first.
    pub(crate) fn of(&self, leaf: usize) -> impl Iterator<Item = &Claim<'a>> {
        let linked = |index: u32| self.all.get(index as usize);
        std::iter::successors(linked(self.top[leaf]), move |(_, below)| linked(*below)).map(|(claim, _)| claim)
    }

    /// The claim in force, unless the leaf is left to its default.
    pub(crate) fn winner(&self, leaf: usize) -> Option<&Claim<'a>> {
        self.of(leaf).next().filter(|claim| !matches!(claim.node.data, Data::Absent))
    }

    /// The claims that make up a leaf's value: the winner and, for a map, those it merges with.
    pub(crate) fn in_force(&self, field: &Field) -> Vec<&Claim<'a>> {
        let merges = matches!(field.shape.present(), Shape::Map(..));
        let mut claims = Vec::new();
        for claim in self.of(field.index) {
            if !merges || claim.node.is_null() {
                break;
            }
            claims.push(claim);
        }
        if claims.is_empty() {
            claims.extend(self.winner(field.index));
        }
        claims
    }

    /// What the sources say of a leaf, with maps merged.
    pub(crate) fn merged(&self, field: &Field) -> Result<Option<Cow<'_, Node<'_>>>, DecodeError> {
        match (self.winner(field.index), field.shape.present()) {
            (Some(claim), Shape::Map(..)) if !claim.node.is_null() => {
                self.merged_map(field, &claim.node).map(|node| Some(Cow::Owned(node)))
            }
            (claim, _) => Ok(claim.map(|claim| Cow::Borrowed(&claim.node))),
        }
    }

    fn merged_map(&self, field: &Field, top: &Node<'_>) -> Result<Node<'static>, DecodeError> {
        let cleared = self.of(field.index).any(|claim| claim.node.is_null());
        let default = match field.row.default.filter(|_| !cleared).map(|default| default.evaluate()) {
            Some(Form::Spelled(node)) => Some(node),
            Some(Form::Typed(value)) => field.value_of(&*value).map(|value| Node::from_value(Span::DEFAULT, &value)),
            None => None,
        };
        let mut merged = top.to_static();
        for lower in &self.in_force(field)[1..] {
            merged = overlay(field.shape.present(), &merged, &lower.node)?;
        }
        if let Some(default) = default.filter(|node| !node.is_null()) {
            merged = overlay(field.shape.present(), &merged, &default)?;
        }
        // `key:` sets nothing, unless the map has a null to give it.
        if let (Data::Map(entries), Shape::Map(_, inner)) = (&mut merged.data, field.shape.present())
            && !matches!(**inner, Shape::Optional(_) | Shape::Any(_))
        {
            std::sync::Arc::make_mut(entries).retain(|entry| !matches!(entry.value.data, Data::Absent));
        }
        Ok(merged)
    }

    pub(crate) fn to_static(&self) -> Claims<'static> {
        let own = |(claim, below): &(Claim<'_>, u32)| (Claim { node: claim.node.to_static(), ..*claim }, *below);
        Claims {
            all: self.all.iter().map(own).collect(),
            top: self.top.clone(),
            doubtful: self.doubtful.clone(),
            empty: self.empty.clone(),
            secret_parts: self.secret_parts.clone(),
            secret_files: self.secret_files.clone(),
        }
    }
}

/// `higher` over `lower`, key by key, and so on down through maps in the map.
fn overlay(shape: &Shape, higher: &Node<'_>, lower: &Node<'_>) -> Result<Node<'static>, DecodeError> {
    let inner = match (shape.present(), &higher.data, &lower.data) {
        (_, Data::Absent, _) => return Ok(lower.to_static()),
        (Shape::Map(_, inner), ..) if !higher.is_null() && !lower.is_null() => inner,
        (Shape::Any(_), Data::Map(_), Data::Map(_)) => shape,
        _ => return Ok(higher.to_static()),
    };
    let (above, below) = (
        split::entries(higher).map_err(|error| error.at(higher))?,
        split::entries(lower).map_err(|error| error.at(lower))?,
    );
    check_unique(&above)?;
    check_unique(&below)?;
    let own = |entry: &Entry<'_>, value| Entry::new(entry.key.to_string(), entry.key_span, value);
    let (mut places, mut unplaced, mut entries) = (std::collections::HashMap::new(), Vec::new(), Vec::new());
    for entry in above.iter() {
        places.insert(&*entry.key, unplaced.len());
        unplaced.push(Some(entry));
    }
    for entry in below.iter() {
        entries.push(match places.get(&*entry.key).and_then(|&index| unplaced[index].take()) {
            Some(over) => own(over, overlay(inner, &over.value, &entry.value)?),
            None => own(entry, entry.value.to_static()),
        });
    }
    for entry in unplaced.into_iter().flatten() {
        entries.push(own(entry, entry.value.to_static()));
    }
    Ok(Node::map(higher.span, entries))
}

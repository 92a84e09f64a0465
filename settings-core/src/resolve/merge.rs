//! One leaf's claims to one node.
//!
//! The highest claim wins, but maps and structs merge key by key, and an enum does while its variant stays.

use std::borrow::Cow;

use settings_read::decode::{Context, Decode, DecodeError, scalar, split};
use settings_read::message::ProblemKind;
use settings_read::node::{self, Data, Entry, MAX_DEPTH, Node};
use settings_read::shape::{Manner, Shape};

use super::claim::{Claim, is_cut_off};
use super::members::{self, Member};
use crate::declare::path;
use crate::declare::table::Merge;

pub(super) struct Merger {
    decode: Decode,
    /// The way from the leaf to the part being merged: keys, and `None` for an item.
    way: Vec<Option<String>>,
}

/// The merged node, and how many of the highest claims went into it.
pub(super) type Merged<'n, 'a> = (Cow<'n, Node<'a>>, usize);

impl Merger {
    pub(super) fn new(decode: Decode) -> Self {
        Self { decode, way: Vec::new() }
    }

    /// Merges `claims`, of which there is at least one, lowest first.
    pub(super) fn merge<'n, 'a>(
        &mut self,
        shape: &Shape,
        how: Option<Merge>,
        claims: &'n [Claim<'a>],
    ) -> Result<Merged<'n, 'a>, DecodeError> {
        let claims = &claims[self.start(shape, how, claims)..];
        let has_gaps = |node: &Node<'_>| matches!(&node.data, Data::Map(entries) if entries.iter().any(is_absent));
        if let [only] = claims
            && only.is_whole()
            && !(matches!(shape.present(), Shape::Map(..)) && has_gaps(&only.node))
        {
            return Ok((Cow::Borrowed(&only.node), 1));
        }
        if self.way.len() >= MAX_DEPTH {
            return Err(DecodeError::new(node::too_deep()).at(&claims[0].node));
        }
        Ok((Cow::Owned(self.combine(shape, claims)?), claims.len()))
    }

    /// The lowest claim that is in force.
    fn start(&self, shape: &Shape, how: Option<Merge>, claims: &[Claim<'_>]) -> usize {
        let floor = variant_floor(shape, claims);
        for (index, claim) in claims.iter().enumerate().skip(floor).rev().filter(|(_, claim)| claim.is_whole()) {
            let is_top = index + 1 == claims.len();
            let is_part = match shape.present() {
                _ if claim.node.is_null() => false,
                Shape::List(..) | Shape::Map(..) => true,
                // An array below a variable is kept, so that it is patched or refused but not lost.
                Shape::Record(..) | Shape::Any(_) => {
                    claim.is_map()
                        || (!is_top && !claims[index + 1].is_whole() && claim.is_list())
                        || is_array(shape, claim)
                }
                _ => false,
            };
            if !is_part {
                return if is_top { index } else { index + 1 };
            }
            if index > floor && self.replaces(shape, how, claim) {
                return index;
            }
        }
        floor
    }

    fn replaces(&self, shape: &Shape, how: Option<Merge>, claim: &Claim<'_>) -> bool {
        match shape.present() {
            _ if how.is_some() => how == Some(Merge::Replace),
            Shape::List(..) => true,
            _ if claim.is_list() => true,
            Shape::Any(Manner::Unknown) if !self.way.is_empty() => false,
            Shape::Any(Manner::Unknown | Manner::Untagged) => self.is_complete(&claim.node),
            _ => false,
        }
    }

    /// The error that this part of the value has when nothing else is given.
    fn error_alone(&self, part: &Node<'_>) -> Option<DecodeError> {
        let value = self.way.iter().rev().fold(part.clone(), |node, key| match key {
            Some(key) => Node::map(node.span, vec![Entry::new(key.as_str(), node.span, node)]),
            None => Node::list(node.span, vec![node]),
        });
        // What is missing round it is not its fault.
        Context::default().decode(self.decode, &value).err().filter(|error| error.0.path.len() >= self.way.len())
    }

    fn is_complete(&self, part: &Node<'_>) -> bool {
        self.error_alone(part).is_none()
    }

    fn combine<'a>(&mut self, shape: &Shape, claims: &[Claim<'a>]) -> Result<Node<'a>, DecodeError> {
        let (span, mut claims, mut failure) = (claims[claims.len() - 1].node.span, claims.to_vec(), None);
        let fail = &mut |error| _ = failure.get_or_insert(error);
        if let (Shape::Record(names, _), true) = (shape.present(), is_array(shape, &claims[0])) {
            let entry = |(&name, item): (&&'static str, Node<'a>)| Entry::new(name, item.span, item);
            claims[0].node = Node::map(span, names.iter().zip(claims[0].take_items()?).map(entry).collect());
        }
        if matches!(shape.present(), Shape::Any(Manner::Variants(..))) {
            claims.iter_mut().for_each(Claim::untag);
        }
        let is_list = match shape.present() {
            Shape::Any(_) => claims[0].is_whole() && claims[0].is_list(),
            shape => matches!(shape, Shape::List(..)),
        };
        let mut members = if is_list { members::of_list(claims, fail) } else { members::of_map(shape, claims, fail) };
        failure.map_or(Ok(()), Err)?;
        if !is_list && !matches!(shape.present(), Shape::Map(..)) {
            members = self.without_old_aliases(members);
        }
        let (mut items, mut entries) = (Vec::new(), Vec::new());
        for Member { name, mut claims } in members {
            let inner = path::part(shape, &name).cloned().unwrap_or(Shape::ANY);
            // `key:` sets nothing, unless the value has a null to give it.
            if claims.iter().any(|claim| !claim.is_absent()) || !(is_list || inner.is_optional() || inner.is_any()) {
                claims.retain(|claim| !claim.is_absent());
            }
            claims.sort_by_key(Claim::order);
            let Some(key) = claims.last().map(|claim| claim.key) else { continue };
            self.way.push((!is_list).then(|| name.clone()));
            let merged = self.merge(&inner, None, &claims).map(|(node, _)| node.into_owned());
            self.way.pop();
            match is_list {
                true => items.push(merged?),
                false => {
                    entries.push(Entry::new(name.clone(), key, merged.map_err(|error| error.in_entry(&name, false))?))
                }
            }
        }
        Ok(if is_list { Node::list(span, items) } else { Node::map(span, entries) })
    }

    /// serde does not say which keys of a struct are one field's aliases, but refuses two of them together. Where a
    /// lower source alone has a key that a higher one's key repeats in that way, the higher wins.
    fn without_old_aliases<'a>(&self, mut members: Vec<Member<'a>>) -> Vec<Member<'a>> {
        const MAX_KEYS: usize = 64;
        fn top<'m, 'a>(member: &'m Member<'a>) -> &'m Claim<'a> {
            &member.claims[member.claims.len() - 1]
        }
        let entry = |member: &Member<'a>| Entry::new(member.name.clone(), top(member).key, top(member).node.clone());
        let is_alias = |old: &Member<'a>, new: &Member<'a>| {
            let both = || Node::map(top(new).key, vec![entry(old), entry(new)]);
            top(old).order() < new.claims[0].order()
                && self.error_alone(&both()).is_some_and(|error| {
                    error.0.fault.kind == ProblemKind::Duplicate && error.0.path.len() == self.way.len()
                })
        };
        if members.len() <= MAX_KEYS {
            let mut old =
                members.iter().map(|old| members.iter().any(|new| is_alias(old, new))).collect::<Vec<_>>().into_iter();
            members.retain(|_| old.next() != Some(true));
        }
        members
    }
}

fn is_absent(entry: &Entry<'_>) -> bool {
    matches!(entry.value.data, Data::Absent)
}

/// Whether a struct is written as all its fields in order. With as many items as names, none of those is an alias.
fn is_array(shape: &Shape, claim: &Claim<'_>) -> bool {
    matches!((shape.present(), &claim.node.data), (Shape::Record(names, _), Data::List(items)) if claim.is_whole() && names.len() == items.len())
}

/// The lowest claim on an enum that is not cut off by a change of variant.
fn variant_floor(shape: &Shape, claims: &[Claim<'_>]) -> usize {
    let Shape::Any(manner @ (Manner::Tagged(_) | Manner::Variants(..))) = shape.present() else { return 0 };
    let mut choices = claims.iter().rev().filter_map(|claim| Some((claim, members::loosely(&chosen(manner, claim)?))));
    let Some((winner, variant)) = choices.next() else { return 0 };
    let below = choices.find(|(_, other)| *other != variant);
    below.map_or(0, |(below, _)| claims.partition_point(|claim| is_cut_off(claim, below, winner)).min(claims.len() - 1))
}

/// The variant that a claim names, if it does.
fn chosen(manner: &Manner, claim: &Claim<'_>) -> Option<String> {
    let entries = || claim.is_map().then(|| split::entries(&claim.node).ok()).flatten();
    let head = claim.rest.as_deref().and_then(|rest| path::member(rest, claim.spelling));
    match (manner, head) {
        (Manner::Tagged(tag), Some((name, rest))) => {
            (rest.is_empty() && name.eq_ignore_ascii_case(tag)).then(|| claim.node.text()).flatten().map(str::to_owned)
        }
        (Manner::Tagged(tag), None) => {
            entries()?.iter().find(|entry| entry.key.eq_ignore_ascii_case(tag))?.value.text().map(str::to_owned)
        }
        (Manner::Variants(names, _), head) => {
            let name = head.map(|(name, _)| name.into_owned()).or_else(|| Some(entries()?.first()?.key.to_string()));
            let name = name.as_deref().or(claim.node.text())?;
            Some(scalar::choose(name, names).unwrap_or(name).to_owned())
        }
        _ => None,
    }
}

//! One leaf's claims to one node.
//!
//! The highest claim wins, but maps and structs merge key by key, and an enum does while its variant stays.

use std::borrow::Cow;
use std::collections::HashSet;

use settings_read::decode::{Context, Decode, DecodeError, scalar, split};
use settings_read::message::ProblemKind;
use settings_read::node::{self, Data, Entry, MAX_DEPTH, Node, Span};
use settings_read::shape::{Manner, Shape};

use super::claim::{Claim, is_cut_off};
use super::members::{self, Member};
use crate::declare::path::{self, Spelling};
use crate::declare::table::Merge;

pub(super) struct Merger {
    decode: Decode,
    /// The way from the leaf to the part being merged: keys, and `None` for an item.
    way: Vec<Option<String>>,
    /// Whether the parts of a value that serde buffers replace each other, and do not merge.
    is_shallow: bool,
}

/// Keys are tried against each other only in a map of up to so many, as a struct is.
const MAX_KEYS: usize = 64;

/// The merged node, and how many of the highest claims went into it.
pub(super) type Merged<'n, 'a> = (Cow<'n, Node<'a>>, usize);

impl Merger {
    pub(super) fn new(decode: Decode) -> Self {
        Self { decode, way: Vec::new(), is_shallow: false }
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
        if let Some((node, count)) = self.other_variant(shape, claims) {
            return Ok((Cow::Owned(node), count));
        }
        let mut node = self.combine(shape, claims)?;
        // Within such a type, an enum whose variant has changed looks like any other map.
        if is_buffered(shape) && claims.len() > 1 && !self.is_complete(&node) {
            self.is_shallow = true;
            let shallow = self.combine(shape, claims);
            self.is_shallow = false;
            node = shallow.ok().filter(|shallow| self.is_complete(shallow)).unwrap_or(node);
        }
        Ok((Cow::Owned(node), claims.len()))
    }

    /// The highest source's variables alone, if they spell out an untagged variant that shares no key with what is below.
    fn other_variant<'a>(&mut self, shape: &Shape, claims: &[Claim<'a>]) -> Option<(Node<'a>, usize)> {
        let top = claims.last().filter(|_| matches!(shape.present(), Shape::Any(Manner::Untagged)))?;
        let below = claims.iter().rposition(|claim| claim.is_whole() || claim.level() < top.level())?;
        let (lower, higher) = Some(claims.split_at(below + 1)).filter(|(_, higher)| !higher.is_empty())?;
        let (lower, node) = (self.combine(shape, lower).ok()?, self.combine(shape, higher).ok()?);
        let (Data::Map(old), Data::Map(new)) = (&lower.data, &node.data) else { return None };
        let old: HashSet<_> = old.iter().map(|entry| letters(&entry.key)).collect();
        let is_apart = !new.iter().any(|entry| old.contains(&letters(&entry.key)));
        // A variant that takes an empty map takes any, so it proves nothing.
        let is_variant = is_apart && self.is_complete(&node) && !self.is_complete(&Node::map(node.span, Vec::new()));
        is_variant.then_some((node, higher.len()))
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
                    has_keys(shape, claim)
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
            Shape::Any(Manner::Unknown) if !self.way.is_empty() => self.is_shallow,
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
        if !is_list && members.len() <= MAX_KEYS {
            members = self.without_old_aliases(shape, self.with_variables_respelled(shape, members));
        }
        let (mut items, mut entries) = (Vec::new(), Vec::new());
        for Member { name, mut claims } in members {
            let inner = path::part(shape, &name).map_or(Shape::ANY, |part| part.member(items.len()).clone());
            // `key:` sets nothing, unless the value has a null to give it.
            if claims.iter().any(|claim| !claim.is_absent()) || !(is_list || inner.is_optional() || inner.is_any()) {
                claims.retain(|claim| !claim.is_absent());
            }
            claims.sort_by_key(Claim::order);
            let Some(key) = claims.last().map(|claim| claim.key) else { continue };
            self.way.push((!is_list).then(|| name.clone()));
            let merged = self.merge(&inner, None, &claims).map(|(node, _)| node.into_owned());
            self.way.pop();
            let step = if let Shape::Map(..) = shape.present() { DecodeError::in_entry } else { DecodeError::in_key };
            match is_list {
                true => items.push(merged.map_err(|error| error.in_item(items.len()))?),
                false => entries.push(Entry::new(name.clone(), key, merged.map_err(|error| step(error, &name))?)),
            }
        }
        Ok(if is_list { Node::list(span, items) } else { Node::map(span, entries) })
    }

    /// A variable gives a name in snake case, and a type that serde buffers would pass over one that it spells in
    /// another way. So the name takes the spelling that a file has used, or else one that the type is seen to read.
    fn with_variables_respelled<'a>(&self, shape: &Shape, mut members: Vec<Member<'a>>) -> Vec<Member<'a>> {
        if !matches!(shape.present(), Shape::Any(manner) if !matches!(manner, Manner::Variants(..))) {
            return members;
        }
        for index in (0..members.len()).rev() {
            if members[index].claims[0].spelling != Spelling::Variable {
                continue;
            }
            let spellings = spellings(&members[index].name);
            if let Some(used) = members.iter().position(|other| spellings[1..].contains(&other.name)) {
                let claims = std::mem::take(&mut members[index].claims);
                members[used].claims.extend(claims);
                members.remove(index);
            } else if matches!(shape.present(), Shape::Any(Manner::Tagged(_) | Manner::Flattened))
                && let Some(name) = spellings.into_iter().find(|name| self.reads_key(name, &members, index))
            {
                members[index].name = name;
            }
        }
        members
    }

    /// Whether the type objects to nonsense under `name`, given in place of the member at `index`.
    fn reads_key(&self, name: &str, members: &[Member<'_>], index: usize) -> bool {
        const MARK: Span = Span { start: 1, end: 1, ..Span::DEFAULT };
        let nonsense = (0..4).fold(Node::list(MARK, Vec::new()), |inner, _| Node::list(MARK, vec![inner]));
        let others = members.iter().enumerate().filter(|&(other, member)| other != index && top(member).is_whole());
        let entries = [Entry::new(name, Span::DEFAULT, nonsense)].into_iter().chain(others.map(|(_, m)| top_entry(m)));
        self.error_alone(&Node::map(Span::DEFAULT, entries.collect())).is_some_and(|error| error.0.span == Some(MARK))
    }

    /// serde does not say which keys of a struct are one field's aliases, but refuses two of them together. Where a
    /// lower source alone has a key that a higher one's key repeats in that way, the higher wins.
    fn without_old_aliases<'a>(&self, shape: &Shape, mut members: Vec<Member<'a>>) -> Vec<Member<'a>> {
        if !matches!(shape.present(), Shape::Record(..) | Shape::Any(Manner::Tagged(_) | Manner::Flattened)) {
            return members;
        }
        // What the type reads before it comes to the two.
        let goes_first = |other: &Member<'a>, new: &Member<'a>| match shape.present() {
            Shape::Any(Manner::Tagged(tag)) => other.name == *tag,
            Shape::Any(_) => top(other).is_whole() && top(other).level() == top(new).level(),
            _ => false,
        };
        let is_alias = |old: &Member<'a>, new: &Member<'a>| {
            let both = || {
                let others = members.iter().filter(|other| other.name != old.name && other.name != new.name);
                let entries = [old, new].into_iter().chain(others.filter(|other| goes_first(other, new)));
                Node::map(top(new).key, entries.map(top_entry).collect())
            };
            top(old).order() < new.claims[0].order()
                && self.error_alone(&both()).is_some_and(|error| {
                    error.0.fault.kind == ProblemKind::Duplicate && error.0.path.len() == self.way.len()
                })
        };
        let is_old: Vec<_> = members.iter().map(|old| members.iter().any(|new| is_alias(old, new))).collect();
        let mut is_old = is_old.into_iter();
        members.retain(|_| is_old.next() != Some(true));
        members
    }
}

fn top<'m, 'a>(member: &'m Member<'a>) -> &'m Claim<'a> {
    &member.claims[member.claims.len() - 1]
}

fn top_entry<'a>(member: &Member<'a>) -> Entry<'a> {
    Entry::new(member.name.clone(), top(member).key, top(member).node.clone())
}

/// A name in snake case, then in each other case of serde's `rename_all`.
fn spellings(name: &str) -> Vec<String> {
    let capitalized = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    let (first, rest) = name.split_once('_').unwrap_or((name, ""));
    let camel = first.to_owned() + &rest.split('_').map(capitalized).collect::<String>();
    let (kebab, pascal) = (name.replace('_', "-"), capitalized(&camel));
    let others = [kebab.clone(), camel, pascal, name.to_uppercase(), kebab.to_uppercase()];
    [name.to_owned()].into_iter().chain(others.into_iter().filter(|other| other != name)).collect()
}

fn letters(name: &str) -> String {
    name.to_lowercase().replace(['-', '_', ' '], "")
}

fn is_buffered(shape: &Shape) -> bool {
    matches!(shape.present(), Shape::Any(Manner::Tagged(_) | Manner::Untagged | Manner::Flattened))
}

/// Whether a claim is a map, or is `key=value` for a type that reads that as one.
fn has_keys(shape: &Shape, claim: &Claim<'_>) -> bool {
    let takes_pairs = matches!(shape.present(), Shape::Record(..) | Shape::Any(Manner::Tagged(_) | Manner::Flattened));
    claim.is_map() || (takes_pairs && !claim.is_list() && claim.node.text().is_some_and(|text| text.contains('=')))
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
    let mut choices = claims.iter().rev().filter_map(|claim| Some((claim, letters(&chosen(shape, manner, claim)?))));
    let Some((winner, variant)) = choices.next() else { return 0 };
    let below = choices.find(|(_, other)| *other != variant);
    below.map_or(0, |(below, _)| claims.partition_point(|claim| is_cut_off(claim, below, winner)).min(claims.len() - 1))
}

/// The variant that a claim names, if it does.
fn chosen(shape: &Shape, manner: &Manner, claim: &Claim<'_>) -> Option<String> {
    // A variant may be called `Null`.
    let name_in =
        |node: &Node<'_>| node.text().or(matches!(node.data, Data::Null).then_some("null")).map(str::to_owned);
    let entries = || match &claim.node.data {
        Data::Map(entries) => Some(entries.clone()),
        _ => has_keys(shape, claim).then(|| split::entries(&claim.node).ok()).flatten(),
    };
    let head = claim.rest.as_deref().and_then(|rest| path::member(rest, claim.spelling));
    match (manner, head) {
        (Manner::Tagged(tag), Some((name, rest))) => {
            (rest.is_empty() && name.eq_ignore_ascii_case(tag)).then(|| name_in(&claim.node)).flatten()
        }
        (Manner::Tagged(tag), None) => {
            name_in(&entries()?.iter().find(|entry| entry.key.eq_ignore_ascii_case(tag))?.value)
        }
        (Manner::Variants(names, _), head) => {
            let name = head.map(|(name, _)| name.into_owned()).or_else(|| Some(entries()?.first()?.key.to_string()));
            let name = name.as_deref().or(claim.node.text())?;
            Some(scalar::choose(name, names).unwrap_or(name).to_owned())
        }
        _ => None,
    }
}

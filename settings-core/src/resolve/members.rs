//! Sorts the claims on a map or a list by the entry or item that they are for.
//!
//! The same rules serve a collection of sections and a collection within one value.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::collections::HashMap;

use settings_read::decode::{DecodeError, canonical, scalar};
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::{Node, Span, Style};
use settings_read::shape::{Manner, Shape};

use super::claim::Claim;
use crate::declare::path::{self, Spelling};
use crate::declare::table::Variant;

/// An entry or an item, with its claims.
pub(super) struct Member<'a> {
    /// As its first source spells it, or its index.
    pub(super) name: String,
    pub(super) claims: Vec<Claim<'a>>,
}

pub(super) type Fail<'f> = &'f mut dyn FnMut(DecodeError);

fn error_at(span: Span, fault: Fault) -> DecodeError {
    let mut error = DecodeError::new(fault);
    error.0.span = Some(span);
    error
}

/// What two keys of a map share if they are equal once decoded.
pub(crate) fn identity<'n>(map: &Shape, name: &'n str) -> Cow<'n, str> {
    match map.present() {
        Shape::Map(keys, _) if matches!(**keys, Shape::Choice(_) | Shape::Integer { .. } | Shape::Bool) => {
            let decoded = canonical::value(keys, &Node::scalar(Span::DEFAULT, name, Style::Quoted));
            decoded.map_or(name.into(), |key| key.to_string().into())
        }
        Shape::Record(names, _) | Shape::Any(Manner::Variants(names, _)) => {
            scalar::choose(name, names).unwrap_or(name).into()
        }
        Shape::Any(Manner::Tagged(tag)) if name.eq_ignore_ascii_case(tag) => (*tag).into(),
        _ => name.into(),
    }
}

/// What a variable can say of a name.
pub(crate) fn loosely(name: &str) -> String {
    name.to_lowercase().replace('-', "_")
}

/// The entry of a map of this shape that a path or a variable means by `name`.
pub(crate) fn find_named<'e, E>(
    map: &Shape,
    name: &str,
    mut entries: impl Iterator<Item = E> + Clone,
    key: impl Fn(E) -> &'e str,
) -> Option<E>
where
    E: Copy,
{
    let (exact, loose) = (identity(map, name), loosely(name));
    entries
        .clone()
        .find(|&entry| identity(map, key(entry)) == exact)
        .or_else(|| entries.find(|&entry| loosely(key(entry)) == loose))
}

/// A map's entries so far.
#[derive(Default)]
struct Entries<'a> {
    /// The variants of the keys' type, whose aliases name the same entries as they do.
    variants: &'static [Variant],
    members: Vec<Member<'a>>,
    exact: HashMap<String, usize>,
    /// Filled only if a variable or a path asks. `None` where several entries are alike.
    loose: HashMap<String, Option<usize>>,
    loosened: usize,
}

impl<'a> Entries<'a> {
    /// The entry that a variable or a path means, if it exists. `Err` if it could mean two.
    fn alike(&mut self, name: &str) -> Result<Option<usize>, ()> {
        for (index, member) in self.members.iter().enumerate().skip(self.loosened) {
            self.loose.entry(loosely(&member.name)).and_modify(|held| *held = None).or_insert(Some(index));
        }
        self.loosened = self.members.len();
        self.loose.get(&loosely(name)).map(|found| found.ok_or(())).transpose()
    }

    fn add(&mut self, map: &Shape, mut claim: Claim<'a>) -> Result<(), DecodeError> {
        let (text, spelling) = (claim.rest.as_deref().unwrap_or_default(), claim.spelling);
        let split = match map.present() {
            Shape::Map(_, values) => path::entry(text, spelling, values),
            _ => path::member(text, spelling),
        };
        let (name, rest) = split.unwrap_or((text.into(), ""));
        let name = if spelling == Spelling::Variable { name.to_lowercase() } else { name.into_owned() };
        claim.advance(rest.len(), spelling);
        let aliased = || self.variants.iter().find(|variant| scalar::choose(&name, variant.aliases).is_some());
        let is_own = self.variants.iter().any(|variant| variant.name == name);
        let key = aliased().filter(|_| !is_own).map_or_else(|| identity(map, &name), |variant| variant.name.into());
        let mut found = self.exact.get(&*key).copied();
        // Text in a map is always matched as written, but a struct that serde buffers has no names to go by.
        if spelling == Spelling::Variable || (spelling == Spelling::Path && found.is_none()) {
            let alike = self.alike(&name).map_err(|()| {
                let message = msg!(
                    "{} could mean several entries, which differ only in case or in `-` and `_`",
                    Arg::Name(name.clone())
                );
                error_at(
                    claim.key,
                    Fault::new(ProblemKind::Invalid, message).advise("rename one, or set this in a file"),
                )
            })?;
            found = found.or(alike);
        }
        let index = found.unwrap_or_else(|| {
            self.exact.insert(key.into_owned(), self.members.len());
            self.members.push(Member { name: name.clone(), claims: Vec::with_capacity(1) });
            self.members.len() - 1
        });
        let claims = &mut self.members[index].claims;
        if let Some(first) = claims.last().filter(|first| claim.once && first.once && claim.repeats(first)) {
            let fault = Fault::new(ProblemKind::Duplicate, msg!("the key \"{}\" is given twice", Arg::Name(name)));
            let mut error = error_at(claim.key, fault);
            error.0.first = Some(first.key);
            return Err(error);
        }
        claims.push(claim);
        Ok(())
    }
}

/// The entries that `claims`, lowest first, give a map of this shape. Entries keep the order in which they first came.
pub(super) fn of_map<'a>(map: &Shape, claims: Vec<Claim<'a>>, fail: Fail<'_>) -> Vec<Member<'a>> {
    of_enum_map(map, &[], claims, fail)
}

/// Like [`of_map`], for keys that may be an enum's `variants`.
pub(super) fn of_enum_map<'a>(
    map: &Shape,
    variants: &'static [Variant],
    claims: Vec<Claim<'a>>,
    fail: Fail<'_>,
) -> Vec<Member<'a>> {
    let mut entries = Entries { variants, ..Entries::default() };
    for mut claim in claims {
        let parts = match claim.is_whole() {
            true => claim.take_entries().map(|parts| parts.into_iter().map(|entry| claim.entry(entry)).collect()),
            false => Ok(vec![claim]),
        };
        match parts {
            Ok(parts) => parts.into_iter().filter_map(|part| entries.add(map, part).err()).for_each(&mut *fail),
            Err(error) => fail(error),
        }
    }
    entries.members
}

/// The items that `claims`, lowest first, give a list. Each whole list is appended.
pub(super) fn of_list<'a>(claims: Vec<Claim<'a>>, fail: Fail<'_>) -> Vec<Member<'a>> {
    let split = |claim: &Claim<'_>| {
        let (name, rest) = path::member(claim.rest.as_deref()?, claim.spelling)?;
        Some((path::index(&name).unwrap_or(usize::MAX), rest.len()))
    };
    // A layer's variables come in any order, but one may add the item that the next is to follow.
    let mut claims: Vec<_> = claims.into_iter().map(|claim| (split(&claim), claim)).collect();
    claims.sort_by_key(|(split, claim)| (claim.level(), split.map(|(index, _)| index)));
    let mut items: Vec<Vec<Claim<'a>>> = Vec::new();
    for (split, mut claim) in claims {
        let Some((index, rest)) = split else {
            match claim.take_items() {
                Ok(nodes) => items.extend(nodes.into_iter().map(|node| vec![claim.part(node.span, node)])),
                Err(error) => fail(error),
            }
            continue;
        };
        claim.advance(rest, claim.spelling);
        match index.cmp(&items.len()) {
            Ordering::Less => items[index].push(claim),
            Ordering::Equal => items.push(vec![claim]),
            Ordering::Greater => fail(error_at(claim.key, gap(items.len()))),
        }
    }
    items.into_iter().enumerate().map(|(index, claims)| Member { name: index.to_string(), claims }).collect()
}

fn gap(length: usize) -> Fault {
    let items = if length == 1 { "item" } else { "items" };
    let message = msg!("this index would leave a gap, since the list has {} {}", known(length), known(items));
    Fault::new(ProblemKind::Invalid, message).help(msg!("indexes start at 0, and {} adds an item", known(length)))
}

//! One load's tree: a slot for each setting, section, entry and item, with the claims that reached it.

use std::ops::Range;

use settings_read::node::Span;
use settings_read::shape::Shape;

use super::claim::Claim;
use super::members::find_named;
use crate::declare::Schema;
use crate::declare::path::{self, Spelling, Trail};
use crate::declare::tree::{Decl, Form};

/// How much the sources say of a slot.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Presence {
    Nothing,
    /// Only that something optional is null, which switches no section on.
    Null,
    Value,
}

pub(crate) struct Slot {
    pub(crate) decl: &'static Decl,
    pub(crate) parent: Option<usize>,
    /// A member's name or index.
    pub(crate) name: String,
    /// Where a member is named.
    pub(crate) key: Span,
    /// Lowest first. For an enum those that choose a variant, and for a collection those on it, without their values.
    pub(super) claims: Range<usize>,
    pub(crate) children: Vec<usize>,
    pub(crate) presence: Presence,
    /// Whether a source, and not only a default, says anything of it.
    pub(crate) touched: bool,
    /// `null` has cleared it, and no higher source has set anything in it.
    pub(crate) cleared: bool,
    /// Its own default is below whatever the sources say.
    pub(crate) on_default: bool,
    /// What a source says of it could not be read, so it is no news if something in it is missing.
    pub(crate) broken: bool,
    /// It holds only what higher sources have hidden.
    pub(crate) ghost: bool,
}

#[derive(Default)]
pub(crate) struct Slots<'a> {
    /// Each comes before those within it.
    pub(crate) all: Vec<Slot>,
    pub(super) claims: Vec<Claim<'a>>,
}

/// Where a key leads in one load.
pub(crate) struct Found<'t> {
    pub(crate) slot: usize,
    /// What is left of the key, within a leaf's value.
    pub(crate) rest: &'t str,
    pub(crate) spelling: Spelling,
    /// It names an enum's tag.
    pub(crate) is_tag: bool,
}

impl<'a> Slots<'a> {
    pub(crate) fn claims(&self, slot: usize) -> &[Claim<'a>] {
        &self.claims[self.all[slot].claims.clone()]
    }

    /// The claims that no `null` or other value has hidden. They are the highest.
    pub(crate) fn live_claims(&self, slot: usize) -> &[Claim<'a>] {
        let claims = self.claims(slot);
        &claims[claims.partition_point(|claim| claim.dropped)..]
    }

    pub(crate) fn live_children(&self, slot: usize) -> impl Iterator<Item = usize> + Clone {
        self.all[slot].children.iter().copied().filter(|&child| !self.all[child].ghost)
    }

    /// The slot, then each one round it.
    pub(crate) fn upward(&self, slot: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(slot), |&slot| self.all[slot].parent)
    }

    /// The slot, and all those within it.
    pub(crate) fn subtree(&self, slot: usize) -> Range<usize> {
        let last = std::iter::successors(Some(slot), |&slot| self.all[slot].children.last().copied()).last();
        slot..last.unwrap_or(slot) + 1
    }

    /// The way to a slot's value. That of an enum with a tag is the tag.
    pub(crate) fn trail(&self, schema: &Schema, slot: usize, to_tag: bool) -> Trail<'_> {
        let mut trail: Trail<'_> = self.upward(slot).map(|at| (self.all[at].decl, &*self.all[at].name)).collect();
        trail.reverse();
        if let (Form::Enum(choice), true) = (schema.form(self.all[slot].decl), to_tag) {
            let decls = schema.decls;
            trail.extend(choice.tag.map(|tag| (&decls[tag], "")));
        }
        trail
    }

    pub(crate) fn key(&self, schema: &Schema, slot: usize) -> String {
        path::dotted(&self.trail(schema, slot, true))
    }

    /// Follows a name that the root knows, through the entries and variants that are in force.
    pub(crate) fn find<'t>(&self, schema: &Schema, mut rest: &'t str, mut spelling: Spelling) -> Option<Found<'t>> {
        let mut slot = 0;
        while !rest.is_empty() && self.all[slot].decl.leaf().is_none() {
            let decl = self.all[slot].decl;
            if let Form::Enum(choice) = schema.form(decl)
                && choice.tag.is_some()
            {
                if schema.is_tag(choice, rest, spelling) {
                    return Some(Found { slot, rest: "", spelling, is_tag: true });
                }
                slot = self.live_children(slot).next()?;
                continue;
            }
            let place = schema.within(decl, rest, spelling)?;
            let step = place.first()?;
            slot = match schema.form(decl) {
                Form::List(..) => self.live_children(slot).nth(path::index(&step.name)?)?,
                Form::Map(_, keys, _) => {
                    find_named(&map_of(keys.shape()), &step.name, self.live_children(slot), |entry| {
                        &self.all[entry].name
                    })?
                }
                _ => self.live_children(slot).find(|&child| self.all[child].decl.id == step.decl.id)?,
            };
            (rest, spelling) = (step.rest, step.spelling);
        }
        Some(Found { slot, rest, spelling, is_tag: false })
    }
}

/// The shape of a map of sections with such keys.
pub(super) fn map_of(keys: &Shape) -> Shape {
    Shape::Map(Box::new(keys.clone()), Box::new(Shape::ANY))
}

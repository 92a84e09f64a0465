//! Structs and variants: each key to its field.

use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::{Entry, Role};
use settings_spelling::nearest;

use super::Binder;
use crate::declare::path::{self, Spelling};
use crate::declare::table::Deny;
use crate::declare::tree::{Decl, Form, Label, Level};
use crate::resolve::claim::Claim;
use crate::resolve::findings::{Draft, Pointing};
use crate::resolve::slots::Presence;
use crate::source::OriginKind;

/// Claims, each with the field that it is for.
type Routed<'a> = Vec<(usize, Claim<'a>)>;

impl<'a> Binder<'a, '_> {
    pub(super) fn record(&mut self, slot: usize, level: &'static Level, claims: Vec<Claim<'a>>) {
        let mut routed = Routed::with_capacity(level.children.len());
        for mut claim in claims {
            if let Some(wrapped) = level.wrapped().filter(|_| claim.is_whole()) {
                routed.push((wrapped, claim));
            } else if claim.is_whole() {
                for entry in self.open(slot, Some(level), &mut claim) {
                    self.route(slot, level, claim.entry(entry), &mut routed);
                }
            } else {
                self.route(slot, level, claim, &mut routed);
            }
        }
        routed.sort_by_key(|(child, claim)| (*child, claim.order()));
        self.slots.claims.reserve(routed.len());
        self.slots.all[slot].children.reserve(level.children.len());
        let (decls, mut routed) = (self.schema.decls, routed.into_iter().peekable());
        for &id in &level.children {
            let own = std::iter::from_fn(|| routed.next_if(|(child, _)| *child == id).map(|(_, claim)| claim));
            let child = self.slot(&decls[id], Some(slot));
            match decls[id].form {
                Form::Leaf(_) => self.leaf(child, own),
                _ => self.fill(child, own.collect()),
            }
            self.absorb(slot, child);
        }
    }

    /// The keys that a claim on a whole section holds.
    pub(super) fn open(&mut self, slot: usize, level: Option<&Level>, claim: &mut Claim<'a>) -> Vec<Entry<'a>> {
        let decl = self.slots.all[slot].decl;
        let entries = match level {
            _ if claim.is_map() => claim.take_entries(),
            _ if claim.node.text().is_some_and(|text| text.trim().is_empty()) => return Vec::new(),
            Some(level) if claim.is_list() && (level.table.follows_serde || self.is_member(slot)) => {
                return self.in_order(slot, level, claim);
            }
            _ => {
                let fault = self.not_a_section(slot, claim);
                self.refuse(slot, claim, fault);
                return Vec::new();
            }
        };
        if !claim.dropped && (self.schema.takes_empty_table(decl) || decl.label == Label::Member || claim.is_default())
        {
            self.mark(slot, Presence::Value, !claim.is_default());
        }
        entries.unwrap_or_else(|error| {
            if !claim.dropped {
                self.undecodable(slot, error);
            }
            Vec::new()
        })
    }

    /// Whether a struct is an item or an entry, or all that a variant wraps.
    fn is_member(&self, slot: usize) -> bool {
        let keyed =
            self.slots.upward(slot).map(|slot| self.slots.all[slot].decl).find(|decl| decl.label != Label::Flat);
        keyed.is_some_and(|decl| decl.label == Label::Member)
    }

    /// A struct that is written as an array of its fields.
    fn in_order(&mut self, slot: usize, level: &Level, claim: &mut Claim<'a>) -> Vec<Entry<'a>> {
        let rows = level.record.rows;
        let fault = match claim.take_items() {
            Ok(_) if rows.iter().any(|row| row.flatten) => self.not_a_section(slot, claim),
            Ok(items) if items.len() <= rows.len() => {
                if !claim.dropped {
                    self.mark(slot, Presence::Value, !claim.is_default());
                }
                return rows.iter().zip(items).map(|(row, item)| Entry::new(row.key, item.span, item)).collect();
            }
            Ok(items) => {
                let keys = rows.iter().map(|row| row.key).collect::<Vec<_>>().join(", ");
                let message = msg!(
                    "expected at most {} items ({}), found {}",
                    known(rows.len()),
                    known(keys),
                    known(items.len())
                );
                Fault::new(ProblemKind::Invalid, message)
            }
            Err(error) => error.0.fault,
        };
        self.refuse(slot, claim, fault);
        Vec::new()
    }

    fn not_a_section(&self, slot: usize, claim: &Claim<'_>) -> Fault {
        let fault = Fault::plain(ProblemKind::Invalid, "this is a section, but it is given a single value or a list");
        let within = self.schema.subtree(self.slots.all[slot].decl);
        let Some(example) = within.iter().find(|decl| decl.leaf().is_some()) else { return fault };
        if self.kind(claim) == OriginKind::File {
            return fault.help(msg!("put its settings under it, such as `{}`", known(example.row.key)));
        }
        let variable = self.schema.variable_of(&self.trail_to(slot, example));
        fault.help(msg!("give it a JSON object, or set its settings one by one, such as {}", known(variable)))
    }

    /// The way through a slot to a place that is declared within it.
    fn trail_to(&self, slot: usize, inner: &'static Decl) -> path::Trail<'_> {
        let top = self.schema.subtree(self.slots.all[slot].decl)[0].id;
        let mut trail = self.slots.trail(self.schema, slot, false);
        trail.extend(self.schema.trail(inner).into_iter().filter(|(decl, _)| decl.id > top));
        trail
    }

    fn route(&mut self, slot: usize, level: &Level, mut claim: Claim<'a>, routed: &mut Routed<'a>) {
        let (schema, decl) = (self.schema, self.slots.all[slot].decl);
        let text = claim.rest.as_deref().unwrap_or_default();
        if let Some(child) = schema.own(level, text, claim.spelling) {
            claim.rest = None;
            return routed.extend((!claim.is_absent()).then_some((child, claim)));
        }
        let place = schema.within(decl, text, claim.spelling);
        // At the top of a file, a setting's variable serves as a key too.
        if slot == 0
            && claim.spelling == Spelling::Key
            && place.as_ref().is_none_or(|place| place.is_caught())
            && let Some(target) = schema.plain_variable(text).filter(|target| target.decl.label != Label::Flat)
        {
            (claim.rest, claim.spelling) = (Some(target.text.into_owned().into()), target.spelling);
            return self.route(slot, level, claim, routed);
        }
        let Some((place, step)) = place.as_ref().and_then(|place| Some((place, place.first()?))) else {
            return self.unknown_key(slot, &claim);
        };
        if place.is_caught() && step.decl.label == Label::Flat {
            // As in serde, each flattened field that takes any key sees all that are left.
            let takes = |id: &&usize| {
                schema.decls[**id].label == Label::Flat
                    && schema.within(&schema.decls[**id], text, claim.spelling).is_some()
            };
            return routed.extend(level.branches.iter().filter(takes).map(|&id| (id, claim.clone())));
        }
        let (child, rest, spelling) = (step.decl.id, step.rest.len(), step.spelling);
        if step.decl.label != Label::Flat {
            claim.advance(rest, spelling);
        }
        routed.extend((!claim.is_absent()).then_some((child, claim)));
    }

    /// Whether an unknown name in this claim is an error.
    pub(super) fn denies(&self, slot: usize, claim: &Claim<'_>) -> bool {
        let decl = self.slots.all[slot].decl;
        match (decl.scope.deny_unknown, self.kind(claim)) {
            (Deny::Everywhere, _) | (Deny::InFiles, OriginKind::File) | (_, OriginKind::User | OriginKind::Default) => {
                true
            }
            (_, OriginKind::Set | OriginKind::Flag) => !claim.once,
            (_, OriginKind::File) => self.schema.denies_own_keys(decl),
            _ => false,
        }
    }

    pub(super) fn unknown_key(&mut self, slot: usize, claim: &Claim<'_>) {
        let (schema, key) = (self.schema, claim.rest.as_deref().unwrap_or_default());
        if claim.ambient || self.slots.all[slot].ghost {
            return;
        }
        let within = schema.subtree(self.slots.all[slot].decl);
        // Any key below this level, by its path from here or by its own name.
        let meant = |loosely: bool| {
            let keyed = || within[1..].iter().filter(|decl| matches!(decl.label, Label::Key(_)));
            let below = |decl| {
                let trail = schema.trail(decl);
                path::dotted(&trail[trail.partition_point(|(above, _)| above.id <= within[0].id)..])
            };
            let names = keyed().flat_map(|decl| {
                let aliases = decl.row.rules.aliases.iter().chain(decl.row.rules.key_aliases);
                let own = below(decl);
                aliases.map(|&alias| alias.to_owned()).chain([own.replace('.', "_"), own]).map(move |name| (name, decl))
            });
            let names: Vec<_> = names.collect();
            let near = nearest(key, &mut names.iter().map(|(name, _)| &**name));
            let near = names.iter().find(|(name, _)| Some(&**name) == near).map(|(_, decl)| self.trail_to(slot, decl));
            let elsewhere = || {
                schema
                    .decls
                    .iter()
                    .find(|decl| loosely && decl.leaf().is_some() && decl.row.key.eq_ignore_ascii_case(key))
            };
            near.or_else(|| elsewhere().map(|decl| schema.trail(decl))).map(|trail| path::dotted(&trail))
        };
        // Editors read `$schema`; `x-` keys and anchors exist to be referred to.
        let shared = claim.role == Role::Anchor || key.starts_with("x-");
        if (slot == 0 && key == "$schema") || (shared && meant(false).is_none()) {
            return;
        }
        let denied = self.denies(slot, claim);
        let draft = self.findings.has_room_for_unknown(denied).then(|| {
            let (mut fault, meant) = (Fault::plain(ProblemKind::Unknown, "unknown key"), meant(true));
            // A lone word may be the tail of the value before it, cut off by a comma or a line end.
            let name = if meant.is_none() && claim.is_absent() && !is_word(key) { Arg::Found } else { Arg::Name };
            fault.help.extend(meant.map(|meant| msg!("did you mean `{}`?", Arg::Name(meant))));
            Draft::unknown(slot, name(key.to_owned()), fault).at(claim.key, Pointing::Name)
        });
        self.findings.unknown(denied).push_if(draft);
    }
}

fn is_word(key: &str) -> bool {
    key.len() <= 24 && key.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_')
}

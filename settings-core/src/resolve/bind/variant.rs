//! Enums: which variant is in force, and which claims are left for it.

use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::{Node, Style};
use settings_spelling::nearest;

use super::Binder;
use crate::declare::path::Spelling;
use crate::declare::tree::Choice;
use crate::resolve::claim::{Claim, is_cut_off};
use crate::resolve::findings::{Draft, Pointing};
use crate::resolve::slots::Presence;
use crate::source::OriginKind;

/// An enum's claims, taken apart.
#[derive(Default)]
struct Parts<'a> {
    /// Those whose value is a variant's name.
    choices: Vec<Claim<'a>>,
    /// Those for something in a variant, with the variant if they say which.
    contents: Vec<(Option<usize>, Claim<'a>)>,
}

impl<'a> Binder<'a, '_> {
    pub(super) fn variant(&mut self, slot: usize, choice: &'static Choice, claims: Vec<Claim<'a>>) {
        let mut parts = Parts::default();
        for claim in claims {
            self.take_apart(slot, choice, claim, &mut parts);
        }
        let Parts { mut choices, mut contents } = parts;
        choices.sort_by_key(Claim::order);
        let named = |claim: &Claim<'_>| choice.named(claim.node.text()?);
        let mut live = choices.iter().rev().filter(|claim| !claim.dropped);
        let winner = live.next();
        let chosen = winner.map_or_else(|| choice.default(), named);
        if let Some(winner) = winner {
            let lower = live.clone().find(|claim| self.kind(claim) != OriginKind::User);
            let lower = lower.map_or_else(|| choice.default(), named);
            if chosen.is_none() {
                self.unknown_variant(slot, choice, winner);
            } else if self.kind(winner) == OriginKind::User
                && !self.slots.all[slot].decl.is_per_user()
                && lower != chosen
            {
                self.refuse_user(slot, winner);
            }
            if self.slots.all[slot].decl.row.rules.default_gives_way && !winner.is_default() {
                contents.retain(|(_, claim)| !claim.is_default());
            }
            if let Some(below) = live.find(|claim| named(claim) != chosen) {
                contents.iter_mut().for_each(|(_, claim)| claim.dropped |= is_cut_off(claim, below, winner));
            }
        }
        for claim in choices.iter().chain(contents.iter().map(|(_, claim)| claim)) {
            if !claim.dropped && !claim.ambient {
                self.mark(slot, Presence::Value, !claim.is_default());
            }
        }

        let mut sorted: Vec<Vec<Claim<'a>>> = vec![Vec::new(); choice.variants.len()];
        let mut kept = Vec::new();
        for (variant, mut claim) in contents {
            let owner = variant.or_else(|| {
                // What is dropped is read as its own source meant it.
                let then = choices[..choices.partition_point(|other| other.level() <= claim.level())].last();
                self.owner(choice, &claim, if claim.dropped { then.and_then(named) } else { chosen })
            });
            match (owner, chosen) {
                (Some(owner), _) if claim.dropped || Some(owner) != chosen => {
                    if let Some(chosen) = chosen.filter(|_| !claim.dropped && !claim.ambient) {
                        self.other_variant(slot, choice, &claim, owner, chosen);
                    }
                    claim.dropped = true;
                    sorted[owner].push(claim);
                }
                (_, Some(_)) if !claim.dropped => kept.push(claim),
                _ if !claim.dropped => self.unknown_key(slot, &claim),
                _ => {}
            }
        }
        for claim in choices {
            self.deprecation(slot, &claim);
            self.keep(slot, claim);
        }
        // An optional enum that nothing sets has no variant, not its default one.
        let is_there = self.slots.all[slot].presence == Presence::Value || !self.slots.all[slot].decl.is_optional();
        let hidden = sorted.into_iter().enumerate().filter(|(_, claims)| !claims.is_empty());
        let live = chosen.map(|chosen| (chosen, kept, !is_there));
        for (variant, claims, ghost) in live.into_iter().chain(hidden.map(|(variant, claims)| (variant, claims, true)))
        {
            let child = self.slot(&self.schema.decls[choice.variants[variant]], Some(slot));
            self.slots.all[child].ghost |= ghost;
            self.fill(child, claims);
            if self.slots.all[child].touched {
                self.absorb(slot, child);
            }
        }
    }

    fn take_apart(&mut self, slot: usize, choice: &Choice, mut claim: Claim<'a>, parts: &mut Parts<'a>) {
        match claim.rest.as_deref() {
            None if claim.is_map() => {
                if choice.tag.is_none() {
                    claim.untag();
                }
                let entries = self.open(slot, None, &mut claim);
                if choice.tag.is_none() && entries.len() > 1 {
                    let message = msg!("expected one variant, found {} keys", known(entries.len()));
                    let help = msg!("write one of {}, with its settings under it", known(choice.listed()));
                    self.refuse(slot, &claim, Fault::new(ProblemKind::Invalid, message).help(help));
                    claim.dropped = true;
                }
                entries.into_iter().for_each(|entry| self.take_apart(slot, choice, claim.entry(entry), parts));
            }
            None => parts.choices.push(claim),
            Some(key) if self.schema.is_tag(choice, key, claim.spelling) => {
                parts.choices.extend((!claim.is_absent()).then_some(Claim { rest: None, ..claim }));
            }
            Some(_) if choice.tag.is_some() => parts.contents.push((None, claim)),
            Some(key) => {
                let place = self.schema.within(self.slots.all[slot].decl, key, claim.spelling);
                let step = place.as_ref().and_then(|place| place.first());
                let variant = step.and_then(|step| choice.variants.iter().position(|&id| id == step.decl.id));
                let name = variant.map_or(key, |variant| choice.declared[variant].name).to_owned();
                let (rest, spelling) = step.map_or((0, Spelling::Key), |step| (step.rest.len(), step.spelling));
                if !claim.ambient {
                    // A variable within a variant only implies it, so it gives way to one that names a variant.
                    let (once, rank) = (claim.once && rest == 0, if claim.once { claim.rank } else { 0 });
                    let node = Node::scalar(claim.key, name, Style::Quoted);
                    parts.choices.push(Claim { once, rank, ..claim.part(claim.key, node) });
                }
                claim.advance(rest, spelling);
                parts.contents.extend(variant.map(|variant| (Some(variant), claim)));
            }
        }
    }

    /// The variant that has this claim's key: `likely` if it does, else the first.
    fn owner(&self, choice: &Choice, claim: &Claim<'_>, likely: Option<usize>) -> Option<usize> {
        let key = claim.rest.as_deref()?;
        let has_it = |&variant: &usize| {
            self.schema.within(&self.schema.decls[choice.variants[variant]], key, claim.spelling).is_some()
        };
        likely.into_iter().chain(0..choice.variants.len()).find(has_it)
    }

    fn unknown_variant(&mut self, slot: usize, choice: &Choice, claim: &Claim<'_>) {
        let message = msg!("expected one of {}, found {}", known(choice.listed()), Arg::Subject);
        let mut error = settings_read::decode::DecodeError::invalid(message).at(&claim.node);
        let names = &mut choice.declared.iter().map(|variant| variant.name);
        let near =
            claim.node.text().filter(|_| !self.slots.all[slot].decl.is_secret()).and_then(|text| nearest(text, names));
        error.0.fault.help.extend(near.map(|near| msg!("did you mean {}?", Arg::Found(near.to_owned()))));
        self.slots.all[slot].broken = true;
        self.findings.errors.push(Draft { to_tag: true, ..Draft::undecodable(slot, error) });
    }

    fn other_variant(&mut self, slot: usize, choice: &Choice, claim: &Claim<'_>, owner: usize, chosen: usize) {
        let name = |variant: usize| choice.declared[variant].name;
        let rest = claim.rest.as_deref().unwrap_or_default();
        let rest = if claim.spelling == Spelling::Variable { rest.to_lowercase() } else { rest.to_owned() };
        let key = if choice.tag.is_some() {
            rest
        } else {
            format!("{}.{rest}", name(owner)).trim_end_matches('.').to_owned()
        };
        let message = msg!(
            "unknown key: it belongs to the variant `{}`, but `{}` is in force",
            known(name(owner)),
            known(name(chosen))
        );
        let draft = Draft::unknown(slot, Arg::Name(key), Fault::new(ProblemKind::Unknown, message));
        let denied = self.denies(slot, claim);
        self.findings.unknown(denied).push(draft.at(claim.key, Pointing::Name));
    }
}

//! Passes claims down the declared tree, and decides which entries, items and variants there are.

mod collection;
pub(crate) mod defaults;
mod record;
mod variant;

use std::ops::Range;
use std::sync::Arc;

use settings_read::decode::DecodeError;
use settings_read::message::{Fault, ProblemKind, known, msg};
use settings_read::node::{self, Data, MAX_DEPTH, Span};

use super::claim::{Claim, given_twice};
use super::findings::{Draft, Findings, Pointing};
use super::slots::{Presence, Slot, Slots};
use crate::declare::Schema;
use crate::declare::secrecy::Judge;
use crate::declare::table::Flag;
use crate::declare::tree::{Decl, Form, Label};
use crate::source::{Layer, OriginKind};

pub(crate) struct Binder<'a, 'r> {
    schema: &'static Schema,
    layers: &'r [Arc<Layer>],
    findings: &'r mut Findings,
    slots: Slots<'a>,
    /// The keys from the root to the slot being bound.
    depth: usize,
    /// Set once the nesting limit is passed, which a type without an end would do on every branch.
    gave_up: bool,
}

impl<'a, 'r> Binder<'a, 'r> {
    pub(crate) fn new(schema: &'static Schema, layers: &'r [Arc<Layer>], findings: &'r mut Findings) -> Self {
        let slots = Slots { all: Vec::with_capacity(schema.decls.len()), claims: Vec::new() };
        Self { schema, layers, findings, slots, depth: 0, gave_up: false }
    }

    pub(crate) fn bind(mut self, claims: Vec<Claim<'a>>) -> Slots<'a> {
        let root = self.slot(self.schema.root(), None);
        self.fill(root, claims);
        self.slots
    }

    /// Binds each setting that has a default on its own, wherever it stands. Returns their slots.
    pub(crate) fn bind_defaults(mut self) -> (Slots<'a>, Vec<usize>) {
        let mut bound = Vec::new();
        for decl in self.schema.decls.iter().filter(|decl| decl.row.default.is_some()) {
            let slot = self.schema.trail(decl).into_iter().fold(None, |parent, (decl, name)| {
                let slot = self.slot(decl, parent);
                self.slots.all[slot].name = name.to_owned();
                Some(slot)
            });
            bound.extend(slot.inspect(|&slot| self.fill(slot, Vec::new())));
        }
        (self.slots, bound)
    }

    fn slot(&mut self, decl: &'static Decl, parent: Option<usize>) -> usize {
        let slot = self.slots.all.len();
        let ghost = parent.is_some_and(|parent| self.slots.all[parent].ghost);
        self.slots.all.push(Slot {
            decl,
            parent,
            name: String::new(),
            key: Span::DEFAULT,
            claims: 0..0,
            children: Vec::new(),
            presence: Presence::Nothing,
            touched: false,
            cleared: false,
            on_default: false,
            broken: false,
            ghost,
        });
        if let Some(parent) = parent {
            self.slots.all[parent].children.push(slot);
        }
        slot
    }

    fn kind(&self, claim: &Claim<'_>) -> OriginKind {
        self.layers.get(claim.key.layer as usize).map_or(OriginKind::Default, |layer| layer.kind)
    }

    fn fill(&mut self, slot: usize, mut claims: Vec<Claim<'a>>) {
        let decl = self.slots.all[slot].decl;
        claims.sort_by_key(Claim::order);
        if decl.leaf().is_some() {
            return self.leaf(slot, claims.into_iter());
        }
        self.clear(slot, &mut claims);
        self.add_default(slot, &mut claims);
        let has_end = claims.is_empty() && (decl.is_optional() || self.slots.all[slot].ghost);
        if matches!(decl.form, Form::Again(_)) && has_end {
            return;
        }
        let steps = usize::from(decl.label != Label::Flat);
        if self.gave_up || self.depth + steps > MAX_DEPTH || self.slots.upward(slot).nth(4 * MAX_DEPTH).is_some() {
            self.slots.all[slot].broken = true;
            if !std::mem::replace(&mut self.gave_up, true) {
                let place = claims.last().map(|claim| (claim.key, Pointing::Name));
                self.findings.errors.push(Draft { place, ..Draft::new(node::too_deep()) });
            }
            return;
        }
        self.depth += steps;
        match self.schema.form(decl) {
            Form::Record(level) => self.record(slot, level, claims),
            Form::Enum(choice) => self.variant(slot, choice, claims),
            form => self.collection(slot, form, claims),
        }
        self.depth -= steps;
    }

    /// Takes out the claims that say nothing or `null`, and drops all below a `null`.
    fn clear(&mut self, slot: usize, claims: &mut Vec<Claim<'a>>) {
        let decl = self.slots.all[slot].decl;
        claims.retain(|claim| {
            if self.kind(claim) == OriginKind::User && claim.is_whole() && !decl.is_per_user() {
                self.refuse_user(slot, claim);
                return false;
            }
            !(claim.is_whole() && claim.is_absent())
        });
        if let Some(null) = claims.iter().rposition(|claim| claim.clears() && !claim.dropped) {
            let key = claims[null].key;
            if decl.is_optional() {
                claims[..null].iter_mut().for_each(|claim| claim.dropped = true);
                let slot = &mut self.slots.all[slot];
                (slot.presence, slot.cleared, slot.key) = (Presence::Null, true, key);
                slot.touched = key != Span::DEFAULT;
            } else {
                let fault = Fault::plain(ProblemKind::Invalid, "null clears only an optional section");
                self.refuse(slot, &claims[null], fault.advise("remove it"));
            }
        }
        claims.retain(|claim| !claim.clears());
    }

    fn leaf(&mut self, slot: usize, claims: impl Iterator<Item = Claim<'a>>) {
        let decl = self.slots.all[slot].decl;
        for claim in claims {
            self.caution(slot, &claim);
            self.keep(slot, claim);
        }
        if let Some(top) = self.slots.live_claims(slot).last() {
            let presence = if top.clears() && decl.is_optional() { Presence::Null } else { Presence::Value };
            let touched = !top.is_default();
            (self.slots.all[slot].presence, self.slots.all[slot].touched) = (presence, touched);
        }
    }

    /// Adds to the claims of the newest slot. Of two that repeat each other, the later takes the other's place.
    fn keep(&mut self, slot: usize, claim: Claim<'a>) {
        let (range, all) = (&mut self.slots.all[slot].claims, &mut self.slots.claims);
        let is_first = Range::is_empty(range);
        match all.last_mut().filter(|first| !is_first && claim.repeats(first)) {
            Some(first) => {
                if claim.once && !self.slots.all[slot].ghost {
                    self.findings.errors.push_with(|| Draft {
                        first: Some(first.key),
                        ..Draft::about(slot, given_twice()).at(claim.key, Pointing::Name)
                    });
                }
                *first = claim;
            }
            None => {
                *range = if is_first { all.len() } else { range.start }..all.len() + 1;
                all.push(claim);
            }
        }
    }

    /// What is wrong or risky in how a leaf was given, whatever its value.
    fn caution(&mut self, slot: usize, claim: &Claim<'_>) {
        let (decl, kind) = (self.slots.all[slot].decl, self.kind(claim));
        if let Some(fault) = &claim.warning {
            self.findings.warnings.push(Draft::about(slot, Fault::clone(fault)).at(claim.node.span, Pointing::Value));
        }
        self.deprecation(slot, claim);
        // A user's secret is stored encrypted only under its own name.
        if kind == OriginKind::User && (!decl.is_per_user() || (decl.is_secret() && claim.once)) {
            self.refuse_user(slot, claim);
        }
        if kind == OriginKind::Flag {
            self.on_command_line(slot, claim);
        }
    }

    /// Refuses a secret, unless it came by its setting's own flag.
    fn on_command_line(&mut self, slot: usize, claim: &Claim<'_>) {
        let decl = self.slots.all[slot].decl;
        let is_own_flag =
            !claim.once && self.layers.get(claim.key.layer as usize).is_some_and(|layer| layer.is_own_flag(claim.key));
        let is_wanted = is_own_flag && matches!(decl.row.rules.flag, Flag::Named(_));
        if is_wanted || !Judge::new(decl, Some(&claim.node).filter(|_| claim.is_whole())).holds_secret() {
            return;
        }
        // Only its value has told that this setting holds a secret, so it has a flag.
        let is_allowed = is_own_flag && !decl.is_secret();
        let message = match is_allowed {
            true => "this holds a secret, and other users can read a command line",
            false => "a secret cannot be given here, since other users can read a command line",
        };
        let variable = known(self.schema.variable_of(&self.slots.trail(self.schema, slot, false)));
        let fault = Fault::plain(ProblemKind::ExposedSecret, message);
        let fault = fault.help(msg!("set {} in the environment or in .env", variable));
        let tally = if is_allowed { &mut self.findings.warnings } else { &mut self.findings.errors };
        tally.push(Draft::about(slot, fault).at(claim.key, Pointing::Name));
    }

    fn deprecation(&mut self, slot: usize, claim: &Claim<'_>) {
        if let Some(advice) = self.slots.all[slot].decl.scope.deprecated.filter(|_| !claim.is_default()) {
            let message = if advice.is_empty() { msg!("deprecated") } else { msg!("deprecated: {}", known(advice)) };
            let fault = Fault::new(ProblemKind::Deprecated, message);
            self.findings.warnings.push(Draft::about(slot, fault).at(claim.key, Pointing::Name));
        }
    }

    fn refuse_user(&mut self, slot: usize, claim: &Claim<'_>) {
        let fault = match self.slots.all[slot].decl.is_per_user() {
            true => Fault::plain(ProblemKind::Constraint, "a user's secret must be set on its own"),
            false => Fault::plain(ProblemKind::Constraint, "cannot be changed by a user"),
        };
        self.refuse(slot, claim, fault);
    }

    /// Reports a claim that a section cannot take.
    fn refuse(&mut self, slot: usize, claim: &Claim<'_>, fault: Fault) {
        if !claim.dropped {
            let fault = if let Data::Broken(fault) = &claim.node.data { Fault::clone(fault) } else { fault };
            self.slots.all[slot].broken = true;
            self.findings.errors.push(Draft::about(slot, fault).at(claim.key, Pointing::Name));
        }
    }

    fn undecodable(&mut self, slot: usize, error: DecodeError) {
        self.slots.all[slot].broken = true;
        self.findings.errors.push(Draft::undecodable(slot, error));
    }

    /// Passes what is said of a section's child up to the section.
    fn absorb(&mut self, slot: usize, child: usize) {
        let Slot { presence, touched, on_default, ghost, .. } = self.slots.all[child];
        if !ghost && (touched || !on_default) {
            self.mark(slot, presence, touched);
        }
    }

    fn mark(&mut self, slot: usize, presence: Presence, touched: bool) {
        let slot = &mut self.slots.all[slot];
        slot.presence = slot.presence.max(presence);
        slot.touched |= touched;
        slot.cleared &= presence != Presence::Value;
    }
}

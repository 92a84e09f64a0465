//! Applies the rule of [`secrecy`](crate::declare::secrecy) to one load: what its values may show.

use std::cell::OnceCell;
use std::sync::Arc;

use settings_read::credentials::{self, looks};
use settings_read::decode::canonical;
use settings_read::node::Span;
use settings_read::shape::Shape;
use settings_read::value::Value;

use super::lines::Vouched;
use super::printable::printable;
use super::search::{Pieces, Strong};
use super::vocabulary::{Vocabulary, Word};
use crate::declare::secrecy::{Judge, Piece, Rating, Spot};
use crate::declare::tree::Form;
use crate::declare::{Schema, path};
use crate::resolve::assemble::Outcome;
use crate::resolve::claim::Claim;
use crate::resolve::offer::Notes;
use crate::resolve::slots::Slots;
use crate::source::{Layer, Origin, OriginKind};

/// What a message may show of a value.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exposure {
    Public,
    /// All but some of its texts, or a password in a URL.
    Partial,
    /// Only its keys.
    Keys,
    Hidden,
}

/// One claim on a setting or an enum.
pub(super) struct Judged {
    pub(super) judge: Judge,
    /// Where in the value the claim's own node stands.
    pub(super) spot: Spot,
    /// It holds the text or the name of another setting's secret.
    pub(super) is_tainted: bool,
    pub(super) exposure: Exposure,
}

#[derive(Default)]
pub(super) struct Setting {
    /// One for each of the slot's claims.
    pub(super) claims: Vec<Judged>,
    in_force: Option<Judge>,
    /// Its texts that no message may quote.
    hidden: Vec<String>,
    pieces: OnceCell<Pieces>,
}

pub(crate) struct Redactor<'r> {
    pub(super) schema: &'static Schema,
    pub(super) layers: &'r [Arc<Layer>],
    pub(super) slots: &'r Slots<'r>,
    pub(super) vocabulary: Vocabulary,
    /// One for each slot.
    pub(super) settings: Vec<Setting>,
    /// Every secret that the load met, shadowed ones too.
    known: Vec<String>,
    /// Those that are declared: a value that holds one is a secret itself.
    secrets: Strong,
    /// Those, and the ones that are only guessed.
    masked: Strong,
    /// The pieces of the strong ones, and of all.
    pieces: [OnceCell<Pieces>; 2],
    /// For each layer, the parts of its text that a parse speaks for.
    pub(super) vouched: OnceCell<Vec<Vec<Vouched>>>,
}

impl<'r> Redactor<'r> {
    /// `outcomes` is empty unless the load is traced.
    pub(crate) fn new(
        schema: &'static Schema,
        layers: &'r [Arc<Layer>],
        slots: &'r Slots<'r>,
        notes: &Notes,
        outcomes: &[Option<Outcome>],
    ) -> Self {
        let (mut secrets, mut guessed) = (notes.secret_parts.clone(), Vec::new());
        for field in schema.fields().iter().filter(|field| field.is_secret()) {
            let judge = Judge::of_default(field.decl);
            judge.edit(judge.top(), &mut field.plain_default().unwrap_or(Value::Null), &mut |value, rating| {
                secrets.extend((rating == Rating::Secret).then(|| value.to_string()))
            });
        }
        let mut settings = Vec::with_capacity(slots.all.len());
        for slot in 0..slots.all.len() {
            let mut setting = Setting::new(schema, slots, slot, outcomes.get(slot).and_then(Option::as_ref));
            for (judged, claim) in setting.claims.iter().zip(slots.claims(slot)) {
                judged.judge.walk(judged.spot, &claim.node, &mut |_, piece| {
                    let Piece::Text(text, rating) = piece else { return };
                    let passwords = credentials::passwords(text).into_iter().map(|at| text[at].to_owned());
                    let first = setting.hidden.len();
                    setting.hidden.extend(passwords);
                    guessed.extend_from_slice(&setting.hidden[first..]);
                    setting.hidden.extend((rating >= Rating::Withheld).then(|| text.to_owned()));
                    guessed.extend((rating == Rating::Masked).then(|| text.to_owned()));
                    secrets.extend((rating == Rating::Secret).then(|| text.to_owned()));
                });
            }
            settings.push(setting);
        }
        let mut redactor = Self {
            schema,
            layers,
            slots,
            vocabulary: Vocabulary::new(schema),
            settings,
            secrets: Strong::new(secrets.iter()),
            masked: Strong::new(secrets.iter().chain(&guessed)),
            known: [secrets, guessed].concat(),
            pieces: Default::default(),
            vouched: OnceCell::new(),
        };
        for slot in 0..slots.all.len() {
            for index in 0..redactor.settings[slot].claims.len() {
                let found = redactor.examine(&redactor.settings[slot].claims[index], &slots.claims(slot)[index]);
                let judged = &mut redactor.settings[slot].claims[index];
                (judged.is_tainted, judged.exposure) = found;
            }
        }
        redactor
    }

    /// Masking a user's own text would tell them when they had guessed a secret.
    fn is_users(&self, claim: &Claim<'_>) -> bool {
        self.layers.get(claim.key.layer as usize).is_some_and(|layer| layer.kind == OriginKind::User)
    }

    /// Whether a claim is tainted, and what may be shown of it.
    fn examine(&self, judged: &Judged, claim: &Claim<'_>) -> (bool, Exposure) {
        let is_suspect = !self.is_users(claim) && !claim.is_default() && !judged.judge.holds_secret();
        let (mut is_tainted, mut exposure) = (false, Exposure::Public);
        claim.node.each_text(&mut |text, _, is_key| {
            let is_misplaced = || is_key && self.vocabulary.classify(text) == Word::Secret;
            is_tainted |=
                is_suspect && (self.secrets.is_in(text) || self.vocabulary.secrets.assigned_in(text) || is_misplaced());
        });
        judged.judge.walk(judged.spot, &claim.node, &mut |_, piece| {
            let Piece::Text(text, rating) = piece else { return };
            let is_hidden = rating >= Rating::Withheld || (is_suspect && self.holds_secret(text));
            exposure = exposure.max(match is_hidden {
                true if claim.node.text() == Some(text) => Exposure::Keys,
                false if rating == Rating::Public && credentials::passwords(text).is_empty() => Exposure::Public,
                _ => Exposure::Partial,
            });
        });
        match &judged.judge {
            judge if judge.is_marked() => (false, Exposure::Hidden),
            judge if is_tainted || judge.holds_secret() => (is_tainted, Exposure::Keys),
            _ => (false, exposure),
        }
    }

    /// Whether a strong secret is in `text`, other than as the password of a URL.
    pub(super) fn holds_secret(&self, text: &str) -> bool {
        self.masked.is_in(text) && self.masked.is_in(&credentials::mask(text))
    }

    /// Whether the claims on a slot, in one layer, hold a secret or what sounds like one.
    #[cfg(feature = "cli")]
    pub(crate) fn has_secret_in(&self, slot: usize, layer: usize) -> bool {
        let mut claims = self.settings[slot].claims.iter().zip(self.slots.claims(slot));
        claims.any(|(judged, claim)| {
            let mut found = judged.judge.holds_secret() || judged.is_tainted;
            judged.judge.walk(judged.spot, &claim.node, &mut |_, piece| {
                found |= matches!(piece, Piece::Text(text, rating) if rating >= Rating::Masked || !credentials::passwords(text).is_empty())
            });
            found && claim.key.layer as usize == layer
        })
    }

    /// A slot's value, which its claims from `first` up have made: as the program may ask for it, and as it may be
    /// printed.
    pub(crate) fn value_in_force(&self, slot: usize, first: usize, value: &Value) -> (Value, Value) {
        let setting = &self.settings[slot];
        let Some(judge) = setting.in_force.as_ref().filter(|_| *value != Value::Null) else {
            return (value.clone(), value.clone());
        };
        let is_hidden = |judged: &Judged| judged.is_tainted || judged.judge.holds_secret();
        if judge.is_secret(value) || setting.claims.iter().skip(first).any(is_hidden) {
            return (Value::Hidden, Value::Hidden);
        }
        let is_users = self.slots.claims(slot).last().is_some_and(|claim| self.is_users(claim));
        (credentials::mask_value(value.clone()), self.printed(judge, judge.top(), value.clone(), !is_users))
    }

    /// One claim's value, as it may be printed. It is not checked, so it may be of any type.
    pub(crate) fn claimed_value(&self, slot: usize, index: usize) -> Value {
        let (judged, claim) = (&self.settings[slot].claims[index], &self.slots.claims(slot)[index]);
        let shape = if claim.is_whole() { self.slots.all[slot].decl.shape() } else { &Shape::ANY };
        let value = canonical::value(shape, &claim.node).or_else(|_| canonical::value(&Shape::ANY, &claim.node));
        match value {
            Ok(value) if judged.exposure < Exposure::Keys => {
                self.printed(&judged.judge, judged.spot, value, !self.is_users(claim))
            }
            _ => Value::Hidden,
        }
    }

    fn printed(&self, judge: &Judge, spot: Spot, mut value: Value, is_suspect: bool) -> Value {
        judge.edit(spot, &mut value, &mut |value, rating| {
            if rating > Rating::Public || (is_suspect && self.holds_secret(&value.to_string())) {
                *value = Value::Hidden;
            }
        });
        credentials::mask_value(value)
    }

    pub(crate) fn origin(&self, span: Span) -> Origin {
        let Some(layer) = self.layers.get(span.layer as usize) else { return Origin::DEFAULT };
        let mut origin = layer.origin(span);
        origin.rename(&|name| if layer.kind == OriginKind::Environment { self.name(name) } else { printable(name) });
        origin
    }

    /// The secrets that a message about `subject` may quote: its own, and any strong one. A check across fields has
    /// no subject, and may quote any.
    pub(super) fn quotable(&self, subject: Option<usize>) -> impl Iterator<Item = &Pieces> {
        fn pieces<'t>(texts: impl Iterator<Item = &'t String>) -> Pieces {
            let mut pieces = Pieces::default();
            texts.for_each(|text| pieces.add(text));
            pieces
        }
        let others = match subject {
            Some(_) => self.pieces[0].get_or_init(|| pieces(self.known.iter().filter(|text| !looks::is_weak(text)))),
            None => self.pieces[1].get_or_init(|| pieces(self.known.iter())),
        };
        let own = subject.map(|slot| &self.settings[slot]);
        own.map(|setting| setting.pieces.get_or_init(|| pieces(setting.hidden.iter()))).into_iter().chain([others])
    }
}

impl Setting {
    fn new(schema: &Schema, slots: &Slots<'_>, slot: usize, outcome: Option<&Outcome>) -> Self {
        let (decl, claims) = (slots.all[slot].decl, slots.claims(slot));
        if !matches!(schema.form(decl), Form::Leaf(_) | Form::Enum(_)) {
            return Self::default();
        }
        let judge = |claim: &Claim<'_>| match claim.secret {
            true => Judge::marked(decl),
            false => Judge::new(decl, Some(&claim.node).filter(|_| claim.is_whole())),
        };
        let mut judges: Vec<_> = claims.iter().map(judge).collect();
        let in_force = outcome.map(|outcome| match &outcome.node {
            None if claims.is_empty() => Judge::of_default(decl),
            node => Judge::new(decl, node.as_ref()),
        });
        let first_merged = claims.len().saturating_sub(outcome.map_or(0, |outcome| outcome.merged));
        let holder = judges.iter().chain(&in_force).find(|judge| judge.holds_secret() && !judge.is_marked()).cloned();
        for (index, judge) in judges.iter_mut().enumerate() {
            in_force.iter().for_each(|in_force| judge.defer_to(in_force, index >= first_merged));
            holder.iter().for_each(|holder| judge.defer_to(holder, false));
        }
        let judged = |(judge, claim): (Judge, &Claim<'_>)| {
            let rest = claim.rest.as_deref().filter(|_| decl.leaf().is_some()).unwrap_or_default();
            let names = path::within(decl.shape(), rest, claim.spelling).unwrap_or_else(|| vec![rest.into()]);
            Judged { spot: judge.spot(&names), judge, is_tainted: false, exposure: Exposure::Hidden }
        };
        Self { claims: judges.into_iter().zip(claims).map(judged).collect(), in_force, ..Self::default() }
    }
}

//! Drafts to problems, in a stable order.

use super::excerpt::Focus;
use super::problem::{Details, Problem};
use super::redact::{Exposure, Redactor};
use super::render::About;
use super::vocabulary::Word;
use crate::declare::path;
use crate::declare::tree::{Form, Label};
use crate::resolve::findings::{Draft, Pointing, Tally};
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::Span;

impl Redactor<'_> {
    /// Problems come in the order of their sources and lines; those with no place come last.
    pub(crate) fn publish(&self, tally: Tally) -> Vec<Problem> {
        let mut problems: Vec<_> = tally.kept.iter().map(|draft| Some(self.problem(draft))).collect();
        let mut order = Vec::new();
        for (index, (draft, problem)) in tally.kept.iter().zip(problems.iter().flatten()).enumerate() {
            let span = draft.place.map_or(Span::DEFAULT, |(span, _)| span);
            let in_file = self.layers.get(span.layer as usize).is_some_and(|layer| layer.text().is_some());
            // The environment has no order of its own.
            let position = if in_file { span.start as usize } else { draft.slot.unwrap_or(usize::MAX) };
            order.push((span.layer, position, problem.key().filter(|_| !in_file).map(str::to_owned), index));
        }
        order.sort();
        order.into_iter().filter_map(|(.., index)| problems[index].take()).collect()
    }

    /// Like [`publish`](Self::publish), with a flood cut short.
    pub(crate) fn publish_warnings(&self, mut tally: Tally) -> Vec<Problem> {
        const MAX_WARNINGS: usize = 50;
        if tally.total > MAX_WARNINGS {
            tally.kept.truncate(MAX_WARNINGS);
            tally.kept.push(Draft::new(Fault::new(
                ProblemKind::Unknown,
                msg!("and {} more warnings", known(tally.total - MAX_WARNINGS)),
            )));
        }
        self.publish(tally)
    }

    /// The slot whose value a draft is about, if it has one of its own.
    fn subject(&self, draft: &Draft) -> Option<usize> {
        let has_value =
            |&slot: &usize| matches!(self.schema.form(self.slots.all[slot].decl), Form::Leaf(_) | Form::Enum(_));
        draft.slot.filter(|_| draft.name.is_none()).filter(has_value)
    }

    /// What a draft may show.
    fn about(&self, draft: &Draft) -> About {
        let (subject, span) = (self.subject(draft), draft.place.map(|(span, _)| span));
        let Some((slot, span)) = subject.zip(span) else {
            // An entry's name is shown in its key already.
            let entry = draft.slot.map(|slot| &self.slots.all[slot]).filter(|held| held.decl.label == Label::Member);
            let is_name = entry.is_some_and(|entry| {
                draft.name.is_none()
                    && draft.place == Some((entry.key, Pointing::Name))
                    && self.name(&entry.name) == entry.name
            });
            return About { subject, exposure: if is_name { Exposure::Public } else { Exposure::Hidden } };
        };
        let (decl, claims) = (self.slots.all[slot].decl, self.slots.claims(slot));
        let in_layer = || (0..claims.len()).rev().filter(|&index| claims[index].key.layer == span.layer);
        let holds = |&index: &usize| (claims[index].key.start..=claims[index].node.span.end).contains(&span.start);
        let own = in_layer().find(holds).or_else(|| in_layer().next().filter(|_| decl.leaf().is_some()));
        let exposure = match own {
            None if decl.is_secret() || span != Span::DEFAULT => Exposure::Hidden,
            None if decl.sounds_secret() || decl.is_opaque() => Exposure::Keys,
            None => Exposure::Partial,
            Some(own) => {
                // A validator sees a merged value whole, so every part of it counts.
                let merged = if path::has_parts(decl.shape()) { self.slots.live_claims(slot).len() } else { 0 };
                let judged = &self.settings[slot].claims;
                judged.iter().rev().take(merged).map(|part| part.exposure).fold(judged[own].exposure, Ord::max)
            }
        };
        About { subject, exposure }
    }

    /// The dotted key of a slot, in which members' names are input like any other.
    pub(crate) fn key_of(&self, slot: usize, to_tag: bool) -> String {
        let parts =
            self.slots.trail(self.schema, slot, to_tag).into_iter().filter_map(|(decl, name)| match decl.label {
                Label::Flat => None,
                Label::Key(key) => Some(key.to_owned()),
                Label::Member => Some(self.name(&path::quoted(name))),
            });
        parts.collect::<Vec<_>>().join(".")
    }

    fn key(&self, draft: &Draft, about: About) -> Option<String> {
        let section = draft.slot.map(|slot| self.key_of(slot, draft.to_tag)).filter(|key| !key.is_empty());
        let parts: Vec<_> = section.into_iter().chain(draft.name.iter().map(|name| self.arg(name, about))).collect();
        (!parts.is_empty()).then(|| parts.join("."))
    }

    fn focus(&self, draft: &Draft, key: Option<&str>, span: Span, pointing: Pointing) -> Focus {
        if pointing == Pointing::Damage {
            return Focus::Damage;
        }
        if self.subject(draft).is_some() || pointing == Pointing::Value {
            return Focus::Setting;
        }
        let text = self.layers.get(span.layer as usize).and_then(|layer| layer.text()?.get(span.range()));
        let written = text.unwrap_or_default().trim_matches(['"', '\'']);
        let is_told = |key: &str| key.ends_with(written) || self.vocabulary.classify(written) != Word::Unknown;
        Focus::Name(!matches!(draft.name, Some(Arg::Found(_))) && key.is_some_and(is_told))
    }

    fn problem(&self, draft: &Draft) -> Problem {
        let about = self.about(draft);
        let mut message = self.render(&draft.fault.message, about);
        let origin = draft.place.map(|(span, _)| self.origin(span));
        if let Some(first) = draft.first.map(|span| self.origin(span)).filter(|first| Some(first) != origin.as_ref()) {
            message = format!("{message}, first at {first}");
        }
        let key = self.key(draft, about);
        let excerpt = draft
            .place
            .and_then(|(span, pointing)| self.excerpt(span, self.focus(draft, key.as_deref(), span, pointing)));
        Problem(Box::new(Details {
            kind: draft.fault.kind,
            key,
            path: draft.path.iter().rev().map(|step| self.render(step, about)).collect(),
            message,
            origin,
            excerpt,
            help: draft.fault.help.iter().map(|help| self.render(help, about)).collect(),
        }))
    }
}

//! Drafts to problems, in a stable order.

use super::excerpt::Parsed;
use super::problem::{Details, Problem};
use super::redact::{Exposure, Redactor};
use crate::declare::path;
use crate::declare::tree::{Form, Label};
use crate::resolve::claim::Claim;
use crate::resolve::findings::{Draft, Pointing, Tally};
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::Span;

/// A slot, and what may be shown of its value.
type Judged = Option<(usize, Exposure)>;

impl Redactor<'_> {
    /// Problems come in the order of their sources and lines; those with no place come last.
    pub(crate) fn publish(&self, tally: Tally) -> Vec<Problem> {
        let mut judged = None;
        let mut problems: Vec<_> = tally.kept.iter().map(|draft| Some(self.problem(draft, &mut judged))).collect();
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

    fn claim_at(&self, slot: usize, span: Span) -> Option<&Claim<'_>> {
        let in_layer = || self.slots.claims(slot).iter().rev().filter(|claim| claim.key.layer == span.layer);
        let holds = |claim: &&Claim<'_>| (claim.key.start..=claim.node.span.end).contains(&span.start);
        in_layer().find(holds).or_else(|| in_layer().next().filter(|_| self.slots.all[slot].decl.leaf().is_some()))
    }

    /// What a draft may show. Judging a long list takes a pass over it, so the last answer is kept.
    fn exposure_of(&self, draft: &Draft, judged: &mut Judged) -> Exposure {
        let (Some(slot), Some((span, _))) = (self.subject(draft), draft.place) else { return Exposure::Hidden };
        let decl = self.slots.all[slot].decl;
        let Some(claim) = self.claim_at(slot, span) else {
            return if decl.is_secret() || span != Span::DEFAULT { Exposure::Hidden } else { Exposure::Partial };
        };
        // A validator sees a merged value whole, so every part of it counts.
        let whole = match *judged {
            Some((same, exposure)) if same == slot => exposure,
            _ => {
                let merges = path::has_parts(decl.shape());
                let parts = self.slots.live_claims(slot).iter().rev().take(if merges { usize::MAX } else { 1 });
                judged.insert((slot, parts.map(|part| self.exposure(decl, part)).max().unwrap_or(Exposure::Public))).1
            }
        };
        if claim.dropped || !path::has_parts(decl.shape()) { whole.max(self.exposure(decl, claim)) } else { whole }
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

    fn key(&self, draft: &Draft, exposure: Exposure) -> Option<String> {
        let section = draft.slot.map(|slot| self.key_of(slot, draft.to_tag)).filter(|key| !key.is_empty());
        let parts: Vec<_> = section.into_iter().chain(draft.name.iter().map(|name| self.arg(name, exposure))).collect();
        (!parts.is_empty()).then(|| parts.join("."))
    }

    fn problem(&self, draft: &Draft, judged: &mut Judged) -> Problem {
        let exposure = self.exposure_of(draft, judged);
        let mut message = self.render(&draft.fault.message, exposure);
        let origin = draft.place.map(|(span, _)| self.origin(span));
        if let Some(first) = draft.first.map(|span| self.origin(span)).filter(|first| Some(first) != origin.as_ref()) {
            message = format!("{message}, first at {first}");
        }
        let key = self.key(draft, exposure);
        let excerpt = draft.place.and_then(|(span, pointing)| {
            let text = self.layers.get(span.layer as usize)?.text()?;
            let claim = self.subject(draft).and_then(|slot| self.claim_at(slot, span));
            let parsed = match (pointing, claim) {
                (Pointing::Damage, _) => None,
                (_, Some(claim)) => {
                    // An alias's items lie at its anchor, and the keys of embedded JSON in the value.
                    let within = claim.node.span.range().contains(&(span.start as usize)) || pointing == Pointing::Name;
                    let value = if within { claim.node.span } else { span };
                    // A value that could not be read was never searched for secrets.
                    let whole = !matches!(claim.node.data, settings_read::node::Data::Broken(_));
                    let written = text.get(value.range()).unwrap_or_default();
                    let public = exposure != Exposure::Hidden
                        && (whole || !(self.holds_secret(written) || self.vocabulary.assigns_secret(written)));
                    Some(Parsed {
                        name: (claim.key != claim.node.span).then(|| claim.key.range()),
                        value: Some((value.range(), public)),
                    })
                }
                (_, None) => {
                    let written = text.get(span.range()).unwrap_or_default().trim_matches(['"', '\'']);
                    let shown = !matches!(draft.name, Some(Arg::Found(_)))
                        && key.as_ref().is_some_and(|key| {
                            key.ends_with(written)
                                || self.vocabulary.classify(written) != super::vocabulary::Word::Unknown
                        });
                    Some(Parsed { name: None, value: Some((span.range(), shown)) })
                }
            };
            self.excerpt(text, span.range(), parsed)
        });
        Problem(Box::new(Details {
            kind: draft.fault.kind,
            key,
            path: draft.path.iter().rev().map(|step| self.render(step, exposure)).collect(),
            message,
            origin,
            excerpt,
            help: draft.fault.help.iter().map(|help| self.render(help, exposure)).collect(),
        }))
    }
}

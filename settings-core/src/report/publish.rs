//! Drafts to problems, in a stable order.

use super::excerpt::Parsed;
use super::problem::{Details, Problem};
use super::redact::{Exposure, Redactor};
use crate::resolve::findings::{Draft, Pointing, Tally};
use crate::resolve::merge::Claim;
use settings_read::message::{Arg, Fault, ProblemKind, known, msg};
use settings_read::node::Span;

/// The claim that a span lies in, by its key's span, and what may be shown of it.
type Judged = Option<(usize, Span, Exposure)>;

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
            let position = if in_file { span.start as usize } else { draft.leaf.unwrap_or(usize::MAX) };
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

    fn claim_at(&self, leaf: usize, span: Span) -> Option<&Claim<'_>> {
        let in_layer = || self.claims.of(leaf).filter(|claim| claim.key.layer == span.layer);
        in_layer()
            .find(|claim| (claim.key.start..=claim.node.span.end).contains(&span.start))
            .or_else(|| in_layer().next())
    }

    /// What a draft may show. Judging a long list takes a pass over it, so the last answer is kept.
    fn exposure_of(&self, draft: &Draft, judged: &mut Judged) -> Exposure {
        let (Some(leaf), Some((span, _))) = (draft.leaf, draft.place) else { return Exposure::Hidden };
        let field = &self.schema.fields[leaf];
        let Some(claim) = self.claim_at(leaf, span) else {
            return if field.secret || span != Span::DEFAULT { Exposure::Hidden } else { Exposure::Partial };
        };
        match *judged {
            Some((same_leaf, same_key, exposure)) if (same_leaf, same_key) == (leaf, claim.key) => exposure,
            _ => {
                // A validator sees a merged map whole, so every part of it counts.
                let mut exposure = self.exposure(field, claim);
                for part in self.claims.in_force(field) {
                    exposure = exposure.max(self.exposure(field, part));
                }
                judged.insert((leaf, claim.key, exposure)).2
            }
        }
    }

    fn problem(&self, draft: &Draft, judged: &mut Judged) -> Problem {
        let exposure = self.exposure_of(draft, judged);
        let mut message = self.render(&draft.fault.message, exposure);
        let origin = draft.place.map(|(span, _)| self.origin(span));
        if let Some(first) = draft.first.map(|span| self.origin(span)).filter(|first| Some(first) != origin.as_ref()) {
            message = format!("{message}, first at {first}");
        }
        let key = draft.key.as_ref().map(|key| self.arg(key, exposure));
        let excerpt = draft.place.and_then(|(span, pointing)| {
            let text = self.layers.get(span.layer as usize)?.text()?;
            let claim = draft.leaf.and_then(|leaf| self.claim_at(leaf, span));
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
                    let shown = draft.key.as_ref().is_some_and(|key| !matches!(key, Arg::Found(_)))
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

//! Which parts of a source's text may be quoted, as far as parsing it has shown.

use std::ops::Range;

use settings_read::node::Span;

use super::redact::{Exposure, Redactor};
use super::render::shows_key;
use crate::declare::secrecy::{Piece, Rating};
use crate::declare::tree::Label;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Quoting {
    Shown,
    IfAtFault,
    Hidden,
}

/// A key or a scalar.
#[derive(Clone)]
pub(super) struct Vouched {
    pub(super) range: Range<usize>,
    pub(super) quoting: Quoting,
}

impl Redactor<'_> {
    /// The keys and scalars that reach into `window`, in order.
    pub(super) fn vouched_in(&self, layer: u32, window: &Range<usize>) -> &[Vouched] {
        let all = &self.vouched.get_or_init(|| self.vouch())[layer as usize];
        let all = &all[all.partition_point(|part| part.range.end <= window.start)..];
        &all[..all.partition_point(|part| part.range.start < window.end)]
    }

    fn written(&self, span: Span) -> Option<&str> {
        self.layers.get(span.layer as usize)?.text()?.get(span.range())
    }

    fn vouch(&self) -> Vec<Vec<Vouched>> {
        let mut layers = vec![Vec::new(); self.layers.len()];
        let mut add = |span: Span, quoting| {
            if self.written(span).is_some_and(|written| !written.is_empty()) {
                layers[span.layer as usize].push(Vouched { range: span.range(), quoting });
            }
        };
        for (slot, held) in self.slots.all.iter().enumerate() {
            let is_named = || self.written(held.key).is_some_and(|key| key.trim_matches(['"', '\'']) == held.name);
            if held.decl.label == Label::Member && is_named() && self.name(&held.name) == held.name {
                add(held.key, Quoting::Shown);
            }
            self.vouch_for(slot, &mut add);
        }
        for (layer, parts) in self.layers.iter().zip(&mut layers) {
            // Of parts that share their text, the most cautious decides.
            parts.sort_unstable_by_key(|part| part.range.start);
            parts.dedup_by(|next, kept| {
                let overlaps = next.range.start < kept.range.end;
                if overlaps {
                    let is_shown = kept.quoting.max(next.quoting) == Quoting::Shown;
                    kept.quoting = if is_shown { Quoting::Shown } else { Quoting::Hidden };
                    kept.range.end = kept.range.end.max(next.range.end);
                }
                overlaps
            });
            // What is written may be more than what was read.
            for part in parts.iter_mut().filter(|part| part.quoting != Quoting::Hidden) {
                let written = layer.text().and_then(|text| text.get(part.range.clone())).unwrap_or_default();
                if self.holds_secret(written) || self.vocabulary.secrets.assigned_in(written) {
                    part.quoting = Quoting::Hidden;
                }
            }
        }
        layers
    }

    fn vouch_for(&self, slot: usize, add: &mut dyn FnMut(Span, Quoting)) {
        for (judged, claim) in self.settings[slot].claims.iter().zip(self.slots.claims(slot)) {
            if claim.key != claim.node.span {
                add(claim.key, Quoting::Shown);
            }
            let rated = |rating| match rating {
                _ if judged.exposure >= Exposure::Keys => Quoting::Hidden,
                Rating::Public | Rating::Unproven => Quoting::Shown,
                Rating::Doubtful => Quoting::IfAtFault,
                _ => Quoting::Hidden,
            };
            // One field of a section that is written as JSON in a variable cannot speak for the rest of it.
            let is_shared = claim.key == claim.node.span
                && self
                    .written(claim.key)
                    .is_some_and(|text| text.trim_start_matches(['"', '\'']).starts_with(['{', '[']));
            judged.judge.walk(judged.spot, &claim.node, &mut |span, piece| {
                let quoting = match piece {
                    Piece::Key(key) if shows_key(key, judged.exposure) && self.name(key) == key => Quoting::Shown,
                    Piece::Key(_) => Quoting::Hidden,
                    Piece::Text(_, rating) => rated(rating),
                    Piece::Other(spot) => rated(judged.judge.rate(spot, self.written(span).unwrap_or_default())),
                };
                match quoting {
                    Quoting::Shown if is_shared => {}
                    _ => add(span, if is_shared { Quoting::Hidden } else { quoting }),
                }
            });
        }
    }
}

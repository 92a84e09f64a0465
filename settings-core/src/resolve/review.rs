//! What a source knows of a value, but can judge only once the value has reached its setting.

use std::collections::HashMap;
use std::sync::Arc;

use settings_read::message::{Fault, ProblemKind, known, msg};
use settings_read::node::{Data, Node, Span};
use settings_read::shape::Shape;

use super::claim::Claim;
use super::findings::{Draft, Findings, Pointing};
use super::offer::Notes;
use super::slots::Slots;
use crate::declare::table::Merge;
use crate::declare::tree::Decl;
use crate::declare::{Schema, path};
use crate::source::{Layer, OriginKind};

#[derive(Clone, Default)]
pub(super) struct Mark {
    /// A reference took a secret into it.
    pub(super) secret: bool,
    /// Some of it comes from a variable, and is not in its file.
    pub(super) is_outside: bool,
    /// What its references inserted.
    pub(super) inserted: Vec<String>,
    /// To be given unless a higher source shadows it.
    pub(super) warnings: Vec<Fault>,
}

/// By the layer and the start of a single value. The parts of a text that is split share its span.
#[derive(Clone, Default)]
pub(crate) struct Marks(HashMap<(u32, u32), Mark>);

impl Marks {
    pub(super) fn on(&mut self, span: Span) -> &mut Mark {
        self.0.entry((span.layer, span.start)).or_default()
    }

    fn each_within(&mut self, node: &Node<'_>, visit: &mut dyn FnMut(Span, &mut Mark)) {
        each_value(node, &mut |Node { span, .. }| {
            if let Some(mark) = self.0.get_mut(&(span.layer, span.start)) {
                visit(*span, mark);
            }
        });
    }
}

/// Calls `visit` with all that is neither a list nor a map.
pub(super) fn each_value(node: &Node<'_>, visit: &mut dyn FnMut(&Node<'_>)) {
    match &node.data {
        Data::List(items) => items.iter().for_each(|item| each_value(item, visit)),
        Data::Map(entries) => entries.iter().for_each(|entry| each_value(&entry.value, visit)),
        _ => visit(node),
    }
}

/// Makes a claim secret if a secret went into it, and gives the warnings that depend on its setting.
pub(crate) fn review(
    schema: &'static Schema,
    layers: &[Arc<Layer>],
    slots: &mut Slots<'_>,
    notes: &mut Notes,
    findings: &mut Findings,
) {
    let is_in_file =
        |claim: &Claim<'_>| layers.get(claim.key.layer as usize).is_some_and(|layer| layer.kind == OriginKind::File);
    for slot in 0..slots.all.len() {
        let decl = slots.all[slot].decl;
        let is_secret = decl.leaf().is_some() && decl.is_secret();
        if !is_secret && notes.marks.0.is_empty() {
            continue;
        }
        let mut is_shadowed = false;
        for at in slots.all[slot].claims.clone().rev() {
            let claim = &mut slots.claims[at];
            let mut is_outside = false;
            is_shadowed |= claim.dropped;
            notes.marks.each_within(&claim.node, &mut |span, mark| {
                claim.secret |= mark.secret;
                is_outside |= mark.is_outside;
                if is_secret {
                    notes.secret_parts.append(&mut mark.inserted);
                }
                for fault in if is_shadowed { Vec::new() } else { std::mem::take(&mut mark.warnings) } {
                    findings.warnings.push(Draft::about(slot, fault).at(span, Pointing::Value));
                }
            });
            is_shadowed |= shadows(decl, claim);
            if is_secret && is_in_file(claim) && !is_outside && !schema.table.program.allow_file_secrets {
                kept_in_file(schema, slots, slot, &slots.claims[at], findings);
            }
        }
    }
}

/// Whether nothing below this claim can count.
fn shadows(decl: &'static Decl, claim: &Claim<'_>) -> bool {
    let merges = |shape: &Shape| match decl.row.rules.merge {
        Some(merge) => merge == Merge::Append,
        None => path::has_parts(shape) && !matches!(shape.present(), Shape::List(..)),
    };
    claim.clears() || (claim.is_whole() && decl.leaf().is_some_and(|leaf| !merges(leaf.shape())))
}

fn kept_in_file(schema: &Schema, slots: &Slots<'_>, slot: usize, claim: &Claim<'_>, findings: &mut Findings) {
    let mut holds_text = false;
    claim.node.each_text(&mut |text, _, _| holds_text |= !text.is_empty());
    if holds_text {
        findings.warnings.push_with(|| {
            let variable = known(schema.variable_of(&slots.trail(schema, slot, false)));
            let advice = "such files tend to be committed: move it to {}, in the environment or in .env";
            let fault = Fault::plain(ProblemKind::ExposedSecret, "a secret is kept in a settings file");
            Draft::about(slot, fault.help(msg!(advice, variable))).at(claim.key, Pointing::Name)
        });
    }
}

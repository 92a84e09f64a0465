//! Read, resolve, report. Nothing here depends on the struct's type.

use std::collections::HashMap;
use std::sync::Arc;

use settings_read::decode::Erased;
use settings_read::message::{Fault, ProblemKind, known, msg};

use super::trace::{Inputs, Trace};
use crate::declare::Schema;
use crate::report::{Error, Problem, Redactor};
use crate::resolve::assemble::Assembler;
use crate::resolve::bind::Binder;
use crate::resolve::claim::Claim;
use crate::resolve::findings::{Draft, Findings};
use crate::resolve::offer::{Notes, Offerer};
use crate::resolve::review::review;
use crate::resolve::slots::Slots;
use crate::source::{Layer, Plan};

pub(super) struct Outcome {
    pub(super) settings: Erased,
    pub(super) warnings: Vec<Problem>,
    pub(super) trace: Option<Trace>,
}

pub(super) fn load(schema: &'static Schema, plan: &Plan, traced: bool) -> Result<Outcome, Error> {
    if !schema.flaws.is_empty() {
        check_declaration(schema)?;
    }
    resolve(schema, plan, &plan.layers(schema), None, traced)
}

/// Builds the settings from `layers`. Those that `earlier` has read already are not parsed again.
pub(super) fn resolve(
    schema: &'static Schema,
    plan: &Plan,
    layers: &[Arc<Layer>],
    earlier: Option<&Inputs>,
    traced: bool,
) -> Result<Outcome, Error> {
    let (mut claims, mut notes) =
        earlier.map(|inputs| (inputs.claims.clone(), inputs.notes.clone())).unwrap_or_default();
    let (first, mut findings) = (earlier.map_or(0, |inputs| inputs.layers.len()), Findings::default());
    Offerer { schema, plan, layers, claims: &mut claims, notes: &mut notes, findings: &mut findings }.offer(first);
    if !traced {
        let sources_whole = are_sources_whole(&findings);
        let mut slots = Binder::new(schema, layers, &mut findings).bind(claims);
        review(schema, layers, &mut slots, &mut notes, &mut findings);
        let settings = assembler(schema, plan, layers, &slots, &notes, &mut findings, sources_whole).value(0);
        let is_quiet = findings.errors.total == 0 && (findings.warnings.total == 0 || earlier.is_some());
        let (settings, warnings) = match settings {
            Some(settings) if is_quiet => (settings, Vec::new()),
            _ => publish(&Redactor::new(schema, layers, &slots, &notes, &[]), settings, findings, first)?,
        };
        return Ok(Outcome { settings, warnings, trace: None });
    }
    let claims = claims.iter().map(Claim::to_static).collect();
    let inputs = Inputs { plan: plan.clone(), layers: layers.to_vec(), claims, notes };
    let (outcome, trace) = trace(schema, inputs, findings, first, &mut |_, _| {});
    outcome.map(|(settings, warnings)| Outcome { settings, warnings, trace: Some(trace) })
}

/// The rest of a traced load, once its sources are offered. The trace is kept even if the load
/// fails, and `inspect` sees the problems before they become text.
pub(super) fn trace(
    schema: &'static Schema,
    mut inputs: Inputs,
    mut findings: Findings,
    first: usize,
    inspect: &mut dyn FnMut(&Slots<'_>, &Findings),
) -> (Result<(Erased, Vec<Problem>), Error>, Trace) {
    let Inputs { plan, layers, claims, notes } = &mut inputs;
    let sources_whole = are_sources_whole(&findings);
    let mut slots = Binder::new(schema, layers, &mut findings).bind(claims.clone());
    review(schema, layers, &mut slots, notes, &mut findings);
    let mut assembler = assembler(schema, plan, layers, &slots, notes, &mut findings, sources_whole);
    assembler.outcomes = vec![None; slots.all.len()];
    let (settings, outcomes) = (assembler.value(0), assembler.outcomes);
    inspect(&slots, &findings);
    let redactor = Redactor::new(schema, layers, &slots, notes, &outcomes);
    let outcome = publish(&redactor, settings, findings, first);
    let lines = Trace::lines(schema, &slots, outcomes, &redactor);
    (outcome, Trace::new(schema, inputs, slots, lines))
}

/// Judged once the sources are offered, and before they are bound.
fn are_sources_whole(findings: &Findings) -> bool {
    findings.errors.kept.iter().all(|draft| matches!(draft.fault.kind, ProblemKind::Unknown | ProblemKind::Duplicate))
}

pub(super) fn assembler<'r>(
    schema: &'static Schema,
    plan: &'r Plan,
    layers: &'r [Arc<Layer>],
    slots: &'r Slots<'r>,
    notes: &'r Notes,
    findings: &'r mut Findings,
    sources_whole: bool,
) -> Assembler<'r> {
    let (outcomes, doubted) = (Vec::new(), HashMap::new());
    Assembler { schema, plan, layers, slots, notes, findings, outcomes, sources_whole, in_default: false, doubted }
}

/// The settings with the warnings about the layers from `first` up, or the report.
fn publish(
    redactor: &Redactor<'_>,
    settings: Option<Erased>,
    Findings { errors, mut warnings }: Findings,
    first: usize,
) -> Result<(Erased, Vec<Problem>), Error> {
    if first > 0 {
        warnings.kept.retain(|draft| draft.place.is_some_and(|(span, _)| span.layer as usize >= first));
        warnings.total = warnings.kept.len();
    }
    let (total, warnings) = (errors.total, redactor.publish_warnings(warnings));
    match settings.filter(|_| total == 0) {
        Some(settings) => Ok((settings, warnings)),
        None => Err(Error::new(redactor.publish(errors), total, warnings)),
    }
}

/// Finds what is wrong with the declaration itself, reading no source.
pub(crate) fn check_declaration(schema: &'static Schema) -> Result<(), Error> {
    let (plan, notes, mut findings) = (Plan::new(), Notes::default(), Findings::default());
    let (slots, defaulted) = Binder::new(schema, &[], &mut findings).bind_defaults();
    let mut assembler = assembler(schema, &plan, &[], &slots, &notes, &mut findings, false);
    defaulted.into_iter().for_each(|slot| drop(assembler.value(slot)));
    for (id, message) in schema.flaws.iter().chain(&schema.flag_clashes()) {
        let fault = Fault::new(ProblemKind::Declaration, message.clone());
        let fault = fault.help(msg!("fix the declaration of `{}`", known(schema.name())));
        findings.errors.push(Draft::named(known(schema.key_of(&schema.decls[*id])), fault));
    }
    match findings.errors.total {
        0 => Ok(()),
        _ => publish(&Redactor::new(schema, &[], &slots, &notes, &[]), None, findings, 0).map(drop),
    }
}

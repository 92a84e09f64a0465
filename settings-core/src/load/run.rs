//! Read, bind, assemble, report. Nothing here depends on the struct's type.

use std::sync::Arc;

use super::trace::{Inputs, Trace};
use crate::declare::Schema;
use crate::report::{Error, Problem, Redactor};
use crate::resolve::assemble::Assembler;
use crate::resolve::findings::{Draft, Findings};
use crate::resolve::merge::Claims;
use crate::resolve::offer::Binder;
use crate::source::{Layer, Plan};
use settings_read::decode::Erased;
use settings_read::message::{Fault, ProblemKind, msg};

pub(super) struct Outcome {
    pub(super) settings: Erased,
    pub(super) warnings: Vec<Problem>,
    pub(super) trace: Option<Trace>,
}

pub(super) fn load(schema: &'static Schema, plan: &Plan, traced: bool) -> Result<Outcome, Error> {
    if !schema.flaws.is_empty() {
        check_declaration(schema)?;
    }
    let layers = plan.layers(schema);
    resolve(schema, plan, &layers, 0, Claims::new(schema.fields.len()), traced)
}

/// Adds the layers from `first` up to `claims`, and builds the settings.
pub(super) fn resolve<'a>(
    schema: &'static Schema,
    plan: &Plan,
    layers: &'a [Arc<Layer>],
    first: usize,
    mut claims: Claims<'a>,
    traced: bool,
) -> Result<Outcome, Error> {
    let mut findings = Findings::default();
    Binder { schema, plan, layers, claims: &mut claims, findings: &mut findings }.bind(first);
    let sources_whole = findings
        .errors
        .kept
        .iter()
        .all(|draft| matches!(draft.fault.kind, ProblemKind::Unknown | ProblemKind::Duplicate));
    let values = vec![None; if traced { schema.fields.len() } else { 0 }];
    let mut assembler =
        Assembler { schema, plan, layers, claims: &claims, findings: &mut findings, values, sources_whole };
    let (settings, values) = (assembler.section(0), assembler.values);
    let Some(settings) = settings.filter(|_| findings.errors.total == 0) else {
        return Err(failure(&Redactor::new(schema, layers, &claims), findings));
    };
    if !traced && findings.warnings.total == 0 {
        return Ok(Outcome { settings, warnings: Vec::new(), trace: None });
    }
    let redactor = Redactor::new(schema, layers, &claims);
    let inputs = || Inputs { plan: plan.clone(), layers: layers.to_vec(), claims: claims.to_static() };
    let trace = traced.then(|| Trace::new(schema, inputs(), values, &redactor));
    Ok(Outcome { settings, warnings: redactor.publish_warnings(findings.warnings), trace })
}

fn failure(redactor: &Redactor<'_>, findings: Findings) -> Error {
    let total = findings.errors.total;
    Error::new(redactor.publish(findings.errors), total, redactor.publish_warnings(findings.warnings))
}

/// Finds what is wrong with the declaration itself, reading no source.
pub(crate) fn check_declaration(schema: &'static Schema) -> Result<(), Error> {
    let (plan, claims, mut findings) = (Plan::new(), Claims::new(schema.fields.len()), Findings::default());
    for (key, message) in &schema.flaws {
        let fault = Fault::new(ProblemKind::Declaration, message.clone());
        findings.errors.push(Draft::keyed(
            key,
            fault.help(msg!("fix the declaration of `{}`", settings_read::message::known(schema.name()))),
        ));
    }
    let mut assembler = Assembler {
        schema,
        plan: &plan,
        layers: &[],
        claims: &claims,
        findings: &mut findings,
        values: Vec::new(),
        sources_whole: false,
    };
    for field in schema.fields.iter().filter(|field| field.row.default.is_some()) {
        assembler.leaf(field);
    }
    match findings.errors.total {
        0 => Ok(()),
        _ => Err(failure(&Redactor::new(schema, &[], &claims), findings)),
    }
}

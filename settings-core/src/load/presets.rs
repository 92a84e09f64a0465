//! What a loader's `defaults` documents say, for its help and its templates. No other source is read.

use std::collections::HashMap;

use settings_read::value::Value;

use super::trace::{Inputs, Trace};
use super::{Loader, run};
use crate::Settings;
use crate::declare::Schema;
use crate::declare::tree::Form;
use crate::describe::manual::{Manual, Preset};
use crate::report::Redactor;
use crate::resolve::bind::Binder;
use crate::resolve::claim::Claim;
use crate::resolve::findings::Findings;
use crate::resolve::offer::{Notes, Offerer};
use crate::source::Plan;

impl<T: Settings> Loader<T> {
    pub(crate) fn manual(&self) -> Manual {
        Manual::with_presets(T::schema(), presets(T::schema(), &self.plan))
    }
}

fn presets(schema: &'static Schema, plan: &Plan) -> HashMap<usize, Preset> {
    if plan.defaults.is_empty() || !schema.flaws.is_empty() {
        return HashMap::new();
    }
    let trace = trace(schema, plan);
    let preset = |slot: usize| {
        let decl = trace.slots.all[slot].decl;
        let is_set = trace.slots.live_claims(slot).iter().any(|claim| !claim.is_default());
        (is_set && !decl.scope.in_member).then(|| (decl.id, preset(&trace, slot)))
    };
    (0..trace.slots.all.len()).filter_map(preset).collect()
}

/// The documents need not be complete, or even right: a load will report what is wrong with them.
fn trace(schema: &'static Schema, plan: &Plan) -> Trace {
    let (layers, mut findings) = (plan.default_layers(schema), Findings::default());
    let (mut claims, mut notes) = (Vec::new(), Notes::default());
    Offerer { schema, plan, layers: &layers, claims: &mut claims, notes: &mut notes, findings: &mut findings }.offer(0);
    let claims: Vec<_> = claims.iter().map(Claim::to_static).collect();
    let slots = Binder::new(schema, &layers, &mut findings).bind(claims.clone());
    let mut assembler = run::assembler(schema, plan, &layers, &slots, &notes, &mut findings, false);
    assembler.outcomes = vec![None; slots.all.len()];
    drop(assembler.value(0));
    let outcomes = assembler.outcomes;
    let redactor = Redactor::new(schema, &layers, &slots, &notes, &outcomes);
    let lines = Trace::lines(schema, &slots, outcomes, &redactor);
    drop(redactor);
    Trace::new(schema, Inputs { plan: plan.clone(), layers, claims, notes }, slots, lines)
}

fn preset(trace: &Trace, slot: usize) -> Preset {
    let (decl, line) = (trace.slots.all[slot].decl, &trace.lines[slot]);
    let refers = |claim: &Claim<'_>| {
        let span = claim.node.span;
        let text = trace.inputs.layers.get(span.layer as usize).and_then(|layer| layer.text()?.get(span.range()));
        text.is_some_and(|text| text.contains("${"))
    };
    let within = trace.slots.subtree(slot).take(if let Form::Enum(_) = decl.form { 1 } else { usize::MAX });
    // Its value depends on the environment, which is not read.
    let varies = trace.schema.table.program.expand == Some(true)
        && within.flat_map(|slot| trace.slots.live_claims(slot)).any(refers);
    let shown = match decl.form {
        _ if varies => None,
        Form::List(..) | Form::Map(..) => trace.whole(slot, &mut |slot| trace.lines[slot].printed.clone()),
        _ => line.printed.clone(),
    };
    let shown = shown.unwrap_or(Value::Hidden);
    let is_as_written =
        decl.row.rules.map.is_none() && decl.row.rules.absolute.is_none() && decl.row.rules.merge.is_none();
    Preset { is_exact: is_as_written && line.value().is_some_and(|value| value.to_json() == shown.to_json()), shown }
}

//! A load that keeps what it could make out, even if it fails.

use std::path::Path;

use settings_read::message::ProblemKind;
use settings_read::node::Span;
use settings_read::value::Value;

use super::route::{Route, names_of};
use crate::Settings;
use crate::declare::Schema;
use crate::load::trace::{Inputs, Trace};
use crate::load::{Explanation, Loader, run};
use crate::report::{Error, Problem, printable};
use crate::resolve::claim::Claim;
use crate::resolve::findings::{Draft, Findings};
use crate::resolve::offer::{Notes, Offerer};
use crate::source::{Origin, OriginKind, Plan};

pub struct Survey {
    pub(super) trace: Trace,
    /// The warnings, or the report.
    outcome: Result<Vec<Problem>, Error>,
    pub(super) errors: Vec<Mark>,
    pub(super) warnings: Vec<Mark>,
}

/// What a problem is about.
pub(super) struct Mark {
    pub(super) kind: ProblemKind,
    /// Of the setting or section. None for a whole source.
    pub(super) names: Vec<String>,
    pub(super) span: Option<Span>,
    /// A secret has no value, which is not for a settings file to mend.
    pub(super) lacks_secret: bool,
}

impl Mark {
    /// Whether a check across fields made it.
    pub(super) fn is_joint(&self) -> bool {
        self.kind == ProblemKind::Constraint && self.span.is_none()
    }
}

/// A secret setting, by the names that are shown for it.
pub struct Secret {
    pub key: String,
    pub variable: String,
}

impl Survey {
    /// Fails only for a fault of the declaration.
    pub fn of<T: Settings>(loader: &Loader<T>) -> Result<Self, Error> {
        let schema = T::schema();
        if !schema.flaws.is_empty() {
            run::check_declaration(schema)?;
        }
        Ok(Self::read(schema, &loader.plan))
    }

    fn read(schema: &'static Schema, plan: &Plan) -> Self {
        let layers = plan.layers(schema);
        let (mut claims, mut notes, mut findings) = (Vec::new(), Notes::default(), Findings::default());
        Offerer { schema, plan, layers: &layers, claims: &mut claims, notes: &mut notes, findings: &mut findings }
            .offer(0);
        let claims = claims.iter().map(Claim::to_static).collect();
        Self::resolve(schema, Inputs { plan: plan.clone(), layers, claims, notes }, findings)
    }

    /// The same sources, without what outranks `top`.
    pub(super) fn up_to(&self, top: &Claim<'_>) -> Self {
        let Inputs { plan, layers, claims, notes } = &self.trace.inputs;
        let claims = claims.iter().filter(|claim| claim.order() <= top.order()).cloned().collect();
        let inputs = Inputs { plan: plan.clone(), layers: layers.clone(), claims, notes: notes.clone() };
        Self::resolve(self.trace.schema, inputs, Findings::default())
    }

    fn resolve(schema: &'static Schema, inputs: Inputs, findings: Findings) -> Self {
        let (mut errors, mut warnings) = (Vec::new(), Vec::new());
        let (outcome, trace) = run::trace(schema, inputs, findings, 0, &mut |slots, findings| {
            let mark = |draft: &Draft| Mark {
                kind: draft.fault.kind,
                names: draft.slot.map_or_else(Vec::new, |slot| names_of(&slots.trail(schema, slot, draft.to_tag))),
                span: draft.place.map(|(span, _)| span),
                lacks_secret: draft.fault.kind == ProblemKind::Missing
                    && draft.slot.is_some_and(|slot| slots.all[slot].decl.is_secret()),
            };
            errors.extend(findings.errors.kept.iter().map(mark));
            warnings.extend(findings.warnings.kept.iter().map(mark));
        });
        Self { trace, outcome: outcome.map(|(_, warnings)| warnings), errors, warnings }
    }

    /// The warnings if the settings load, and otherwise the report.
    pub fn outcome(&self) -> Result<&[Problem], &Error> {
        self.outcome.as_deref()
    }

    /// The report, if a source could not be read. Any value may be wrong then, and a secret unknown.
    pub fn unread(&self) -> Option<&Error> {
        let is_unread = |mark: &Mark| mark.names.is_empty() && mark.span.is_some();
        self.outcome().err().filter(|_| self.errors.iter().any(is_unread))
    }

    pub fn explain(&self) -> Explanation<'_> {
        Explanation(&self.trace)
    }

    /// Whether `key` names a setting, a section or a part of either, be it set or not.
    pub fn knows(&self, key: &str) -> bool {
        Route::find(&self.trace, key).is_some()
    }

    /// The secret that `key` names or leads into.
    pub fn secret(&self, key: &str) -> Option<Secret> {
        let route =
            Route::find(&self.trace, key).filter(|route| route.end.leaf().is_some() && route.end.is_secret())?;
        Some(Secret { key: printable(&route.key()), variable: printable(&route.variable(self.trace.schema)) })
    }

    /// The value at `key`, masked as [`explain`](Self::explain) has it. `None` if there is no such
    /// entry or item, and the report if a problem touches the value.
    pub fn value(&self, key: &str) -> Result<Option<Value>, &Error> {
        let Some(route) = Route::find(&self.trace, key) else { return Ok(None) };
        let names = route.names();
        let touches = |mark: &Mark| {
            !mark.names.is_empty() && !mark.is_joint() && mark.names.iter().zip(&names).all(|(a, b)| a == b)
        };
        if let Some(report) = self.unread().or(self.outcome().err().filter(|_| self.errors.iter().any(touches))) {
            return Err(report);
        }
        let trace = &self.trace;
        let whole = route.slot.and_then(|slot| match route.is_tag() {
            true => trace.lines[slot].printed.clone(),
            false => trace.whole(slot, &mut |slot| trace.lines[slot].printed.clone()),
        });
        Ok(match whole {
            Some(whole) => route.part_of(&whole).cloned(),
            None => route.is_switched_off.then_some(Value::Null),
        })
    }

    /// Where the value at `key` comes from.
    pub fn origin(&self, key: &str) -> Option<&Origin> {
        self.trace.origin(key)
    }

    /// Whether `file` gives the setting at `key` a value, be it in force or not.
    pub fn is_given_in(&self, file: &Path, key: &str) -> bool {
        let (slot, layer) = (Route::find(&self.trace, key).and_then(|route| route.slot), self.layer_of(file));
        slot.is_some_and(|slot| self.trace.slots.claims(slot).iter().any(|claim| Some(claim.key.layer) == layer))
    }

    /// The position of a settings file or a `.env` among the sources, if it is one.
    pub(super) fn layer_of(&self, file: &Path) -> Option<u32> {
        let layers = &self.trace.inputs.layers;
        let is_file = |kind| matches!(kind, OriginKind::File | OriginKind::Dotenv);
        let layer = layers.iter().rposition(|layer| is_file(layer.kind) && layer.path.as_deref() == Some(file));
        layer.map(|layer| layer as u32)
    }

    pub(super) fn origin_of(&self, span: Span) -> Origin {
        let layer = self.trace.inputs.layers.get(span.layer as usize);
        let mut origin = layer.map_or(Origin::DEFAULT, |layer| layer.origin(span));
        origin.rename(&printable);
        origin
    }
}

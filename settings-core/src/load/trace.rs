//! Each leaf's value, origin and history, kept after a load.

use std::sync::Arc;

use crate::declare::Schema;
use crate::report::Redactor;
use crate::resolve::merge::Claims;
use crate::source::{Layer, Origin, Plan};
use settings_read::node::{Data, Span};
use settings_read::value::Value;

/// What a load read, so that overrides can be laid on it without reading again.
pub(super) struct Inputs {
    pub(super) plan: Plan,
    pub(super) layers: Vec<Arc<Layer>>,
    pub(super) claims: Claims<'static>,
}

pub(super) struct Trace {
    pub(super) schema: &'static Schema,
    pub(super) inputs: Inputs,
    pub(super) leaves: Vec<Leaf>,
}

pub(super) struct Leaf {
    /// Unmasked, so never printed. `None` in an absent section, or if the type cannot be read.
    pub(super) value: Option<Value>,
    pub(super) shown: Option<Value>,
    pub(super) origin: Option<Origin>,
    pub(super) below: Vec<Lower>,
}

/// A claim under the winning one.
pub(super) struct Lower {
    pub(super) shown: Value,
    pub(super) origin: Origin,
    pub(super) merged: bool,
}

impl Trace {
    pub(super) fn new(
        schema: &'static Schema,
        inputs: Inputs,
        values: Vec<Option<Value>>,
        redactor: &Redactor<'_>,
    ) -> Self {
        let claims = &inputs.claims;
        let mut leaves = Vec::new();
        for (field, value) in schema.fields.iter().zip(values) {
            let in_force = claims.in_force(field).len();
            let present = field
                .optional_section
                .is_none_or(|index| schema.sections[index].leaves.clone().any(|leaf| claims.winner(leaf).is_some()));
            let default = field.row.default.filter(|_| present).map(|_| Span::DEFAULT);
            let mut below = Vec::new();
            for (depth, claim) in claims.of(field.index).enumerate() {
                if depth > 0 && !matches!(claim.node.data, Data::Absent) {
                    let (shown, origin) = (redactor.claimed_value(field, claim), redactor.origin(claim.node.span));
                    below.push(Lower { shown, origin, merged: depth < in_force });
                }
            }
            leaves.push(Leaf {
                shown: value.as_ref().map(|value| redactor.value_in_force(field, value)),
                origin: claims
                    .winner(field.index)
                    .map(|claim| claim.node.span)
                    .or(default)
                    .map(|span| redactor.origin(span)),
                below,
                value,
            });
        }
        Self { schema, inputs, leaves }
    }

    pub(super) fn leaf(&self, key: &str) -> Option<&Leaf> {
        self.leaves.get(self.schema.field(key)?.index)
    }
}

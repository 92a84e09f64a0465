//! The values that a section's own default gives the settings in it.

use std::collections::HashMap;

use settings_read::value::Value;

use crate::declare::Schema;
use crate::declare::tree::{Decl, Form};
use crate::report::Redactor;
use crate::resolve::bind::Binder;
use crate::resolve::findings::Findings;
use crate::resolve::offer::Notes;

/// By a setting's id: the outermost section whose default speaks of it, and its value there as it may be shown.
pub(super) type Inherited = HashMap<usize, (&'static Decl, Value)>;

pub(super) fn of(schema: &'static Schema) -> Inherited {
    let has_fields = |decl: &Decl| matches!(decl.form, Form::Record(_) | Form::Enum(_));
    let mut inherited = Inherited::new();
    if !schema.decls.iter().any(|decl| has_fields(decl) && decl.row.default.is_some()) {
        return inherited;
    }
    let (slots, defaulted) = Binder::new(schema, &[], &mut Findings::default()).bind_defaults();
    let redactor = Redactor::new(schema, &[], &slots, &Notes::default(), &[]);
    for top in defaulted.into_iter().filter(|&slot| has_fields(slots.all[slot].decl)) {
        let mut open: Vec<_> = slots.live_children(top).collect();
        while let Some(slot) = open.pop() {
            let decl = slots.all[slot].decl;
            let is_value = matches!(decl.form, Form::Leaf(_) | Form::Enum(_));
            if is_value && !slots.live_claims(slot).is_empty() {
                let highest = slots.claims(slot).len() - 1;
                inherited
                    .entry(decl.id)
                    .or_insert_with(|| (slots.all[top].decl, redactor.claimed_value(slot, highest)));
            }
            open.extend(slots.live_children(slot).filter(|_| has_fields(decl)));
        }
    }
    inherited
}

//! Where a type with `#[settings(serde)]` is read as serde would read it, and not by our own rules.

use super::Schema;
use super::tree::{Decl, Form};

impl Schema {
    /// Whether this is a field of such a type.
    pub(crate) fn follows_serde(&self, decl: &Decl) -> bool {
        let owner = decl.parent.map(|parent| &self.decls[parent].form);
        matches!(owner, Some(Form::Record(level)) if level.table.follows_serde)
    }

    /// Whether an empty table sets this section, which switches an `Option` on and a default off.
    pub(crate) fn takes_empty_table(&self, decl: &Decl) -> bool {
        decl.row.rules.allow_empty || self.follows_serde(decl)
    }

    /// Whether it has `deny_unknown_fields`, which unlike `deny_unknown` does not pass down to its sections.
    pub(crate) fn denies_own_keys(&self, decl: &'static Decl) -> bool {
        match self.form(decl) {
            Form::Record(level) => match level.wrapped() {
                Some(inner) => self.denies_own_keys(&self.decls[inner]),
                None => level.table.denies_own_keys,
            },
            Form::Enum(choice) => choice.table.denies_own_keys,
            _ => false,
        }
    }
}

//! Where a type with `#[settings(serde)]` is read as serde would read it, and not by our own rules.

use settings_read::shape::{Manner, Shape};

use super::Schema;
use super::tree::{Decl, Form, Label};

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

/// A flattened leaf, whose keys stand among its parent's.
impl Schema {
    /// The value in a variant such as `Every(u64)` is not one, unless there is a tag: the variant's name is its key.
    pub(crate) fn is_spread(&self, decl: &Decl) -> bool {
        let has_key = |owner: &Decl| {
            owner.label != Label::Flat && matches!(&owner.form, Form::Record(level) if level.wrapped().is_some())
        };
        decl.label == Label::Flat && decl.leaf().is_some() && !decl.parent.is_some_and(|id| has_key(&self.decls[id]))
    }

    /// The variable for its key `name`. Without a prefix, one that takes any key takes no variable.
    pub(crate) fn spread_variable(&self, trail: &[(&Decl, &str)], name: &str) -> Option<String> {
        if self.table.program.prefix.is_empty() && !matches!(trail.last()?.0.shape().present(), Shape::Record(..)) {
            return None;
        }
        let joint = match trail.iter().map(|(decl, _)| decl.label).rfind(|label| *label != Label::Flat) {
            None => "",
            Some(Label::Member) => "__",
            Some(_) => self.table.program.separator,
        };
        Some(format!("{}{joint}{}", self.variable_of(trail), name.replace('-', "_").to_ascii_uppercase()))
    }
}

impl Decl {
    /// The keys of a flattened leaf, aliases among them, as far as its type tells.
    pub(crate) fn spread_keys(&self) -> &[&'static str] {
        match self.shape().present() {
            Shape::Record(names, _) => names,
            Shape::Any(Manner::Tagged(tag)) => std::slice::from_ref(tag),
            _ => &[],
        }
    }
}

//! The values in force, as variables that would give them again.

use settings_read::value::Value;

use super::variables::Spelled;
use crate::declare::Field;
use crate::declare::table::defaults::Form;
use crate::load::Loaded;

/// What a snapshot can say of one setting.
pub enum Recorded {
    /// Unmasked, before `map`, with whether it is or holds a secret.
    Value(Spelled, bool),
    /// A computed default that cannot be spelled.
    Default,
    /// In an optional section that is absent: the variable that says so, if the section has one.
    Absent(Option<String>),
}

pub fn recorded<T>(loaded: &Loaded<T>, field: &'static Field) -> Recorded {
    let trace = &loaded.trace;
    let Some(line) = trace.find(field.key(), |found| Some(&trace.lines[found.slot])) else { return Recorded::Default };
    let Some(outcome) = &line.outcome else {
        let section = field.condition.filter(|section| section.label != crate::declare::tree::Label::Flat);
        return Recorded::Absent(section.map(|section| trace.schema.variable_of(&trace.schema.trail(section))));
    };
    let secret = field.is_secret() || line.value().map(Value::to_json) != line.shown.as_ref().map(Value::to_json);
    let rules = field.decl.row.rules;
    let spelled = match (&outcome.node, field.decl.row.default.map(|default| default.evaluate())) {
        (Some(node), _) if rules.absolute.is_none() || rules.map.is_some() => Some(Spelled::of_node(field, node)),
        (None, Some(Form::Typed(typed))) if rules.map.is_some() => {
            field.decl.value_of(&*typed).map(|value| Spelled::of_value(field, &value))
        }
        _ => line.value().map(|value| Spelled::of_value(field, value)),
    };
    spelled.map_or(Recorded::Default, |spelled| Recorded::Value(spelled, secret))
}

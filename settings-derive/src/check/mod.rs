//! Finds the mistakes that need no compiler.

mod names;
mod read;
mod values;

use crate::attr::on;
use crate::class::{Class, Container, Form};
use crate::errors::Errors;
use crate::model::{Leaf, Role, Struct, Suspicion};
use values::Judge;

pub(crate) fn check(model: &mut Struct<'_>, errors: &mut Errors) {
    names::check(model, errors);
    for field in model.fields.iter_mut().flatten() {
        if let Role::Leaf(leaf) = &mut field.role {
            check_leaf(leaf, &field.form, errors);
        }
    }
}

fn check_leaf(leaf: &mut Leaf, form: &Form<'_>, errors: &mut Errors) {
    let mut regex = None;
    if let Some(pattern) = &leaf.options.pattern
        && let Some(text) = pattern.value.text()
    {
        let advice = "patterns use the syntax of the regex-lite crate";
        regex = regex_lite::Regex::new(text)
            .map_err(|error| errors.add(&pattern.value, format!("this pattern is not valid: {error}; {advice}")))
            .ok();
    }
    let from_str = on(&leaf.options.from_str).is_some();
    let judge = |class| Judge { options: &leaf.options, form, class, regex: regex.as_ref() }.complaints();
    let certain = judge(form.class);
    if certain.is_empty() && form.class.is_none() && form.container != Container::Map && !from_str {
        // The type may be an alias of one that can be judged. Only the compiler will know.
        let mut suspicions: Vec<(String, Suspicion)> = Vec::new();
        for (bit, (_, class)) in Class::ALL.into_iter().enumerate() {
            for (tokens, message) in judge(Some(class)) {
                let place = format!("{tokens:?}");
                let index = suspicions.iter().position(|(known, _)| *known == place).unwrap_or_else(|| {
                    suspicions.push((place, Suspicion { tokens, cases: Vec::new() }));
                    suspicions.len() - 1
                });
                let cases = &mut suspicions[index].1.cases;
                match cases.iter_mut().find(|(_, known)| *known == message) {
                    Some((mask, _)) => *mask |= 1 << bit,
                    None => cases.push((1 << bit, message)),
                }
            }
        }
        leaf.suspicions = suspicions.into_iter().map(|(_, suspicion)| suspicion).collect();
    }
    if !certain.is_empty() {
        // Emitted, they could fail a second time, in the compiler's words.
        (leaf.options.default, leaf.options.range, leaf.options.len, leaf.options.one_of) = (None, None, None, None);
    }
    for (tokens, message) in certain {
        errors.add(tokens, message);
    }
}

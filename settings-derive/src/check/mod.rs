//! Finds the mistakes that need no compiler.

mod flags;
mod names;
mod program;
mod read;
mod values;

use crate::class::{Class, Container, Form};
use crate::errors::Errors;
use crate::model::{Model, Reading, Role, Setting, Suspicion};
use values::Judge;

pub(crate) fn check(model: &mut Model<'_>, errors: &mut Errors) {
    program::check(&model.options.program, errors);
    names::check(model, errors);
    flags::check(model, errors);
    for field in model.fields_mut() {
        if let Role::Setting(setting) = &mut field.role {
            check_setting(setting, &field.form, errors);
        }
    }
}

fn check_setting(setting: &mut Setting, form: &Form<'_>, errors: &mut Errors) {
    let mut regex = None;
    if let Some(pattern) = &setting.options.pattern
        && let Some(text) = pattern.value.text()
    {
        let advice = "patterns use the syntax of the regex-lite crate";
        regex = regex_lite::Regex::new(text)
            .map_err(|error| errors.add(&pattern.value, format!("this pattern is not valid: {error}; {advice}")))
            .ok();
    }
    if let Reading::With(_) = setting.reading {
        // The type says nothing of what the function reads.
        return;
    }
    let may_be_alias = form.class.is_none() && form.container != Container::Map && setting.reading.may_be_serde();
    let judge = |class| Judge { options: &setting.options, form, class, regex: regex.as_ref() }.complaints();
    let certain = judge(form.class);
    if certain.is_empty() && may_be_alias {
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
        setting.suspicions = suspicions.into_iter().map(|(_, suspicion)| suspicion).collect();
    }
    if !certain.is_empty() {
        // Emitted, they could fail a second time, in the compiler's words.
        (setting.options.default, setting.options.range, setting.options.len, setting.options.one_of) =
            (None, None, None, None);
    }
    for (tokens, message) in certain {
        errors.add(tokens, message);
    }
}

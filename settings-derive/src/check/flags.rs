//! Flags that cannot work, and flags that two fields claim.

use std::collections::HashMap;

use crate::attr::on;
use crate::errors::Errors;
use crate::model::{Field, Model, Reading};

const BUILT_IN: &[&str] =
    &["help", "config", "env-file", "profile", "set", "check-config", "explain-config", "config-template"];

pub(super) fn check(model: &Model<'_>, errors: &mut Errors) {
    for fields in model.records() {
        let mut owners: HashMap<String, Option<String>> =
            BUILT_IN.iter().map(|name| (format!("--{name}"), None)).collect();
        owners.insert("-h".to_owned(), None);
        if model.options.program.version.is_some() {
            owners.extend([("--version".to_owned(), None), ("-V".to_owned(), None)]);
        }
        for (flag, field) in fields.iter().filter_map(|field| Some((derived(field)?, field))) {
            owners.entry(flag).or_insert(Some(field.name()));
        }
        for field in fields {
            check_field(field, &mut owners, errors);
        }
    }
}

/// Whether the field is surely a secret, which has no flag unless it names one.
fn is_secret(field: &Field<'_>) -> bool {
    on(&field.options.secret).is_some() || field.form.item_is_called("SecretString")
}

/// The flag that follows from a field's key.
fn derived(field: &Field<'_>) -> Option<String> {
    let setting = field.setting().filter(|setting| setting.options.flag.is_none() && !setting.flatten)?;
    let key = field.key.words.as_ref().or(field.key.text.as_ref())?;
    (!is_secret(field) && !matches!(setting.reading, Reading::Section))
        .then(|| format!("--{}", key.replace('_', "-").to_lowercase()))
}

/// `owners` has the field that each flag belongs to, or `None` if it is built in.
fn check_field(field: &Field<'_>, owners: &mut HashMap<String, Option<String>>, errors: &mut Errors) {
    let Some(options) = field.setting().map(|setting| &setting.options) else { return };
    let mut claims = Vec::new();
    if let Some(given) = options.flag.as_ref().and_then(|flag| flag.value.as_ref())
        && let Some(name) = given.text()
    {
        if name.is_empty() || name.starts_with('-') || name.contains(|c: char| c == '=' || c.is_whitespace()) {
            errors.add(
                given,
                "write a flag's name without its dashes, and with no space or `=`, as in `flag = \"listen\"`",
            );
        } else {
            claims.push((format!("--{name}"), given));
        }
    }
    if let Some(short) = &options.short {
        match (&options.flag, short.value.text()) {
            (Some(flag), _) if flag.value.is_none() => {
                errors.add(&short.name, "`short` conflicts with `flag = false`; remove one of the two");
            }
            (None, _) if is_secret(field) => errors.add(
                &short.name,
                "a secret has no flag, since other users can see a command line; remove `short`, or add `flag = \"name\"`",
            ),
            (_, Some(letter)) if letter.chars().all(char::is_alphanumeric) => claims.push((format!("-{letter}"), &short.value)),
            (_, Some(_)) => errors.add(&short.value, "a short flag is a letter or a digit"),
            (_, None) => {}
        }
    }
    for (flag, given) in claims {
        match owners.insert(flag.clone(), Some(field.name())) {
            Some(Some(owner)) => {
                errors.add(given, format!("the flag `{flag}` already belongs to the field `{owner}`; choose another"))
            }
            Some(None) => errors.add(given, format!("the flag `{flag}` is built in; choose another")),
            None => {}
        }
    }
}

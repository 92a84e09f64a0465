//! The texts that stand beside a flag.

use super::entry::{Entry, HAS_DEFAULT, Meaning, OPTIONAL, summary};
use super::wrap::push_wrapped;
use crate::declare::Kind;
use crate::report::{printable, shorten};

impl Entry {
    /// Its line in the short help.
    pub(crate) fn brief(&self) -> String {
        let line = |meaning: &Meaning| {
            let field = meaning.field;
            let choices: Vec<_> = field.choices().iter().map(ToString::to_string).collect();
            let each = if field.kind() == Kind::List { "each " } else { "" };
            let mut notes =
                Vec::from_iter((!choices.is_empty()).then(|| format!("{each}one of {}", choices.join(", "))));
            notes.extend(field.is_secret().then(|| "secret".to_owned()));
            notes.extend(match &meaning.default {
                _ if field.is_deprecated() => Some("deprecated".to_owned()),
                Some(default) => Some(format!("default: {}", shorten(default, 40))),
                None => Some(meaning.when_unset.clone()).filter(|text| ![OPTIONAL, HAS_DEFAULT, ""].contains(&&**text)),
            });
            notes.extend(meaning.inherited.clone());
            notes.extend(meaning.only_when().map(|variant| format!("only when {variant}")));
            let notes = if notes.is_empty() { String::new() } else { format!("[{}]", notes.join("; ")) };
            format!("{} {notes}", summary(&meaning.description)).trim().to_owned()
        };
        printable(&self.meanings.iter().map(line).collect::<Vec<_>>().join(" "))
    }

    /// Its text in a long help that clap draws.
    pub(crate) fn full(&self) -> String {
        let (mut texts, mut out) = (self.texts(true), String::new());
        if let Some(facts) = texts.last_mut() {
            facts.insert_str(facts.len() - 1, &format!("; variable: {}", self.field.variable()));
        }
        texts.iter().for_each(|text| push_wrapped(&mut out, "", text, 70));
        out.trim_end().to_owned()
    }
}

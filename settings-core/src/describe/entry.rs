//! What is said of one key, whatever the layout.

use settings_read::shape::Shape;
use settings_read::value::Value;

use crate::declare::table::{Merge, Variant};
use crate::declare::tree::Form;
use crate::declare::{Field, doc_text};
use crate::report::{printable, shorten};

/// One key, as an operator meets it.
pub(crate) struct Entry {
    pub(crate) field: &'static Field,
    pub(crate) key: String,
    /// Its own first. A flattened map may have none.
    pub(crate) variables: Vec<String>,
    /// Its name within a flattened value that serde reads.
    pub(super) part: Option<&'static str>,
    /// The default, if a template can spell it whole.
    pub(super) example: Option<Value>,
    /// Several if variants share the key and differ in what they make of it.
    pub(super) meanings: Vec<Meaning>,
}

pub(super) struct Meaning {
    pub(super) field: &'static Field,
    pub(super) description: String,
    pub(super) accepts: String,
    /// The default as a person would type it; `None` if there is none to show.
    pub(super) default: Option<String>,
    /// What holds when nothing sets it, for a setting with no default to show. Empty if serde does not tell.
    pub(super) when_unset: String,
    /// What its section's own default makes of it, where that is something else.
    pub(super) inherited: Option<String>,
    /// The key that chooses among variants, and those that have this meaning.
    pub(super) variants: Option<(String, Vec<&'static str>)>,
}

pub(super) const HAS_DEFAULT: &str = "has a default";
pub(super) const REQUIRED: &str = "required";
pub(super) const OPTIONAL: &str = "optional";

impl Entry {
    pub(crate) fn is_secret(&self) -> bool {
        self.meanings.iter().all(|meaning| meaning.field.is_secret())
    }

    /// Whether no load passes without it.
    pub(super) fn is_required(&self) -> bool {
        self.field.condition.is_none() && self.meanings[0].when_unset == REQUIRED
    }

    /// Whether its variable does not tell how to write it in a file.
    pub(crate) fn needs_key(&self) -> bool {
        let decl = self.field.decl;
        decl.scope.in_member || matches!(decl.form, Form::List(..) | Form::Map(..)) || self.variables.is_empty()
    }

    /// The description and the facts of each meaning, in turn.
    pub(crate) fn texts(&self, with_default: bool) -> Vec<String> {
        let texts = |meaning: &Meaning| [meaning.text(), format!("[{}]", meaning.facts(with_default))];
        self.meanings.iter().flat_map(texts).collect()
    }
}

impl Meaning {
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let told = |meaning: &Self| {
            let chooser = meaning.variants.as_ref().map(|(chooser, _)| chooser.clone());
            (meaning.text(), meaning.own_facts(true), chooser)
        };
        told(self) == told(other)
    }

    /// The description, then a line for each variant.
    pub(super) fn text(&self) -> String {
        let line = |(name, text): (&str, String)| format!("- {name}: {}", summary(&text));
        let variants: Vec<_> = described_variants(self.field).into_iter().map(line).collect();
        [&*self.description, &variants.join("\n")].join("\n").trim().to_owned()
    }

    /// The variants that it holds in, such as `storage.type is disk or s3`.
    pub(super) fn only_when(&self) -> Option<String> {
        self.variants.as_ref().map(|(chooser, names)| format!("{chooser} is {}", names.join(" or ")))
    }

    /// Its other keys. An `alias` outside a member is listed among the variables.
    pub(super) fn key_aliases(&self) -> Vec<&'static str> {
        let decl = self.field.decl;
        let aliases = decl.row.rules.aliases.iter().filter(|_| decl.scope.in_member);
        decl.row.rules.key_aliases.iter().chain(aliases).copied().collect()
    }

    /// Kind, limits and, unless the caller shows it, the default: `integer, 1 to 64; default: 4`.
    pub(super) fn facts(&self, with_default: bool) -> String {
        let mut facts = self.own_facts(with_default);
        facts.extend(self.only_when().map(|variant| format!("only when {variant}")));
        printable(&facts.join("; "))
    }

    fn own_facts(&self, with_default: bool) -> Vec<String> {
        let mut facts = vec![self.accepts.clone()];
        facts.extend(self.field.is_secret().then(|| "secret".to_owned()));
        facts.extend(match &self.default {
            Some(default) => with_default.then(|| format!("default: {}", shorten(default, 200))),
            None => Some(self.when_unset.clone()).filter(|text| !text.is_empty()),
        });
        facts.extend(self.inherited.clone());
        facts.extend(merging(self.field).map(str::to_owned));
        let aliases = self.key_aliases();
        facts.extend((!aliases.is_empty()).then(|| format!("also written {}", aliases.join(" or "))));
        facts.extend(self.field.deprecation().map(|advice| match advice {
            "" => "deprecated".to_owned(),
            _ => format!("deprecated: {advice}"),
        }));
        facts
    }
}

/// How it merges, where that is not as usual for its kind.
pub(super) fn merging(field: &Field) -> Option<&'static str> {
    match (field.decl.row.rules.merge?, field.shape.present()) {
        (Merge::Append, Shape::List(..)) => Some("each source adds to it"),
        (Merge::Replace, Shape::Map(..)) => Some("a higher source replaces it whole"),
        _ => None,
    }
}

/// The variants of an enum that derives `Settings`, among those that a setting allows.
pub(super) fn variants(field: &Field) -> Vec<&'static Variant> {
    let all = field
        .choice
        .map_or_else(|| field.decl.leaf().map_or(&[][..], |leaf| leaf.variants()), |choice| choice.declared);
    let allowed = field.choices();
    all.iter().filter(|variant| allowed.iter().any(|name| name.to_string() == variant.name)).collect()
}

/// Those of them that have a doc comment, each with its text.
pub(crate) fn described_variants(field: &Field) -> Vec<(&'static str, String)> {
    let described = variants(field).into_iter().map(|variant| (variant.name, doc_text(variant.doc)));
    described.filter(|(_, text)| !text.is_empty()).collect()
}

/// The first paragraph, on one line.
pub(crate) fn summary(text: &str) -> String {
    text.split("\n\n").next().unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
}

//! Recognises the declaration's names in text that was not, or could not be, parsed.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;

use settings_spelling::nearest;

use crate::declare::Schema;
use crate::declare::tree::{Decl, Label};
use crate::resolve::offer::letters;

/// Whether a name that the declaration does not know is probably a credential's.
pub(crate) fn sounds_secret(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["secret", "passw", "token", "credential"].iter().any(|word| name.contains(word))
        || ["key", "pass", "_pwd"].iter().any(|word| name.ends_with(word))
}

/// The more cautious comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Word {
    Secret,
    /// It sounds secret, or its type may hold a secret unseen.
    Guarded,
    Section,
    Public,
    Unknown,
}

pub(super) struct Vocabulary {
    schema: &'static Schema,
    /// The names of the secrets.
    pub(super) secrets: Names,
    /// Those, and the names of the settings that sound secret.
    pub(super) guarded: Names,
    /// Those, and the names of the settings whose types may hold a secret unseen.
    pub(super) unsure: Names,
    /// Every name at any level, and the same by its letters.
    words: OnceCell<(Vec<String>, HashMap<String, Word>)>,
}

/// Names in lower case and without separators.
pub(super) struct Names(Vec<String>);

fn class_of(decl: &Decl) -> Word {
    match decl {
        _ if decl.is_secret() => Word::Secret,
        _ if decl.sounds_secret() || decl.is_opaque() => Word::Guarded,
        _ => Word::Public,
    }
}

fn is_separator(byte: u8) -> bool {
    matches!(byte, b'_' | b'-')
}

impl Vocabulary {
    pub(super) fn new(schema: &'static Schema) -> Self {
        let names = |counts: fn(&Decl) -> bool| {
            let fields = schema.fields().iter().filter(|field| counts(field.decl));
            Names(fields.flat_map(|field| field.names()).map(letters).filter(|name| !name.is_empty()).collect())
        };
        Self {
            schema,
            secrets: names(Decl::is_secret),
            guarded: names(|decl| decl.is_secret() || decl.sounds_secret()),
            unsure: names(|decl| class_of(decl) != Word::Public),
            words: OnceCell::new(),
        }
    }

    fn words(&self) -> &(Vec<String>, HashMap<String, Word>) {
        self.words.get_or_init(|| {
            let (schema, mut names, mut classes) = (self.schema, Vec::new(), HashMap::new());
            for decl in schema.decls.iter().filter(|decl| matches!(decl.label, Label::Key(_))) {
                let field = schema.field_of(decl);
                let class = match field.filter(|field| field.decl.leaf().is_some() || field.choice.is_some()) {
                    Some(_) => class_of(decl),
                    None => Word::Section,
                };
                let key = schema.key_of(decl);
                let tails = key.match_indices('.').map(|(at, _)| &key[at + 1..]);
                for name in tails.chain([&*key]).chain(field.map_or(Vec::new(), |field| field.names())) {
                    let name = name.replace('.', "_");
                    let held = classes.entry(letters(&name)).or_insert(class);
                    *held = class.min(*held);
                    names.push(name);
                }
            }
            (names, classes)
        })
    }

    /// What `word` names at any level. If it could be a secret's name, it is taken for one.
    pub(super) fn classify(&self, word: &str) -> Word {
        let as_key = self.words().1.get(&letters(word).replace('.', "")).copied();
        let as_variable = self.schema.variable(word).map(|target| match target.decl.leaf() {
            Some(_) if !target.inside || class_of(target.decl) != Word::Public => class_of(target.decl),
            _ => Word::Section,
        });
        as_key.into_iter().chain(as_variable).min().unwrap_or(Word::Unknown)
    }

    /// The class of the name that `word` most likely misspells.
    pub(super) fn resembles(&self, word: &str) -> Word {
        nearest(word, &mut self.words().0.iter().map(String::as_str)).map_or(Word::Unknown, |name| self.classify(name))
    }
}

impl Names {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each place where `text` spells one of them, in any case and with any separators.
    pub(super) fn mentions<'t>(&'t self, text: &'t str) -> impl Iterator<Item = Range<usize>> + 't {
        let bytes = text.as_bytes();
        let ends = move |start: usize, name: &[u8]| {
            name.iter().try_fold(start, |mut at, &letter| {
                at += usize::from(at > start && is_separator(*bytes.get(at)?));
                (bytes.get(at)?.to_ascii_lowercase() == letter).then_some(at + 1)
            })
        };
        let starts = if self.is_empty() { 0..0 } else { 0..bytes.len() };
        starts
            .filter_map(move |start| Some(start..self.0.iter().filter_map(|name| ends(start, name.as_bytes())).max()?))
    }

    pub(super) fn are_in(&self, text: &str) -> bool {
        self.mentions(text).next().is_some()
    }

    /// Whether `text` holds `token: ..` or `TOKEN=..`, as a value does that has swallowed the
    /// next line through a lost line end or a stray quote.
    pub(super) fn assigned_in(&self, text: &str) -> bool {
        self.mentions(text).any(|name| {
            let in_word =
                text[..name.start].ends_with(char::is_alphanumeric) && text.as_bytes()[name.start].is_ascii_lowercase();
            let rest = text[name.end..].trim_start_matches(['"', '\'', ' ', '\t']);
            !in_word && rest.starts_with([':', '='])
        })
    }
}

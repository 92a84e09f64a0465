//! Recognises the declaration's names in text that was not, or could not be, parsed.

use std::ops::Range;

use crate::declare::Schema;
use crate::declare::names::Target;
use settings_spelling::nearest;

/// Whether a name that the declaration does not know is probably a credential's.
pub(crate) fn sounds_secret(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["secret", "passw", "token", "credential"].iter().any(|word| name.contains(word))
        || ["key", "pass", "_pwd"].iter().any(|word| name.ends_with(word))
}

/// A name in lower case and without separators, which all its spellings share.
pub(crate) fn letters(name: &str) -> String {
    name.replace(['_', '-'], "").to_ascii_lowercase()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Word {
    Secret,
    Public,
    Section,
    Unknown,
}

pub(super) struct Vocabulary {
    schema: &'static Schema,
    /// Every name of every secret, in lower case and without separators.
    secret_names: Vec<String>,
}

fn is_separator(byte: u8) -> bool {
    matches!(byte, b'_' | b'-')
}

impl Vocabulary {
    pub(super) fn new(schema: &'static Schema) -> Self {
        let mut secret_names = Vec::new();
        for field in schema.fields.iter().filter(|field| field.secret) {
            for name in field.names() {
                secret_names.push(letters(name));
            }
        }
        Self { schema, secret_names }
    }

    /// What `word` names at any level. If it could be a secret's name, it is taken for one.
    pub(super) fn classify(&self, word: &str) -> Word {
        let schema = self.schema;
        let keys = (0..schema.sections.len()).filter_map(|level| schema.names.key(level, word));
        keys.chain(schema.names.variable(word).map(|name| name.target)).fold(Word::Unknown, |so_far, target| {
            match (so_far, target) {
                (Word::Secret, _) | (_, Target::SecretFile(_)) => Word::Secret,
                (_, Target::Leaf(leaf)) if schema.fields[leaf].secret => Word::Secret,
                (Word::Section, _) | (_, Target::Section(_)) => Word::Section,
                (_, Target::Leaf(_)) => Word::Public,
            }
        })
    }

    /// The class of the name that `word` most likely misspells.
    pub(super) fn resembles(&self, word: &str) -> Word {
        nearest(word, &mut self.schema.names.all().map(|name| &*name.text))
            .map_or(Word::Unknown, |name| self.classify(name))
    }

    /// Each place where `text` spells a secret's name, in any case and with any separators.
    pub(super) fn mentions<'t>(&'t self, text: &'t str) -> impl Iterator<Item = Range<usize>> + 't {
        let bytes = text.as_bytes();
        let ends = move |start: usize, name: &[u8]| {
            name.iter().try_fold(start, |mut at, &letter| {
                at += usize::from(at > start && is_separator(*bytes.get(at)?));
                (bytes.get(at)?.to_ascii_lowercase() == letter).then_some(at + 1)
            })
        };
        let starts = if self.secret_names.is_empty() { 0..0 } else { 0..bytes.len() };
        starts.filter_map(move |start| {
            Some(start..self.secret_names.iter().filter_map(|name| ends(start, name.as_bytes())).max()?)
        })
    }

    pub(super) fn mentions_secret(&self, text: &str) -> bool {
        self.mentions(text).next().is_some()
    }

    /// Whether `text` holds `token: ..` or `TOKEN=..`, as a value does that has swallowed the
    /// next line through a lost line end or a stray quote.
    pub(super) fn assigns_secret(&self, text: &str) -> bool {
        self.mentions(text).any(|name| {
            let in_word =
                text[..name.start].ends_with(char::is_alphanumeric) && text.as_bytes()[name.start].is_ascii_lowercase();
            let rest = text[name.end..].trim_start_matches(['"', '\'', ' ', '\t']);
            !in_word && rest.starts_with([':', '='])
        })
    }
}

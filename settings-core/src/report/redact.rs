//! The one place where input becomes printable text.

use std::sync::Arc;

use super::vocabulary::{Vocabulary, Word};
use crate::declare::Schema;
use crate::declare::tree::Decl;
use crate::resolve::claim::Claim;
use crate::resolve::offer::Notes;
use crate::resolve::slots::Slots;
use crate::source::{self, Layer, Origin, OriginKind};
use settings_read::credentials;
use settings_read::decode::canonical;
use settings_read::message::{Arg, Message};
use settings_read::node::{Node, Span};
use settings_read::value::{MASK, Value};

/// A shorter secret is looked for only as a whole value, or it would be found everywhere.
const DISTINCTIVE: usize = 6;
/// The shortest piece of a secret that is recognised in a parser's or validator's message.
const PIECE: usize = 4;

/// What may be shown of the values in a message.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exposure {
    Public,
    /// Public but for a password in a URL.
    Partial,
    Hidden,
}

pub(crate) struct Redactor<'r> {
    pub(super) schema: &'static Schema,
    pub(super) layers: &'r [Arc<Layer>],
    pub(super) slots: &'r Slots<'r>,
    pub(super) vocabulary: Vocabulary,
    /// Sorted, and none starts with another.
    distinctive: Vec<String>,
    short: Vec<String>,
    /// All of those, and the passwords in URLs.
    sensitive: Vec<String>,
}

impl<'r> Redactor<'r> {
    /// Collects every secret that the load met, shadowed ones too.
    pub(crate) fn new(schema: &'static Schema, layers: &'r [Arc<Layer>], slots: &'r Slots<'r>, notes: &Notes) -> Self {
        let (mut secrets, mut passwords) = (notes.secret_parts.clone(), Vec::new());
        let defaults =
            schema.fields().iter().filter(|field| field.is_secret()).filter_map(|field| field.plain_default());
        defaults.for_each(|value| scalars(&value, false, &mut secrets));
        for (slot, decl) in slots.all.iter().map(|slot| slot.decl).enumerate().filter(|(_, decl)| decl.leaf().is_some())
        {
            for claim in slots.claims(slot) {
                if decl.is_secret() || claim.secret {
                    match canonical::value(decl.shape(), &claim.node) {
                        Ok(value) => scalars(&value, false, &mut secrets),
                        Err(_) => claim
                            .node
                            .each_text(&mut |text, _, is_key| secrets.extend((!is_key).then(|| text.to_owned()))),
                    }
                }
                claim.node.each_text(&mut |text, _, _| {
                    for at in credentials::passwords(text) {
                        passwords.push(text[at].to_owned());
                    }
                });
            }
        }
        let (mut distinctive, mut short) = (Vec::<String>::new(), Vec::new());
        let mut sorted: Vec<_> = secrets.iter().map(|secret| secret.trim().to_owned()).collect();
        sorted.sort_unstable();
        for secret in sorted {
            match secret.len() {
                0 => continue,
                1..DISTINCTIVE => short.push(secret.clone()),
                _ if distinctive.last().is_some_and(|kept| secret.starts_with(&**kept)) => {}
                _ => distinctive.push(secret.clone()),
            }
            passwords.push(secret);
        }
        Self { schema, layers, slots, vocabulary: Vocabulary::new(schema), distinctive, short, sensitive: passwords }
    }

    /// Whether a known secret is in `text`.
    pub(super) fn holds_secret(&self, text: &str) -> bool {
        let starts_with_one = |rest: &str| {
            let after = self.distinctive.partition_point(|secret| **secret <= *rest);
            after > 0 && rest.starts_with(&*self.distinctive[after - 1])
        };
        self.short.binary_search_by(|secret| (**secret).cmp(text)).is_ok()
            || (!self.distinctive.is_empty() && text.char_indices().any(|(at, _)| starts_with_one(&text[at..])))
    }

    pub(super) fn exposure(&self, decl: &Decl, claim: &Claim<'_>) -> Exposure {
        if decl.is_secret() || claim.secret {
            return Exposure::Hidden;
        }
        // Masking a user's own text would tell them when they had guessed a secret.
        let layer = self.layers.get(claim.key.layer as usize);
        self.exposure_of_node(&claim.node, layer.is_some_and(|layer| layer.kind != OriginKind::User))
    }

    #[cfg(feature = "cli")]
    pub(crate) fn is_public(&self, decl: &Decl, claim: &Claim<'_>) -> bool {
        self.exposure(decl, claim) == Exposure::Public
    }

    fn exposure_of_node(&self, node: &Node<'_>, suspect: bool) -> Exposure {
        let mut exposure = Exposure::Public;
        node.each_text(&mut |text, _, is_key| {
            let misplaced = || is_key && self.vocabulary.classify(text) == Word::Secret;
            if suspect && (self.holds_secret(text) || self.vocabulary.assigns_secret(text) || misplaced()) {
                exposure = Exposure::Hidden;
            } else if exposure == Exposure::Public && !credentials::passwords(text).is_empty() {
                exposure = Exposure::Partial;
            }
        });
        exposure
    }

    /// A value that `claims` gave a setting, as it may be shown.
    pub(crate) fn value_in_force(&self, decl: &Decl, claims: &[Claim<'_>], value: &Value) -> Value {
        let hidden = decl.is_secret() || claims.iter().any(|claim| self.exposure(decl, claim) == Exposure::Hidden);
        if hidden && *value != Value::Null { Value::Hidden } else { credentials::mask_value(value.clone()) }
    }

    /// One claim's value, as it may be shown. It is not checked, so it may be of any type.
    pub(crate) fn claimed_value(&self, decl: &Decl, claim: &Claim<'_>) -> Value {
        if self.exposure(decl, claim) == Exposure::Hidden {
            return Value::Hidden;
        }
        let value = canonical::value(decl.shape(), &claim.node)
            .or_else(|_| canonical::value(&settings_read::shape::Shape::ANY, &claim.node));
        value.map_or(Value::Hidden, credentials::mask_value)
    }

    pub(crate) fn origin(&self, span: Span) -> Origin {
        let Some(layer) = self.layers.get(span.layer as usize) else { return Origin::DEFAULT };
        let mut origin = layer.origin(span);
        origin.rename(&|name| if layer.kind == OriginKind::Environment { self.name(name) } else { printable(name) });
        origin
    }

    pub(super) fn render(&self, message: &Message, exposure: Exposure) -> String {
        let mut pieces = message.template.split("{}");
        let mut out = pieces.next().unwrap_or_default().to_owned();
        for (arg, text) in message.args.iter().zip(pieces) {
            out.extend([&self.arg(arg, exposure), text]);
        }
        out
    }

    pub(super) fn arg(&self, arg: &Arg, exposure: Exposure) -> String {
        match (arg, exposure) {
            (Arg::Known(text), _) => printable(text),
            (Arg::Nested(message), _) => self.render(message, exposure),
            (Arg::Name(name), _) => self.name(name),
            (Arg::Subject, _) => "the value".to_owned(),
            (Arg::Found(_), Exposure::Hidden) => MASK.to_owned(),
            (Arg::Found(text), Exposure::Partial) if credentials::passwords(text).is_empty() => {
                quoted(&self.scrub(&shorten(text, 200)))
            }
            (Arg::Found(text), _) => quoted(&credentials::mask(text)),
            (Arg::Foreign(text), Exposure::Public) => printable(&shorten(&credentials::mask(text), 400)),
            (Arg::Foreign(text), _) => printable(&self.scrub(&shorten(&credentials::mask(text), 400))),
        }
    }

    /// An unknown name, which damage may have joined to a secret.
    pub(super) fn name(&self, name: &str) -> String {
        if self.holds_secret(name) && name.len() >= DISTINCTIVE {
            return MASK.to_owned();
        }
        let name = shorten(&credentials::mask(name), 80);
        let joined = self.vocabulary.mentions(&name).map(|mention| mention.end).find(|&end| {
            let rest = &name[end..];
            rest.len() >= PIECE
                && !(rest.starts_with(['_', '-', '.', '/'])
                    && rest.bytes().all(|byte| byte.is_ascii_alphabetic() || b"_-./".contains(&byte)))
        });
        match joined {
            Some(end) => printable(&name[..end]) + MASK,
            None => printable(&name),
        }
    }

    /// Masks every secret in a message that we did not write, whole or in part and in any case.
    /// A short run of plain letters is left alone unless it is a whole secret: it is a word.
    fn scrub(&self, message: &str) -> String {
        let lower = message.to_ascii_lowercase();
        let bytes = lower.as_bytes();
        let (mut masked, mut shared) = (vec![false; bytes.len()], vec![false; bytes.len()]);
        for secret in &self.sensitive {
            let secret = &*secret.to_ascii_lowercase();
            for (at, _) in lower.match_indices(secret) {
                let in_word = lower[..at].ends_with(char::is_alphanumeric)
                    || lower[at + secret.len()..].starts_with(char::is_alphanumeric);
                if secret.len() >= PIECE || !in_word {
                    masked[at..at + secret.len()].fill(true);
                }
            }
        }
        // The message is short, but secrets may be long and many: each is passed over once.
        let piece =
            |bytes: &[u8]| bytes.iter().fold(0, |piece, byte| piece << 8 | usize::from(byte.to_ascii_lowercase()));
        let mut pieces: Vec<_> = bytes.windows(PIECE).map(piece).collect();
        pieces.sort_unstable();
        let mut in_secret = vec![false; pieces.len()];
        for secret in &self.sensitive {
            for window in secret.as_bytes().windows(PIECE) {
                if let Ok(index) = pieces.binary_search(&piece(window)) {
                    in_secret[index] = true;
                }
            }
        }
        for (at, window) in bytes.windows(PIECE).enumerate() {
            if pieces.binary_search(&piece(window)).is_ok_and(|index| in_secret[index]) {
                shared[at..at + PIECE].fill(true);
            }
        }
        let mut at = 0;
        for run in shared.chunk_by(|a, b| a == b) {
            let is_word = run.len() < 8
                && message.as_bytes()[at..at + run.len()].iter().all(|byte| byte.is_ascii_lowercase() || *byte == b' ');
            if run[0] && !is_word {
                masked[at..at + run.len()].fill(true);
            }
            at += run.len();
        }
        // As in `exposure`: a user learns nothing from their own text.
        for pair in source::pairs_of(self.layers, OriginKind::User) {
            for (at, own) in message.match_indices(pair.as_text().unwrap_or_default()) {
                masked[at..at + own.len()].fill(false);
            }
        }
        let mut out = String::new();
        for (at, c) in message.char_indices() {
            if !masked[at] {
                out.push(c);
            } else if !out.ends_with(MASK) {
                out.push_str(MASK);
            }
        }
        out
    }
}

/// A secret's texts. Within a list or struct, `25` or `true` is not worth hiding elsewhere.
fn scalars(value: &Value, nested: bool, out: &mut Vec<String>) {
    match value {
        Value::List(items) => items.iter().for_each(|item| scalars(item, true, out)),
        Value::Map(entries) => entries.iter().for_each(|(_, value)| scalars(value, true, out)),
        Value::Null | Value::Bool(_) => {}
        _ => out.extend(Some(value.to_string()).filter(|text| !nested || text.len() >= PIECE)),
    }
}

fn quoted(text: &str) -> String {
    let is_number = text.starts_with(|c: char| c.is_ascii_digit() || c == '-') && text.parse::<f64>().is_ok();
    let text = printable(&shorten(text, 60));
    if is_number { text } else { format!("\"{text}\"") }
}

pub(crate) fn shorten(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// Escapes what would move a terminal's cursor, reorder a line or not show at all.
pub(crate) fn printable(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control()
            || matches!(c, '\u{a0}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
        {
            out.extend(c.escape_default());
        } else {
            out.push(c);
        }
    }
    out
}

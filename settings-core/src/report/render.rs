//! The one place where a message's arguments become text.

use settings_read::credentials::{self, looks};
use settings_read::message::{Arg, Message};
use settings_read::value::MASK;

use super::printable::{printable, shorten};
use super::redact::{Exposure, Redactor};
use super::search::PIECE;
use crate::source::{self, OriginKind};

/// The slot whose value a message is about, if there is one, and what may be shown of that value.
#[derive(Clone, Copy)]
pub(super) struct About {
    pub(super) subject: Option<usize>,
    pub(super) exposure: Exposure,
}

impl Redactor<'_> {
    pub(super) fn render(&self, message: &Message, about: About) -> String {
        let mut pieces = message.template.split("{}");
        let mut out = pieces.next().unwrap_or_default().to_owned();
        for (arg, text) in message.args.iter().zip(pieces) {
            out.extend([&self.arg(arg, about), text]);
        }
        out
    }

    pub(super) fn arg(&self, arg: &Arg, about: About) -> String {
        match (arg, about.exposure) {
            (Arg::Known(text), _) => printable(text),
            (Arg::Nested(message), _) => self.render(message, about),
            (Arg::Name(name), exposure) if about.subject.is_some() && !shows_key(name, exposure) => MASK.to_owned(),
            (Arg::Name(name), _) => self.name(name),
            (Arg::Subject, _) => "the value".to_owned(),
            (Arg::Found(_), Exposure::Keys | Exposure::Hidden) => MASK.to_owned(),
            (Arg::Found(text), Exposure::Partial) => {
                match self.scrub(&shorten(&credentials::mask(text), 200), about.subject) {
                    text if text == MASK => text,
                    text => quoted(&text),
                }
            }
            (Arg::Found(text), _) => quoted(&credentials::mask(text)),
            (Arg::Foreign(text), Exposure::Public) => printable(&shorten(&credentials::mask(text), 400)),
            (Arg::Foreign(text), _) => printable(&self.scrub(&shorten(&credentials::mask(text), 400), about.subject)),
        }
    }

    /// A name that the declaration does not know, which damage may have joined to a secret.
    pub(super) fn name(&self, name: &str) -> String {
        if self.holds_secret(name) {
            return MASK.to_owned();
        }
        let name = shorten(&credentials::mask(name), 80);
        let joined = self.vocabulary.guarded.mentions(&name).map(|mention| mention.end).find(|&end| {
            let rest = &name[end..];
            let is_words = rest.bytes().all(|byte| byte.is_ascii_alphabetic() || b"_-./".contains(&byte));
            let goes_on = rest.starts_with(['_', '-', '.', '/']) && (is_words || is_plain_name(rest));
            rest.len() >= PIECE && !goes_on
        });
        match joined {
            Some(end) => printable(&name[..end]) + MASK,
            None => printable(&name),
        }
    }

    /// Masks the secrets in text that we did not write.
    fn scrub(&self, message: &str, subject: Option<usize>) -> String {
        let mut masked = vec![false; message.len()];
        self.quotable(subject).for_each(|pieces| pieces.mark(message, &mut masked));
        // A user learns nothing from their own text.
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

/// Words and indexes, as in `users.0.name`.
fn is_plain_name(name: &str) -> bool {
    let is_plain = |run: &str| run.chars().all(char::is_alphabetic) || run.len() < PIECE;
    name.len() <= 80 && looks::runs(name).all(is_plain) && !looks::looks_random(name)
}

/// Whether a key within a value may be shown. In a map that is marked, the keys may be the secrets.
pub(super) fn shows_key(key: &str, exposure: Exposure) -> bool {
    match exposure {
        Exposure::Public => true,
        Exposure::Partial | Exposure::Keys => !looks::looks_random(key),
        Exposure::Hidden => is_plain_name(key),
    }
}

fn quoted(text: &str) -> String {
    let is_number = text.starts_with(|c: char| c.is_ascii_digit() || c == '-') && text.parse::<f64>().is_ok();
    let text = printable(&shorten(text, 60));
    if is_number { text } else { format!("\"{text}\"") }
}

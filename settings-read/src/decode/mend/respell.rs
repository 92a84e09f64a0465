//! Other ways to offer a scalar that its type has refused.

use super::{Mender, Owned, Stop};
use crate::decode::error::{Clue, Got};
use crate::decode::recognise::TOML_DATETIME;
use crate::decode::{DecodeError, scalar};
use crate::node::{Data, Entry, Node, Style};

impl Mender<'_> {
    /// Whether another spelling of this scalar gets past `error`. If so, it has taken the node's place.
    pub(super) fn respell(&mut self, node: &mut Owned, error: &DecodeError) -> Result<bool, Stop> {
        let Some(other) = self.other_spelling(node, &error.0.clue) else { return Ok(false) };
        let is_better = self.passes(&other, error)?;
        if is_better {
            *node = other;
        }
        Ok(is_better)
    }

    /// Whether a changed node gets further than `error`.
    pub(super) fn passes(&mut self, node: &Owned, error: &DecodeError) -> Result<bool, Stop> {
        Ok(self.trial(node)?.is_none_or(|next| match error.0.clue {
            // The type had taken the value and then judged it, so one that it does not take is no better.
            Clue::Untagged | Clue::Custom => matches!(next.0.clue, Clue::Missing(_) | Clue::Length),
            _ => next.0.fault.message != error.0.fault.message,
        }))
    }

    fn other_spelling(&self, node: &Owned, clue: &Clue) -> Option<Owned> {
        let quoted = |text: &str| Node::scalar(node.span, text.to_owned(), Style::Quoted);
        let Data::Scalar(text, style) = &node.data else {
            if let (Data::Null, Clue::Variant(names)) = (&node.data, clue) {
                return scalar::choose("null", names).map(quoted);
            }
            // `null` and `~` are never text, but `Null` and `NULL` may be words.
            let is_refused = matches!((&node.data, clue), (Data::Null, Clue::Mismatch(Got::Null, _)));
            let written = self.decoder.context.written.filter(|_| is_refused)?(node.span)?;
            return matches!(&*written, "Null" | "NULL").then(|| quoted(&written));
        };
        let is_guessed = scalar::guess(text, *style).is_some();
        match clue {
            Clue::Variant(names) => variant(text, names).map(quoted),
            Clue::Mismatch(_, expected) if expected == "a TOML datetime" && !self.frames.is_empty() => {
                Some(Node::map(node.span, vec![Entry::new(TOML_DATETIME, node.span, quoted(text))]))
            }
            // A quoted number is a number to a number's field everywhere else.
            Clue::Mismatch(Got::Text, _) => {
                let is_more = !is_guessed && scalar::guess(text, Style::Plain).is_some();
                is_more.then(|| Node::scalar(node.span, text.clone(), Style::Plain))
            }
            Clue::Mismatch(Got::List | Got::Map, _) => (!self.frames.is_empty()).then(|| quoted(text)),
            Clue::Mismatch(..) | Clue::Untagged | Clue::Custom if is_guessed => Some(quoted(text)),
            Clue::Custom | Clue::Untagged => full_date(text).map(|date| quoted(&date)),
            _ => None,
        }
    }
}

/// The variant that `text` means, if it is not spelled so already.
pub(super) fn variant(text: &str, names: &'static [&'static str]) -> Option<&'static str> {
    scalar::choose(text, names).filter(|&name| name != text)
}

/// A date with a space for its `T`, or a time without seconds, as RFC 3339 has it. TOML and YAML allow both.
fn full_date(text: &str) -> Option<String> {
    let starts_as = |text: &str, form: &str| {
        text.len() >= form.len()
            && text.bytes().zip(form.bytes()).all(|(byte, wanted)| match wanted {
                b'0' => byte.is_ascii_digit(),
                b'T' => matches!(byte, b'T' | b't' | b' '),
                _ => byte == wanted,
            })
    };
    let (mut full, time) = match starts_as(text, "0000-00-00T") {
        true => (format!("{}T", &text[..10]), &text[11..]),
        false => (String::new(), text),
    };
    let (minutes, rest) = starts_as(time, "00:00").then(|| time.split_at(5))?;
    let has_no_seconds = rest.is_empty() || rest.starts_with(['Z', 'z', '+', '-']);
    full.extend([minutes, if has_no_seconds { ":00" } else { "" }, &rest.replace('z', "Z")]);
    (full != text).then_some(full)
}

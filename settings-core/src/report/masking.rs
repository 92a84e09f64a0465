//! Which parts of a source line may be shown when no parse vouches for them.
//!
//! Where a secret may be near, nothing is shown by default: only punctuation, known names, and the value after a
//! public one. Elsewhere all is shown but what sounds or looks secret.

use std::ops::Range;

use super::redact::Redactor;
use super::vocabulary::{Word, sounds_secret};
use settings_read::credentials;
use settings_read::credentials::looks::{self, Sound, looks_random};

const PUNCTUATION: &str = "{}[],:=";

enum Token {
    /// A word, or the text between quotes.
    Text {
        inner: Range<usize>,
        end: usize,
        quoted: bool,
    },
    Punctuation(char),
    Comment,
}

fn token(line: &str, at: usize, first: char) -> Token {
    let rest = &line[at..];
    if first == '#' || (rest.starts_with("//") && !line[..at].ends_with(':')) || rest.starts_with("/*") {
        return Token::Comment;
    }
    if first.is_whitespace() || PUNCTUATION.contains(first) || rest.starts_with("- ") {
        return Token::Punctuation(first);
    }
    if first == '"' || first == '\'' {
        let mut escaped = false;
        let closes = |c: char| {
            let closes = c == first && !escaped;
            escaped = first == '"' && c == '\\' && !escaped;
            closes
        };
        let close = rest[1..].find(closes).map(|offset| at + 1 + offset);
        return Token::Text {
            inner: at + 1..close.unwrap_or(line.len()),
            end: close.map_or(line.len(), |close| close + 1),
            quoted: true,
        };
    }
    let end = at + rest.find(|c: char| c.is_whitespace() || PUNCTUATION.contains(c)).unwrap_or(rest.len());
    Token::Text { inner: at..end, end, quoted: false }
}

impl Redactor<'_> {
    /// The ranges of `line` to hide, if the declaration gives no reason to expect a secret in it.
    pub(super) fn mask_lightly(&self, line: &str) -> Option<Vec<Range<usize>>> {
        if !self.vocabulary.secrets.is_empty() || self.vocabulary.unsure.are_in(line) {
            return None;
        }
        let (mut hidden, mut start) = (Vec::new(), 0);
        for word in line.split(|c: char| c.is_ascii() && (c.is_whitespace() || "\"'{}[],".contains(c))) {
            let sign = word.find(['=', ':']).filter(|&at| !looks_random(&word[..at])).map_or(0, |at| at + 1);
            let value = &word[sign..];
            if looks_random(&credentials::mask(word)) || self.holds_secret(word) {
                hidden.push(start + sign..start + sign + value.len());
            }
            start += word.len() + 1;
        }
        Some(match self.first_loud_name(line) {
            Some(name) => hide_value(hidden, line, name.end + usize::from(line[name.end..].starts_with(['"', '\'']))),
            None => with_passwords(hidden, line),
        })
    }

    /// The first word that sounds like a secret's name, and is no public setting's.
    fn first_loud_name(&self, line: &str) -> Option<Range<usize>> {
        looks::names(line).find(|name| {
            let name = &line[name.clone()];
            let lower = name.to_ascii_lowercase();
            let is_loud =
                looks::sound(name) == Sound::Secret || ["passw", "secret"].iter().any(|part| lower.contains(part));
            is_loud && self.vocabulary.classify(name) != Word::Public
        })
    }

    /// The ranges of `line` to hide, in order. `trusted` allows the value after a public name, and
    /// a plain unknown name at the start of the line.
    pub(super) fn mask(&self, line: &str, trusted: bool) -> Vec<Range<usize>> {
        let mut hidden = Vec::new();
        let (mut at, mut depth, mut visible, mut first) = (0, 0usize, false, true);
        while let Some(c) = line[at..].chars().next() {
            let (inner, end, quoted) = match token(line, at, c) {
                Token::Comment => return hide_from(hidden, line, at + if c == '#' { 1 } else { 2 }),
                Token::Punctuation(c) => {
                    match c {
                        '[' | '{' if visible => depth += 1,
                        ']' | '}' => depth = depth.saturating_sub(1),
                        _ => {}
                    }
                    at += c.len_utf8();
                    continue;
                }
                Token::Text { inner, end, quoted } => (inner, end, quoted),
            };
            let (word, rest) = (&line[inner.clone()], line[end..].trim_start());
            let is_key = rest.starts_with('=') || (rest.starts_with(':') && !rest.starts_with("://"));
            let class = if word.len() <= 200 { self.vocabulary.classify(word) } else { Word::Unknown };
            let at_start = std::mem::replace(&mut first, word == "export");
            at = end;
            match class {
                Word::Secret | Word::Guarded if is_key || at_start => return hide_value(hidden, line, end),
                Word::Public | Word::Section if is_key || at_start => {
                    (visible, depth) = (trusted && class == Word::Public, 0)
                }
                _ if at_start && word == "export" => {}
                _ if self.holds_secret(word) || looks_random(word) || self.vocabulary.guarded.are_in(word) => {
                    return hide_from(hidden, line, inner.start);
                }
                _ if is_key
                    && (!visible
                        || quoted
                        || sounds_secret(word)
                        || self.vocabulary.resembles(word) <= Word::Guarded) =>
                {
                    let plain = word.len() <= 40
                        && [char::is_ascii_lowercase, char::is_ascii_uppercase]
                            .iter()
                            .any(|case| word.chars().all(|c| case(&c) || c == '_'));
                    let shown = (trusted && at_start && plain) || self.vocabulary.resembles(word) != Word::Unknown;
                    return if shown { hide_value(hidden, line, end) } else { hide_from(hidden, line, inner.start) };
                }
                _ if visible => {
                    visible = depth > 0
                        || !(quoted || rest.starts_with(','))
                        || rest.starts_with(',') && rest[1..].starts_with(|c: char| c.is_ascii_digit())
                }
                // After a word that is not known, even punctuation may be part of a secret.
                _ if !quoted && !rest.starts_with([',', '}']) => return hide_from(hidden, line, inner.start),
                _ => hidden.push(inner),
            }
        }
        with_passwords(hidden, line)
    }

    /// Whether the line at `start` may lie inside a secret that began on an earlier line.
    pub(super) fn follows_secret(&self, text: &str, start: usize) -> bool {
        const LOOK_BACK: usize = 64 << 10;
        let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t', '-']).len();
        let mut margin = indent(&text[start..]);
        let mut in_table = true;
        let earlier = &text[settings_read::syntax::boundary_before(text, start.saturating_sub(LOOK_BACK))..start];
        earlier.lines().rev().filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('#')).any(
            |line| {
                let is_header = in_table && line.starts_with('[');
                let is_parent = indent(line) < margin;
                in_table &= !is_header;
                margin = margin.min(indent(line));
                let count = |ascii| line.bytes().filter(|&byte| byte == ascii).count();
                let is_open = || {
                    count(b'"') % 2 == 1
                        || count(b'\'') % 2 == 1
                        || count(b'[') + count(b'{') > count(b']') + count(b'}')
                };
                (is_header || is_parent || is_open())
                    && (self.vocabulary.unsure.are_in(line) || self.first_loud_name(line).is_some())
            },
        )
    }
}

/// Hides what follows a name and its sign.
fn hide_value(hidden: Vec<Range<usize>>, line: &str, name_end: usize) -> Vec<Range<usize>> {
    let rest = line[name_end..].trim_start();
    let rest = rest.strip_prefix(['=', ':', ']']).unwrap_or(rest).trim_start();
    let rest = rest.strip_prefix(['"', '\'']).unwrap_or(rest);
    hide_from(hidden, line, line.len() - rest.len())
}

fn hide_from(mut hidden: Vec<Range<usize>>, line: &str, start: usize) -> Vec<Range<usize>> {
    hidden.push(start..line.len());
    with_passwords(hidden, line)
}

fn with_passwords(mut hidden: Vec<Range<usize>>, line: &str) -> Vec<Range<usize>> {
    hidden.extend(credentials::passwords(line));
    hidden
}

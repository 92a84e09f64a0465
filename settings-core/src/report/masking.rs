//! Which parts of a source line may be shown when no parse vouches for them.
//!
//! Nothing is shown by default: only punctuation, known names, and the value after a public one.

use std::ops::Range;

use super::redact::Redactor;
use super::vocabulary::{Word, sounds_secret};
use settings_read::credentials;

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
                Word::Secret if is_key || at_start => return hide_value(hidden, line, end),
                Word::Public | Word::Section if is_key || at_start => {
                    (visible, depth) = (trusted && class == Word::Public, 0)
                }
                _ if at_start && word == "export" => {}
                _ if self.holds_secret(word) || self.vocabulary.mentions_secret(word) => {
                    return hide_from(hidden, line, inner.start);
                }
                _ if is_key
                    && (!visible
                        || quoted
                        || sounds_secret(word)
                        || self.vocabulary.resembles(word) == Word::Secret) =>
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
                self.vocabulary.mentions_secret(line) && (is_header || is_parent || is_open())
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

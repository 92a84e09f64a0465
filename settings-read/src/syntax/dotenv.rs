//! `.env` files, read as people write them.

use std::ops::Range;

pub use super::expand::{Expanded, Scope};
use super::expand::{KEEP_AS_TEXT, Place};
use super::{SyntaxError, fence, json, line_around, typographic_quotes};
use crate::message::{Fault, ProblemKind};

/// One `NAME=value`.
pub struct Assignment<'a> {
    pub name: &'a str,
    pub name_at: Range<usize>,
    pub value_at: Range<usize>,
    pub quoted: bool,
    pub value: Expanded,
    /// What its references inserted.
    pub inserted: Vec<String>,
}

/// Takes each line's outcome, and says whether to go on.
pub type Sink<'k, 'a> = &'k mut dyn FnMut(Result<Assignment<'a>, SyntaxError>) -> bool;

/// Reads one dialect.
pub type Reader = for<'a> fn(&'a str, &mut Scope<'_>, Sink<'_, 'a>);

/// A bad line is reported, and reading goes on after it.
pub fn read<'a>(text: &'a str, scope: &mut Scope<'_>, sink: Sink<'_, 'a>) {
    let mut lines = Lines { text, at: 0, scope };
    while lines.at < text.len() {
        let outcome = lines.line().map_err(|error| fence(text, line_around(text, error.at.start)).unwrap_or(error));
        lines.at += lines.rest_of_line().len() + 1;
        if let Some(outcome) = outcome.transpose()
            && !sink(outcome)
        {
            return;
        }
    }
}

/// Files that were joined keep their byte-order marks, and web pages add zero-width spaces.
fn is_blank(c: char) -> bool {
    (c.is_whitespace() && c != '\n') || matches!(c, '\u{feff}' | '\u{200b}')
}

fn error(at: usize, reason: &'static str, advice: &'static str) -> SyntaxError {
    SyntaxError::new(at, Fault::plain(ProblemKind::Syntax, reason).advise(advice))
}

struct Lines<'a, 'r, 's> {
    text: &'a str,
    at: usize,
    scope: &'r mut Scope<'s>,
}

impl<'a> Lines<'a, '_, '_> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn rest_of_line(&self) -> &'a str {
        self.rest().split('\n').next().unwrap_or_default()
    }

    fn skip_blanks(&mut self) {
        self.at = self.text.len() - self.rest().trim_start_matches(is_blank).len();
    }

    /// Skips blanks, and says whether only a comment is left of the line.
    fn line_ends(&mut self) -> bool {
        self.skip_blanks();
        self.rest().is_empty() || self.rest().starts_with(['\n', '#'])
    }

    fn line(&mut self) -> Result<Option<Assignment<'a>>, SyntaxError> {
        if self.line_ends() {
            return Ok(None);
        }
        if let Some(rest) = self.rest().strip_prefix("export")
            && rest.starts_with(is_blank)
            && !rest.trim_start_matches(is_blank).starts_with('=')
        {
            self.at += "export".len();
            self.skip_blanks();
        }
        let start = self.at;
        self.at += self.rest().find(|c: char| !c.is_alphanumeric() && !"_.-".contains(c)).unwrap_or(self.rest().len());
        let name_at = start..self.at;
        let name = &self.text[name_at.clone()];
        if self.line_ends() && !name.is_empty() {
            return Ok(None);
        }
        if name.is_empty() || !self.rest().starts_with('=') {
            return Err(if self.rest().starts_with(':') {
                error(self.at, "a .env line has `=` after the name, not a colon", "write NAME=value")
            } else {
                error(
                    self.at,
                    "expected NAME=value",
                    "start a comment with `#`, and put quotes round a value of several lines",
                )
            });
        }
        self.at += 1;
        let after_sign = self.at;
        self.skip_blanks();
        let start = self.at;
        let quoted = self.rest().starts_with(['"', '\'']);
        let mut value = Expanded::default();
        let end = if quoted { self.quoted(&mut value)? } else { self.unquoted(start > after_sign, &mut value) };
        self.scope.define(name, &value);
        let inserted = std::mem::take(&mut self.scope.inserted);
        Ok(Some(Assignment { name, name_at, value_at: start..end, quoted, value, inserted }))
    }

    /// Returns where the value ends.
    fn unquoted(&mut self, after_blank: bool, out: &mut Expanded) -> usize {
        let line = self.rest_of_line();
        let starts_comment =
            |&(at, _): &(usize, &str)| if at == 0 { after_blank } else { line[..at].ends_with(is_blank) };
        let end = line.match_indices('#').find(starts_comment).map_or(line.len(), |(at, _)| at);
        let text = line[..end].trim_end_matches(is_blank);
        out.fault = typographic_quotes(text);
        self.scope.expand(text, Place::Unquoted, out, 0);
        self.at + text.len()
    }

    /// Returns where the value ends. As in a shell, a single-quoted part can be joined to `\'`,
    /// `\\` or a double-quoted part, which is the only safe way to write some text for `sh`.
    fn quoted(&mut self, out: &mut Expanded) -> Result<usize, SyntaxError> {
        let start = self.at;
        let joins = self.rest().starts_with('\'');
        let mut previous = None;
        loop {
            let first = self.rest().bytes().next();
            let closed = match self.rest().as_bytes() {
                _ if previous.is_some() && !joins => break,
                [b'\\', c @ (b'\'' | b'\\'), ..] => {
                    out.text.push(char::from(*c));
                    self.at += 2;
                    true
                }
                _ if first == previous => break,
                [b'\'', ..] => self.single_quoted(out),
                [b'"', ..] => self.double_quoted(out),
                _ => break,
            };
            if !closed {
                return Err(self.unclosed(start));
            }
            previous = first;
        }
        let end = self.at;
        if self.line_ends() {
            Ok(end)
        } else if self.text[start..end].contains('\n') {
            // The quote that seemed to close this one opens a later line's value.
            Err(self.unclosed(start))
        } else {
            let advice = "put one pair of quotes round the whole value, and write a quote inside double quotes as \\\"";
            Err(error(self.at, "text follows the closing quote", advice))
        }
    }

    fn unclosed(&mut self, start: usize) -> SyntaxError {
        self.at = start;
        let advice = if self.rest_of_line().trim_end().ends_with("\\\"") {
            "a backslash in double quotes escapes the quote after it: use single quotes"
        } else {
            "end the value with the same straight quote"
        };
        error(start, "this quote is never closed", advice)
    }

    fn single_quoted(&mut self, out: &mut Expanded) -> bool {
        let Some((text, _)) = self.rest()[1..].split_once('\'') else { return false };
        out.text.push_str(text);
        self.at += text.len() + 2;
        true
    }

    fn double_quoted(&mut self, out: &mut Expanded) -> bool {
        let rest = &self.rest()[1..];
        let mut escaped = false;
        let Some(end) = rest.bytes().position(|byte| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        }) else {
            return false;
        };
        self.scope.expand(&rest[..end], Place::DoubleQuoted(escape), out, 0);
        self.at += end + 2;
        true
    }
}

/// JSON's escapes. Any other keeps its backslash.
fn escape(text: &str, out: &mut Expanded) -> usize {
    let (c, len) = match json::escape(text) {
        Some(Ok(read)) => read,
        Some(Err(fault)) => {
            out.fail(Fault { kind: ProblemKind::Invalid, ..fault });
            (char::REPLACEMENT_CHARACTER, 6)
        }
        None => ('\\', 1),
    };
    if text.starts_with("\\$") {
        let fault = Fault::plain(ProblemKind::Ambiguous, "a backslash does not escape `$`, so it is kept");
        out.warning.get_or_insert(fault.advise(KEEP_AS_TEXT));
    }
    out.text.push(c);
    len
}

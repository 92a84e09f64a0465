//! JSON. serde_json judges the text; since it keeps no positions, a walk over the text that it
//! accepted supplies the values and their spans.

use std::borrow::Cow;

use super::{SyntaxError, TYPOGRAPHIC_QUOTES, boundary_before};
use crate::message::{Fault, ProblemKind, known, msg};
use crate::node::{self, Data, Entry, MAX_DEPTH, MAX_NODES, Node, Span, Style};

pub fn parse(text: &str, layer: u32) -> Result<Node<'_>, SyntaxError> {
    if text.trim().is_empty() {
        return Ok(Node { span: Span::new(layer, 0..0), data: Data::Absent });
    }
    read(text, layer, None).map_err(|error| error.naming_fence(text))
}

/// Parses JSON held by a scalar. Every node gets that scalar's span.
pub fn parse_embedded(text: &str, span: Span) -> Result<Node<'_>, Fault> {
    read(text, span.layer, Some(span)).map_err(|error| *error.fault)
}

fn read(text: &str, layer: u32, fixed: Option<Span>) -> Result<Node<'_>, SyntaxError> {
    serde_json::from_str::<serde::de::IgnoredAny>(text).map_err(|error| explain(text, &error))?;
    Walk { text, at: 0, layer, fixed, nodes: 0 }.value(0)
}

fn reason(error: &serde_json::Error) -> Fault {
    let text = error.to_string();
    Fault::new(
        ProblemKind::Syntax,
        msg!("not valid JSON: {}", known(text.split(" at line ").next().unwrap_or_default())),
    )
}

fn explain(text: &str, error: &serde_json::Error) -> SyntaxError {
    if error.is_eof() {
        return SyntaxError::new(text.trim_end().len(), reason(error));
    }
    let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let at = boundary_before(text, (line_start + error.column()).saturating_sub(1));
    let (before, rest) = (text[..at].trim_end(), &text[at..]);
    let named = |at, reason| SyntaxError::new(at, Fault::plain(ProblemKind::Syntax, reason));
    if rest.starts_with("//") || rest.starts_with("/*") || rest.starts_with('#') {
        named(at, "not valid JSON: it allows no comments")
    } else if rest.starts_with(['}', ']']) && before.ends_with(',') {
        named(before.len() - 1, "not valid JSON: it allows no trailing comma")
    } else if rest.starts_with(TYPOGRAPHIC_QUOTES) {
        named(at, "not valid JSON: typographic quotes stand where straight double quotes belong")
    } else if rest.starts_with('\'') {
        named(at, "not valid JSON: text needs double quotes, not single quotes")
    } else if before.ends_with('\\') {
        SyntaxError::new(at, reason(error).advise("write a backslash as \\\\"))
    } else if before.strip_suffix(',').is_some_and(|number| number.ends_with(|c: char| c.is_ascii_digit()))
        && rest.starts_with(|c: char| c.is_ascii_digit())
    {
        SyntaxError::new(at, reason(error).advise("a number has no comma: write 0.5, not 0,5"))
    } else {
        SyntaxError::new(at, reason(error))
    }
}

/// A cursor over text that is known to be valid JSON.
struct Walk<'a> {
    text: &'a str,
    at: usize,
    layer: u32,
    fixed: Option<Span>,
    nodes: usize,
}

impl<'a> Walk<'a> {
    /// Skips spaces and separators, and returns the first byte of the next token.
    fn peek(&mut self) -> Option<u8> {
        let rest = &self.text.as_bytes()[self.at..];
        let skipped = rest.iter().position(|byte| !b" \t\r\n,:".contains(byte))?;
        self.at += skipped;
        Some(rest[skipped])
    }

    fn span_from(&self, start: usize) -> Span {
        self.fixed.unwrap_or(Span::new(self.layer, start..self.at))
    }

    fn value(&mut self, depth: usize) -> Result<Node<'a>, SyntaxError> {
        let first = self.peek();
        let start = self.at;
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            return Err(SyntaxError::new(start, node::too_many_nodes()));
        }
        match first {
            Some(b'[' | b'{') if depth >= MAX_DEPTH => Err(SyntaxError::new(start, node::too_deep())),
            Some(b'[') => {
                self.at += 1;
                let mut items = Vec::new();
                while self.peek().is_some_and(|byte| byte != b']') {
                    items.push(self.value(depth + 1)?);
                }
                self.at += 1;
                Ok(Node::list(self.span_from(start), items))
            }
            Some(b'{') => {
                self.at += 1;
                let mut entries = Vec::new();
                while self.peek() == Some(b'"') {
                    let key_start = self.at;
                    let key = self.string()?;
                    entries.push(Entry::new(key, self.span_from(key_start), self.value(depth + 1)?));
                }
                self.at += 1;
                Ok(Node::map(self.span_from(start), entries))
            }
            Some(b'"') => {
                let text = self.string()?;
                Ok(Node::scalar(self.span_from(start), text, Style::Quoted))
            }
            _ => {
                let rest = &self.text[start..];
                let word = &rest[..rest.find([' ', '\t', '\r', '\n', ',', ']', '}']).unwrap_or(rest.len())];
                self.at += word.len();
                let data = if word == "null" { Data::Null } else { Data::Scalar(word.into(), Style::Plain) };
                Ok(Node { span: self.span_from(start), data })
            }
        }
    }

    fn string(&mut self) -> Result<Cow<'a, str>, SyntaxError> {
        let start = self.at;
        let mut escaped = false;
        self.at += 1;
        while let Some(&byte) = self.text.as_bytes().get(self.at) {
            self.at += if byte == b'\\' { 2 } else { 1 };
            escaped |= byte == b'\\';
            if byte == b'"' {
                break;
            }
        }
        let (mut rest, mut text) = (&self.text[start + 1..self.at - 1], String::new());
        if !escaped {
            return Ok(Cow::Borrowed(rest));
        }
        while let Some(at) = rest.find('\\') {
            // The first pass does not pair surrogates, so this can still fail.
            let (c, len) =
                escape(&rest[at..]).unwrap_or(Ok(('\\', 1))).map_err(|fault| SyntaxError::new(start, fault))?;
            text.push_str(&rest[..at]);
            text.push(c);
            rest = &rest[at + len..];
        }
        Ok(Cow::Owned(text + rest))
    }
}

/// The character and the length of the escape that starts `text`; `None` if JSON has no such escape.
pub(super) fn escape(text: &str) -> Option<Result<(char, usize), Fault>> {
    let unit = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix("\\u")?;
        u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))
    };
    let c = match *text.as_bytes().get(1)? {
        c @ (b'"' | b'\\' | b'/') => char::from(c),
        b'n' => '\n',
        b'r' => '\r',
        b't' => '\t',
        b'b' => '\u{8}',
        b'f' => '\u{c}',
        _ => {
            return Some(match char::decode_utf16([unit(0)?, unit(6).unwrap_or(0)]).next()? {
                Ok(c) => Ok((c, 6 * c.len_utf16())),
                Err(_) => Err(Fault::plain(ProblemKind::Syntax, "a \\u escape is half of a surrogate pair")),
            });
        }
    };
    Some(Ok((c, 2)))
}

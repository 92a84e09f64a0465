//! A TOML inline table or array in a variable, in which text may go without quotes: `{form="64 KiB"}`, `[10.0.0.0/8]`.
//!
//! The TOML parser is optional, and would refuse the bare words.

use std::borrow::Cow;
use std::collections::HashMap;

use super::split::starts_with_ipv6;
use crate::message::Fault;
use crate::node::{self, Data, Entry, MAX_DEPTH, MAX_NODES, Node, Span, Style};
use crate::syntax::json;

/// `None` if the text is not of this form, and a fault if it is past a limit. Every node gets `span`.
pub(super) fn parse(text: &str, span: Span) -> Option<Result<Node<'_>, Fault>> {
    let mut parser = Parser { rest: text, span, nodes: 0, limit: None };
    let node = parser.value(0).filter(|_| parser.rest.trim().is_empty());
    parser.limit.map(Err).or(node.map(Ok))
}

struct Parser<'a> {
    rest: &'a str,
    span: Span,
    nodes: usize,
    limit: Option<Fault>,
}

/// The parts of a dotted key, last first, and its value.
type Pair<'a> = (Vec<Cow<'a, str>>, Node<'a>);

impl<'a> Parser<'a> {
    fn eat(&mut self, sign: char) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn count(&mut self, depth: usize) -> Option<()> {
        self.nodes += 1;
        self.limit = match (self.nodes > MAX_NODES, depth > MAX_DEPTH) {
            (true, _) => Some(node::too_many_nodes()),
            (_, true) => Some(node::too_deep()),
            _ => return Some(()),
        };
        None
    }

    fn value(&mut self, depth: usize) -> Option<Node<'a>> {
        self.count(depth)?;
        self.rest = self.rest.trim_start();
        if !starts_with_ipv6(self.rest) && self.eat('[') {
            return Some(Node::list(self.span, self.several(']', |this| this.value(depth + 1))?));
        }
        if self.eat('{') {
            return Some(table(self.several('}', |this| this.pair(depth))?, self.span));
        }
        if self.rest.starts_with(['"', '\'']) {
            return Some(Node::scalar(self.span, self.string()?, Style::Quoted));
        }
        let host = if starts_with_ipv6(self.rest) { self.rest.find(']')? + 1 } else { 0 };
        // A space or a quote in a word is more likely a lost comma or a broken string.
        let data = match self
            .word(host, |c| !c.is_whitespace() && !",[]{}\"'`\u{201c}\u{201d}\u{2018}\u{2019}".contains(c))?
        {
            "null" => Data::Null,
            word => Data::Scalar(word.into(), Style::Plain),
        };
        Some(Node { span: self.span, data })
    }

    /// Parts with commas between them, and perhaps one after, up to `close`.
    fn several<T>(&mut self, close: char, mut part: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut parts = Vec::new();
        while !self.eat(close) {
            parts.push(part(self)?);
            if !self.eat(',') && !self.rest.starts_with(close) {
                return None;
            }
        }
        Some(parts)
    }

    fn pair(&mut self, depth: usize) -> Option<Pair<'a>> {
        let mut keys = vec![self.key()?];
        while self.eat('.') {
            self.count(depth + keys.len())?;
            keys.push(self.key()?);
        }
        keys.reverse();
        let value = self.eat('=').then(|| self.value(depth + keys.len()))??;
        Some((keys, value))
    }

    fn key(&mut self) -> Option<Cow<'a, str>> {
        self.rest = self.rest.trim_start();
        match self.rest.starts_with(['"', '\'']) {
            true => self.string(),
            false => self.word(0, |c| c.is_alphanumeric() || "_-/".contains(c)).map(Cow::Borrowed),
        }
    }

    /// The next `skip` bytes, and the characters after them that belong.
    fn word(&mut self, skip: usize, belongs: fn(char) -> bool) -> Option<&'a str> {
        let end = self.rest[skip..].find(|c| !belongs(c)).map_or(self.rest.len(), |end| skip + end);
        let word;
        (word, self.rest) = self.rest.split_at(end);
        (end > 0).then_some(word)
    }

    fn string(&mut self) -> Option<Cow<'a, str>> {
        if let Some(rest) = self.rest.strip_prefix('\'') {
            let text;
            (text, self.rest) = rest.split_once('\'')?;
            return Some(text.into());
        }
        let mut strings = serde_json::Deserializer::from_str(self.rest).into_iter::<serde::de::IgnoredAny>();
        strings.next()?.ok()?;
        let literal;
        (literal, self.rest) = self.rest.split_at(strings.byte_offset());
        match json::parse_embedded(literal, self.span).ok()?.data {
            Data::Scalar(text, _) => Some(text),
            _ => None,
        }
    }
}

/// Gathers dotted keys into tables. A key that is given twice stays so, for the stage that can name the setting.
fn table(pairs: Vec<Pair<'_>>, span: Span) -> Node<'_> {
    let (mut entries, mut dotted) = (Vec::new(), HashMap::new());
    for (mut keys, value) in pairs {
        let Some(key) = keys.pop() else { continue };
        if keys.is_empty() {
            entries.push(Entry::new(key, span, value));
            continue;
        }
        let (_, within) = dotted.entry(key.clone()).or_insert_with(|| {
            entries.push(Entry::new(key, span, Node { span, data: Data::Absent }));
            (entries.len() - 1, Vec::new())
        });
        within.push((keys, value));
    }
    for (index, within) in dotted.into_values() {
        entries[index].value = table(within, span);
    }
    Node::map(span, entries)
}

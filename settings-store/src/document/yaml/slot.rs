//! Where a value stands in YAML text. The parser's spans leave out dashes and colons, and take in
//! anchors, tags and at times a comment.

use std::ops::Range;

use settings_read::node::{Data, Entry, Node, Role};

use crate::document::{Refusal, Step, lines};

/// A value, with the key or dash that introduces it.
#[derive(Clone, Copy)]
pub(super) struct Slot<'n, 't> {
    pub(super) text: &'t str,
    pub(super) node: &'n Node<'t>,
    pub(super) key: Option<&'n str>,
    pub(super) form: Form,
    /// Of the key or the dash.
    pub(super) start: usize,
    /// After the colon or the dash, if there is one.
    pub(super) mark: usize,
    /// After the value's anchor and tag.
    pub(super) head: usize,
    /// After the value's last character.
    pub(super) end: usize,
    pub(super) in_flow: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Absent,
    Alias,
    /// Plain or quoted.
    Scalar,
    /// After `|` or `>`.
    BlockScalar,
    Flow,
    Block,
    /// `!Variant`, which reads as a map of one entry.
    Tagged,
}

impl<'n, 't> Slot<'n, 't> {
    pub(super) fn root(text: &'t str, node: &'n Node<'t>) -> Self {
        let start = node.span.range().start;
        Self::new(text, node, None, start..start, false)
    }

    fn new(text: &'t str, node: &'n Node<'t>, key: Option<&'n str>, lead: Range<usize>, in_flow: bool) -> Self {
        let head = after_properties(text, node, lead.end);
        let form = form(text, node, lines::next_token(text, head));
        let slot = Self { text, node, key, form, start: lead.start, mark: lead.end, head, end: head, in_flow };
        Self { end: slot.find_end().max(head), ..slot }
    }

    /// The slot at `path`, which no alias may lead to.
    pub(super) fn find(self, path: &[Step]) -> Result<Self, Refusal> {
        let mut slot = self;
        for depth in 0..path.len() {
            let (members, index) = slot.siblings(&path[..=depth])?;
            slot = members[index];
        }
        Ok(slot)
    }

    /// The members, and which of them the last step of `path` names.
    pub(super) fn siblings(&self, path: &[Step]) -> Result<(Vec<Self>, usize), Refusal> {
        let (step, above) = path.split_last().ok_or(Refusal::Layout)?;
        if self.form == Form::Alias {
            return Err(Refusal::Borrowed(above.to_vec()));
        }
        let members = self.members();
        let index = match step {
            Step::Key(key) => members.iter().position(|member| member.key == Some(key)),
            Step::Index(index) => Some(*index).filter(|&index| index < members.len()),
        };
        Ok((members, index.ok_or_else(|| Refusal::Borrowed(path.to_vec()))?))
    }

    pub(super) fn value_start(&self) -> usize {
        lines::next_token(self.text, self.head)
    }

    /// The entries or items that are written here: none for an alias, and not those of `<<`.
    pub(super) fn members(&self) -> Vec<Self> {
        let (text, first) = (self.text, self.value_start());
        let in_flow = self.in_flow || self.form == Form::Flow;
        match &self.node.data {
            _ if self.form == Form::Alias => Vec::new(),
            Data::Map(entries) => {
                let member = |entry: &'n Entry<'t>| {
                    let key = entry.key_span.range();
                    let colon = lines::next_token(text, key.end);
                    let lead = match self.form {
                        Form::Tagged => first..word_end(text, first),
                        _ => key_start(text, entry)..if text[colon..].starts_with(':') { colon + 1 } else { key.end },
                    };
                    Self::new(text, &entry.value, Some(&entry.key), lead, in_flow)
                };
                entries.iter().filter(|entry| entry.role != Role::Inherited).map(member).collect()
            }
            Data::List(items) => {
                let mut members: Vec<Self> = Vec::new();
                for item in items.iter() {
                    let sign = members.last().map_or(first, |last| lines::next_token(text, last.end));
                    let after = sign + usize::from(text[sign..].starts_with(['-', '[', ',']));
                    let start = if self.form == Form::Flow { lines::next_token(text, after) } else { sign };
                    members.push(Self::new(text, item, None, start..after.max(start), in_flow));
                }
                members
            }
            _ => Vec::new(),
        }
    }

    fn find_end(&self) -> usize {
        let (text, start, parsed) = (self.text, self.value_start(), self.node.span.range().end);
        let last = self.members().pop();
        match (self.form, last) {
            (Form::Absent, _) => self.head,
            (Form::Scalar, _) if text[start..].starts_with(['"', '\'']) => quoted_end(text, start),
            (Form::BlockScalar, _) => self.block_scalar_end(),
            (Form::Flow, last) => {
                let after = lines::next_token(text, last.map_or(start + 1, |last| last.end));
                let close = lines::next_token(text, after + usize::from(text[after..].starts_with(',')));
                if text[close..].starts_with([']', '}']) { close + 1 } else { parsed }
            }
            (Form::Block, Some(last)) => {
                let ends_with_merge = last.key.is_some()
                    && last.node.span.range().end < parsed
                    && text[lines::next_token(text, last.end)..].starts_with("<<");
                if ends_with_merge { parsed } else { last.end }
            }
            (_, Some(last)) => last.end,
            (_, None) => parsed,
        }
    }

    /// The `|` or `>` with its indicators.
    pub(super) fn block_header(&self) -> Range<usize> {
        let start = self.value_start();
        start..word_end(self.text, start)
    }

    /// The parser's span takes in the blank lines after the text, and the next line's indentation.
    fn block_scalar_end(&self) -> usize {
        let header = self.block_header();
        let keeps_blanks = self.text[header.clone()].contains('+');
        let body = header.end..self.node.span.range().end.max(header.end);
        let (mut end, mut indent) = (header.end, None);
        for (at, line) in lines::within(self.text, body.clone()).filter(|(at, line)| at + line.len() <= body.end) {
            let spaces = line.len() - line.trim_start_matches(' ').len();
            if spaces < line.len() {
                indent.get_or_insert(spaces);
            }
            if keeps_blanks || indent.is_some_and(|indent| line.len() > indent.min(spaces)) {
                end = at + line.len();
            }
        }
        end
    }
}

/// After any anchor and tag that follow `mark` and are the value's own.
fn after_properties(text: &str, node: &Node<'_>, mark: usize) -> usize {
    let limit = match &node.data {
        Data::Absent | Data::Broken(_) => lines::end(text, mark),
        Data::Map(entries) => match entries.first() {
            Some(entry) if matches!(entry.role, Role::Own | Role::Anchor) => key_start(text, entry),
            _ => text.len(),
        },
        Data::Scalar(value, _) if value.is_empty() => lines::end(text, node.span.range().end),
        _ => text.len(),
    };
    let mut head = mark;
    loop {
        let at = lines::next_token(text, head);
        let is_tag = text[at..].starts_with('!') && node.tag().is_none();
        if at >= limit || !(is_tag || text[at..].starts_with('&')) {
            return head;
        }
        head = word_end(text, at);
    }
}

/// `start` is that of the first token after the key, the dash and any properties.
fn form(text: &str, node: &Node<'_>, start: usize) -> Form {
    let is_collection = matches!(node.data, Data::Map(_) | Data::List(_));
    let is_key =
        matches!(&node.data, Data::Map(entries) if entries.iter().any(|entry| entry.key_span.range().start == start));
    let is_absent = match &node.data {
        Data::Absent => true,
        Data::Broken(_) => node.span.range().end <= start,
        Data::Scalar(value, _) => value.is_empty() && lines::end(text, node.span.range().end) < start,
        _ => false,
    };
    match text[start..].chars().next() {
        _ if is_absent => Form::Absent,
        Some('*') if !is_key => Form::Alias,
        _ if node.tag().is_some() => Form::Tagged,
        Some('[' | '{') if is_collection => Form::Flow,
        _ if is_collection => Form::Block,
        Some('|' | '>') => Form::BlockScalar,
        _ => Form::Scalar,
    }
}

/// With any `?` before the key.
fn key_start(text: &str, entry: &Entry<'_>) -> usize {
    let start = entry.key_span.range().start;
    text[..start].trim_end_matches([' ', '\t']).strip_suffix('?').map_or(start, str::len)
}

/// The end of an anchor or a tag.
pub(super) fn word_end(text: &str, start: usize) -> usize {
    let stops: &[char] =
        if text[start..].starts_with("!<") { &[' ', '\t', '\n'] } else { &[' ', '\t', '\n', ',', ']', '}'] };
    text[start..].find(stops).map_or(text.len(), |len| start + len)
}

fn quoted_end(text: &str, start: usize) -> usize {
    let (bytes, mut at) = (text.as_bytes(), start + 1);
    while at < bytes.len() {
        match (bytes[start], bytes[at], bytes.get(at + 1)) {
            (b'"', b'\\', _) | (b'\'', b'\'', Some(b'\'')) => at += 2,
            (quote, byte, _) if byte == quote => return at + 1,
            _ => at += 1,
        }
    }
    text.len()
}

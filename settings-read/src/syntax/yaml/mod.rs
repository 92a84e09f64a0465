//! YAML, from saphyr-parser's events: anchors, merge keys and the limits are applied here.

mod flow;
mod input;
mod tags;

use std::borrow::Cow;
use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScalarStyle, ScanError, StrInput};

use super::{LONG, SyntaxError, json, line_around, typographic_quotes};
use crate::message::{Arg, Fault, ProblemKind, msg};
use crate::node::{self, Data, Entry, MAX_BYTES, MAX_DEPTH, MAX_NODES, Node, Role, Span, Style};
use input::{Offsets, Words};
use tags::Meaning;

/// Words in the parser's reason, with what usually mends the file.
const ADVICE: &[(&[&str], &str)] = &[
    (&["escape", "hexadecimal"], "a backslash in double quotes starts an escape: use single quotes"),
    (&["quoted scalar"], "check that the quote is closed"),
    (&["flow", "illegal placement"], "check that each `[` and `{` above is closed"),
    (&["mapping values"], "check the indentation and the space after each colon, and quote a value that holds `: `"),
    (&["simple key"], "write `key: value`, with a colon and a space"),
    (&["unknown anchor", "unexpected character"], "quote a value that starts with `*`, `&`, `@`, `%` or a backtick"),
];

pub fn parse(text: &str, layer: u32) -> Result<Node<'_>, SyntaxError> {
    // JSON is YAML, and its own parser needs a fraction of the memory.
    if text.len() >= LONG && text.trim_start().starts_with('{') {
        match json::parse(text, layer) {
            Err(error) if error.fault.kind == ProblemKind::Syntax => {}
            outcome => return outcome,
        }
    }
    read(text, layer).map_err(|error| error.naming_fence(text))
}

fn read(text: &str, layer: u32) -> Result<Node<'_>, SyntaxError> {
    let mut reader = Reader {
        parser: Parser::new(Words(StrInput::new(text))),
        offsets: Offsets::new(text),
        layer,
        starts: [0; 2],
        counted: if text.len() >= LONG { 0 } else { usize::MAX },
        anchors: Vec::new(),
        size: Size::default(),
    };
    let mut root = Node { span: Span::new(layer, 0..0), data: Data::Absent };
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => return Ok(root),
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
            (event, span) => {
                let document = reader.any_node(event, span, 0)?;
                if matches!(root.data, Data::Absent) {
                    root = document;
                } else if !matches!(document.data, Data::Absent) {
                    let marker = text[..span.start as usize].rfind("\n---").map_or(span.start as usize, |at| at + 1);
                    let fault = Fault::plain(
                        ProblemKind::Syntax,
                        "a second YAML document starts here, and a settings file holds one",
                    );
                    return Err(SyntaxError::new(
                        marker,
                        fault.advise("remove the `---`, or move the rest to a file of its own"),
                    ));
                }
            }
        }
    }
}

/// How large something is once its aliases are expanded.
#[derive(Clone, Copy, Default)]
struct Size {
    nodes: usize,
    aliased_bytes: usize,
    bytes: usize,
    depth: usize,
}

struct Reader<'a> {
    parser: Parser<'a, Words<'a>>,
    offsets: Offsets<'a>,
    layer: u32,
    /// Where the last two events started. A tag stands between them.
    starts: [usize; 2],
    /// How far [`flow::look_ahead`] has looked.
    counted: usize,
    anchors: Vec<Option<(Node<'a>, Size)>>,
    size: Size,
}

fn refuse(span: Span, fault: Fault) -> SyntaxError {
    SyntaxError::over(span.range(), fault)
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Span), SyntaxError> {
        match self.parser.next_event() {
            Some(Ok((event, span))) => {
                let start = self.offsets.of(span.start.index());
                self.starts = [self.starts[1], start];
                let end = self.offsets.of(span.end.index()).max(start);
                if end >= self.counted {
                    self.counted = flow::look_ahead(self.offsets.text, end, MAX_NODES.saturating_sub(self.size.nodes))?;
                }
                Ok((event, Span::new(self.layer, start..end)))
            }
            Some(Err(error)) => Err(self.explain(&error)),
            None => Ok((Event::StreamEnd, Span::new(self.layer, 0..0))),
        }
    }

    fn explain(&mut self, error: &ScanError) -> SyntaxError {
        let text = self.offsets.text;
        let at = self.offsets.of(error.marker().index()).min(text.trim_end().len());
        let reason = error.info();
        if reason.contains("recursion limit") {
            return SyntaxError::new(at, node::too_deep());
        }
        // The parser blames a tab on the line before it, or does not name it at all.
        let line = line_around(text, at);
        let tab_in = |start: usize| {
            let rest = text.get(start..)?.trim_start_matches([' ', '\n']);
            rest.starts_with('\t').then(|| text.len() - rest.len())
        };
        if let Some(tab) = tab_in(line.start).or_else(|| tab_in(line.end).filter(|_| reason.contains("tab"))) {
            let fault = Fault::plain(ProblemKind::Syntax, "not valid YAML: a tab is used as indentation");
            return SyntaxError::new(tab, fault.advise("indent with spaces"));
        }
        // The one reason that quotes the input.
        let reason = if reason.starts_with("unexpected character") { "unexpected character" } else { reason };
        let fault = Fault::new(ProblemKind::Syntax, msg!("not valid YAML: {}", Arg::Known(reason.to_owned())));
        match ADVICE.iter().find(|(words, _)| words.iter().any(|word| reason.contains(word))) {
            Some((_, advice)) => SyntaxError::new(at, fault.advise(advice)),
            None => SyntaxError::new(at, fault),
        }
    }

    fn node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Node<'a>, SyntaxError> {
        match event {
            Event::Scalar(text, style, 0, None) if self.size.nodes < MAX_NODES => {
                self.size.nodes += 1;
                self.size.bytes += text.len();
                self.size.depth = self.size.depth.max(depth);
                Ok(self.scalar(text, style, span, &Meaning::AsWritten))
            }
            event => self.any_node(event, span, depth),
        }
    }

    fn any_node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Node<'a>, SyntaxError> {
        let before = self.size;
        self.size.nodes += 1;
        let meaning = tags::meaning(&event, self.offsets.text, self.starts[0], span)?;
        // A variant is a map round its value.
        let inner = depth + usize::from(matches!(meaning, Meaning::Variant(..)));
        self.size.nodes += inner - depth;
        self.size.depth = inner;
        let (node, anchor) = match event {
            _ if inner > MAX_DEPTH => return Err(refuse(span, node::too_deep())),
            Event::Scalar(text, style, anchor, _) => {
                self.size.bytes += text.len();
                (self.scalar(text, style, span, &meaning), anchor)
            }
            Event::SequenceStart(..) | Event::MappingStart(..) if inner >= MAX_DEPTH => {
                return Err(refuse(span, node::too_deep()));
            }
            Event::SequenceStart(anchor, _) => (self.sequence(span, inner + 1)?, anchor),
            Event::MappingStart(anchor, _) => (self.mapping(span, inner + 1)?, anchor),
            Event::Alias(anchor) => (self.alias(anchor, span, depth)?, 0),
            _ => return Err(refuse(span, Fault::plain(ProblemKind::Syntax, "not valid YAML: expected a value"))),
        };
        let node = match meaning {
            Meaning::Variant(name, at) => {
                self.size.bytes += name.len();
                tags::variant(name, at, node)
            }
            _ => node,
        };
        if self.size.nodes > MAX_NODES {
            return Err(refuse(span, node::too_many_nodes()));
        }
        if anchor != 0 {
            let size = Size {
                nodes: self.size.nodes - before.nodes,
                bytes: self.size.bytes - before.bytes,
                depth: self.size.depth - depth,
                aliased_bytes: 0,
            };
            self.anchors.resize(self.anchors.len().max(anchor + 1), None);
            self.anchors[anchor] = Some((node.clone(), size));
        }
        self.size.depth = self.size.depth.max(before.depth);
        Ok(node)
    }

    /// The parser copies every scalar. Most stand in the file as they are, and a copy that is
    /// freed at once costs the allocator far less than one that is kept.
    fn borrowed(&self, text: Cow<'a, str>, start: u32) -> Cow<'a, str> {
        let written = self.offsets.text.get(start as usize..start as usize + text.len());
        written.filter(|written| *written == text).map_or(text, Cow::Borrowed)
    }

    fn scalar(&self, text: Cow<'a, str>, style: ScalarStyle, mut span: Span, meaning: &Meaning) -> Node<'a> {
        let is_quoted = matches!(style, ScalarStyle::SingleQuoted | ScalarStyle::DoubleQuoted);
        if is_quoted {
            span.end = span.start + quoted_len(&self.offsets.text[span.range()]) as u32;
        }
        let text = self.borrowed(text, span.start + u32::from(is_quoted));
        match (meaning, style) {
            (Meaning::Text, _) => return Node::scalar(span, text, Style::Quoted),
            (_, ScalarStyle::Plain) => {}
            (Meaning::Unquoted, _) => return Node::scalar(span, text, Style::Plain),
            _ => return Node::scalar(span, text, Style::Quoted),
        }
        let data = match &*text {
            "" => Data::Absent,
            "~" | "null" | "Null" | "NULL" => Data::Null,
            _ => match typographic_quotes(&text) {
                Some(fault) => return Node::broken(span, fault),
                None if self.is_like_items(span) => Data::Scalar(text, Style::Lines),
                None => Data::Scalar(text, Style::Plain),
            },
        };
        Node { span, data }
    }

    /// Whether a plain scalar has lines that no comma parts, or is a line of its own such as `-a`.
    fn is_like_items(&self, span: Span) -> bool {
        let (before, written) = (&self.offsets.text[..span.start as usize], &self.offsets.text[span.range()]);
        let lines = || written.lines().map(str::trim).filter(|line| !line.is_empty());
        let is_joined = |(above, below): (&str, &str)| !above.ends_with(',') && !below.starts_with(',');
        (written.contains('\n') && lines().zip(lines().skip(1)).any(is_joined))
            || (written.starts_with('-') && !written.contains(',') && before.trim_end_matches(' ').ends_with('\n'))
    }

    fn alias(&mut self, anchor: usize, span: Span, depth: usize) -> Result<Node<'a>, SyntaxError> {
        let Some(Some((node, size))) = self.anchors.get(anchor) else {
            return Err(refuse(
                span,
                Fault::plain(ProblemKind::Syntax, "this alias refers to a value that contains it"),
            ));
        };
        self.size.nodes += size.nodes - 1;
        self.size.bytes += size.bytes;
        self.size.aliased_bytes += size.bytes;
        self.size.depth = depth + size.depth;
        if self.size.nodes > MAX_NODES {
            Err(refuse(span, node::too_many_nodes()))
        } else if self.size.depth > MAX_DEPTH {
            Err(refuse(span, node::too_deep()))
        } else if self.size.aliased_bytes > MAX_BYTES {
            Err(refuse(span, Fault::plain(ProblemKind::Limit, "aliases expand to more than the limit of 16 MiB")))
        } else {
            Ok(Node { span, data: node.data.clone() })
        }
    }

    /// Where a collection ends: after its bracket, or in block style after its last value.
    fn closed(&self, open: Span, close: Span, last: Option<Span>) -> Span {
        let bracket = self.offsets.text[close.start as usize..].starts_with([']', '}']);
        let end = if bracket { close.start + 1 } else { last.map_or(open.end, |last| last.end) };
        Span { end: end.max(open.start), ..open }
    }

    fn sequence(&mut self, open: Span, depth: usize) -> Result<Node<'a>, SyntaxError> {
        let mut items: Vec<Node<'a>> = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, close) => {
                    return Ok(Node::list(self.closed(open, close, items.last().map(|item| item.span)), items));
                }
                (event, span) => items.push(self.node(event, span, depth)?),
            }
        }
    }

    fn mapping(&mut self, open: Span, depth: usize) -> Result<Node<'a>, SyntaxError> {
        let mut entries = Vec::with_capacity(if depth == 1 { 64 } else { 0 });
        let mut merged = Vec::new();
        let mut last = None;
        loop {
            let (key, key_span, plain) = match self.next()? {
                (Event::MappingEnd, close) => {
                    inherit(&mut entries, &merged)?;
                    return Ok(Node::map(self.closed(open, close, last), entries));
                }
                (Event::Scalar(text, ScalarStyle::Plain, 0, None), span) => {
                    (self.borrowed(text, span.start), span, true)
                }
                (event, span) => match self.any_node(event, span, depth)? {
                    Node { data: Data::Scalar(text, _), span } => (text, span, false),
                    key if key.tag().is_some() => return Err(tags::unsupported(key.span)),
                    _ => {
                        let fault = Fault::plain(ProblemKind::Syntax, "a key must be text, not a list or a map");
                        return Err(refuse(span, fault.advise("quote a value that starts with `{` or `[`")));
                    }
                },
            };
            self.size.bytes += key.len();
            let (event, span) = self.next()?;
            let anchored = matches!(
                event,
                Event::Scalar(_, _, 1.., _) | Event::SequenceStart(1.., _) | Event::MappingStart(1.., _)
            );
            let mut value = self.node(event, span, depth)?;
            if let Data::Absent = value.data {
                // `token: &word` is an anchor on nothing, where text was surely meant.
                let fault = || {
                    Fault::plain(ProblemKind::Invalid, "an anchor without a value")
                        .advise("quote a value that starts with `&`")
                };
                value = if anchored { Node::broken(key_span, fault()) } else { Node { span: key_span, ..value } };
            }
            last = Some(value.span);
            if plain && key == "<<" {
                merged.push(value);
            } else {
                entries.push(Entry { key, key_span, value, role: if anchored { Role::Anchor } else { Role::Own } });
            }
        }
    }
}

/// Adds the entries of `<<` that the mapping, or an earlier merge, does not have.
fn inherit<'a>(entries: &mut Vec<Entry<'a>>, merged: &[Node<'a>]) -> Result<(), SyntaxError> {
    if merged.is_empty() {
        return Ok(());
    }
    // Each key with the number of the map that gave it. A key twice in one map is for the binder to report.
    let (mut taken, mut number) = (HashMap::new(), 0);
    for entry in entries.iter() {
        taken.insert(entry.key.clone(), number);
    }
    for value in merged {
        let maps = match &value.data {
            Data::List(items) => items,
            _ => std::slice::from_ref(value),
        };
        for map in maps {
            let Data::Map(inherited) = &map.data else {
                return Err(refuse(map.span, Fault::plain(ProblemKind::Syntax, "`<<` takes a map, or a list of maps")));
            };
            if let Some(tag) = map.tag() {
                return Err(tags::unsupported(tag));
            }
            number += 1;
            for entry in inherited.iter() {
                if *taken.entry(entry.key.clone()).or_insert(number) == number {
                    entries.push(Entry { role: Role::Inherited, ..entry.clone() });
                }
            }
        }
    }
    Ok(())
}

/// The length of the quoted scalar that starts `text`; the parser's span takes in a comment after it.
fn quoted_len(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut at = 1;
    while at < bytes.len() {
        match (bytes[0], bytes[at], bytes.get(at + 1)) {
            (b'"', b'\\', _) | (b'\'', b'\'', Some(b'\'')) => at += 2,
            (quote, byte, _) if byte == quote => return at + 1,
            _ => at += 1,
        }
    }
    text.len()
}

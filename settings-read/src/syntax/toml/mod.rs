//! TOML, from toml_parser's events. Scalars keep their spelling, and a key given twice is left
//! for the stage that can name the setting and both lines.

mod bounds;

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use toml_parser::decoder::ScalarKind;
use toml_parser::parser::{Event, EventKind, RecursionGuard, parse_document};
use toml_parser::{Expected, ParseError, Raw, Source};

use super::{LONG, SyntaxError, TYPOGRAPHIC_QUOTES, line_around};
use crate::message::{Arg, Fault, ProblemKind, msg};
use crate::node::{self, Data, Entry, MAX_DEPTH, MAX_NODES, Node, Span, Style};

pub fn parse(text: &str, layer: u32) -> Result<Node<'_>, SyntaxError> {
    read(text, layer).map_err(|error| error.naming_fence(text))
}

fn read(text: &str, layer: u32) -> Result<Node<'_>, SyntaxError> {
    let source = Source::new(text);
    if text.len() >= LONG {
        bounds::check(source)?;
    }
    let tokens = source.lex().into_vec();
    let mut events = Vec::with_capacity(tokens.len().min(1024) / 2);
    let mut keep = |event: Event| match event.kind() {
        EventKind::Whitespace
        | EventKind::Comment
        | EventKind::Newline
        | EventKind::ValueSep
        | EventKind::KeyValSep => {}
        _ => events.push(event),
    };
    let mut error = None::<ParseError>;
    // As in the other formats, a comment may hold any bytes, so they are not validated.
    parse_document(&tokens, &mut RecursionGuard::new(&mut keep, MAX_DEPTH as u32), &mut error);
    drop(tokens);
    if let Some(error) = error {
        return Err(explain(text, &error));
    }
    Builder { text, layer, events: &events, places: HashMap::new(), tables: Vec::new(), ids: 0, nodes: 0 }.document()
}

fn explain(text: &str, error: &ParseError) -> SyntaxError {
    let at = error.unexpected().or(error.context()).map_or(0..0, |span| span.start()..span.end());
    if error.description().contains("recurs") {
        return SyntaxError::over(at, node::too_deep());
    }
    let mut reason = error.description().to_owned();
    for (index, expected) in error.expected().unwrap_or_default().iter().enumerate() {
        reason.push_str(if index == 0 { ", expected " } else { " or " });
        match expected {
            Expected::Literal("\n") => reason.push_str("a line end"),
            Expected::Literal(literal) => reason.extend(["`", literal, "`"]),
            Expected::Description(description) => reason.push_str(description),
            _ => {}
        }
    }
    let line = line_around(text, at.start);
    let (before, rest) = (text.get(line.start..at.start).unwrap_or_default(), text.get(at.start..).unwrap_or_default());
    let digit = |c: char| c.is_ascii_digit();
    let advice = if text[line].contains(TYPOGRAPHIC_QUOTES) {
        Some("typographic quotes are not quotes here: use \" or '")
    } else if before.ends_with(digit) && rest.strip_prefix(',').is_some_and(|rest| rest.starts_with(digit)) {
        Some("a number has no comma: write 0.5, not 0,5")
    } else if before.contains('\\') {
        Some("a backslash in double quotes starts an escape: use single quotes")
    } else {
        None
    };
    let fault = Fault::new(ProblemKind::Syntax, msg!("not valid TOML: {}", Arg::Known(reason)));
    SyntaxError::over(at, advice.into_iter().fold(fault, Fault::advise))
}

type Key<'a> = (Cow<'a, str>, Span);

/// A table that a header or a dotted key can add to.
#[derive(Clone, Copy)]
struct Table {
    /// Its position among its parent's entries.
    index: usize,
    id: usize,
    /// Whether the entry is an array of tables, of which this is the last.
    array: bool,
    has_header: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Through,
    Header,
    ArrayHeader,
}

struct Builder<'a, 'e> {
    text: &'a str,
    layer: u32,
    events: &'e [Event],
    /// Into `tables`, by parent's id and key.
    places: HashMap<(usize, Cow<'a, str>), usize>,
    tables: Vec<Table>,
    ids: usize,
    nodes: usize,
}

/// A table being filled.
struct Cursor<'t, 'a> {
    entries: &'t mut Vec<Entry<'a>>,
    id: usize,
    depth: usize,
}

impl<'a> Builder<'a, '_> {
    fn document(mut self) -> Result<Node<'a>, SyntaxError> {
        let mut root = Vec::with_capacity((self.events.len() / 2).min(256));
        self.pairs(Cursor { entries: &mut root, id: 0, depth: 1 })?;
        while let Some(open) = self.next() {
            let reach = if open.kind() == EventKind::ArrayTableOpen { Reach::ArrayHeader } else { Reach::Header };
            let (parent, key) = self.path(Cursor { entries: &mut root, id: 0, depth: 1 })?;
            let table = self.enter(parent, key, reach)?;
            self.next();
            self.pairs(table)?;
        }
        Ok(Node::map(Span::new(self.layer, 0..self.text.len()), root))
    }

    fn peek(&self) -> Option<EventKind> {
        self.events.first().map(Event::kind)
    }

    fn next(&mut self) -> Option<Event> {
        self.events.split_off_first().copied()
    }

    /// The next event with its text. The parser has accepted the file, so there is one.
    fn token(&mut self) -> Result<(EventKind, Raw<'a>, Span), SyntaxError> {
        let ended = || {
            SyntaxError::new(self.text.len(), Fault::plain(ProblemKind::Syntax, "not valid TOML: the file ends early"))
        };
        let event = self.events.split_off_first().ok_or_else(ended)?;
        let range = event.span().start()..event.span().end();
        let raw = Raw::new_unchecked(self.text.get(range.clone()).ok_or_else(ended)?, event.encoding(), event.span());
        Ok((event.kind(), raw, Span::new(self.layer, range)))
    }

    fn accepted(&self, error: &Option<ParseError>) -> Result<(), SyntaxError> {
        error.as_ref().map_or(Ok(()), |error| Err(explain(self.text, error)))
    }

    fn count(&mut self, span: Span, depth: usize) -> Result<(), SyntaxError> {
        self.nodes += 1;
        let fault = match (self.nodes > MAX_NODES, depth > MAX_DEPTH) {
            (true, _) => node::too_many_nodes(),
            (_, true) => node::too_deep(),
            _ => return Ok(()),
        };
        Err(SyntaxError::over(span.range(), fault))
    }

    fn pairs(&mut self, table: Cursor<'_, 'a>) -> Result<(), SyntaxError> {
        while self.peek() == Some(EventKind::SimpleKey) {
            let (parent, (key, span)) = self.path(Cursor { entries: &mut *table.entries, ..table })?;
            let value = self.value(parent.depth)?;
            parent.entries.push(Entry::new(key, span, value));
        }
        Ok(())
    }

    /// Reads a dotted key, and returns its last part with the table that holds it.
    fn path<'t>(&mut self, mut table: Cursor<'t, 'a>) -> Result<(Cursor<'t, 'a>, Key<'a>), SyntaxError> {
        loop {
            let (_, raw, span) = self.token()?;
            let (mut key, mut error) = (Cow::Borrowed(""), None);
            raw.decode_key(&mut key, &mut error);
            self.accepted(&error)?;
            if self.peek() != Some(EventKind::KeySep) {
                return Ok((table, (key, span)));
            }
            self.next();
            table = self.enter(table, (key, span), Reach::Through)?;
        }
    }

    fn enter<'t>(
        &mut self,
        parent: Cursor<'t, 'a>,
        (key, span): Key<'a>,
        reach: Reach,
    ) -> Result<Cursor<'t, 'a>, SyntaxError> {
        let array = reach == Reach::ArrayHeader;
        self.ids += 1;
        let fresh = Table { index: parent.entries.len(), id: self.ids, array, has_header: false };
        let place = *self.places.entry((parent.id, key.clone())).or_insert(self.tables.len());
        let is_new = place == self.tables.len();
        if is_new {
            self.tables.push(fresh);
            parent.entries.push(Entry::new(
                key,
                span,
                if array { Node::list(span, Vec::new()) } else { Node::map(span, Vec::new()) },
            ));
        }
        let table = &mut self.tables[place];
        let entry = &mut parent.entries[table.index];
        let first = Some(entry.key_span);
        let twice = || SyntaxError {
            at: span.range(),
            first,
            fault: Box::new(Fault::plain(ProblemKind::Duplicate, "this table is given twice")),
        };
        if reach != Reach::Through {
            if table.array != array || (table.has_header && !array) {
                return Err(twice());
            }
            table.has_header = true;
        }
        let mut node = &mut entry.value;
        if let Data::List(items) = &mut node.data
            && array
        {
            Arc::make_mut(items).push(Node::map(span, Vec::new()));
            table.id = fresh.id;
        }
        if table.array {
            let Data::List(items) = &mut node.data else { return Err(twice()) };
            node = Arc::make_mut(items).last_mut().ok_or_else(twice)?;
        }
        let (id, depth) = (table.id, parent.depth + 1 + usize::from(table.array));
        if is_new || array {
            self.count(span, depth)?;
        }
        let Data::Map(entries) = &mut node.data else { return Err(twice()) };
        Ok(Cursor { entries: Arc::make_mut(entries), id, depth })
    }

    fn value(&mut self, depth: usize) -> Result<Node<'a>, SyntaxError> {
        let (kind, raw, span) = self.token()?;
        if matches!(kind, EventKind::ArrayOpen | EventKind::InlineTableOpen) {
            return self.collection(kind, span, depth + 1);
        }
        self.count(span, depth)?;
        let (mut text, mut error) = (Cow::Borrowed(""), None);
        let kind = raw.decode_scalar(&mut text, &mut error);
        self.accepted(&error)?;
        Ok(match kind {
            ScalarKind::String | ScalarKind::DateTime => Node::scalar(span, text, Style::Quoted),
            ScalarKind::Float if raw.as_str().ends_with(['f', 'n']) => Node::scalar(span, raw.as_str(), Style::Float),
            _ => Node::scalar(span, raw.as_str(), Style::Plain),
        })
    }

    fn collection(&mut self, kind: EventKind, open: Span, depth: usize) -> Result<Node<'a>, SyntaxError> {
        self.count(open, depth)?;
        if kind == EventKind::ArrayOpen {
            let mut items = Vec::new();
            while self.peek() != Some(EventKind::ArrayClose) {
                items.push(self.value(depth)?);
            }
            return Ok(Node::list(Span { end: self.token()?.2.end, ..open }, items));
        }
        let mut entries = Vec::new();
        self.ids += 1;
        self.pairs(Cursor { entries: &mut entries, id: self.ids, depth })?;
        Ok(Node::map(Span { end: self.token()?.2.end, ..open }, entries))
    }
}

//! Where tables, pairs and members stand in TOML text, from toml_edit's spans.
//!
//! toml_edit does not write the file: it would unify line ends, and bring a table's dotted keys together.

use std::ops::Range;

use settings_read::node::{Data, Node, Style};
use toml_edit::{ArrayOfTables, Document, InlineTable, Item, Table, Value};

use crate::document::flow::Flow;
use crate::document::{Refusal, Step, lines};

pub(super) fn parse(text: &str, root: &Node<'_>) -> Result<Document<String>, Refusal> {
    let mut copy = text.to_owned();
    shrink_numbers(&mut copy, root);
    Document::parse(copy).map_err(|error| {
        let line = lines::number(text, error.span().map_or(0, |span| span.start));
        let what = if error.message().contains("duplicate") { "gives a key twice" } else { "is not valid TOML" };
        Refusal::Unreadable(format!("line {line} {what}"))
    })
}

/// We read numbers that are too large for toml_edit, which needs only their length.
fn shrink_numbers(text: &mut String, node: &Node<'_>) {
    match &node.data {
        Data::Scalar(number, Style::Plain) if number.len() > 15 => {
            text.replace_range(node.span.range(), &format!("'{}'", " ".repeat(number.len() - 2)));
        }
        Data::List(items) => items.iter().for_each(|item| shrink_numbers(text, item)),
        Data::Map(entries) => entries.iter().for_each(|entry| shrink_numbers(text, &entry.value)),
        _ => {}
    }
}

#[derive(Clone, Copy)]
pub(super) enum Part<'d> {
    Table(&'d Table),
    Tables(&'d ArrayOfTables),
    Value(&'d Value),
}

/// A header, or a pair from the last part of its key.
pub(super) struct Statement {
    pub(super) range: Range<usize>,
    pub(super) is_header: bool,
}

impl<'d> Part<'d> {
    pub(super) fn of(item: &'d Item) -> Option<Self> {
        match item {
            Item::Table(table) => Some(Self::Table(table)),
            Item::ArrayOfTables(tables) => Some(Self::Tables(tables)),
            Item::Value(value) => Some(Self::Value(value)),
            Item::None => None,
        }
    }

    fn child(self, step: &Step) -> Option<Self> {
        match (self, step) {
            (Self::Table(table), Step::Key(key)) => Self::of(table.get(key)?),
            (Self::Tables(tables), Step::Index(index)) => tables.get(*index).map(Self::Table),
            (Self::Value(Value::InlineTable(table)), Step::Key(key)) => table.get(key).map(Self::Value),
            (Self::Value(Value::Array(items)), Step::Index(index)) => items.get(*index).map(Self::Value),
            _ => None,
        }
    }

    /// The root, and the part at each step of `path`.
    pub(super) fn along(root: &'d Table, path: &[Step]) -> Result<Vec<Self>, Refusal> {
        let mut parts = vec![Self::Table(root)];
        for step in path {
            parts.push(parts[parts.len() - 1].child(step).ok_or(Refusal::Layout)?);
        }
        Ok(parts)
    }

    /// Whether this table exists only in the dotted keys of its values.
    pub(super) fn is_dotted(self) -> bool {
        match self {
            Self::Table(table) => table.is_dotted(),
            Self::Value(Value::InlineTable(table)) => table.is_dotted(),
            _ => false,
        }
    }

    /// All that is written of a table or an array of them, in the file's order.
    pub(super) fn statements(self) -> Vec<Statement> {
        let mut found = Vec::new();
        self.collect(true, &mut found);
        found.sort_by_key(|statement| statement.range.start);
        found
    }

    /// A table's last pair, be its key dotted or not.
    pub(super) fn last_pair(self) -> Option<Range<usize>> {
        let mut found = Vec::new();
        self.collect(false, &mut found);
        found.into_iter().filter(|found| !found.is_header).map(|pair| pair.range).max_by_key(|pair| pair.start)
    }

    fn collect(self, under_headers: bool, found: &mut Vec<Statement>) {
        match self {
            Self::Table(table) => {
                found.extend(header(table).map(|range| Statement { range, is_header: true }));
                for (key, item) in table {
                    match Self::of(item) {
                        Some(Self::Value(_)) => {
                            found.extend(pair(table, key).map(|range| Statement { range, is_header: false }));
                        }
                        Some(part) if under_headers || part.is_dotted() => part.collect(under_headers, found),
                        _ => {}
                    }
                }
            }
            Self::Tables(tables) => tables.iter().for_each(|table| Self::Table(table).collect(under_headers, found)),
            Self::Value(_) => {}
        }
    }
}

pub(super) fn header(table: &Table) -> Option<Range<usize>> {
    table.span().filter(|span| !span.is_empty() && !table.is_implicit() && !table.is_dotted())
}

pub(super) fn pair(table: &Table, key: &str) -> Option<Range<usize>> {
    let (key, item) = table.get_key_value(key)?;
    Some(key.span()?.start..item.span()?.end)
}

/// Where the values end that `value` stands for: itself, or those under it if its key is dotted.
pub(super) fn value_ends(value: &Value) -> Vec<usize> {
    match value {
        Value::InlineTable(table) if table.is_dotted() => member_ends(table),
        _ => value.span().map(|span| span.end).into_iter().collect(),
    }
}

fn member_ends(table: &InlineTable) -> Vec<usize> {
    table.iter().flat_map(|(_, value)| value_ends(value)).collect()
}

pub(super) fn flow<'t>(text: &'t str, value: &Value) -> Result<Flow<'t>, Refusal> {
    let range = value.span().ok_or(Refusal::Layout)?;
    let mut ends = match value {
        Value::InlineTable(table) => member_ends(table),
        Value::Array(items) => items.iter().flat_map(value_ends).collect(),
        _ => return Err(Refusal::Layout),
    };
    ends.sort_unstable();
    let (mut members, mut separator) = (Vec::new(), range.start);
    for end in ends {
        members.push(lines::next_token(text, separator + 1)..end);
        separator = lines::next_token(text, end);
    }
    Ok(Flow { text, range, members })
}

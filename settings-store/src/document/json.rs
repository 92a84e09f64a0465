//! Splices for JSON.

use settings_read::node::{Data, Node};
use settings_read::value::{Value, json_string};

use super::flow::Flow;
use super::{Refusal, Splice, Step, find, lines, members, position};

/// How the file spaces things.
struct Habits<'t> {
    unit: &'t str,
    colon: &'t str,
    /// After a comma within a line.
    space: &'t str,
}

impl<'t> Habits<'t> {
    fn of(text: &'t str, root: &Node<'_>) -> Self {
        let mut indents = text.lines().filter(|line| !line.trim().is_empty()).map(|line| lines::indent(line, 0));
        let margin = indents.next().unwrap_or_default();
        let unit = indents.find_map(|indent| indent.strip_prefix(margin).filter(|unit| !unit.is_empty()));
        let first = if let Data::Map(entries) = &root.data { entries.first() } else { None };
        let colon = first.map(|entry| &text[entry.key_span.range().end..entry.value.span.range().start]);
        let colon = colon.filter(|colon| matches!(*colon, ":" | " : ")).unwrap_or(": ");
        Self { unit: unit.unwrap_or("  "), colon, space: if colon == ":" { "" } else { " " } }
    }

    /// Over several lines if there is an `indent` for them.
    fn member(&self, key: Option<&str>, value: &Value, indent: Option<&str>) -> String {
        let key = key.map_or(String::new(), |key| json_string(key) + self.colon);
        let (open, close) = match value {
            Value::Map(_) => ('{', '}'),
            Value::List(_) => ('[', ']'),
            scalar => return key + &scalar.to_json(),
        };
        let members = members(value);
        let each = |indent| members.iter().map(|(key, value)| self.member(*key, value, indent)).collect::<Vec<_>>();
        let is_flat = members.iter().all(|(key, value)| key.is_none() && !matches!(value, Value::Map(_)));
        match indent.filter(|_| !is_flat).map(|indent| (indent, format!("{indent}{}", self.unit))) {
            Some((indent, inner)) => {
                let lines = each(Some(&inner)).join(&format!(",\n{inner}"));
                format!("{key}{open}\n{inner}{lines}\n{indent}{close}")
            }
            None => format!("{key}{open}{}{close}", each(None).join(&format!(",{}", self.space))),
        }
    }
}

fn flow<'t>(text: &'t str, node: &Node<'_>) -> Flow<'t> {
    let members = match &node.data {
        Data::Map(entries) => {
            entries.iter().map(|entry| entry.key_span.range().start..entry.value.span.range().end).collect()
        }
        Data::List(items) => items.iter().map(|item| item.span.range()).collect(),
        _ => Vec::new(),
    };
    Flow { text, range: node.span.range(), members }
}

/// Puts `value` in place of what is at `path` if `whole`, and otherwise adds its one member to that.
pub(super) fn set(
    text: &str,
    root: &Node<'_>,
    path: &[Step],
    value: &Value,
    whole: bool,
) -> Result<Vec<Splice>, Refusal> {
    let habits = Habits::of(text, root);
    let node = find(root, path).ok_or(Refusal::Layout)?;
    if let Data::Absent = node.data {
        return Ok(vec![Splice::new(0..text.len(), habits.member(None, value, Some("")) + "\n")]);
    }
    let old = flow(text, node);
    if whole || (old.members.is_empty() && !text[old.range.clone()].contains('\n')) {
        let parent = path.split_last().and_then(|(_, above)| find(root, above));
        let is_tall = match parent {
            _ if !old.members.is_empty() => old.is_tall(),
            Some(parent) => flow(text, parent).is_tall(),
            None => true,
        };
        let indent = is_tall.then(|| lines::indent(text, old.range.start));
        return Ok(vec![Splice::new(old.range, habits.member(None, value, indent))]);
    }
    let (key, value) = members(value).pop().ok_or(Refusal::Layout)?;
    let indent = old.is_tall().then(|| old.indent(habits.unit));
    Ok(old.append(&habits.member(key, value, indent.as_deref()), habits.unit, "", habits.space))
}

pub(super) fn remove(text: &str, root: &Node<'_>, path: &[Step]) -> Result<Vec<Splice>, Refusal> {
    let splices = path.split_last().and_then(|(step, above)| {
        let parent = find(root, above)?;
        Some(flow(text, parent).remove(position(parent, step)?))
    });
    splices.ok_or(Refusal::Layout)
}

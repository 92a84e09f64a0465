//! Values as YAML text, which readers of YAML 1.1 take as we do.

use settings_read::node::Data;
use settings_read::value::{Value, json_string};

use super::slot::{Form, Slot};
use crate::document::{lines, members};

/// How far the file indents what stands under a key.
pub(super) struct Indents {
    pub(super) map: usize,
    list: usize,
}

impl Indents {
    pub(super) fn of(root: &Slot<'_, '_>) -> Self {
        let (mut map, mut list, mut left) = (None, None, vec![*root]);
        while let Some(slot) = left.pop().filter(|_| map.is_none() || list.is_none()) {
            if slot.form != Form::Block {
                continue;
            }
            if slot.key.is_some() && !slot.in_flow {
                let [inner, outer] = [slot.value_start(), slot.start].map(|at| lines::column(slot.text, at));
                let habit = if let Data::Map(_) = slot.node.data { &mut map } else { &mut list };
                habit.get_or_insert(inner.saturating_sub(outer));
            }
            left.extend(slot.members().into_iter().rev());
        }
        let map = map.or(list).filter(|&map| map > 0).unwrap_or(2);
        Self { map, list: list.unwrap_or(map) }
    }

    /// The column of the members of `value`, under a key at `column`.
    pub(super) fn under(&self, column: usize, value: &Value) -> usize {
        column + if let Value::Map(_) = value { self.map } else { self.list }
    }

    /// The members of `value` in block style. Each line starts with `\n`.
    pub(super) fn block(&self, value: &Value, column: usize) -> String {
        let line = |(name, value): (Option<&str>, &Value)| {
            let rest = match (name, members(value).is_empty()) {
                (Some(name), true) => format!("{}: {}", text(name, false), inline(value, false)),
                (Some(name), false) => {
                    format!("{}:{}", text(name, false), self.block(value, self.under(column, value)))
                }
                (None, true) => format!("- {}", inline(value, false)),
                (None, false) => format!("- {}", self.block(value, column + 2).trim_start_matches(['\n', ' '])),
            };
            format!("\n{:column$}{rest}", "")
        };
        members(value).into_iter().map(line).collect()
    }
}

pub(super) fn flow_member((key, value): (Option<&str>, &Value)) -> String {
    key.map_or(String::new(), |key| text(key, true) + ": ") + &inline(value, true)
}

pub(super) fn inline(value: &Value, in_flow: bool) -> String {
    let joined = || members(value).into_iter().map(flow_member).collect::<Vec<_>>().join(", ");
    match value {
        Value::List(_) => format!("[{}]", joined()),
        Value::Map(_) => format!("{{{}}}", joined()),
        Value::Text(_) | Value::Duration(_) => text(&value.to_string(), in_flow),
        Value::Float(number) if !number.is_finite() => value.to_string().replace("inf", ".inf").replace("nan", ".nan"),
        // YAML 1.1 wants a point and a signed exponent.
        Value::Float(_) => match value.to_string().split_once('e') {
            Some((digits, exponent)) => {
                let point = if digits.contains('.') { "" } else { ".0" };
                format!("{digits}{point}e{}{exponent}", if exponent.starts_with('-') { "" } else { "+" })
            }
            None => value.to_string(),
        },
        _ => value.to_string(),
    }
}

/// Like [`inline`], in the quotes of the text that it replaces.
pub(super) fn inline_like(old: &str, value: &Value, in_flow: bool) -> String {
    if !matches!(value, Value::Text(_) | Value::Duration(_)) {
        return inline(value, in_flow);
    }
    let new = value.to_string();
    match old.chars().next() {
        Some('\'') if new.chars().all(is_visible) => format!("'{}'", new.replace('\'', "''")),
        Some('"' | '\'') => json_string(&new),
        _ => text(&new, in_flow),
    }
}

/// The header and the lines of a block scalar that replaces one, if `text` can be written so.
pub(super) fn block_scalar(old_header: &str, text: &str, column: usize) -> Option<(String, String)> {
    let (body, chomp) = text.strip_suffix('\n').map_or((text, "-"), |body| (body, ""));
    let suits = body.starts_with(|c: char| !c.is_whitespace())
        && body.ends_with(|c: char| !c.is_whitespace())
        && body.chars().all(|c| is_visible(c) || matches!(c, '\n' | '\t'));
    let style = if old_header.starts_with('>') && !body.contains('\n') { '>' } else { '|' };
    let line = |line: &str| if line.is_empty() { "\n".to_owned() } else { format!("\n{:column$}{line}", "") };
    suits.then(|| (format!("{style}{chomp}"), body.split('\n').map(line).collect()))
}

pub(super) fn text(text: &str, in_flow: bool) -> String {
    if can_be_plain(text, in_flow) { text.to_owned() } else { json_string(text) }
}

fn is_visible(c: char) -> bool {
    !c.is_control() && !matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

fn can_be_plain(text: &str, in_flow: bool) -> bool {
    const WORDS: [&str; 9] = ["null", "true", "false", "yes", "no", "on", "off", "y", "n"];
    let is_number_or_date = text.starts_with(|c: char| c.is_ascii_digit())
        && (text.chars().all(|c| c.is_ascii_digit() || "_.,:+-eETtZ ".contains(c)) && text.matches('.').count() < 2
            || ["0x", "0o", "0b"].iter().any(|radix| text.starts_with(radix)));
    (text.starts_with(|c: char| c.is_alphanumeric() || "/_$".contains(c))
        || ["./", "../", "~/"].iter().any(|start| text.starts_with(start)))
        && !text.ends_with([' ', ':'])
        && text.chars().all(|c| is_visible(c) && (c == ' ' || !c.is_whitespace()))
        && !text.contains(": ")
        && !text.contains(" #")
        && !(in_flow && text.contains([',', '[', ']', '{', '}', ':', '?']))
        && !is_number_or_date
        && !WORDS.iter().any(|word| text.eq_ignore_ascii_case(word))
}

//! Values as TOML text.

use settings_read::value::{Value, json_string};

use crate::document::members;

pub(super) fn key(key: &str) -> String {
    let is_bare = !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_bare { key.to_owned() } else { json_string(key) }
}

pub(super) fn dotted(keys: &[&str]) -> String {
    keys.iter().map(|name| key(name)).collect::<Vec<_>>().join(".")
}

pub(super) fn inline(value: &Value) -> String {
    let member =
        |(name, value): (Option<&str>, _)| name.map_or(String::new(), |name| key(name) + " = ") + &inline(value);
    let joined = || members(value).into_iter().map(member).collect::<Vec<_>>().join(", ");
    match value {
        Value::List(_) => format!("[{}]", joined()),
        Value::Map(entries) if !entries.is_empty() => format!("{{ {} }}", joined()),
        Value::Float(_) => value.to_string(),
        // TOML's integers have 64 bits, and we read digits in quotes too.
        Value::Integer(number) if i64::try_from(*number).is_err() => json_string(&value.to_string()),
        Value::LargeInteger(_) => json_string(&value.to_string()),
        _ => value.to_json(),
    }
}

/// Like [`inline`], in the quotes of the text that it replaces. A date stays a date.
pub(super) fn inline_like(old: &str, value: &Value) -> String {
    let Value::Text(new) = value else { return inline(value) };
    let is_date = |text: &str| text.parse::<toml_edit::Datetime>().is_ok();
    let fits = |quote: char| !new.contains(|c: char| c == quote || (c.is_control() && c != '\n'));
    let first_line = if old.get(3..4) == Some("\n") || new.starts_with('\n') { "\n" } else { "" };
    if old.starts_with("'''") && fits('\'') {
        format!("'''{first_line}{new}'''")
    } else if old.starts_with("\"\"\"") || old.starts_with("'''") {
        let escaped = |line| json_string(line).split_off(1).strip_suffix('"').unwrap_or_default().to_owned();
        format!("\"\"\"{first_line}{}\"\"\"", new.split('\n').map(escaped).collect::<Vec<_>>().join("\n"))
    } else if old.starts_with('\'') && fits('\'') && !new.contains('\n') {
        format!("'{new}'")
    } else if is_date(old) && is_date(new) {
        new.clone()
    } else {
        inline(value)
    }
}

/// Whether this is written under headers of its own.
pub(super) fn is_section(value: &Value) -> bool {
    match value {
        Value::List(items) => !items.is_empty() && items.iter().all(|item| matches!(item, Value::Map(_))),
        other => matches!(other, Value::Map(_)),
    }
}

/// How the file indents headers and the pairs under them, and what stands between a key and its value.
#[derive(Clone, Copy)]
pub(super) struct Habits<'t> {
    pub(super) header: &'t str,
    pub(super) pair: &'t str,
    pub(super) equals: &'t str,
}

impl Habits<'_> {
    /// A map or a list of maps under headers. Each line starts with `\n`, and a blank one precedes each header.
    pub(super) fn sections(&self, name: &str, value: &Value) -> String {
        let header = self.header;
        match value {
            Value::List(items) => {
                items.iter().map(|item| format!("\n\n{header}[[{name}]]{}", self.body(name, item))).collect()
            }
            Value::Map(entries) if !entries.is_empty() && entries.iter().all(|(_, value)| is_section(value)) => {
                self.body(name, value)
            }
            _ => format!("\n\n{header}[{name}]{}", self.body(name, value)),
        }
    }

    /// What stands under a map's header.
    pub(super) fn body(&self, name: &str, value: &Value) -> String {
        let (mut pairs, mut sections) = (String::new(), String::new());
        for (inner, value) in members(value) {
            let inner = key(inner.unwrap_or_default());
            if is_section(value) {
                sections += &self.sections(&format!("{name}.{inner}"), value);
            } else {
                pairs += &format!("\n{}{inner}{}{}", self.pair, self.equals, inline(value));
            }
        }
        pairs + &sections
    }
}

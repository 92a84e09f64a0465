//! Writes one tree of settings in many layouts, and notes where each value stands.

use std::collections::BTreeMap;
use std::ops::Range;

use serde_json::Value;

pub struct Writer {
    dice: Vec<u8>,
    pub text: String,
    /// By dotted key.
    pub values: BTreeMap<String, Range<usize>>,
}

fn below(path: &str, name: impl std::fmt::Display) -> String {
    if path.is_empty() { name.to_string() } else { format!("{path}.{name}") }
}

/// A map's entries, or a list's items with no key.
fn members<'v>(value: &'v Value, path: &str) -> Vec<(Option<&'v str>, String, &'v Value)> {
    match value {
        Value::Object(map) => map.iter().map(|(key, value)| (Some(&**key), below(path, key), value)).collect(),
        Value::Array(items) => items.iter().enumerate().map(|(at, item)| (None, below(path, at), item)).collect(),
        _ => Vec::new(),
    }
}

impl Writer {
    pub fn write(format: &'static str, tree: &Value, dice: Vec<u8>) -> Self {
        let mut writer = Self { dice, text: String::new(), values: BTreeMap::new() };
        match format {
            "json" => {
                let unit = writer.pick(&["  ", "    ", "\t"]);
                writer.flow(format, tree, "", "", unit);
                writer.text += "\n";
            }
            "yaml" => {
                let start = writer.pick(&["", "---\n", "# top\n\n"]);
                writer.text += start;
                let unit = writer.pick(&["  ", "   ", "    "]);
                writer.block(tree, "", "", unit, false);
            }
            _ => writer.table(tree, "", ""),
        }
        if writer.roll(5) == 0 {
            writer.text.pop();
        }
        writer
    }

    fn roll(&mut self, sides: usize) -> usize {
        self.dice.pop().map_or(0, |die| usize::from(die) % sides)
    }

    fn pick(&mut self, options: &[&'static str]) -> &'static str {
        options[self.roll(options.len())]
    }

    fn put(&mut self, options: &[&'static str]) {
        let text = self.pick(options);
        self.text += text;
    }

    /// Every comment is another, so that a lost one is missed.
    fn comment(&self) -> String {
        format!("# c{}: [x] = 'y", self.text.len())
    }

    fn end_line(&mut self, indent: &str) {
        let end = match self.roll(8) {
            0 | 1 => format!("  {}\n", self.comment()),
            2 => format!("\n{indent}{}\n", self.comment()),
            3 => "\n\n".to_owned(),
            _ => "\n".to_owned(),
        };
        self.text += &end;
    }

    /// A struct's field may be spelled in several ways.
    fn key(&mut self, format: &str, key: &str) -> String {
        let key = match (key, self.roll(4)) {
            ("max_workers" | "pool_size", 0) => key.replace('_', "-"),
            ("max_workers", 1) => "threads".to_owned(),
            ("pool_size", 1) => "poolSize".to_owned(),
            _ => key.to_owned(),
        };
        if format == "json" || self.roll(6) == 0 { format!("\"{key}\"") } else { key }
    }

    fn scalar(&mut self, format: &str, value: &Value, path: &str) {
        let start = self.text.len();
        let spelled = match (value, format, self.roll(4)) {
            (Value::String(text), "yaml", 0 | 1) => text.clone(),
            (Value::String(text), "yaml" | "toml", 2) => format!("'{text}'"),
            (Value::String(text), "toml", 0) => format!("\"\"\"\n{text}\"\"\""),
            (Value::String(text), "toml", 1) => format!("'''{text}'''"),
            _ => value.to_string(),
        };
        self.text += &spelled;
        self.values.insert(path.to_owned(), start..self.text.len());
    }

    /// Between brackets, on one line or with a line for each member.
    fn flow(&mut self, format: &'static str, value: &Value, path: &str, indent: &str, unit: &str) {
        if !value.is_object() && !value.is_array() {
            return self.scalar(format, value, path);
        }
        let (is_tall, inner) = (self.roll(2) == 0, format!("{indent}{unit}"));
        let (members, pad) = (members(value, path), self.pick(&["", " "]));
        let has_last_comma = is_tall && format != "json" && self.roll(2) == 0;
        self.text += if value.is_object() { "{" } else { "[" };
        self.text += if is_tall { "\n" } else { pad };
        for (at, (key, path, member)) in members.iter().enumerate() {
            self.text += if is_tall { &inner } else { "" };
            if let Some(key) = key {
                let key = self.key(format, key);
                self.text += &(key + if format == "toml" { " = " } else { ": " });
            }
            self.flow(format, member, path, &inner, unit);
            let is_last = at + 1 == members.len();
            self.text += if !is_last || has_last_comma { "," } else { "" };
            match (is_tall, format) {
                (true, "json") => self.text += "\n",
                (true, _) => self.end_line(&inner),
                _ => self.text += if is_last { pad } else { " " },
            }
        }
        self.text += if is_tall { indent } else { "" };
        self.text += if value.is_object() { "}" } else { "]" };
    }

    /// YAML's block style. After a dash, the first member is on the line already.
    fn block(&mut self, value: &Value, path: &str, indent: &str, unit: &str, follows_dash: bool) {
        for (at, (key, path, member)) in members(value, path).into_iter().enumerate() {
            self.text += if follows_dash && at == 0 { "" } else { indent };
            let lead = key.map_or("-".to_owned(), |key| self.key("yaml", key) + ":");
            self.text += &lead;
            let inner = format!("{indent}{unit}");
            match (member, key, self.roll(4)) {
                (Value::String(text), _, 0) => {
                    self.text += " ";
                    let start = self.text.len();
                    self.put(&["|-", ">-"]);
                    self.text += &format!("\n{inner}{text}");
                    self.values.insert(path, start..self.text.len());
                    self.text += "\n";
                }
                (Value::Object(_), None, 1..) => {
                    self.text += " ";
                    self.block(member, &path, &format!("{indent}  "), unit, true);
                }
                (Value::Object(_) | Value::Array(_), _, roll @ 1..) => {
                    self.end_line(&inner);
                    self.block(
                        member,
                        &path,
                        if member.is_array() && roll == 1 { indent } else { &inner },
                        unit,
                        false,
                    );
                }
                _ => {
                    self.put(&[" ", " ", "   "]);
                    self.flow("yaml", member, &path, &inner, unit);
                    self.end_line(indent);
                }
            }
        }
    }

    /// A TOML table's pairs, and then the tables within it. `name` is its header's.
    fn table(&mut self, value: &Value, path: &str, name: &str) {
        let (indent, mut tables) = (self.pick(&["", "", "  "]), Vec::new());
        for (key, path, member) in members(value, path) {
            let key = self.key("toml", key.unwrap_or_default());
            match self.roll(3) {
                1.. if member.is_object() || member[0].is_object() => tables.push((below(name, key), path, member)),
                _ => self.pair(&key, member, &path, indent),
            }
        }
        for (name, path, member) in tables {
            let (parts, header) = match member.is_array() {
                true => (members(member, &path), format!("[[{name}]]")),
                false => (vec![(None, path, member)], format!("[{name}]")),
            };
            for (_, path, part) in parts {
                self.put(&["", "\n"]);
                self.text += &header;
                self.end_line("");
                self.table(part, &path, &name);
            }
        }
    }

    fn pair(&mut self, key: &str, value: &Value, path: &str, indent: &str) {
        if value.is_object() && self.roll(2) == 0 {
            for (inner, path, member) in members(value, path) {
                let inner = self.key("toml", inner.unwrap_or_default());
                self.pair(&format!("{key}.{inner}"), member, &path, indent);
            }
            return;
        }
        self.text += &format!("{indent}{key}");
        self.put(&[" = ", " = ", "=", "   =  "]);
        self.flow("toml", value, path, indent, "  ");
        self.end_line(indent);
    }
}

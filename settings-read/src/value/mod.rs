//! A setting's value, independent of its Rust type.

mod capture;

use std::cmp::Ordering;
use std::fmt;
use std::time::Duration;

use serde::{Serialize, Serializer};

pub use capture::to_value;

/// What stands in for a secret.
pub const MASK: &str = "***";

/// A setting's value, default or limit.
///
/// `Display` spells it as a variable would: text as it is, a duration as `1h 30m`, a list or map
/// as JSON. `Serialize` gives native types, with a duration as text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `None`.
    Null,
    /// A bool.
    Bool(bool),
    /// A whole number.
    Integer(i128),
    /// A whole number above `i128::MAX`.
    LargeInteger(u128),
    /// A floating-point number.
    Float(f64),
    /// Text, a path or an enum's variant.
    Text(String),
    /// A length of time.
    Duration(Duration),
    /// The items of a list.
    List(Vec<Value>),
    /// The entries of a map, or the fields of a struct.
    Map(Vec<(String, Value)>),
    /// A secret, or a value that holds one. Displays as `***`.
    Hidden,
}

impl Value {
    #[doc(hidden)]
    pub fn unsigned(number: u128) -> Self {
        i128::try_from(number).map_or(Self::LargeInteger(number), Self::Integer)
    }

    /// Orders two numbers or two durations. NaN and other kinds have no order.
    #[doc(hidden)]
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let float = |value: &Self| match *value {
            Self::Integer(number) => Some(number as f64),
            Self::LargeInteger(number) => Some(number as f64),
            Self::Float(number) => Some(number),
            _ => None,
        };
        match (self, other) {
            (Self::Integer(a), Self::Integer(b)) => Some(a.cmp(b)),
            (Self::LargeInteger(a), Self::LargeInteger(b)) => Some(a.cmp(b)),
            (Self::Integer(_), Self::LargeInteger(_)) => Some(Ordering::Less),
            (Self::LargeInteger(_), Self::Integer(_)) => Some(Ordering::Greater),
            (Self::Duration(a), Self::Duration(b)) => Some(a.cmp(b)),
            _ => float(self)?.partial_cmp(&float(other)?),
        }
    }

    /// Rewrites every text in this value, map keys aside.
    #[doc(hidden)]
    pub fn edit_texts(&mut self, edit: &mut dyn FnMut(&mut String)) {
        match self {
            Self::Text(text) => edit(text),
            Self::List(items) => items.iter_mut().for_each(|item| item.edit_texts(edit)),
            Self::Map(entries) => entries.iter_mut().for_each(|(_, value)| value.edit_texts(edit)),
            _ => {}
        }
    }

    /// JSON on one line, which is YAML as well. What JSON has no type for becomes a string.
    #[doc(hidden)]
    pub fn to_json(&self) -> String {
        match self {
            Self::Text(text) => json_string(text),
            Self::Float(number) if !number.is_finite() => json_string(&self.to_string()),
            Self::Duration(_) | Self::Hidden => json_string(&self.to_string()),
            _ => self.to_string(),
        }
    }
}

/// A string literal that JSON, YAML and TOML all read the same.
pub fn json_string(text: &str) -> String {
    let mut out = String::with_capacity(text.len() + 2);
    out.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '\n' => out.push_str("\\n"),
            '\t' => out.push_str("\\t"),
            '\r' => out.push_str("\\r"),
            _ if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}') => {
                out.push_str(&format!("\\u{:04x}", u32::from(c)));
            }
            _ => out.push(c),
        }
    }
    out.push('"');
    out
}

fn spell_duration(duration: Duration) -> String {
    const SECOND: u128 = 1_000_000_000;
    const UNITS: [(&str, u128); 7] = [
        ("d", 86_400 * SECOND),
        ("h", 3_600 * SECOND),
        ("m", 60 * SECOND),
        ("s", SECOND),
        ("ms", 1_000_000),
        ("us", 1_000),
        ("ns", 1),
    ];
    let mut left = duration.as_nanos();
    let mut parts = Vec::new();
    for (unit, size) in UNITS {
        if left >= size {
            parts.push(format!("{}{unit}", left / size));
            left %= size;
        }
    }
    if parts.is_empty() { "0s".to_owned() } else { parts.join(" ") }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::Null => "null".to_owned(),
            Self::Bool(value) => value.to_string(),
            Self::Integer(number) => number.to_string(),
            Self::LargeInteger(number) => number.to_string(),
            Self::Float(number) if number.is_nan() => "nan".to_owned(),
            Self::Float(number) => format!("{number:?}"),
            Self::Text(text) => return f.pad(text),
            Self::Duration(duration) => spell_duration(*duration),
            Self::List(items) => format!("[{}]", items.iter().map(Self::to_json).collect::<Vec<_>>().join(", ")),
            Self::Map(entries) => {
                let pair = |(key, value): &(String, Self)| format!("{}: {}", json_string(key), value.to_json());
                format!("{{{}}}", entries.iter().map(pair).collect::<Vec<_>>().join(", "))
            }
            Self::Hidden => MASK.to_owned(),
        };
        f.pad(&text)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_none(),
            Self::Bool(value) => serializer.serialize_bool(*value),
            Self::Integer(number) => match (i64::try_from(*number), u64::try_from(*number)) {
                (Ok(number), _) => serializer.serialize_i64(number),
                (_, Ok(number)) => serializer.serialize_u64(number),
                _ => serializer.collect_str(self),
            },
            Self::Float(number) if number.is_finite() => serializer.serialize_f64(*number),
            Self::List(items) => serializer.collect_seq(items),
            Self::Map(entries) => serializer.collect_map(entries.iter().map(|(key, value)| (key, value))),
            _ => serializer.collect_str(self),
        }
    }
}

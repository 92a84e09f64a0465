//! Passwords inside URLs, which are secret even in a setting that is not.

use std::ops::Range;

use crate::value::{MASK, Value};

/// Where `text` holds a password, in order: after `://user:`, or after `password=`.
pub fn passwords(text: &str) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    for (at, byte) in text.bytes().enumerate() {
        if found.last().is_some_and(|last| at < last.end) {
            continue;
        }
        let password = match byte {
            b':' if text[at..].starts_with("://") => in_authority(text, at + 3),
            b'=' => in_parameter(text, at),
            _ => None,
        };
        found.extend(password.filter(|range| !range.is_empty()));
    }
    found
}

/// People leave `@`, `/` and `#` unescaped in passwords, so one runs to the URL's last `@`.
fn in_authority(text: &str, start: usize) -> Option<Range<usize>> {
    let url = text[start..].split("://").next().unwrap_or_default();
    let colon = url.find([':', '/', '[', ' ', '"', '\n']).filter(|&at| url.as_bytes()[at] == b':')?;
    let rest = &url[colon + 1..];
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    if (1..=5).contains(&digits) && rest[digits..].starts_with(['/', ' ', '"', ',']) {
        return None;
    }
    let first = rest.find('@')?;
    let end = rest[first..].find([' ', '"', '\n']).map_or(rest.len(), |at| first + at);
    Some(start + colon + 1..start + colon + 1 + rest[..end].rfind('@')?)
}

fn in_parameter(text: &str, sign: usize) -> Option<Range<usize>> {
    let before = &text.as_bytes()[..sign];
    let name = ["password", "passwd", "pwd"].iter().find(|name| {
        before.len().checked_sub(name.len()).is_some_and(|start| before[start..].eq_ignore_ascii_case(name.as_bytes()))
    })?;
    let rest = &text[sign + 1..];
    let is_parameter = before[..sign - name.len()].last().is_some_and(|byte| b"?&; ".contains(byte));
    is_parameter.then(|| sign + 1..sign + 1 + rest.find(['&', ';', ' ', '"', '\n']).unwrap_or(rest.len()))
}

pub fn mask(text: &str) -> String {
    let (mut out, mut at) = (String::new(), 0);
    for password in passwords(text) {
        out.extend([&text[at..password.start], MASK]);
        at = password.end;
    }
    out + &text[at..]
}

pub fn mask_value(mut value: Value) -> Value {
    value.edit_texts(&mut |text| *text = mask(text));
    value
}

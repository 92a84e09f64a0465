//! Passwords inside URLs and connection strings, which are secret even in a setting that is not.

pub mod looks;

use std::ops::Range;

use crate::value::{MASK, Value};
use looks::{Sound, looks_random, sound};

/// Where `text` holds a password or a token, in order.
pub fn passwords(text: &str) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    if text.contains('@') {
        for (at, _) in text.match_indices("://") {
            in_authority(text, at + 3, &mut found);
        }
        without_scheme(text, &mut found);
    }
    if text.contains('=') {
        in_parameters(text, &mut found);
    }
    found.retain(|range| !range.is_empty());
    found.sort_unstable_by_key(|range| range.start);
    found.dedup_by(|next, kept| {
        let overlaps = next.start <= kept.end;
        kept.end = if overlaps { kept.end.max(next.end) } else { kept.end };
        overlaps
    });
    found
}

/// People leave `@`, `/` and `#` unescaped in passwords, so one runs to the URL's last `@`.
fn in_authority(text: &str, start: usize, found: &mut Vec<Range<usize>>) -> Option<()> {
    const TOKEN: usize = 20;
    let url = text[start..].split("://").next().unwrap_or_default();
    let stop = url.find([':', '/', '[', ' ', '"', '\n']).unwrap_or(url.len());
    let user = url[..stop].rsplit_once('@').map_or(&url[..stop], |(user, _)| user);
    let password = url[stop..].strip_prefix(':').and_then(|rest| {
        let first = rest.find('@')?;
        let end = rest[first..].find([' ', '"', '\n']).map_or(rest.len(), |at| first + at);
        let (password, host) = rest[..end].rsplit_once('@')?;
        (!is_port_and_path(&url[..stop], password, host)).then_some(password)
    });
    // Beside a real password, a user's name is only that.
    let is_alone = password.map_or(user.len() < stop, |password| password.len() < 2 || password.starts_with("x-"));
    if is_alone && (looks_random(user) || (user.len() >= TOKEN && !user.contains(['.', '%']))) {
        found.push(start..start + user.len());
    }
    found.push(start + stop + 1..start + stop + 1 + password?.len());
    Some(())
}

/// Whether `before:between@after` is a host, a port and a path that has an `@` in it.
fn is_port_and_path(before: &str, between: &str, after: &str) -> bool {
    let digits = between.bytes().take_while(u8::is_ascii_digit).count();
    let path = &between[digits..];
    let is_host = before == "localhost" || before.contains(['.', '@']);
    let is_version = after.starts_with(|c: char| c.is_ascii_digit()) && after.split('.').count() < 4;
    let is_path = is_host || is_version || path.ends_with('/') || (path.contains('?') && path.contains('='));
    (1..=5).contains(&digits)
        && (path.starts_with([' ', '"', ',']) || (path.starts_with('/') && is_path && !looks_random(path)))
}

/// `user:password@tcp(db)/name`, as Go's MySQL driver takes it, and its kin. `user:ann@example.org` is not one.
fn without_scheme(text: &str, found: &mut Vec<Range<usize>>) {
    let mut start = 0;
    for word in text.split([' ', '"', '\n']) {
        if let Some((credentials, host)) = word.rsplit_once('@').filter(|_| !word.contains("://"))
            && let Some((user, password)) = credentials.split_once(':')
        {
            let has_port = host.split_once(':').is_some_and(|(_, port)| {
                let port = port.split(['/', '?', '\'']).next().unwrap_or_default();
                port.parse::<u16>().is_ok()
            });
            let is_address = has_port || host.contains(['(', '/']) || looks_random(password);
            if is_address && !["mailto", "sip", "sips", "xmpp"].contains(&user) && !host.starts_with("sha256:") {
                found.push(start + user.len() + 1..start + credentials.len());
            }
        }
        start += word.len() + 1;
    }
}

/// `password=..` and the like, in a query or in a string for libpq, ODBC or Redis.
fn in_parameters(text: &str, found: &mut Vec<Range<usize>>) {
    let mut done = 0;
    for name in looks::names(text) {
        let Some(rest) = text[name.end..].trim_start_matches(' ').strip_prefix('=').filter(|_| name.start >= done)
        else {
            continue;
        };
        let sound = sound(&text[name.clone()]);
        if sound == Sound::Plain {
            continue;
        }
        // After `name =` a space is layout, but after `name=` it ends an empty value.
        let rest = if text[name.end..].starts_with(' ') { rest.trim_start_matches(' ') } else { rest };
        let joint = text[..name.start].trim_end_matches(' ').chars().next_back();
        let value = parameter(rest, joint == Some(';'));
        let start = text.len() - rest.len();
        let written = &rest[value.clone()];
        let is_blank = written.starts_with("${") || (joint != Some(';') && is_placeholder(rest));
        done = start + value.end;
        if !is_blank && (sound == Sound::Secret || looks_random(written)) {
            found.push(start + value.start..done);
        }
    }
}

/// `{token}`, which a program fills in later.
fn is_placeholder(text: &str) -> bool {
    let name = text.strip_prefix('{').map(|rest| rest.trim_start_matches(|c: char| c.is_ascii_lowercase() || c == '_'));
    name.is_some_and(|rest| rest.starts_with('}'))
}

/// A parameter's value at the start of `text`: to its closing quote, else to the next parameter.
fn parameter(text: &str, may_hold_spaces: bool) -> Range<usize> {
    let bytes = text.as_bytes();
    if let Some(&open @ (b'"' | b'\'' | b'{')) = bytes.first() {
        let close = if open == b'{' { b'}' } else { open };
        let mut at = 1;
        while let Some(&byte) = bytes.get(at) {
            match byte {
                _ if byte == close && bytes.get(at + 1) != Some(&close) => return 1..at,
                _ if byte == close || byte == b'\\' => at += 2,
                _ => at += 1,
            }
        }
        return 1..text.len();
    }
    let starts_parameter = |at: usize| {
        let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_-. ".contains(byte);
        let length = bytes[at..].iter().take(40).take_while(is_name).count();
        at == bytes.len() || (length > 0 && bytes.get(at + length) == Some(&b'='))
    };
    let ends = |&at: &usize| match bytes[at] {
        b'\n' => true,
        b' ' => !may_hold_spaces,
        b'"' => !bytes.get(at + 1).is_some_and(u8::is_ascii_alphanumeric),
        b'&' | b';' | b',' => starts_parameter(at + 1),
        _ => false,
    };
    0..(0..bytes.len()).find(ends).unwrap_or(bytes.len())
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

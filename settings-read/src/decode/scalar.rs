//! One scalar as a bool, a number, a duration, text, a path or a name.

use std::path::{Component, Path};
use std::time::Duration;

use super::DecodeError;
use crate::message::{Arg, Fault, ProblemKind, known, msg};
use crate::node::{Data, Node, Style, is_json_scalar};
use crate::value::Value;
use settings_spelling::{self as spelling, Flaw, Integer};

/// The node's text, or an error that says `expected`.
pub fn text<'n>(node: &'n Node<'_>, expected: &'static str) -> Result<&'n str, DecodeError> {
    node.text().ok_or_else(|| not_scalar(node, expected))
}

pub(super) fn not_scalar(node: &Node<'_>, expected: &'static str) -> DecodeError {
    DecodeError::expected(expected).advise(match node.data {
        Data::Null => Some("null clears only an optional setting: remove it, or quote it if it is text"),
        Data::List(_) | Data::Map(_) if expected == "text" => {
            Some("quote text that starts with `[` or `{`, or holds `: `")
        }
        _ => None,
    })
}

pub fn bool(node: &Node<'_>) -> Result<bool, DecodeError> {
    const EXPECTED: &str = "true or false";
    spelling::parse_bool(text(node, EXPECTED)?)
        .ok_or_else(|| DecodeError::expected(EXPECTED).advise("yes/no, on/off and 1/0 work too"))
}

pub fn integer(node: &Node<'_>, min: i128, max: u128) -> Result<Integer, DecodeError> {
    const EXPECTED: &str = "a whole number";
    match spelling::parse_integer(text(node, EXPECTED)?) {
        Ok(number) if number.fits(min, max) => Ok(number),
        Ok(_) | Err(Flaw::TooLarge) => Err(DecodeError::invalid(msg!(
            "expected a whole number from {} to {}, found {}",
            known(min),
            known(max),
            Arg::Subject
        ))),
        Err(flaw) => Err(DecodeError::expected(EXPECTED).advise(flaw.advice())),
    }
}

/// A warning for `0660`, which is decimal here but octal to chmod and to YAML 1.1.
pub(super) fn octal_doubt(text: &str) -> Option<Fault> {
    let text = text.trim();
    let digits = text.trim_start_matches(['+', '-']).strip_prefix('0')?.trim_start_matches('0');
    (digits.len() > 1 && digits.bytes().all(|digit| matches!(digit, b'0'..=b'7'))).then(|| {
        let sign = if text.starts_with('-') { "-" } else { "" };
        let decimal = || Arg::Found(format!("{sign}{digits}"));
        let message = msg!("{} is read as {}, not as an octal number", Arg::Found(text.to_owned()), decimal());
        let help = msg!("write {}0o{} for octal, or else {}", known(sign), Arg::Found(digits.to_owned()), decimal());
        Fault::new(ProblemKind::Ambiguous, message).help(help)
    })
}

/// The number as an `i128`, which it must fit.
pub fn signed(number: Integer) -> i128 {
    if number.negative { 0i128.wrapping_sub_unsigned(number.magnitude) } else { number.magnitude as i128 }
}

pub fn float(node: &Node<'_>) -> Result<f64, DecodeError> {
    const EXPECTED: &str = "a number";
    spelling::parse_float(text(node, EXPECTED)?).map_err(|flaw| DecodeError::expected(EXPECTED).advise(flaw.advice()))
}

pub fn duration(node: &Node<'_>) -> Result<Duration, DecodeError> {
    const EXPECTED: &str = "a duration such as 90s or 1h 30m";
    spelling::parse_duration(text(node, EXPECTED)?)
        .map_err(|flaw| DecodeError::expected(EXPECTED).advise(flaw.advice()))
}

/// Refuses a path that an escape has damaged or, if `confined`, that leads out of its folder.
pub fn check_path(text: &str, confined: bool) -> Result<(), DecodeError> {
    if text.contains(char::is_control) {
        let error = DecodeError::invalid(msg!("the path {} holds a control character", Arg::Subject));
        return Err(
            error.advise("a backslash in double quotes starts an escape such as \\n or \\t: use single quotes, or `/`")
        );
    }
    // Judged by both systems' rules, since the value may be stored on one and used on the other.
    let rooted = || {
        text.starts_with(['/', '\\', '~'])
            || matches!(text.as_bytes(), [drive, b':', ..] if drive.is_ascii_alphabetic())
            || matches!(Path::new(text).components().next(), Some(Component::Prefix(_) | Component::RootDir))
    };
    if confined && (rooted() || text.split(['/', '\\']).any(|part| part.trim() == "..")) {
        return Err(DecodeError::expected("a relative path without `..` or `~`"));
    }
    Ok(())
}

/// The declared name that `text` means: exactly, else in another case, else with other separators.
pub fn choose(text: &str, names: &'static [&'static str]) -> Option<&'static str> {
    let letters = |name: &str| {
        let mut letters = String::new();
        for c in name.chars().filter(|c| !matches!(c, '-' | '_' | ' ')) {
            letters.extend(c.to_lowercase());
        }
        letters
    };
    let only = |matches: &dyn Fn(&str) -> bool| {
        let mut found = None;
        for &name in names {
            if matches(name) && found.replace(name).is_some() {
                return None;
            }
        }
        found
    };
    if let Some(name) = only(&|name| name == text).or_else(|| only(&|name| name.eq_ignore_ascii_case(text.trim()))) {
        return Some(name);
    }
    let wanted = letters(text);
    only(&|name| letters(name) == wanted)
}

/// YAML's floats that JSON lacks: `.5`, `5.`, `.inf` and `.nan`.
fn is_yaml_float(text: &str) -> bool {
    let Some((whole, rest)) = text.strip_prefix(['-', '+']).unwrap_or(text).split_once('.') else { return false };
    match whole {
        "" if matches!(rest, "inf" | "Inf" | "INF") => true,
        "" if matches!(text, ".nan" | ".NaN" | ".NAN") => true,
        "" => is_json_scalar(&format!("0.{rest}")),
        _ => !rest.starts_with(|c: char| c.is_ascii_digit()) && is_json_scalar(&format!("{whole}.0{rest}")),
    }
}

/// What an unquoted scalar is to a type that takes anything, if it is not text.
pub fn guess(text: &str, style: Style) -> Option<Value> {
    let style = if style == Style::Lines { Style::Plain } else { style };
    match (style, text) {
        (Style::Quoted, _) => None,
        (Style::Float, _) => spelling::parse_float(text).ok().map(Value::Float),
        (Style::Plain, _) if is_yaml_float(text) => spelling::parse_float(text).ok().map(Value::Float),
        (Style::Bare, "null") => Some(Value::Null),
        (_, "true") | (Style::Plain, "True" | "TRUE") => Some(Value::Bool(true)),
        (_, "false") | (Style::Plain, "False" | "FALSE") => Some(Value::Bool(false)),
        _ => {
            let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
            let radix = ["0x", "0o", "0b"].iter().any(|prefix| digits.starts_with(prefix));
            let number =
                is_json_scalar(text) || (style == Style::Plain && (radix || is_json_scalar(&digits.replace('_', ""))));
            if !number {
                None
            } else if !radix && text.contains(['.', 'e', 'E']) {
                spelling::parse_float(text).ok().map(Value::Float)
            } else {
                let number = spelling::parse_integer(text).ok()?;
                number.fits(i64::MIN.into(), u64::MAX.into()).then(|| Value::Integer(signed(number)))
            }
        }
    }
}
